"""Local search on the routes of one type of team."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from core.incident.roster import NOWHERE, Roster
from core.plan.orders import stints, team_counts
from core.solve.worth import IDLE, Worth


def _itinerary(roster: Roster, k: int, route: np.ndarray) -> list[int]:
    return [place for place, _ in groupby([int(roster.at[k]), *route[route != NOWHERE].tolist()])]


def returns(roster: Roster, k: int, route: np.ndarray) -> int:
    """How often a team goes back to a place that it has left."""
    places = _itinerary(roster, k, route)
    return len(places) - len(set(places))


@dataclass(frozen=True, eq=False)
class Frictions:
    """What a coordinator would rather avoid, in units of the objective."""

    move: np.ndarray  # [from, to], with a last row for a team that comes from nowhere
    going_back: float  # on top of the move
    change: float  # of a team's standing orders
    standing: np.ndarray | None  # as routes

    def of_route(self, roster: Roster, k: int, route: np.ndarray) -> float:
        moves = sum(self.move[here, there] for here, there in pairwise(_itinerary(roster, k, route)))
        return (
            float(moves)
            + self.going_back * returns(roster, k, route)
            + self.change * self.is_changed(k, route)
        )

    def is_changed(self, k: int, route: np.ndarray) -> bool:
        return self.standing is not None and bool(
            ((self.standing[k] != NOWHERE) & (self.standing[k] != route)).any()
        )

    def of_routes(self, roster: Roster, routes: np.ndarray) -> float:
        return sum(self.of_route(roster, k, route) for k, route in enumerate(routes))


def staying_routes(roster: Roster) -> np.ndarray:
    """Routes in which the teams that stay are at their places, and no other has an order."""
    return np.where(roster.present & roster.stays[:, None], roster.at[:, None], NOWHERE)


class Router:
    def __init__(
        self, roster: Roster, move: int, routes: np.ndarray, worth: Worth, frictions: Frictions
    ) -> None:
        self.roster, self.routes, self._move = roster, routes.copy(), move
        self._worth, self._frictions = worth, frictions
        self._counts = team_counts(roster, routes)
        places = len(roster.places)
        self._gains = np.empty((roster.periods, places, roster.periods))
        self._stale = set(range(places))
        self.change = 0 * worth.value(np.zeros(0, int), self._counts[:0])  # in yield, by `rebuild`
        self.movable = np.flatnonzero(~roster.stays & (roster.first < roster.periods))

    def extend(self, hurry: Callable[[], bool] = lambda: False) -> None:
        """Give each team orders from its last one to the end. Once in a `hurry`, it gets one place."""
        for k in sorted(
            self.movable.tolist(), key=lambda k: (self.roster.at[k] == NOWHERE, self.roster.first[k])
        ):
            if self.routes[k, -1] == NOWHERE:
                working = np.flatnonzero(self.routes[k] != NOWHERE)
                self._assign(k, self._best_route(k, working[-1] + 1 if len(working) else 0, hurry()))

    def idle_periods(self, k: int, route: np.ndarray) -> int:
        """Those in which the team neither works nor is on its way."""
        idle, free, here = 0, int(self.roster.first[k]), int(self.roster.at[k])
        for place, start, end in stints(route):
            idle += 0 if (place, start) == (here, free) else start - free - self._move
            free, here = end, place
        return idle + len(route) - free

    def rebuild(self, teams: Iterable[int], since: int = 0) -> float:
        """Plan these teams again from a period on, one after another. Keep the result if it gains."""
        old = {k: self.routes[k].copy() for k in teams}
        before = self._counts.copy()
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
        places = np.flatnonzero((before != self._counts).any(axis=1))
        change = self.change + (
            self._worth.value(places, self._counts[places]) - self._worth.value(places, before[places])
        )
        gain = self._worth.appraise(change) - self._worth.appraise(self.change)
        gain += sum(self._bother(k, route) - self._bother(k, self.routes[k]) for k, route in old.items())
        if gain > 1e-9:
            self.change = change
            return gain
        for k, route in old.items():
            self._assign(k, route)
        return 0

    def _bother(self, k: int, route: np.ndarray) -> float:
        return self._frictions.of_route(self.roster, k, route) - IDLE * self.idle_periods(k, route)

    def _assign(self, k: int, route: np.ndarray) -> None:
        for spells, change in ((self.routes[k], -1), (route, 1)):
            for place, start, end in stints(spells):
                self._counts[place, start:end] += change
                self._stale.add(place)
        self.routes[k] = route

    def _best_route(self, k: int, since: int, one_place: bool = False) -> np.ndarray:
        """The best way to go on from `since`, by dynamic programming over the times at which spells end."""
        if self._stale:
            places = np.fromiter(self._stale, int)
            self._gains[:, places] = self._worth.gains(places, self._counts[places])
            self._stale.clear()
        periods, route = self.roster.periods, self.routes[k].copy()
        past = list(stints(route))
        here, free = (
            (past[-1][0], past[-1][2]) if past else (int(self.roster.at[k]), int(self.roster.first[k]))
        )
        # For each period: the best value of being free then, and the place and start of the spell before.
        value, place, start = (
            np.full(periods + 1, -np.inf),
            np.full(periods + 1, NOWHERE),
            np.zeros(periods + 1, int),
        )
        value[free] = 0
        if free >= periods:
            return route
        if here != NOWHERE:
            value[free + 1 :], place[free + 1 :], start[free + 1 :] = (
                self._gains[free, here, : periods - free],
                here,
                free,
            )
        previous = np.full(periods + 1, free)
        visited: dict[int, tuple[int, ...]] = {free: (here,)}
        lengths = np.arange(periods)
        for t in range(free, periods):
            if t > free:
                visited[t] = visited[previous[t]] + ((place[t],) if place[t] != NOWHERE else ())
            if value[t] + IDLE > value[t + 1]:
                value[t + 1], place[t + 1], previous[t + 1] = value[t] + IDLE, NOWHERE, t
            begin = t + self._move
            if begin >= periods or begin < since or (one_place and t > free):
                continue
            seen = visited[t]
            cost = self._frictions.move[seen[-1]].copy()
            if not self._worth.may_return:
                cost[[p for p in seen if p != NOWHERE]] = np.inf
            options = self._gains[begin, :, : periods - begin] - cost[:, None]
            choice = options.argmax(axis=0)
            reached = options[choice, lengths[: periods - begin]] + value[t]
            better = np.flatnonzero(reached > value[begin + 1 :])
            ends = better + begin + 1
            value[ends], place[ends], start[ends], previous[ends] = reached[better], choice[better], begin, t
        t = periods
        while t > free:
            if place[t] != NOWHERE:
                route[start[t] : t] = place[t]
            t = previous[t]
        return route
