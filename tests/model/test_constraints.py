"""Each constraint decides an optimum that is worked out by hand, and without it that optimum changes."""

import inspect

import numpy as np
import pytest
from pyomo.core import Constraint

from core.control import Control
from core.incident.arrays import resolve
from core.incident.records import (
    CtsDetail,
    Link,
)
from core.model import objectives, rescue, routes, teams, transport, treatment
from core.model.assembly import extensive_form
from core.model.matrix import compile_model
from core.solve.highs import OPTIMAL, Highs
from core.solve.search import solve
from tests.incidents import village, with_settings
from tests.model.cases import CASES, UNEVEN, incident
from tests.solve.plain import best_scores, optimum, whole_team_optimum


def test_every_constraint_has_a_case_and_states_its_equation():
    found = set()
    for module in (objectives, rescue, routes, teams, transport, treatment):
        lines = inspect.getsource(module).splitlines()
        for number, line in enumerate(lines):
            if "@block.Constraint" in line:
                found.add(lines[number + 1].split()[1].partition("(")[0])
                assert any(sign in lines[number + 2] for sign in "=≤≥")
    # `arrivals` forbids nothing more: it ties moves to the patterns of column generation.
    assert found - {"arrivals"} == set(CASES), (
        "Give each constraint a case in tests/model/cases.py in which it binds."
    )


@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_as_worked_out(name):
    case, expected = CASES[name]
    assert solve(case).objective == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("name", [name for name, (case, _) in CASES.items() if case is not UNEVEN])
def test_the_optimum_depends_on_the_constraint(name):
    case, expected = CASES[name]
    model = compile_model(resolve(case))
    if case.settings.model == "operational":
        model = model.with_best_scores(best_scores(model))
    assert optimum(model.lp, model.integer) == pytest.approx(expected)
    dropped = np.isin(
        np.arange(len(model.row_stage)),
        np.concatenate([rows for key, rows in model.rows.items() if key.endswith("." + name)]),
    )
    without = Highs(
        model.lp.part(np.flatnonzero(~dropped), np.arange(len(model.value))), Control(), model.integer
    )
    assert without.run() != OPTIMAL or without.objective() > expected + 0.1


def test_without_the_variance_nobody_is_held_back():
    assert solve(UNEVEN).withheld == pytest.approx([0, 8], abs=0.15)
    assert solve(with_settings(UNEVEN, variance_weight=0)).objective == pytest.approx(15)


@pytest.mark.parametrize(
    ("link", "details", "expected"),
    [
        (Link("A", "H", travel=5, damage=0.71), (), 0),  # blocked
        (Link("A", "H", travel=5, damage=0.7), (), 15),  # 22.5 minutes
        (Link("A", "H", travel=6, damage=0.7), (), 0),  # 27 minutes is too long
        (Link("A", "H", travel=5), (CtsDetail("H", None, 60, open=False),), 7.5),
    ],
)
def test_flows_need_a_usable_link_and_an_open_cts(link, details, expected):
    assert solve(incident(links=(link,), cts_details=details)).objective == pytest.approx(expected, abs=1e-6)


def test_a_long_ride_arrives_a_period_later():
    late = incident({"max_travel": 40}, links=(Link("A", "H", travel=30),))
    assert solve(late).objective == pytest.approx(7.5)


def test_the_compiled_model_is_the_pyomo_model():
    from pyomo.contrib.solver.solvers.highs import Highs as PyomoHighs

    case = with_settings(village(), periods=4)
    model = compile_model(resolve(case))
    whole = extensive_form(model.arrays, best_scores(model))
    assert len(list(whole.component_data_objects(Constraint))) == model.lp.matrix.shape[0]
    assert PyomoHighs().solve(whole, rel_gap=1e-7, threads=1).incumbent_objective == pytest.approx(
        whole_team_optimum(case)
    )
