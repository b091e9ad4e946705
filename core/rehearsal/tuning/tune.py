"""How long the tuning goes on, and in what order. That goes by size, so that it is the same on any computer."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from core.control import Control, Interrupted, Progress
from core.incident.arrays import Arrays
from core.incident.roster import NOWHERE
from core.plan.rehearsed import SendTo
from core.rehearsal.field import Field
from core.rehearsal.tuning.sketch import Sketch
from core.rehearsal.tuning.tuner import Tuner
from core.rehearsal.tuning.turns import send_to_of
from core.rehearsal.tuning.wishes import Routes

_MOST_SHARES = 4_000_000  # by period, scenario, site and CTS, for the sake of memory
_MOST_SCENARIOS = 8
_FIRST_STEPS, _LAST_STEPS = 20, 8  # for the shares alone
_FOR_TEAMS = 1 / 3  # of the time limit
_MOST_ROUNDS = 600
_PATIENCE = 30  # rounds without a gain


@dataclass(frozen=True)
class Effort:
    scenarios: int
    days: int
    rounds: int  # of changes to the teams
    # Roughly, on one core of a laptop.
    last_seconds: float  # for the shares of the final routes
    seconds: float  # for everything


def effort_for(arrays: Arrays) -> Effort | None:
    """None if the incident is too large to tune."""
    (_, sites, ctss), teams, settings = arrays.usable.shape, len(arrays.sar.names), arrays.settings
    possible, shares = int((arrays.probability > 0).sum()), arrays.periods * sites * ctss
    scenarios = min(possible, _MOST_SCENARIOS, _MOST_SHARES // shares)
    size = (sites + 2 * ctss + 4 * teams) * (0.25 + arrays.periods / 32)
    days = int(np.clip(9000 / size, 48, 144))
    a_step = 3e-4 * arrays.periods + 1.5e-6 * days * size + 5e-8 * scenarios * shares
    a_round = 4 * a_step + 1.2e-5 * days * size
    last = _LAST_STEPS * a_step + 2e-4 * sites * arrays.periods
    if scenarios < min(2, possible) or _FIRST_STEPS * a_step + last > settings.time_limit * _FOR_TEAMS:
        return None
    rounds = min(_MOST_ROUNDS, int(settings.time_limit * _FOR_TEAMS / a_round)) * settings.tune_teams
    return Effort(scenarios, days, rounds, last, _FIRST_STEPS * a_step + rounds * a_round + last)


@dataclass(frozen=True, eq=False)
class Tuned:
    routes: Routes
    send_to: tuple[SendTo, ...]
    complete: bool  # False if it was cut short


def tune(
    arrays: Arrays, starts: Sequence[Routes], standing: Routes, effort: Effort, search: Control, end: Control
) -> Tuned:
    """From the best of the `starts`. The teams are tuned under `search`, and the shares rounded under `end`."""
    tuner = Tuner(Sketch(Field.of(arrays), effort.scenarios), starts[0], standing, effort.days, end.check)
    complete, fallback = False, None
    with suppress(Interrupted):
        tuner.check = search.check
        for _ in range(_FIRST_STEPS):
            tuner.lean(0.3)
        rounds = range(effort.rounds)
        if any((routes != NOWHERE).any() for routes in standing) and rounds:
            fallback = _within_standing_orders(tuner, starts[-1], rounds[: len(rounds) // 4], search)
            tuner.routes = _best(tuner, [fallback, starts[0]], any_change=False)
            tuner.redraw()
            rounds = rounds[len(rounds) // 4 :]
        _tune_teams(tuner, rounds, search)
        complete = True
    tuner.check = end.check
    if fallback is not None:
        tuner.routes = _best(tuner, [fallback, tuner.routes], any_change=True)
    tuner.redraw()
    for step in np.geomspace(0.25, 0.1, _LAST_STEPS).tolist():
        if not end.stop_requested() and not search.stop_requested():
            tuner.lean(step)
    return Tuned(
        tuner.routes, send_to_of(tuner.flow, tuner.shares.works, end.check, search.stop_requested), complete
    )


def _tune_teams(tuner: Tuner, rounds: range, control: Control) -> None:
    last_gain = rounds.start
    for number in rounds:
        if number > last_gain + _PATIENCE:
            break
        if number % 4 == 0:
            control.report(Progress("Tuning the orders", number / rounds.stop))
        gained = tuner.relist()
        tuner.lean(0.15)
        if number % 4 == 0:
            gained |= tuner.repost()
        if number % 20 == 2:
            gained |= tuner.exchange()
        if number % 40 == 39:
            tuner.tried.clear()
        last_gain = number if gained else last_gain


def _within_standing_orders(tuner: Tuner, start: Routes, rounds: range, control: Control) -> Routes:
    """Tune what the standing orders leave open."""
    wishes, change = tuner.wishes, tuner.wishes.change
    tuner.routes = start
    tuner.redraw()
    try:
        wishes.change = tuner.flow.value + 1
        _tune_teams(tuner, rounds, control)
    finally:
        wishes.change = change
    return tuner.routes


def _best(tuner: Tuner, rivals: list[Routes], any_change: bool) -> Routes:
    """On new days, and at the price of leaving the standing orders. The first if they tie."""
    days, wishes = tuner.sketch.days(2 * tuner.days, tuner.draws), tuner.wishes
    least = min(map(wishes.changed, rivals))

    def merit(routes: Routes) -> float:
        changed = wishes.changed(routes)
        cost = wishes.change * changed + wishes.any_change * (any_change and changed > least)
        return tuner.played(routes, days).value - cost

    return max(rivals, key=merit)
