"""What follows the search: the plan is tuned on the rehearsal, and then rehearsed on other days."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.control import Control, Interrupted
from core.incident.arrays import Arrays
from core.plan.orders import orders_from_routes, routes_from_orders
from core.plan.result import Order, Outcome, Plan
from core.plan.verify import verified
from core.rehearsal.field import Field
from core.rehearsal.rehearse import rehearsal_seconds, rehearse
from core.rehearsal.tuning.sketch import Sketch
from core.rehearsal.tuning.tuner import Tuner
from core.solve.recourse.greedy import greedy_outcome
from core.solve.routing.schedule import Schedule, preferences_of, standing_work

Evaluate = Callable[[tuple[Order, ...], np.ndarray], Plan]

_MOST_LINKS = 5000


def seconds_needed(arrays: Arrays) -> float:
    """What the search is to keep back. It goes by size alone, and is never more than half the time limit."""
    tuning = 0 if arrays.usable[0].size > _MOST_LINKS else 20 if arrays.settings.tune_teams else 2
    return min(rehearsal_seconds(arrays) + tuning, arrays.settings.time_limit / 2)


def rehearsed(plan: Plan, evaluate: Evaluate, control: Control) -> Plan:
    """The plan with its `send_to` and, unless time ran out, its `rehearsal`. It never raises Interrupted."""
    arrays = plan.arrays
    if control.must_end() or arrays.usable[0].size > _MOST_LINKS:
        return rehearse(plan, control=control)
    kept = min(rehearsal_seconds(arrays) + 3, control.remaining() / 2)
    tuned = _tuned(plan, replace(control, deadline=control.deadline - kept))
    tuned = rehearse(tuned, control=control)
    if tuned.orders != plan.orders:
        with suppress(Interrupted):
            tuned = _with_outcomes(tuned, evaluate(tuned.orders, tuned.in_use).outcomes, plan)
    return tuned


def _tuned(plan: Plan, control: Control) -> Plan:
    arrays = plan.arrays
    standing = routes_from_orders(arrays, standing_work(plan.incident))
    preferences = preferences_of(arrays, standing, plan.expected_survivors)
    start = routes_from_orders(arrays, plan.orders)

    def friction(sar: np.ndarray, medical: np.ndarray) -> float:
        return preferences.cost(arrays, Schedule(sar, medical, plan.in_use))

    tuner = Tuner(Sketch(Field.of(arrays)), *start, friction, control)
    with suppress(Interrupted):
        tuner.run(30 * arrays.settings.tune_teams, control)
    tuned = replace(plan, send_to=tuner.send_to(4))
    if tuner.sar is start[0] and tuner.medical is start[1]:
        return tuned
    teams = Schedule(tuner.sar, tuner.medical, np.ones_like(plan.in_use)).deployment(arrays)
    tuned = replace(
        tuned,
        orders=orders_from_routes(arrays, tuner.sar, tuner.medical),
        sar_teams=teams.sar,
        medical_teams=teams.medical,
        in_use=teams.in_use,
    )
    outcomes = tuple(greedy_outcome(arrays, s, teams) for s in range(len(plan.outcomes)))
    return _with_outcomes(tuned, outcomes, plan)


def _with_outcomes(tuned: Plan, outcomes: tuple[Outcome, ...], searched: Plan) -> Plan:
    """What the search proved holds for any orders, but for the solver's tolerance."""
    plan = replace(tuned, outcomes=outcomes)
    if searched.best_scores is not None:
        plan = replace(plan, best_scores=np.maximum(searched.best_scores, plan.scores))
    return verified(
        plan if searched.bound is None else replace(plan, bound=max(searched.bound, plan.objective))
    )
