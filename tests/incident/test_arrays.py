from dataclasses import replace

import numpy as np
import pytest

from core.incident.arrays import resolve
from core.incident.clock import clock
from core.incident.records import CtsDetail, Link, Settings, Site, SiteDetail, SurvivalPoint
from core.incident.survival import survival_at
from core.incident.travel import distances_km
from tests.incidents import two_sites, village, with_settings


def test_layers_override_cell_by_cell_and_the_factor_spares_a_scenario_s_own_rows():
    details = (
        SiteDetail("Mill", "Severe", 100, 500),
        SiteDetail("Mill", None, 60, 100),
        SiteDetail("Mill", None, 30, 80, 0.9),
    )
    arrays = resolve(replace(village(), site_details=details))
    assert arrays.casualties[0, 0, :5] == pytest.approx([36, 48, 60, 60, 60])
    assert arrays.casualties[1, 0, :5] == pytest.approx([72, 96, 120, 120, 500])
    assert arrays.red_share[1, 0, :5] == pytest.approx([0.4, 0.9, 0.9, 0.9, 0.9])


def test_opening_closing_and_walk_ins():
    details = CtsDetail("Field", red_walk_ins=10), CtsDetail("Field", "Severe", 121, False, None, 4)
    arrays = resolve(replace(village(), cts_details=details))
    assert arrays.is_open[1, 1].tolist() == [False, False, True, True, True, False, False, False]
    assert arrays.walk_ins[1, 1, :, -1] == pytest.approx([6, 2])


def test_travel_from_coordinates_damage_and_lag():
    degree = distances_km([Site("a", 0, 0, 0, 0)], [Site("b", 0, 0, 1, 0)])
    assert degree[0, 0] == pytest.approx(6371 * np.pi / 180)
    links = Link("Mill", "Clinic", travel=5), Link("Mill", "Field", "Severe", damage=0.3, blocked_above=0.2)
    arrays = resolve(replace(village(), links=links))
    assert arrays.travel[:, 0, 0] == pytest.approx([7.5, 15])
    assert arrays.lag[:, 0, 0].tolist() == [0, 1]
    assert arrays.usable[:, 0, 1].tolist() == [True, False]
    assert not resolve(replace(two_sites(), links=())).usable.any()


def test_teams_are_available_in_the_periods_that_start_after_their_minute():
    arrays = resolve(with_settings(village(), start=10, team_move=31))
    assert arrays.sar.available[:3].tolist() == [2, 2, 3]
    assert arrays.sar.shortest_move == 2


def test_the_overall_red_share_counts_the_trapped_and_the_waiting():
    assert resolve(village()).overall_red_share[0] == pytest.approx((0.2 * 69 + 2) / (69 + 5))


def test_survival_curves():
    assert survival_at("optimistic", (), np.array([91, 160]))[[0, 1], [0, 1]] == pytest.approx([0.28, 0.405])
    points = SurvivalPoint("Own", 100, 0.2, 0.6), SurvivalPoint("Own", 20, 0.6, 1)
    assert survival_at("Own", points, np.array([0, 60, 900]))[0] == pytest.approx([0.6, 0.4, 0.2])


def test_clock_labels():
    assert clock(Settings(), 150) == "+2:30"
    assert clock(Settings(incident_time="2027-02-06 22:45"), 30) == "23:15"
    assert clock(Settings(incident_time="22:45"), 90) == "00:15 +1d"
