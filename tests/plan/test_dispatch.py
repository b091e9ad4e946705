from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from core.incident.records import CtsDetail, Link
from core.plan.dispatch import send_to
from tests.plans import FORMULA, KOREAN, PERSIAN, by_hand


def red_orders(plan, **changes):
    plan = replace(plan, incident=replace(plan.incident, **changes), send_to=())
    return [order for order in send_to(plan) if (order.site, order.group) == (FORMULA, "red")]


def test_the_fallback_is_staffed_and_open_though_others_are_nearer():
    first = red_orders(by_hand())[0]
    assert (first.start_minute, first.turns[0][0]) == (0, "Near")
    assert {*first.shares, first.fallback} - {None} == {"Near", KOREAN}


def test_no_fallback_is_named_where_there_is_none():
    (order,) = red_orders(by_hand(), links=(Link(FORMULA, KOREAN, travel=40),))
    assert (order.shares, order.fallback) == ({"Near": 1}, None)


def test_the_order_changes_when_its_cts_closes():
    *_, late = red_orders(by_hand(), cts_details=(CtsDetail("Near", from_minute=30, open=False),))
    assert (late.shares, late.fallback) == ({KOREAN: 1}, None)
    assert late.start_minute <= 30


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_orders_name_only_ctss_that_are_staffed_and_in_reach_and_never_overlap(seed):
    random, plan = np.random.default_rng(seed), by_hand()
    names, scenarios = ("Near", KOREAN, PERSIAN, "Shut"), ("Calm", "Rough")
    links = [
        Link(FORMULA, c, s, random.uniform(1, 30), random.choice([0, 0, 0.9]))
        for c in names
        for s in scenarios
    ]
    details = [CtsDetail(c, s, m, random.random() < 0.8) for c in names for s in scenarios for m in (0, 60)]
    incident = replace(plan.incident, links=tuple(links), cts_details=tuple(details))
    plan = replace(plan, incident=incident, medical_teams=random.integers(0, 3, (4, 4)))
    arrays, orders = plan.arrays, red_orders(plan)
    able = (plan.medical_teams * arrays.is_open.any(axis=0)).any(axis=1) & arrays.usable[:, 0].any(axis=0)
    assert sum(order.end_minute - order.start_minute for order in orders) == (120 if able.any() else 0)
    for order in orders:
        assert 1 <= len(order.turns) <= 3 and order.fallback not in order.shares
        assert all(able[names.index(name)] for name in (*order.shares, order.fallback) if name)
