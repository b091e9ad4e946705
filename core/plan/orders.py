"""Orders for named teams, and the routes that they come from.

A routes array is [team, period]: the place where each team of a roster works, or NOWHERE.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from core.incident.arrays import Arrays
from core.incident.roster import NOWHERE, Roster, first_period
from core.plan.result import Order


def team_counts(roster: Roster, routes: np.ndarray) -> np.ndarray:
    """[place, period] the teams at work."""
    counts = np.zeros((len(roster.places), roster.periods), dtype=int)
    team, period = np.nonzero(routes != NOWHERE)
    np.add.at(counts, (routes[team, period], period), 1)
    return counts


def stints(route: np.ndarray) -> Iterator[tuple[int, int, int]]:
    """Each unbroken spell of work as (place, first period, period after the last)."""
    start = 0
    for place, run in groupby(route.tolist()):
        end = start + len(list(run))
        if place != NOWHERE:
            yield place, start, end
        start = end


def orders_from_routes(arrays: Arrays, sar: np.ndarray, medical: np.ndarray) -> tuple[Order, ...]:
    minute = arrays.settings.minute
    orders = []
    for roster, routes in ((arrays.sar, sar), (arrays.medical, medical)):
        heading = _last_destinations(arrays, roster, routes)
        for k, name in enumerate(roster.names):
            free = int(roster.first[k])
            for place, start, end in stints(routes[k]):
                if arrays.move and start > free:
                    orders.append(
                        Order(
                            name,
                            roster.places[place],
                            "move",
                            minute(max(free, start - arrays.move)),
                            minute(start),
                        )
                    )
                orders.append(Order(name, roster.places[place], "work", minute(start), minute(end)))
                free = end
            if k in heading:
                orders.append(
                    Order(name, roster.places[heading[k]], "move", minute(free), minute(roster.periods))
                )
    return tuple(orders)


def _last_destinations(arrays: Arrays, roster: Roster, routes: np.ndarray) -> dict[int, int]:
    """A team that comes too late to start work still sets out, for where the most are left to help."""
    late = (roster.first < roster.periods) & (roster.first + arrays.move >= roster.periods)
    there = team_counts(roster, routes)[:, -1].astype(float)
    if roster is arrays.sar:
        need, room = arrays.probability @ arrays.casualties[:, :, -1], np.full(len(there), np.inf)
    else:
        need = arrays.probability @ arrays.is_open[:, :, -1]
        room = np.where(arrays.optional & (there == 0) | ~arrays.may_open[:, -1], 0, arrays.max_teams)
    heading = {}
    for k in np.flatnonzero(late & (routes == NOWHERE).all(axis=1)).tolist():
        if (there < room).any():
            heading[k] = int(np.argmax(np.where(there < room, need / (1 + there), -1)))
            there[heading[k]] += 1
    return heading


def routes_from_orders(arrays: Arrays, orders: Iterable[Order]) -> tuple[np.ndarray, np.ndarray]:
    """The SAR and medical routes. Orders for teams or places that the incident lacks are passed over."""
    work = [order for order in orders if order.activity == "work"]
    return _routes(arrays, arrays.sar, work), _routes(arrays, arrays.medical, work)


def _routes(arrays: Arrays, roster: Roster, work: list[Order]) -> np.ndarray:
    team = {name: k for k, name in enumerate(roster.names)}
    place = {name: p for p, name in enumerate(roster.places)}
    routes = np.full((len(team), roster.periods), NOWHERE)
    for order in work:
        if order.team in team and order.place in place:
            start, end = (
                first_period(arrays.settings, minute) for minute in (order.start_minute, order.end_minute)
            )
            routes[team[order.team], start:end] = place[order.place]
    return routes
