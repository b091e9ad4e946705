"""Solving an incident, and scoring given orders.

The first plan needs NumPy alone. Pyomo, SciPy and HiGHS are imported after it has been reported.
"""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from core.control import Control, Interrupted, Progress
from core.incident.arrays import Arrays, resolve
from core.incident.records import Incident
from core.incident.roster import NOWHERE, Roster
from core.plan.orders import routes_from_orders
from core.plan.result import Order, Plan
from core.plan.rule_of_thumb import rule_routes
from core.plan.verify import verified
from core.solve.construction.operational import first_schedule, score_ceilings
from core.solve.construction.published import first_published_plan
from core.solve.incumbent import Incumbent
from core.solve.recourse.greedy import greedy_outcome
from core.solve.routing.schedule import Deployment, preferences_of, standing_work
from core.solve.size import refuse_if_too_large

if TYPE_CHECKING:
    from core.model.compiled import Compiled

_FINISHED = ("within_gap", "settled")
_last_model: list["Compiled"] = []


def warm_up() -> None:
    """Import now what a solve would import on its way."""
    import core.solve.operational
    import core.solve.published  # noqa: F401


def solve(incident: Incident, previous: Plan | None = None, *, control: Control | None = None) -> Plan:
    """The best plan found within the incident's time limit, or before Stop. Each plan is checked first."""
    control = (control or Control()).limited_to(incident.settings.time_limit)
    if (
        previous is not None
        and previous.incident == incident
        and previous.status in _FINISHED
        and previous.bound is not None
    ):
        return previous
    arrays = resolve(incident)
    refuse_if_too_large(arrays)
    search = _solve_operational if incident.settings.model == "operational" else _solve_published
    with _threads() as pool:
        plan, finished = search(arrays, previous, pool, control)
    if not finished:
        status = "stopped" if control.stop_requested() else "time_limit"
    else:
        status = (
            "within_gap" if plan.gap is not None and plan.gap <= incident.settings.gap + 1e-6 else "settled"
        )
    return replace(plan, status=status, seconds=control.elapsed())


def _solve_operational(
    arrays: Arrays, previous: Plan | None, pool: ThreadPoolExecutor, control: Control
) -> tuple[Plan, bool]:
    incident, ceilings = arrays.incident, score_ceilings(arrays)
    standing = routes_from_orders(arrays, standing_work(incident))
    preferences = preferences_of(arrays, standing, 0.5 * float(arrays.probability @ ceilings))
    # An unfinished solve of this very incident is done again from the start, to end at the same plan.
    edited = previous is not None and previous.incident != incident and not incident.standing_orders
    wanted = routes_from_orders(arrays, previous.orders) if previous and edited else standing
    is_start = any((routes != NOWHERE).any() for routes in wanted)
    schedule = first_schedule(
        arrays, preferences, wanted if is_start else rule_routes(arrays)[:2], control.must_end
    )
    teams = schedule.deployment(arrays)
    incumbent = Incumbent(incident, arrays, preferences, ceilings, control)
    incumbent.offer(schedule, [greedy_outcome(arrays, s, teams) for s in range(len(ceilings))])
    incumbent.announce("Building the model")
    try:
        control.check()
        from core.solve.operational import OperationalSearch

        began, finished = control.elapsed(), False
        model = _compiled(arrays, control)
        # Time is kept back for the last plan's exact flows, which take about as long as building did.
        reserve = min(0.2 + 1.5 * (control.elapsed() - began), control.remaining() / 4)
        search = OperationalSearch(
            model, incumbent, pool, replace(control, deadline=control.deadline - reserve)
        )
        with suppress(Interrupted):
            search.run(schedule if is_start else None)
            finished = True
        search.finish(control)
    except Interrupted:
        finished = False
    return incumbent.current(), finished


def _compiled(arrays: Arrays, control: Control) -> "Compiled":
    """The last model is kept, as a plan is usually followed by the rule of thumb on the same incident."""
    from core.model.matrix import compile_model

    if not _last_model or _last_model[0].arrays.incident != arrays.incident:
        _last_model.clear()
        _last_model.append(compile_model(arrays, control.check))
    return _last_model[0]


def _solve_published(
    arrays: Arrays, _: Plan | None, pool: ThreadPoolExecutor, control: Control
) -> tuple[Plan, bool]:
    first = verified(first_published_plan(arrays))
    control.report(Progress("A first plan, by rule", plan=first))
    from core.solve.published import PublishedSearch

    search = PublishedSearch(first)
    with suppress(Interrupted):
        search.run(pool, control)
        return search.plan, True
    return search.plan, False


def evaluate(
    incident: Incident,
    orders: Iterable[Order],
    *,
    in_use: np.ndarray | None = None,
    best_scores: np.ndarray | None = None,
    control: Control | None = None,
) -> Plan:
    """The plan that these orders give under the operational model, with the best flows for them."""
    from core.solve.recourse.exact import best_outcomes

    control, orders = control or Control(), tuple(orders)
    if incident.settings.model != "operational":
        incident = replace(incident, settings=replace(incident.settings, model="operational"))
    arrays = resolve(incident)
    refuse_if_too_large(arrays)
    sar, medical = map(Roster.counts, (arrays.sar, arrays.medical), routes_from_orders(arrays, orders))
    teams = Deployment(sar, medical, ~arrays.optional | medical.any(axis=1) if in_use is None else in_use)
    with _threads() as pool:
        outcomes = best_outcomes(_compiled(arrays, control), teams, pool, control)
    plan = Plan(
        incident,
        sar,
        medical,
        teams.in_use,
        tuple(outcomes),
        "settled",
        None,
        control.elapsed(),
        orders,
        resolved=arrays,
    )
    if best_scores is not None:
        plan = replace(plan, best_scores=np.maximum(best_scores, plan.scores), best_scores_exact=True)
    return verified(plan)


def _threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(6, os.cpu_count() or 1), thread_name_prefix="solve")
