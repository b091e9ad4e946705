"""The figures that are reported."""

from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np
import pytest

from core.control import Control
from core.exchange.plan_json import plan_to_json
from core.plan.rehearsed import WAYS
from core.rehearsal import rehearse as rehearsing
from core.rehearsal.field import REPORTED, TUNING, Field
from core.rehearsal.rehearse import rehearse
from core.rehearsal.what_if import what_if
from core.solve.search import solve
from tests.incidents import village, with_settings
from tests.rehearsal.plain import expected_survivors


@cache
def searched():
    incident = with_settings(village(), team_travel="by road", team_move=15, gap=0.5)
    sites = (replace(incident.sites[0], max_teams=2), *incident.sites[1:])
    ctss = (replace(incident.ctss[0], free_beds=50), *incident.ctss[1:])
    return solve(replace(incident, sites=sites, ctss=ctss), rehearse=False)


def figures(plan):
    return [getattr(plan.rehearsal, way).expected for way in WAYS]


def test_a_plain_simulator_gets_the_same_from_the_json(monkeypatch):
    monkeypatch.setattr(rehearsing, "_MOST_PAIRS", 40)
    plan = rehearse(searched())
    result = plan_to_json(plan)
    plain = [expected_survivors(plan.arrays, result, radio, days=30) for radio in (False, True)]
    assert plain == pytest.approx([result["rehearsal"][way] for way in WAYS[:2]], rel=0.03)


def test_the_figures_repeat_and_hang_together():
    plan = rehearse(searched())
    assert plan.rehearsal.complete and figures(plan) == figures(rehearse(searched()))
    for way in (getattr(plan.rehearsal, way) for way in WAYS):
        assert way.low <= way.expected <= way.high and way.margin > 0
        assert plan.arrays.probability @ way.by_period.sum(axis=(1, 2)) == pytest.approx(way.expected)


def test_other_orders_meet_the_same_days_and_the_same_opponent():
    plan = searched()
    idle = rehearse(replace(plan, medical_teams=np.zeros_like(plan.medical_teams)))
    assert figures(idle) == [0, 0, *figures(rehearse(plan))[2:]]


def test_the_tunings_days_are_not_those_that_are_reported():
    field = Field.of(searched().arrays)
    assert field.day(REPORTED, 0, 0).effort != field.day(TUNING, 0, 0).effort


def test_a_rehearsal_that_is_cut_short_says_so_or_is_left_out():
    def stopped_after(checks):
        asked = count()
        return rehearse(searched(), control=Control(stop_requested=lambda: next(asked) >= checks))

    assert stopped_after(10).rehearsal is None and stopped_after(10).send_to
    partial = stopped_after(450).rehearsal
    assert not partial.complete and partial.days < rehearse(searched()).rehearsal.days


def test_what_if_moves_the_figures_the_right_way():
    usual = rehearse(searched()).rehearsal.orders_only.expected
    found = {variation.name: variation for variation in what_if(searched())}
    survivors = {name: variation.rehearsal.orders_only.expected for name, variation in found.items()}
    assert survivors["Rescue is half as fast"] < usual < survivors["Survival falls half as fast"]
    assert survivors["Treatment is half as fast"] < usual
    assert [name for name in found if found[name].triage] == ["Yellow patients are treated first"]
