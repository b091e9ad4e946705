"""Solving an incident, and scoring given orders.

The first plan needs NumPy alone. Pyomo, SciPy and HiGHS are imported after it has been reported.
"""

import logging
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
from core.solve.rehearsing import rehearsed, seconds_needed
from core.solve.routing.schedule import Deployment, preferences_of, standing_work
from core.solve.size import THOROUGH_GAP, draft_seconds, refuse_if_too_large

if TYPE_CHECKING:
    from core.model.compiled import Compiled

_MOST_MOVES, _MOST_MOVES_IF_THOROUGH = 5_000, 60_000  # columns for teams' routes
_FOR_REHEARSAL, _FOR_TUNING = 0.15, 0.5  # at most, of the time that the draft leaves
_last_model: list["Compiled"] = []
_log = logging.getLogger(__name__)


def warm_up() -> None:
    """Import now what a solve would import on its way."""
    import core.solve.operational
    import core.solve.published  # noqa: F401


def solve(
    incident: Incident, previous: Plan | None = None, *, control: Control | None = None, rehearse: bool = True
) -> Plan:
    """The best plan found within the incident's time limit, or before Stop. Each plan is checked first.

    Whatever fails once there is a plan, the last one is returned, with the cause as its `failure`.
    """
    control, operational = (
        (control or Control()).limited_to(incident.settings.time_limit),
        incident.settings.model == "operational",
    )
    rehearse = rehearse and operational
    if previous is not None and previous.incident == incident and _is_final(previous, rehearse):
        return previous
    arrays = resolve(incident)
    refuse_if_too_large(arrays)
    latest: list[Plan] = []

    def report(progress: Progress) -> None:
        latest[:] = latest if progress.plan is None else [progress.plan]
        control.report(progress)

    watched = replace(control, report=report)
    try:
        with _threads() as pool:
            if operational:
                share = _FOR_TUNING if incident.settings.tune_teams else _FOR_REHEARSAL
                spare = max(0, control.remaining() - draft_seconds(arrays)) * share
                deadline = control.deadline - rehearse * min(seconds_needed(arrays), spare)
                plan, finished = _solve_operational(
                    arrays, previous, pool, replace(watched, deadline=deadline)
                )
            else:
                plan, finished = _solve_published(arrays, pool, watched)
        status = "settled" if finished else "stopped" if control.stop_requested() else "time_limit"
        if rehearse:
            report(Progress("Rehearsing the orders", plan=plan))
            plan = rehearsed(
                plan,
                lambda orders, in_use: evaluate(incident, orders, in_use=in_use, control=control.part()),
                watched,
            )
            status = plan.status if plan.status in ("time_limit", "stopped") else status
    except Exception as error:
        if not latest:
            raise
        plan, status = replace(latest[0], failure=_cause(error)), "stopped"
    if status == "settled" and plan.gap is not None and plan.gap <= incident.settings.gap + 1e-6:
        status = "within_gap"
    return replace(plan, status=status, seconds=control.elapsed())


def _is_final(plan: Plan, rehearse: bool) -> bool:
    ended = plan.status in ("within_gap", "settled") and plan.bound is not None
    return ended and (not rehearse or (plan.rehearsal is not None and plan.rehearsal.complete))


def _cause(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "There was not enough memory. Close other programs, or split the incident by district."
    _log.error("The search failed.", exc_info=error)
    return f"The cause is a fault of the program: {type(error).__name__}: {error}"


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
    incumbent = Incumbent(arrays, preferences, ceilings, control)
    incumbent.offer(schedule, [greedy_outcome(arrays, s, teams) for s in range(len(ceilings))])
    incumbent.announce("Building the model")
    with suppress(Interrupted):
        control.check()
        from core.solve.operational import OperationalSearch

        OperationalSearch(_compiled(arrays, control), incumbent, pool, control).run(
            schedule if is_start else None
        )
        return incumbent.current(), True
    return incumbent.current(), False


def _compiled(arrays: Arrays, control: Control) -> "Compiled":
    """The last model is kept, as a search is usually followed by the scoring of other orders."""
    from core.model.matrix import compile_model

    if not _last_model or _last_model[0].arrays.incident != arrays.incident:
        _last_model.clear()
        most = _MOST_MOVES_IF_THOROUGH if arrays.settings.gap < THOROUGH_GAP else _MOST_MOVES
        _last_model.append(compile_model(arrays, control.check, most))
    return _last_model[0]


def _solve_published(arrays: Arrays, pool: ThreadPoolExecutor, control: Control) -> tuple[Plan, bool]:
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
    from core.solve.operational import exact_outcomes

    control, orders = control or Control(), tuple(orders)
    if incident.settings.model != "operational":
        incident = replace(incident, settings=replace(incident.settings, model="operational"))
    arrays = resolve(incident)
    refuse_if_too_large(arrays)
    sar, medical = map(Roster.counts, (arrays.sar, arrays.medical), routes_from_orders(arrays, orders))
    teams = Deployment(sar, medical, ~arrays.optional | medical.any(axis=1) if in_use is None else in_use)
    with _threads() as pool:
        outcomes = exact_outcomes(_compiled(arrays, control), teams, pool, control)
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
