"""A better list for one SAR team, given what the others did on each day and what a rescue is worth.

A visit is worth those whom it frees, less what they would have been worth to the teams that come after.
The time that is left after it is worth what the average team gains in it.
"""

from typing import NamedTuple

import numpy as np

from core.incident.roster import NOWHERE, stints
from core.rehearsal.tuning.digging import Digging, overrun

_CONSIDERED = 14  # sites, for each stop
_SOONER = 1e-3  # of a team's whole gain: what a period less at a site is worth
_SMOOTHING = 25  # minutes
_SOMEONE = 1e-3


class _Team(NamedTuple):
    number: int
    others: np.ndarray  # [period's start, day, site] the people whom the others have freed so far
    unclaimed: np.ndarray  # [day, site] those whom they would never free
    room: np.ndarray  # [site, period]
    thrift: float  # a factor on the worth of its time


class _Visits(NamedTuple):
    """[the order's last period, day, site], or the last two alone."""

    arrives: np.ndarray
    leaves: np.ndarray
    skipped: np.ndarray
    gain: np.ndarray
    rest: np.ndarray


class Lists:
    def __init__(self, digging: Digging, routes: np.ndarray, price: np.ndarray) -> None:
        """`price` is [step, day, site], of one more person freed."""
        sketch = digging.sketch
        self.digging, self.sketch, self.routes, self.price = digging, sketch, routes.copy(), price
        self.rate, self.minutes = sketch.field.rescue_rate.clip(1e-9), np.array(sketch.field.minutes)
        self.day, self.site = np.ogrid[: price.shape[1], : price.shape[2]]
        self.trapped = digging.trapped[-1]
        self.freed = _so_far(np.add.reduceat(digging.freed, sketch.firsts))
        self.earned = _so_far(price * sketch.length[:, None, None])  # by freeing one a minute

        # [day, site] what the last one freed was worth beyond the team's time; and [step, day] that time.
        self.later = np.zeros(self.trapped.shape)
        last = len(price) - 1 - (digging.freed[::-1] > _SOMEONE).argmax(axis=0)
        cleared = self.freed[-1] > self.trapped - _SOMEONE
        starts = sketch.edges[:-1]
        window = np.exp(-abs(starts[:, None] - starts) / _SMOOTHING) * (digging.freed.any(axis=(1, 2)) + 1e-9)
        present = window @ (sketch.arrays.sar.available[sketch.period].clip(1) * sketch.length)
        for _ in range(3):
            self.time = window @ np.vecdot(digging.freed, price - self.later * cleared) / present[:, None]
            lost = price[last, self.day, self.site] - self.time[last, self.day] / self.rate
            self.later += 0.7 * (lost - self.later)
        self.spent = _so_far(self.time * sketch.length[:, None])
        self.sooner = _SOONER * abs(sketch.weight @ self.spent[-1])
        self.ends = self.minutes[1:, None, None] + overrun(sketch)

    def replan(self, number: int, keep: int, thrift: float) -> bool:
        """Keep so many of a team's stops and choose the rest, if that seems to gain."""
        sketch, digging, roster = self.sketch, self.digging, self.sketch.arrays.sar
        step, day = np.nonzero(digging.parts[:, :, number])
        own = np.zeros(self.freed[1:].shape)
        cells = sketch.period[step], day, digging.places[step, day, number]
        np.add.at(own, cells, digging.parts[step, day, number])
        others = self.freed - _so_far(own)
        # Others who were there as a site was cleared would have stayed on without this team.
        cleared = self.freed > self.trapped - _SOMEONE
        before = others[(cleared.argmax(axis=0) - 1).clip(0), self.day, self.site]
        unclaimed = np.where(cleared[-1] & (others[-1] > before + _SOMEONE), 0, self.trapped - others[-1])
        room = roster.counts(np.delete(self.routes, number, axis=0)) < roster.max_teams[:, None]
        team, old = _Team(number, others, unclaimed, room, thrift), list(stints(self.routes[number]))
        worth, route, freed = self._walk(team, old[:keep], extend=True)
        if (route == self.routes[number]).all() or worth <= self._walk(team, old, extend=False)[0]:
            return False
        if roster.idle_periods(number, route) > roster.idle_periods(number, self.routes[number]):
            return False
        self.routes[number], self.freed = route, others + freed
        return True

    def _walk(
        self, team: _Team, given: list[tuple[int, int, int]], extend: bool
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """The worth of a list that begins with the given stops, its route, and those whom it frees so far."""
        sketch, roster, k = self.sketch, self.sketch.arrays.sar, team.number
        here, free, last = int(roster.origin[k]), int(roster.first[k]), int(roster.last[k])
        now, position = np.full(len(self.day), self.minutes[free]), np.full(len(self.day), here)
        route, freed = np.full(roster.periods, NOWHERE), np.zeros(team.others.shape)
        unseen, periods, stops = self.digging.suits[k].copy(), np.arange(free, last), iter(given)
        gain = rest = 0.0
        while free < last and ((stop := next(stops, None)) or extend):
            moves = sketch.field.moves[self.digging.scenario, position].clip(0, 1e6)
            if stop:
                site, start, end = stop
                visits, choice = self._visits(team, np.array([site]), now, moves, free), (end - 1 - free, 0)
            else:
                starts, periods = roster.arrivals(k, here, free), np.arange(free, last)
                has_room = team.room[self.site[0], starts.clip(0, last - 1)]
                sites = self._promising(team, np.flatnonzero(unseen & (starts < last) & has_room), now, moves)
                if not sites.size:
                    break
                visits, begun = self._visits(team, sites, now, moves, free), periods[:, None] >= starts[sites]
                possible = begun & ((begun & ~team.room[sites, free:last].T).cumsum(axis=0) == 0)
                merit = sketch.weight @ (visits.gain + visits.rest) - self.sooner * periods[:, None]
                choice = divmod(int(np.where(possible, merit, -np.inf).argmax()), len(sites))
                site, end = int(sites[choice[1]]), free + 1 + choice[0]
                start = starts[site]
            chosen = choice[0], slice(None), choice[1]
            route[start:end], unseen[site], here, free = site, False, site, end
            gain += sketch.weight @ visits.gain[chosen]
            rest = sketch.weight @ visits.rest[chosen]
            now, arrives = visits.leaves[chosen], visits.arrives[chosen[1:]]
            freed[:, :, site] += self.rate[site] * (self.minutes[:, None] - arrives).clip(0, now - arrives)
            position = np.where(visits.skipped[chosen[1:]], position, site)
        if free < last and route[free - 1] == here:
            route[free : free + np.append(~team.room[here, free:last], True).argmax()] = here
        return gain + rest, route, freed

    def _promising(self, team: _Team, sites: np.ndarray, now: np.ndarray, moves: np.ndarray) -> np.ndarray:
        """Those with the most gain for the time, in a stay of a few times the move."""
        if len(sites) <= _CONSIDERED:
            return sites
        moves, rate = moves[:, sites], self.rate[sites]
        left = self.trapped - team.others[self.minutes[:-1].searchsorted(now), self.day[:, 0]]
        people = left[:, sites].clip(0, rate * (3 * moves + 30))
        price = self.price[self._step(now[:, None] + moves)[0], self.day, sites]
        gain = people * price - (people - team.unclaimed[:, sites]).clip(0) * self.later[:, sites]
        merit = (self.sketch.weight @ gain) / (self.sketch.weight @ (moves + people / rate) + 1)
        return sites[np.argsort(-merit)[:_CONSIDERED]]

    def _visits(
        self, team: _Team, sites: np.ndarray, now: np.ndarray, moves: np.ndarray, free: int
    ) -> _Visits:
        last, period = self.sketch.arrays.sar.last[team.number], self.sketch.arrays.settings.period
        rate, trapped, off = self.rate[sites], self.trapped[:, sites], self.minutes[last]
        others, column = team.others[: last + 1, :, sites], np.arange(len(sites))
        nearest = np.rint((now - self.minutes[0]) / period).astype(int).clip(0, last)
        skipped = (others[nearest, self.day[:, 0]] > trapped - _SOMEONE) & (trapped > 0)
        arrives = np.minimum(off, now[:, None] + moves[:, sites] * ~skipped)
        # When it would be clear, with this team's help.
        short = trapped + rate * arrives - others - rate * self.minutes[: last + 1, None, None]
        after = (short > 0).sum(axis=0).clip(1, last)
        a, b = short[after - 1, self.day, column], short[after, self.day, column]
        clear = (self.minutes[after - 1] + period * a / (a - b).clip(1e-12)).clip(arrives, off)
        clear = np.where(skipped, arrives, clear)

        ends = self.ends[free:last, :, sites]
        late, early = ends <= arrives, ends < clear
        leaves = np.where(early, np.maximum(ends, arrives), clear)

        def on_leaving(at_end: np.ndarray, on_arriving: np.ndarray, when_clear: np.ndarray) -> np.ndarray:
            return np.where(late, on_arriving, np.where(early, at_end, when_clear))

        earned = [self._earned(minute, sites) for minute in (ends, arrives, clear)]
        displaced = (rate * (leaves - arrives) - team.unclaimed[:, sites]).clip(0)
        gain = rate * (on_leaving(*earned) - earned[1]) - displaced * self.later[:, sites]
        spent = on_leaving(*(self._spent(np.minimum(minute, off)) for minute in (ends, arrives, clear)))
        return _Visits(arrives, leaves, skipped, gain, team.thrift * (self._spent(np.array([[off]])) - spent))

    def _step(self, minute: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The step that holds each minute, and how far into it that is."""
        edges = self.sketch.edges
        step = edges[1:-1].searchsorted(minute)
        return step, np.minimum(minute, edges[-1]) - edges[step]

    def _earned(self, minute: np.ndarray, sites: np.ndarray) -> np.ndarray:
        step, into = self._step(minute)
        cell = step * self.trapped.size + (self.day * len(self.rate) + sites)
        return self.earned.take(cell) + self.price.take(cell) * into

    def _spent(self, minute: np.ndarray) -> np.ndarray:
        step, into = self._step(minute)
        cell = step * len(self.day) + self.day
        return self.spent.take(cell) + self.time.take(cell) * into


def _so_far(amounts: np.ndarray) -> np.ndarray:
    """The running total along the first axis, from nothing to everything."""
    totals = np.zeros((len(amounts) + 1, *amounts.shape[1:]))
    for n, amount in enumerate(amounts):  # several times quicker than cumsum along this axis
        np.add(totals[n], amount, out=totals[n + 1])
    return totals
