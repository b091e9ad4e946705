"""What follows the search: the plan is tuned on the rehearsal, and then rehearsed on other days."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.control import Control, Interrupted
from core.incident.arrays import Arrays
from core.incident.roster import NOWHERE
from core.plan.orders import orders_from_routes, routes_from_orders
from core.plan.result import Order, Outcome, Plan
from core.plan.verify import verified
from core.rehearsal.rehearse import rehearsal_seconds, rehearse
from core.rehearsal.tuning.tune import Effort, effort_for, tune
from core.rehearsal.tuning.wishes import Routes
from core.solve.construction.operational import first_schedule
from core.solve.recourse.greedy import greedy_outcome
from core.solve.routing.schedule import Schedule, preferences_of, standing_work

Evaluate = Callable[[tuple[Order, ...], np.ndarray], Plan]

_SLOWER = 1.5  # than the estimates: a computer on which the last steps are still to fit
_GRACE = 0.5  # seconds after Stop, in which what has been tuned is made into a plan


def seconds_needed(arrays: Arrays) -> float:
    """What the search is to keep back. It goes by size alone, and is never more than half the time limit."""
    effort = effort_for(arrays)
    tuning = 0 if effort is None else effort.seconds + _flow_seconds(arrays)
    return min(_SLOWER * (rehearsal_seconds(arrays) + tuning), arrays.settings.time_limit / 2)


def rehearsed(plan: Plan, evaluate: Evaluate, control: Control) -> Plan:
    """The plan with its `send_to` and, unless time ran out, its `rehearsal`. It never raises Interrupted.

    If the tuning was cut short, its status says why.
    """
    tuned, complete = plan, True
    if (effort := effort_for(plan.arrays)) is not None:
        complete = False
        with suppress(Interrupted):
            control.check()
            tuned, complete = _tuned(plan, effort, control)
    if tuned.orders == plan.orders:
        tuned = rehearse(tuned, control=control)
    else:
        tuned = rehearse(tuned, control=_leaving(control, _flow_seconds(plan.arrays), 0.3))
        try:
            control.check()
            tuned = _with_outcomes(tuned, evaluate(tuned.orders, tuned.in_use).outcomes, plan)
        except Interrupted:
            complete = False
    return (
        tuned if complete else replace(tuned, status="stopped" if control.stop_requested() else "time_limit")
    )


def _flow_seconds(arrays: Arrays) -> float:
    """Roughly what the model's best flows for other routes take."""
    return arrays.settings.tune_teams * (0.3 + 8e-6 * int(arrays.usable.sum()) * arrays.periods)


def _leaving(control: Control, seconds: float, most: float) -> Control:
    """For work that is to leave so much of the time for what follows, but no more than a share."""
    return replace(control, deadline=control.deadline - min(_SLOWER * seconds, most * control.remaining()))


def _tuned(plan: Plan, effort: Effort, control: Control) -> tuple[Plan, bool]:
    arrays, stopped = plan.arrays, math.inf
    searched = Routes(*routes_from_orders(arrays, plan.orders))
    standing, starts = Routes(*routes_from_orders(arrays, standing_work(plan.incident))), [searched]
    if effort.rounds and any((routes != NOWHERE).any() for routes in standing):
        # The search leaves tuned standing orders for the model's score, which is no reason here.
        preferences = preferences_of(arrays, standing, plan.expected_survivors)
        kept = first_schedule(arrays, preferences, standing, control.must_end)
        starts.append(Routes(kept.sar, kept.medical))

    def is_overdue() -> bool:
        nonlocal stopped
        if control.stop_requested():
            stopped = min(stopped, time.monotonic())
        return time.monotonic() > stopped + _GRACE

    end = replace(control, stop_requested=is_overdue)
    search = _leaving(control, effort.last_seconds + rehearsal_seconds(arrays) + _flow_seconds(arrays), 0.5)
    found = tune(arrays, starts, standing, effort, search, end)
    tuned = replace(plan, send_to=found.send_to)
    if all(map(np.array_equal, found.routes, searched)):
        return tuned, found.complete
    teams, outcomes = Schedule(*found.routes, np.ones_like(plan.in_use)).deployment(arrays), []
    for s in range(len(plan.outcomes)):
        end.check()
        outcomes.append(greedy_outcome(arrays, s, teams))
    tuned = replace(
        tuned,
        orders=orders_from_routes(arrays, *found.routes),
        sar_teams=teams.sar,
        medical_teams=teams.medical,
        in_use=teams.in_use,
    )
    return _with_outcomes(tuned, tuple(outcomes), plan), found.complete


def _with_outcomes(tuned: Plan, outcomes: tuple[Outcome, ...], searched: Plan) -> Plan:
    """What the search proved holds for any orders, but for the solver's tolerance."""
    plan = replace(tuned, outcomes=outcomes)
    if searched.best_scores is not None:
        plan = replace(plan, best_scores=np.maximum(searched.best_scores, plan.scores))
    if searched.bound is not None:
        plan = replace(plan, bound=max(searched.bound, plan.objective))
    return verified(plan)
