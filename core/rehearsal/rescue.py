"""The SAR teams' day: who is freed, where and when."""

import heapq
import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from core.incident.arrays import Arrays
from core.incident.roster import NOWHERE
from core.plan.result import Order
from core.rehearsal.field import Day, Field

Stops = Sequence[tuple[int, float]]  # a team's list: each site, with the minute at which its time is up
# How much a team that has no list wants each site, from the people thought to be left, the teams there or
# on the way, the rescue rate and the minutes of the move.
Rule = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def in_proportion(left: np.ndarray, teams: np.ndarray, rate: np.ndarray, move: np.ndarray) -> np.ndarray:
    return left / (teams + 0.5)


def quickest_first(left: np.ndarray, teams: np.ndarray, rate: np.ndarray, move: np.ndarray) -> np.ndarray:
    share = left / (teams + 1)
    return share * rate / (share + move * rate + 1e-12)


def lists_of(arrays: Arrays, orders: Iterable[Order]) -> list[Stops]:
    """Each SAR team's list. At its last site it stays until that is clear."""
    site = {name: i for i, name in enumerate(arrays.sar.places)}
    lists: dict[str, list[tuple[int, float]]] = {name: [] for name in arrays.sar.names}
    for order in sorted(orders, key=lambda order: order.start_minute):
        if order.team in lists and order.place in site:
            stops = lists[order.team]
            if stops and stops[-1][0] == site[order.place]:
                stops.pop()
            stops.append((site[order.place], order.end_minute))
    return [[*stops[:-1], (stops[-1][0], math.inf)] if stops else [] for stops in lists.values()]


def no_lists(arrays: Arrays) -> list[Stops]:
    """With no plan, a team that is at a site begins there."""
    return [[] if site == NOWHERE else [(site, math.inf)] for site in arrays.sar.at.tolist()]


@dataclass(frozen=True, eq=False)
class Freed:
    """Those who need a ride, in the order in which they began to wait."""

    minute: list[float]
    site: list[int]
    group: list[int]
    care: list[float]


def rescue(field: Field, day: Day, lists: Sequence[Stops], rule: Rule, check: Callable[[], None]) -> Freed:
    digging = _Digging(field, day, lists, rule)
    for period in range(field.arrays.periods):
        check()
        digging.play(period)
    minute, person = np.array(digging.freed_at), np.array(digging.freed, dtype=int)
    site = np.searchsorted(day.first, person, side="right") - 1
    yellow = day.redness[person] >= field.arrays.red_share[day.scenario, site, field.period_of(minute)]
    waiting = np.repeat(np.arange(day.waiting.size), day.waiting.ravel())
    return Freed(
        [field.minutes[0]] * len(waiting) + digging.freed_at,
        np.concatenate([waiting // 2, site]).tolist(),
        np.concatenate([waiting % 2, yellow]).tolist(),
        np.concatenate([day.care[len(day.effort) :], day.care[person]]).tolist(),
    )


class _Digging:
    def __init__(self, field: Field, day: Day, lists: Sequence[Stops], rule: Rule) -> None:
        roster = field.arrays.sar
        self.field, self.day, self.rule, self.moves = field, day, rule, field.moves[day.scenario]
        self.freed: list[int] = []
        self.freed_at: list[float] = []
        # By site.
        self.next = day.first.tolist()  # the next person to be begun
        self.done = [0] * len(self.next)
        self.teams = np.zeros(len(self.next))  # there or on the way
        self.clear = np.zeros(len(self.next), dtype=bool)  # as far as is known
        # By team.
        self.lists = [deque(stops) for stops in lists]
        self.position = roster.origin.tolist()
        self.site = [NOWHERE] * len(lists)  # where it counts among the teams
        self.until = [-math.inf] * len(lists)
        self.off = [field.minutes[last] for last in roster.last.tolist()]
        self.suits = roster.fits & (field.rescue_rate > 0)
        self.idle: list[int] = []
        # (minute, team, the person whom it has freed by then or NOWHERE)
        self.events = [(field.minutes[first], k, NOWHERE) for k, first in enumerate(roster.first.tolist())]
        heapq.heapify(self.events)

    def play(self, period: int) -> None:
        field, day, events = self.field, self.day, self.events
        start, end = field.minutes[period : period + 2]
        self.expected = field.expected[period]
        if period:  # a site is no longer known to be clear once more are reported there
            self.clear &= self.expected <= field.expected[period - 1]
        self._wake(start)
        beyond, mean = (
            (day.first + day.trapped[:, period]).tolist(),
            (1 / field.rescue_rate.clip(1e-12)).tolist(),
        )
        following, done, sites, until, effort = self.next, self.done, self.site, self.until, day.effort
        while events and events[0][0] < end:
            now, team, person = events[0]
            site = sites[team]
            if person != NOWHERE:
                self.freed.append(person)
                self.freed_at.append(now)
                done[site] += 1
            if now < until[team] and (person := following[site]) < beyond[site]:
                following[site] = person + 1
                heapq.heapreplace(events, (now + effort[person] * mean[site], team, person))
                continue
            heapq.heappop(events)
            if site != NOWHERE:
                self.clear[site] |= following[site] >= beyond[site]
                if self.teams[site] >= field.arrays.sar.max_teams[site]:
                    self._wake(now)
                self.teams[site] -= 1
                sites[team], until[team] = NOWHERE, -math.inf
            if now < self.off[team]:
                self._send(team, now)

    def _wake(self, now: float) -> None:
        for team in self.idle:
            heapq.heappush(self.events, (now, team, NOWHERE))
        self.idle.clear()

    def _send(self, team: int, now: float) -> None:
        roster, stops, here = self.field.arrays.sar, self.lists[team], self.position[team]
        moves, suits = self.moves[here], self.suits[team]
        while stops and (
            self.clear[site := stops[0][0]]
            or stops[0][1] <= now
            or moves[site] == math.inf
            or not suits[site]
        ):
            stops.popleft()
        if roster.stays[team]:
            site, until = NOWHERE if self.clear[here] or not suits[here] else here, math.inf
        elif stops:
            has_room = self.teams[stops[0][0]] < roster.max_teams[stops[0][0]]
            site, until = stops.popleft() if has_room else (NOWHERE, math.inf)
        else:
            site, until = self._best(moves, suits), math.inf
        if site == NOWHERE:
            self.idle.append(team)
            return
        self.teams[site] += 1
        self.position[team] = self.site[team] = site
        self.until[team] = min(until, self.off[team])
        arrival = now + float(moves[site])
        heapq.heappush(self.events, (min(arrival, self.off[team]), team, NOWHERE))

    def _best(self, moves: np.ndarray, suits: np.ndarray) -> int:
        possible = suits & ~self.clear & (self.teams < self.field.arrays.sar.max_teams) & (moves < math.inf)
        sites = possible.nonzero()[0]
        if not sites.size:
            return NOWHERE
        left = np.maximum(self.expected - np.array(self.done), self.expected / 4)
        merit = self.rule(left[sites], self.teams[sites], self.field.rescue_rate[sites], moves[sites])
        best = merit.argmax()
        return int(sites[best]) if merit[best] > 0 else NOWHERE
