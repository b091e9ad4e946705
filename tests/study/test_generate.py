import numpy as np
import pytest

from core.incident.arrays import resolve
from core.incident.tables import InputError
from core.study.generate import MAX_SITES, cts_count, random_incident


@pytest.mark.parametrize(
    ("sites", "ctss"), [(1, 1), (5, 1), (10, 3), (15, 4), (20, 6), (25, 7), (30, 8), (60, 16)]
)
def test_the_number_of_ctss_is_the_papers_and_scales(sites, ctss):
    incident = random_incident(sites, 1)
    assert (len(incident.sites), len(incident.ctss)) == (sites, ctss)


def test_more_sites_never_have_fewer_ctss():
    assert np.all(np.diff([cts_count(sites) for sites in range(1, MAX_SITES + 1)]) >= 0)


def test_a_seed_fixes_the_incident():
    assert random_incident(5, 7) == random_incident(5, 7)
    assert len({random_incident(5, seed).links for seed in (7, 8, -7)}) == 3


def test_values_fill_the_ranges_of_table_1():
    arrays = resolve(random_incident(30, 3))
    assert arrays.periods == 24
    assert list(arrays.probability) == [0.25, 0.25, 0.15, 0.15, 0.1, 0.1]
    for values, ranges in (
        (arrays.red_share, [(0, 0.2), (0.1, 0.3), (0.2, 0.4), (0.3, 0.5), (0.4, 0.6), (0.5, 0.7)]),
        (arrays.casualties, [(100, 200), (150, 300), (200, 400), (300, 500), (400, 700), (500, 1000)]),
        (arrays.walk_ins, [(20, 70), (50, 100), (70, 130), (100, 150), (120, 170), (150, 200)]),
    ):
        for drawn, (low, high) in zip(values, ranges, strict=True):
            assert low <= drawn.min() < drawn.max() <= high
            assert np.ptp(drawn) > 0.7 * (high - low)


def test_rates_are_those_of_table_2_for_one_period():
    arrays = resolve(random_incident(30, 3))
    assert set(arrays.rescue_rate) == {12, 15, 20}
    assert set(arrays.treatment_rate[:, 0]) <= {7.5, 9.1, 11.5}
    assert set(arrays.treatment_rate[:, 1]) <= {10, 12, 15}
    assert np.all(arrays.treatment_rate[~arrays.temporary][0] > arrays.treatment_rate[arrays.temporary])
    assert 5 <= arrays.settings.damage_delay <= 10
    assert 15 <= arrays.settings.max_travel <= 25


def test_teams_and_open_ctss_grow_with_time_and_damage_with_severity():
    arrays = resolve(random_incident(30, 3))
    assert list(arrays.sar.available[::6]) == [14, 22, 29, 36]
    assert list(arrays.medical.available[::6]) == [48, 72, 96, 120]
    assert list(arrays.is_open[0].sum(axis=0)[[0, -1]]) == [3, 8]
    assert arrays.blocked[0].sum() == 0 < arrays.blocked[3].sum() < arrays.blocked[5].sum()


@pytest.mark.parametrize("sites", [0, -3, MAX_SITES + 1])
def test_an_impossible_size_is_refused(sites):
    with pytest.raises(InputError, match=f"from 1 to {MAX_SITES} sites, not {sites}"):
        random_incident(sites, 1)
