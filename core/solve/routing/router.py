"""Local search on the routes of one type of team: each is planned again, given the others."""

from collections.abc import Callable, Iterable

import numpy as np

from core.incident.roster import NOWHERE, Roster, stints
from core.solve.routing.marginal_values import MarginalValues
from core.solve.routing.schedule import Penalties

_IDLE = -1e5  # for a period without an order, which no gain in survivors may outweigh
_BEAM = 4  # places kept for each period, where the length of the next move depends on the place


class Router:
    def __init__(
        self,
        roster: Roster,
        routes: np.ndarray,
        room: np.ndarray,
        values: MarginalValues,
        penalties: Penalties,
    ) -> None:
        """`room` is [place, period]."""
        self.roster, self.routes, self._room = roster, routes.copy(), room
        self._values, self._penalties = values, penalties
        self._counts = roster.counts(routes)
        places, periods = self._counts.shape
        self._gains = np.full((periods, periods + 1, places), -np.inf)  # [last period, first period, place]
        self._stale = set(range(places))
        self._change = 0 * values.value(np.zeros(0, int), self._counts[:0])  # in yield, so far
        self.movable = np.flatnonzero(~roster.stays & (roster.first < roster.last))

    def extend(self, hurry: Callable[[], bool] = lambda: False) -> None:
        """Give each team orders from its last one to the end. Once in a `hurry`, it gets one place."""
        roster = self.roster
        for k in sorted(self.movable.tolist(), key=lambda k: (roster.at[k] == NOWHERE, roster.first[k])):
            if self.routes[k, roster.last[k] - 1] == NOWHERE:
                self._assign(k, self._best_route(k, 0, hurry()))

    def fill_gaps(self) -> np.ndarray:
        """The routes, with each team that is ever idle planned again."""
        for k in self.movable.tolist():
            if self.roster.idle_periods(k, self.routes[k]):
                self.rebuild([k])
        return self.routes

    def rebuild(self, teams: Iterable[int], since: int = 0) -> float:
        """Plan these teams again from a period on, one after another. Keep the result if it gains."""
        old, before = {k: self.routes[k].copy() for k in teams}, self._counts.copy()
        for k, route in old.items():
            self._assign(k, np.where(np.arange(len(route)) < since, route, NOWHERE))
        for k in old:
            self._assign(k, self._best_route(k, since))
        return self._keep_if_better(old, before)

    def substitute(self, k: int, route: np.ndarray) -> float:
        """Give a team this route if that gains."""
        old, before = {k: self.routes[k].copy()}, self._counts.copy()
        self._assign(k, route)
        return self._keep_if_better(old, before)

    def _keep_if_better(self, old: dict[int, np.ndarray], before: np.ndarray) -> float:
        places, values = np.flatnonzero((before != self._counts).any(axis=1)), self._values
        if (self._counts[places] <= self._room[places]).all():
            change = self._change + values.value(places, self._counts[places])
            change -= values.value(places, before[places])
            gain = values.appraise(change) - values.appraise(self._change)
            gain += sum(
                self._penalty(k, route) - self._penalty(k, self.routes[k]) for k, route in old.items()
            )
            if gain > 1e-9:
                self._change = change
                return gain
        for k, route in old.items():
            self._assign(k, route)
        return 0

    def _penalty(self, k: int, route: np.ndarray) -> float:
        return self._penalties.of_route(self.roster, k, route) - _IDLE * self.roster.idle_periods(k, route)

    def _assign(self, k: int, route: np.ndarray) -> None:
        for spells, change in ((self.routes[k], -1), (route, 1)):
            for place, start, end in stints(spells):
                self._counts[place, start:end] += change
                self._stale.add(place)
        self.routes[k] = route

    def _refresh(self) -> None:
        places = np.fromiter(self._stale, int)
        counts, periods = self._counts[places], np.arange(self.roster.periods)
        last_full = np.maximum.accumulate(np.where(counts >= self._room[places], periods, -1), axis=1)
        possible = (last_full[:, :, None] < periods) & (periods <= periods[:, None])
        gains = np.where(possible, self._values.gains(places, counts), -np.inf)
        self._gains[:, :-1, places] = gains.transpose(1, 2, 0)
        self._stale.clear()

    def _best_route(self, k: int, since: int, one_place: bool = False) -> np.ndarray:
        """The best way to go on from the team's last order, with no new place before `since`.

        It is a longest path by labelling. A label is a way of being free in some period.
        """
        if self._stale:
            self._refresh()
        roster, route, places = self.roster, self.routes[k].copy(), np.arange(len(self._counts))
        here, free = roster.whereabouts(k, route)
        beam = 1 if roster.has_equal_moves else min(_BEAM, len(places))
        labels: list[tuple[int, float, int, slice, tuple[int, ...]]] = []  # parent, value, place, spell, path
        # For each label and place: where in `_gains` the next spell starts, and the value on arriving.
        cells = np.empty((beam * roster.periods + 1, len(places)), dtype=int)
        worth = np.empty(cells.shape)

        def add(parent: int, value: float, place: int, spell: slice, path: tuple[int, ...]) -> None:
            n = len(labels)
            labels.append((parent, value, place, spell, path))
            start = roster.arrivals(k, path[-1], spell.stop, on_the_spot=not n)
            worth[n] = value - self._penalties.move[path[-1]] if not (n and one_place) else -np.inf
            if spell.stop < since:
                worth[n, start < since] = -np.inf
            if not self._values.may_return:
                worth[n, [place for place in path if place < len(places)]] = -np.inf
            if not n and here < len(places) and start[here] == free:
                worth[n, here] = 0
            cells[n] = np.minimum(start, roster.periods) * len(places) + places

        add(NOWHERE, 0, NOWHERE, slice(free, free), (here,))
        best = 0
        for t in range(free, roster.last[k]):
            n = len(labels)
            reached = self._gains[t].take(cells[:n]) + worth[:n]
            ends, idle = reached.max(axis=0), labels[best][1] + _IDLE
            for place in [int(ends.argmax())] if beam == 1 else np.argsort(-ends)[:beam].tolist():
                if ends[place] > idle:
                    parent = int(reached[:, place].argmax())
                    spell = slice(cells[parent, place] // len(places), t + 1)
                    add(parent, ends[place], place, spell, (*labels[parent][4], place))
            if len(labels) == n:
                add(best, idle, NOWHERE, slice(t, t + 1), labels[best][4])
            best = n
        while best:
            best, _, place, spell, _ = labels[best]
            route[spell] = place
        return route
