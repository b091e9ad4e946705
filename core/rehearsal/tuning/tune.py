"""How long the tuning goes on, and in what order. That goes by size, and so repeats on any computer."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from core.control import Control, Interrupted, Progress
from core.incident.arrays import Arrays
from core.plan.orders import orders_from_routes
from core.plan.rehearsed import SendTo
from core.rehearsal.field import CHOOSING, Field
from core.rehearsal.paired import SameDays
from core.rehearsal.tally import expected_of
from core.rehearsal.tuning.sketch import Sketch
from core.rehearsal.tuning.tuner import Tuner
from core.rehearsal.tuning.turns import send_to_of
from core.rehearsal.tuning.wishes import Routes

_MOST_SHARES = 4_000_000  # by period, scenario, site and CTS, for the sake of memory
_MOST_SCENARIOS = 8
_FIRST_STEPS, _LAST_STEPS = 20, 8  # for the shares alone
_FOR_TEAMS = 1 / 3  # of the time limit
_MOST_ROUNDS = 600
_HEAT, _HOT = 0.5, 0.7  # how much a change may lose at first, and in what share of the rounds
_CHOOSING_SECONDS = 4  # of a whole rehearsal, which takes over twice as long as the choice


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
    rounds = min(
        _MOST_ROUNDS, 12 + 2 * teams * min(sites - 1, 10), int(settings.time_limit * _FOR_TEAMS / a_round)
    )
    rounds *= settings.tune_teams
    teams_take = rounds * a_round + bool(rounds) * _CHOOSING_SECONDS / 2
    return Effort(scenarios, days, rounds, last, _FIRST_STEPS * a_step + teams_take + last)


@dataclass(frozen=True, eq=False)
class Tuned:
    routes: Routes
    send_to: tuple[SendTo, ...]
    complete: bool  # False if it was cut short


def tune(
    arrays: Arrays, starts: Sequence[Routes], standing: Routes, effort: Effort, search: Control, end: Control
) -> Tuned:
    """`starts` are the search's routes and then, if there are standing orders, routes that keep to them.

    The teams are tuned under `search`. What has been found by then is made into orders under `end`.
    """
    tuner = Tuner(Sketch(Field.of(arrays), effort.scenarios), starts[-1], standing, effort.days, end.check)
    kept, complete = starts[-1], False
    with suppress(Interrupted):
        tuner.check = search.check
        for _ in range(_FIRST_STEPS):
            tuner.lean(0.3)
        if len(starts) == 1:
            in_time = _tune_teams(tuner, effort.rounds, search, _HEAT)
            if tuner.routes is not kept and _loses(arrays, tuner.routes, kept, search):
                tuner.take_best([kept])
                for _ in range(_FIRST_STEPS):
                    tuner.lean(0.3)
            complete = in_time
        else:
            with tuner.wishes.standing_fast():
                _tune_teams(tuner, effort.rounds // 6, search, heat=0)
            kept = tuner.routes
            tuner.take_best([kept, starts[0]])
            complete = _tune_teams(tuner, effort.rounds // 2, search, heat=0)
    tuner.check = end.check
    if tuner.routes is not kept:
        tuner.take_best([kept, tuner.routes], tuner.wishes.any_change)
    for step in np.geomspace(0.25, 0.1, _LAST_STEPS).tolist():
        if not search.stop_requested():
            tuner.lean(step)
    orders = send_to_of(tuner.flow, tuner.shares.works, end.check, search.stop_requested)
    return Tuned(tuner.routes, orders, complete and not search.stop_requested())


def _loses(arrays: Arrays, tuned: Routes, searched: Routes, control: Control) -> bool:
    """Patient by patient, with radio. The sketch can mislead where people are few."""
    days = SameDays.of(arrays, CHOOSING, _CHOOSING_SECONDS, control.check)
    before, after = (days.play(arrays, orders_from_routes(arrays, *routes)) for routes in (searched, tuned))
    return expected_of(after) < expected_of(before)


def _tune_teams(tuner: Tuner, rounds: int, control: Control, heat: float) -> bool:
    """Whether it went as planned. Where time is running out, it cools at once."""
    late, in_time = (1 - _HOT) * control.remaining(), True
    for number in range(rounds):
        warmth = heat * max(0, 1 - number / rounds / _HOT) ** 0.5
        if warmth and control.remaining() < late:
            heat, warmth, in_time = 0, 0, False
        tuner.relist(warmth)
        tuner.lean(0.15)
        if number % 4 == 0:
            control.report(Progress("Tuning the orders", number / rounds))
            tuner.repost()
        if number % 20 == 2:
            tuner.exchange()
        if number % 40 == 39:
            tuner.tried.clear()
    return in_time
