"""Other routes for the medical teams, by what one more team would be worth at each CTS."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from core.incident.arrays import Arrays
from core.incident.capacity import medical_room
from core.incident.roster import NOWHERE, Roster, stints

_FIRST_TEAM = 0.6  # what a whole team gains at an empty CTS, as a share of the marginal value


def keeps_to_the_limit(arrays: Arrays, routes: np.ndarray) -> bool:
    return int(arrays.optional[np.unique(routes[routes != NOWHERE])].sum()) <= arrays.spare_temporary


def reposted(arrays: Arrays, routes: np.ndarray, price: np.ndarray, fading: float) -> list[np.ndarray]:
    """The routes with one team's changed, the most promising first.

    `price` is [cts, period]. The nth team at a CTS is taken to be worth n to the power of −`fading`.
    """
    roster, counts = arrays.medical, arrays.medical.counts(routes)
    used = counts.any(axis=1) | ~arrays.optional
    room = medical_room(arrays, used | ((used & arrays.optional).sum() < arrays.spare_temporary))
    found = []
    for k in np.unique(np.column_stack([routes, roster.origin]), axis=0, return_index=True)[1].tolist():
        if roster.stays[k] or roster.first[k] == roster.last[k]:
            continue
        others = counts - roster.counts(routes[k : k + 1])
        gains = price * np.where(counts > 0, (counts / (others + 0.5)) ** fading, _FIRST_TEAM)
        route = _best_route(roster, k, np.where(others < room, gains, -np.inf))
        places = [place for place, _, _ in stints(route)]
        changed = np.where(np.arange(len(routes))[:, None] == k, route, routes)
        if places and len(set(places)) == len(places) and keeps_to_the_limit(arrays, changed):
            gain = (gains * (roster.counts(changed) - counts)).sum()
            found += [(gain, changed)] if gain > 0 else []
    return [changed for _, changed in sorted(found, key=lambda item: -item[0])]


def exchanged(arrays: Arrays, routes: np.ndarray, price: np.ndarray) -> Iterator[np.ndarray]:
    """The routes with one temporary CTS's teams at another that is not set up, the likeliest first."""
    roster, counts = arrays.medical, arrays.medical.counts(routes)
    used = counts.any(axis=1)
    room = medical_room(arrays, np.ones_like(used))
    pairs = product(*(np.flatnonzero(arrays.optional & flags).tolist() for flags in (used, ~used)))
    for old, new in sorted(pairs, key=lambda pair: -(price[pair[1]] - price[pair[0]]) @ counts[pair[0]]):
        changed = roster.feasible(np.where(routes == old, new, routes), room)
        idle = ((roster.idle_periods(k, r), roster.idle_periods(k, routes[k])) for k, r in enumerate(changed))
        if all(after <= before for after, before in idle):
            yield changed


def _best_route(roster: Roster, k: int, gains: np.ndarray) -> np.ndarray:
    """The route without an idle period that gains most, by dynamic programming; empty if there is none."""
    first, last, places = int(roster.first[k]), int(roster.last[k]), np.arange(len(gains))
    toll = 0.02 * gains[np.isfinite(gains)].max(initial=0) + 1e-9
    moves = np.array([roster.arrivals(k, here, 0) for here in places.tolist()])
    # [period, place] from working there then, and the place to work at next.
    best, following = np.full((last + 1, len(places)), -np.inf), np.zeros((last, len(places)), dtype=int)
    best[last - 1] = gains[:, last - 1]
    for t in reversed(range(first, last - 1)):
        onward = best[np.minimum(t + 1 + moves, last), places] - toll * (places != places[:, None])
        best[t], following[t] = gains[:, t] + onward.max(axis=1), onward.argmax(axis=1)
    starts = roster.arrivals(k, int(roster.origin[k]), first).clip(0, last)
    place = int(best[starts, places].argmax())
    route, t = np.full(roster.periods, NOWHERE), int(starts[place])
    while best[t, place] > -np.inf:
        route[t], there = place, following[t, place]
        t, place = min(last, t + 1 + moves[place, there]), there
    return route
