"""The sketch against the rehearsal, and the tuned plan against the rules."""

from dataclasses import replace
from functools import cache
from itertools import count
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings

from core.control import Control
from core.decide.changes import changed_orders, standing_orders
from core.incident.arrays import resolve
from core.incident.records import Cts, Site, Team
from core.incident.roster import NOWHERE
from core.plan.orders import orders_from_routes, routes_from_orders
from core.plan.result import Plan
from core.plan.rule_of_thumb import rule_routes
from core.plan.verify import verified, violations
from core.rehearsal import rehearse as rehearsing
from core.rehearsal.field import Field
from core.rehearsal.rehearse import rehearse
from core.rehearsal.tuning import tune
from core.rehearsal.tuning.lists import Lists
from core.rehearsal.tuning.posts import exchanged, reposted
from core.rehearsal.tuning.queues import Flow, Routing
from core.rehearsal.tuning.sketch import Sketch
from core.rehearsal.tuning.tuner import Tuner
from core.rehearsal.tuning.wishes import Routes, bounty
from core.solve.recourse.greedy import greedy_outcome
from core.solve.rehearsing import rehearsed, seconds_needed
from core.solve.routing.schedule import Schedule
from core.solve.search import evaluate, solve
from tests.incidents import village, with_settings
from tests.rehearsal.cases import MEDICS, field_of, go_on
from tests.solve.strategies import small_incidents


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    monkeypatch.setattr(tune, "_MOST_ROUNDS", 4)
    monkeypatch.setattr(tune, "_FIRST_STEPS", 6)
    monkeypatch.setattr(tune, "_LAST_STEPS", 2)
    monkeypatch.setattr(tune, "_CHOOSING_SECONDS", 0.2)


def plan_of(arrays, sar, medical):
    teams = Schedule(sar, medical, np.ones(len(arrays.beds), dtype=bool)).deployment(arrays)
    outcomes = tuple(greedy_outcome(arrays, s, teams) for s in range(len(arrays.probability)))
    orders = orders_from_routes(arrays, sar, medical)
    return Plan(arrays.incident, teams.sar, teams.medical, teams.in_use, outcomes, orders=orders)


def by_rule(incident, **changes):
    arrays = resolve(with_settings(incident, **changes))
    return verified(plan_of(arrays, *rule_routes(arrays)[:2]))


def finished(plan, control=None):
    def quickly(orders, in_use):
        return plan_of(plan.arrays, *routes_from_orders(plan.arrays, orders))

    return rehearsed(plan, quickly, control or Control())


def tuner_of(arrays):
    routes, none = Routes(*rule_routes(arrays)[:2]), Routes(*routes_from_orders(arrays, ()))
    return Tuner(Sketch(Field.of(arrays), 8), routes, none, 48, go_on)


@given(small_incidents)
def test_every_change_that_is_tried_keeps_to_the_rules(incident):
    arrays = resolve(incident)
    tuner = tuner_of(arrays)
    (sar, medical), flow = tuner.routes, tuner.flow
    price = np.random.default_rng(0).random(arrays.is_open.shape[1:])
    lists = Lists(tuner.sketch, sar, flow.days, flow.freed, flow.prices.freed, Random(0)).drawn(4)
    posts = [*reposted(arrays, medical, price, 0.5), *exchanged(arrays, medical, price)][:3]
    for routes in [*((changed, medical) for changed in lists), *((sar, changed) for changed in posts)]:
        assert violations(plan_of(arrays, *routes)) == []


@settings(max_examples=6)
@given(small_incidents)
def test_a_tuned_plan_is_sound(incident):
    plan = finished(by_rule(incident, tune_teams=True))
    assert violations(plan) == [] and plan.rehearsal.complete and plan.status == "searching"
    staffed = {cts.name for cts, teams in zip(incident.ctss, plan.medical_teams, strict=True) if teams.any()}
    for order in plan.send_to:
        assert 1 <= len(order.turns) <= 3 and {*order.shares, order.fallback} <= staffed | {None}


def test_the_sketch_is_close_to_the_rehearsal(monkeypatch):
    monkeypatch.setattr(rehearsing, "_MOST_PAIRS", 20)
    plan = finished(by_rule(village()))
    tuner = tuner_of(plan.arrays)
    for _ in range(20):
        tuner.lean(0.3)
    assert tuner.flow.value == pytest.approx(plan.rehearsal.orders_only.expected, rel=0.08)


