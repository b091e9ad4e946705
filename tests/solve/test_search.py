import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from core.control import Control
from core.incident.arrays import RED, YELLOW
from core.incident.records import Cts, CtsDetail, Link, Site, StandingOrder, Team
from core.incident.tables import InputError
from core.plan.orders import routes_from_orders
from core.plan.result import Order
from core.plan.verify import violations
from core.solve.search import solve
from core.solve.size import LIMITS
from core.study.generate import random_incident
from tests.incidents import two_sites, village, with_settings


@pytest.fixture(scope="module")
def district():
    """Too large for branch and bound."""
    return solve(random_incident(8, seed=3))


def work(plan):
    return [order for order in plan.orders if order.activity == "work"]


def test_the_plan_worked_out_by_hand():
    plan = solve(two_sites())
    assert plan.expected_survivors == pytest.approx(15.8)
    assert plan.best_scores == pytest.approx([17.4])
    assert plan.status == "within_gap"
    assert plan.orders[:2] == (
        Order("Rescue", "School", "work", 0, 60),
        Order("Rescue", "Market", "work", 60, 90),
    )


def test_a_larger_incident_ends_within_its_gap_and_always_at_the_same_plan(district):
    assert district.status == "within_gap"
    assert district.best_scores_exact
    again = solve(random_incident(8, seed=3))
    assert again.orders == district.orders
    assert np.array_equal(again.treated, district.treated)


def test_every_team_has_an_order_in_every_period(district):
    settings = district.incident.settings
    for name, row in district.incident.team_rows.items():
        ordered = sum(
            order.end_minute - order.start_minute for order in district.orders if order.team == name
        )
        assert ordered == settings.end - row.available_from


def test_teams_dig_and_send_on_although_treatment_is_the_bottleneck():
    slow = replace(two_sites(), ctss=(Cts("Hospital", "existing", 1, 1),))
    plan = solve(slow)
    assert plan.rescued.sum() >= 12
    assert plan.site_queues.max() == pytest.approx(0, abs=1e-6)


def test_red_go_to_the_hospital_and_yellow_the_short_way():
    incident = replace(
        two_sites(),
        sites=(Site("School", 100, 20),),
        ctss=(Cts("Hospital", "existing", 99, 99), Cts("Tent", "temporary", 99, 99)),
        teams=(
            Team("Rescue", "SAR"),
            *(Team(name, "medical", at=name, stays=True) for name in ("Hospital", "Tent")),
        ),
        links=(Link("School", "Hospital", travel=9), Link("School", "Tent", travel=4)),
    )
    flows = solve(incident).outcomes[0].flows
    assert set(zip(flows.group.tolist(), flows.cts.tolist(), strict=True)) == {(RED, 0), (YELLOW, 1)}


def test_the_nearer_team_makes_each_move():
    sites = [
        Site(name, count, 20, 40, east)
        for name, count, east in (("W", 0, 29), ("E", 0, 29.1), ("W2", 20, 29.01), ("E2", 20, 29.09))
    ]
    incident = replace(
        with_settings(two_sites(), team_move=30),
        sites=tuple(sites),
        teams=(
            Team("East", "SAR", at="E"),
            Team("West", "SAR", at="W"),
            Team("Medics", "medical", 4, at="Hospital"),
        ),
        links=tuple(Link(site.name, "Hospital", travel=5) for site in sites),
    )
    assert {(order.team, order.place) for order in work(solve(incident)) if order.place != "Hospital"} == {
        ("East", "E2"),
        ("West", "W2"),
    }


def test_no_team_is_sent_to_a_cts_that_has_closed_for_good():
    plan = solve(replace(village(), cts_details=(CtsDetail("Field", open=False),)))
    assert not plan.medical_teams[1].any()


def test_a_team_that_comes_too_late_to_work_still_sets_out():
    incident = village()
    plan = solve(replace(incident, teams=(*incident.teams, Team("Late", "SAR", available_from=210))))
    assert [(o.activity, o.start_minute, o.end_minute) for o in plan.orders if o.team == "Late"] == [
        ("move", 210, 240)
    ]


@pytest.mark.parametrize("model", ["operational", "published"])
@pytest.mark.parametrize("reports_before_stop", [0, 1, 2, 3])
def test_stop_gives_the_best_plan_so_far(model, reports_before_stop):
    reports = []
    control = Control(reports.append, lambda: len(reports) >= reports_before_stop)
    plan = solve(with_settings(random_incident(5, seed=1), model=model), control=control)
    assert plan.status == "stopped"
    assert violations(plan) == []
    assert plan.expected_survivors > 0
    assert plan.bound is None or plan.best_scores_exact


def test_the_time_limit_counts_from_the_control_s_start():
    plan = solve(village(), control=Control(started=Control().started - 100))
    assert (plan.status, plan.bound, plan.best_scores_exact) == ("time_limit", None, False)
    assert (plan.best_scores >= solve(village()).best_scores).all()


def test_solving_again_starts_from_the_last_plan(district):
    incident, reports = district.incident, []
    assert solve(incident, district) is district
    edited = replace(incident, teams=(*incident.teams, Team("Extra", "SAR")))
    plan = solve(edited, district, control=Control(reports.append))
    assert set(district.orders) <= set(reports[0].plan.orders)
    assert plan.expected_survivors >= district.expected_survivors * 0.999


def test_standing_orders_are_kept_unless_a_change_gains(district):
    # The same work, with the teams of one wave exchanged: equally good, and not what a fresh solve gives.
    names = district.incident.teams[0].names
    renamed = dict(zip(names, reversed(names), strict=True))
    standing = [replace(order, team=renamed.get(order.team, order.team)) for order in work(district)]
    rows = tuple(StandingOrder(o.team, o.place, o.start_minute, o.end_minute) for o in standing)
    assert set(work(solve(replace(district.incident, standing_orders=rows)))) == set(standing)

    poor = replace(two_sites(), standing_orders=(StandingOrder("Rescue", "Market", 0, 90),))
    assert solve(poor).expected_survivors == pytest.approx(15.8)


def test_routes_come_back_from_orders(district):
    sar, _ = routes_from_orders(district.arrays, district.orders)
    assert np.array_equal([(sar == i).sum(axis=0) for i in range(8)], district.sar_teams)


def test_a_plan_travels_between_processes(district):
    assert pickle.loads(pickle.dumps(district)).objective == district.objective


def test_too_large_an_incident_is_refused_with_advice(monkeypatch):
    monkeypatch.setitem(LIMITS, next(what for what in LIMITS if "flows" in what), 100)
    with pytest.raises(InputError, match=r"too large to solve: it has 192 possible flows.*Split it"):
        solve(village())


def test_the_first_plan_needs_no_solver_and_core_needs_no_qt():
    program = """
import importlib, pkgutil, sys
from core.control import Control
from core.solve.search import solve
from tests.incidents import village
solve(village(), control=Control(stop_requested=lambda: True))
assert not {"pyomo", "scipy", "highspy", "pandas"} & set(sys.modules)
solve(village())
import core
for module in pkgutil.walk_packages(core.__path__, "core."):
    importlib.import_module(module.name)
assert not {"PySide6", "pyqtgraph", "gui"} & set(sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
