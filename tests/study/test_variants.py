import numpy as np
import pytest

from core.incident.arrays import resolve
from core.study.generate import random_incident
from core.study.variants import average_scenario, only_scenario

INCIDENT = random_incident(8, 2)


@pytest.mark.parametrize("name", ["casualties", "red_share", "walk_ins", "travel", "survival"])
def test_the_average_scenario_has_each_figures_expected_value(name):
    real, average = resolve(INCIDENT), resolve(average_scenario(INCIDENT))
    assert list(average.probability) == [1]
    assert np.allclose(getattr(average, name)[0], np.tensordot(real.probability, getattr(real, name), 1))


@pytest.mark.parametrize("name", ["casualties", "red_share", "walk_ins", "travel", "usable"])
def test_a_scenario_on_its_own_keeps_its_figures(name):
    alone = resolve(only_scenario(INCIDENT, INCIDENT.scenarios[4]))
    assert list(alone.probability) == [1]
    assert np.array_equal(getattr(alone, name)[0], getattr(resolve(INCIDENT), name)[4])