def test_the_marginal_values_are_the_sketchs_slopes():
    flow = tuner_of(resolve(village())).flow
    routing, random = flow.routing, np.random.default_rng(0)

    def slope(freed=0, shares=0, staff=0):
        up, down = (
            Flow(
                Routing(flow.queues, routing.shares + sign * shares, routing.staff + sign * staff),
                flow.days,
                flow.freed + sign * freed,
            ).value
            for sign in (1, -1)
        )
        return (up - down) / 2

    freed, staff = flow.freed * 0.02, 0.02 * (routing.staff > 1.5)
    shares = routing.shares * random.uniform(-0.05, 0.05, routing.shares.shape[2:]).astype(freed.dtype)
    shares -= routing.shares * shares.sum(axis=3, keepdims=True)
    assert slope(freed=freed) == pytest.approx(
        np.sum(flow.days.weight @ (flow.prices.freed * freed)), rel=0.01
    )
    assert slope(staff=staff) == pytest.approx(np.sum(flow.staff_prices * staff), rel=0.01)
    assert slope(shares=shares) == pytest.approx(np.sum(flow.share_prices * shares), rel=0.03)


def test_freeing_people_is_never_worth_less_than_nothing():
    """One team is swamped by red patients, who keep it from the yellow."""
    teams = [Team("Dig", "SAR", 2), Team("Medics", "medical")]
    incident = field_of([Site("A", 200, 12)], teams=teams, red_share=0.2).arrays.incident
    incident = replace(incident, scenarios=(replace(incident.scenarios[0], survival_curve="moderate"),))
    flow = tuner_of(resolve(incident)).flow
    assert flow.prices.freed.min() < 0 < (flow.prices.freed + bounty(flow)).min()


def test_shares_follow_the_ctss_capacities():
    ctss = [Cts("X", "existing", 12, 12), Cts("Y", "existing", 6, 6)]
    teams = [Team("Dig", "SAR", at="A"), *(Team(f"At {c}", "medical", at=c, stays=True) for c in "XY")]
    plan = finished(by_rule(field_of([Site("A", 500, 18)], ctss, teams).arrays.incident))
    assert [order.turns for order in plan.send_to] == [(("X", 2), ("Y", 1))] * 2


def test_without_leave_the_teams_orders_stay():
    plan = by_rule(village())
    assert finished(plan).orders == plan.orders


@cache
def misled():
    """Both teams are at the largest site, which is the slowest."""
    sites, teams = [Site("A", 90, 1), Site("B", 12, 6), Site("C", 12, 6)], [Team("Dig", "SAR", 2), MEDICS]
    field = field_of(sites, [Cts("X", "existing", 30, 30)], teams, settings={"tune_teams": True})
    route = [NOWHERE] + [0] * 7
    plan = plan_of(field.arrays, np.array([route] * 2), np.array([route]))
    return plan, finished(plan)


def test_tuning_saves_more_and_repeats():
    plan, tuned = misled()
    assert tuned.rehearsal.orders_only.expected > 2 * rehearse(plan).rehearsal.orders_only.expected
    again = finished(plan)
    assert (again.orders, again.send_to) == (tuned.orders, tuned.send_to)


def test_teams_that_only_the_sketch_likes_are_not_taken(monkeypatch):
    poor, good = misled()
    liked = Routes(*routes_from_orders(poor.arrays, poor.orders))

    def mislead(tuner, *_):
        tuner.routes = liked
        return True

    monkeypatch.setattr(tune, "_tune_teams", mislead)
    monkeypatch.setattr(
        Flow, "value", property(lambda flow: 1 / flow.survivors.mean(), lambda *_: None), False
    )
    assert finished(good).orders == good.orders
    monkeypatch.setattr(tune, "_loses", lambda *_: False)
    assert finished(good).orders == poor.orders


def test_standing_orders_that_rehearse_well_are_kept_and_poor_ones_are_not():
    plan, tuned = misled()
    good, poor = (replace(plan.incident, standing_orders=standing_orders(p)) for p in (tuned, plan))
    assert changed_orders(finished(replace(plan, incident=good))) == []
    assert len(changed_orders(finished(replace(plan, incident=poor)))) == 2


@pytest.mark.parametrize("checks", [0, 200])
def test_a_stop_leaves_a_sound_plan_that_says_so(checks):
    asked = count()
    plan = finished(misled()[0], Control(stop_requested=lambda: next(asked) >= checks))
    assert violations(plan) == [] and plan.send_to and (plan.status, plan.rehearsal) == ("stopped", None)


def test_the_objective_is_the_tuned_orders_and_the_bound_is_the_searchs():
    poor = misled()[0]
    searched = solve(poor.incident, rehearse=False)
    poor = replace(poor, bound=searched.bound, best_scores=searched.best_scores)
    tuned = rehearsed(poor, lambda orders, in_use: evaluate(poor.incident, orders, in_use=in_use), Control())
    assert tuned.orders != poor.orders and tuned.objective <= tuned.bound == pytest.approx(searched.bound)
    assert tuned.scores == pytest.approx(evaluate(poor.incident, tuned.orders).scores)


def test_an_incident_too_large_to_tune_is_still_rehearsed(monkeypatch):
    plan = misled()[0]
    with_tuning = seconds_needed(plan.arrays)
    monkeypatch.setattr(tune, "_MOST_SHARES", 10)
    assert finished(plan).orders == plan.orders and finished(plan).rehearsal.complete
    assert seconds_needed(plan.arrays) < with_tuning
