from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from core.incident.records import CtsDetail, Link
from core.plan.dispatch import Dispatch
from tests.plans import FORMULA, KOREAN, PERSIAN, by_hand


def routes(plan, **changes):
    return Dispatch(replace(plan, incident=replace(plan.incident, **changes))).routes(0, 0, 2)


def test_the_fallback_is_staffed_and_open_though_others_are_nearer():
    (route,) = routes(by_hand())
    assert (route.start, route.end, route.groups) == (0, 2, (0, 1))
    assert (route.first.cts, route.first.fails_in) == (0, (1,))
    assert (route.fallback.cts, route.fallback.fails_in) == (1, ())


def test_no_fallback_is_named_where_there_is_none():
    (route,) = routes(by_hand(), links=(Link(FORMULA, KOREAN, travel=40),))
    assert (route.first.cts, route.fallback) == (0, None)


def test_the_order_changes_when_its_cts_closes():
    early, late = routes(by_hand(), cts_details=(CtsDetail("Near", from_minute=30, open=False),))
    assert [(r.start, r.first.cts, r.fallback and r.fallback.cts) for r in (early, late)] == [
        (0, 0, 1),
        (1, 1, None),
    ]


@given(st.integers(0, 10**6))
def test_any_fallback_can_take_patients_all_the_time_that_it_is_named(seed):
    random, plan = np.random.default_rng(seed), by_hand()
    names, scenarios = ("Near", KOREAN, PERSIAN, "Shut"), ("Calm", "Rough")
    links = [
        Link(FORMULA, c, s, random.uniform(1, 30), random.choice([0, 0, 0.9]))
        for c in names
        for s in scenarios
    ]
    details = [CtsDetail(c, s, m, random.random() < 0.8) for c in names for s in scenarios for m in (0, 60)]
    incident = replace(plan.incident, links=tuple(links), cts_details=tuple(details))
    plan = replace(
        plan, incident=incident, medical_teams=random.integers(0, 3, (4, 4)), in_use=random.random(4) < 0.8
    )
    arrays, found = plan.arrays, Dispatch(plan).routes(0, 0, 3)
    for t in range(3):
        arrives = t + arrays.lag[:, 0]
        able = {
            j
            for s, j in np.argwhere(arrays.usable[:, 0] & plan.in_use)
            if arrays.is_open[s, j, arrives[s, j]] and plan.medical_teams[j, arrives[s, j]]
        }
        for group in (0, 1):
            (route,) = (r for r in found if r.start <= t < r.end and group in r.groups)
            others = able - {route.first and route.first.cts}
            assert route.first or not able
            assert route.fallback.cts in others if route.fallback else not others
