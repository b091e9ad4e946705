"""A plan's orders and no plan, each with and without radio, played on the same days."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.control import Control, Interrupted, Progress
from core.incident.arrays import Arrays
from core.plan.dispatch import send_to
from core.plan.rehearsed import Rehearsal
from core.plan.result import Plan
from core.plan.rule_of_thumb import rule_routes
from core.rehearsal.field import REPORTED, Day, Field
from core.rehearsal.rescue import in_proportion, lists_of, no_lists, quickest_first, rescue
from core.rehearsal.tally import Tally
from core.rehearsal.transport import Care
from core.rehearsal.treatment import arrivals_at, survivors_at

_MARGIN = 0.0075  # of the result with no plan: no more days are played once it is this certain
_MOST_PAIRS = 250
_SECONDS = 5  # by `_pair_seconds`, and so the same on every computer
_MOST_PEOPLE = 1_000_000  # on one day, for the sake of memory


def rehearse(plan: Plan, *, control: Control | None = None) -> Plan:
    """The plan with its `send_to`, and with its `rehearsal` unless time ran out before there was a figure."""
    if plan.model != "operational":
        return plan
    plan = replace(plan, send_to=send_to(plan), resolved=plan.arrays)
    return replace(plan, rehearsal=played(Field.of(plan.arrays), plan, control or Control()))


def rehearsal_seconds(arrays: Arrays) -> float:
    """The most that `rehearse` is likely to take."""
    cost = _pair_seconds(arrays)
    return sum(cost[s] for s in schedule_for(arrays, _SECONDS))


def played(field: Field, plan: Plan, control: Control, effort: float = 1) -> Rehearsal | None:
    """Which days are played depends on the incident alone, so that any two of its plans meet the same."""
    arrays = field.arrays
    if _people(arrays).max() > _MOST_PEOPLE or control.must_end():
        return None
    schedule = list(schedule_for(arrays, effort * _SECONDS))
    possible = set(schedule)
    planned = Care(field, plan.medical_teams, plan.send_to)
    unplanned = Care(field, arrays.medical.counts(rule_routes(arrays)[1]))
    ways = (
        (lists_of(arrays, plan.orders), quickest_first, planned),
        (no_lists(arrays), in_proportion, unplanned),
        (no_lists(arrays), quickest_first, unplanned),
    )
    tally = Tally(arrays)

    def play(day: Day) -> tuple[np.ndarray, np.ndarray]:
        ends = []
        for lists, rule, care in ways:
            freed = rescue(field, day, lists, rule, control.check)
            ends.append([care.play(day, freed, radio, control.check) for radio in (False, True)])
        survivors = [[survivors_at(field, day, stations) for stations in way] for way in ends]
        return np.array(survivors), arrivals_at(field, ends[0][0])

    complete = False
    with suppress(Interrupted):
        for count, s in enumerate(schedule, start=1):
            for pair in [play(field.day(REPORTED, s, tally.days(s) + twin)) for twin in range(2)]:
                tally.add(s, *pair)
            if count % math.ceil(len(schedule) / 20) == 0:
                control.report(Progress("Rehearsing the orders", count / len(schedule)))
            if count >= 4 * len(possible) and count % 5 == 0 and tally.is_within(_MARGIN / math.sqrt(effort)):
                break
        complete = True
    return tally.rehearsal(complete) if all(map(tally.days, possible)) else None


def _people(arrays: Arrays) -> np.ndarray:
    """[scenario]"""
    waiting = arrays.site_waiting.sum() + arrays.cts_waiting.sum()
    return arrays.casualties[:, :, -1].sum(axis=1) + arrays.walk_ins.sum(axis=(1, 2, 3)) + waiting


def _pair_seconds(arrays: Arrays) -> np.ndarray:
    """[scenario] roughly what two days take, all ways, on one core of a laptop."""
    trapped = arrays.casualties[:, :, -1].sum(axis=1)
    freed = np.minimum(trapped, arrays.sar.available.sum() * arrays.rescue_rate.mean())
    visits = 3 * len(arrays.sar.names) + len(arrays.rescue_rate)
    return 1e-6 * (40 * freed + 10 * _people(arrays) + 60 * visits + 100 * arrays.periods + 2000)


def schedule_for(arrays: Arrays, seconds: float) -> Iterator[int]:
    """The scenario of each pair of days: every one once, and then in proportion to their probabilities."""
    cost, pairs = _pair_seconds(arrays), (arrays.probability > 0).astype(int)
    yield from np.flatnonzero(pairs).tolist()
    while pairs.sum() < _MOST_PAIRS:
        s = int((arrays.probability / (pairs + 0.5)).argmax())
        pairs[s] += 1
        if pairs @ cost > seconds:
            return
        yield s
