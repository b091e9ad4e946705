"""Orders for named teams, and the [team, period] routes that they come from."""

from collections.abc import Iterable

import numpy as np

from core.incident.arrays import Arrays
from core.incident.capacity import medical_room
from core.incident.roster import NO_ROUTE, NOWHERE, Leg, Roster, first_period
from core.plan.result import Order


def orders_from_routes(arrays: Arrays, sar: np.ndarray, medical: np.ndarray) -> tuple[Order, ...]:
    minute, orders = arrays.settings.minute, []
    for roster, routes in ((arrays.sar, sar), (arrays.medical, medical)):
        heading = _last_destinations(arrays, roster, routes)
        for k, name in enumerate(roster.names):
            for place, sets_out, start, end in [*roster.legs(k, routes[k]), *heading.get(k, ())]:
                for activity, first, last in (("move", sets_out, start), ("work", start, end)):
                    if first < last:
                        orders.append(
                            Order(name, roster.places[place], activity, minute(first), minute(last))
                        )
    return tuple(orders)


def _last_destinations(arrays: Arrays, roster: Roster, routes: np.ndarray) -> dict[int, list[Leg]]:
    """A team that comes too late to start work still sets out, for where the most are left to help."""
    there, end = roster.counts(routes)[:, -1], roster.periods
    if roster is arrays.sar:
        need, room = arrays.probability @ arrays.casualties[:, :, -1], roster.max_teams
    else:
        need = arrays.probability @ arrays.is_open[:, :, -1]
        room = medical_room(arrays, ~arrays.optional | (there > 0))[:, -1]
    heading = {}
    for k in np.flatnonzero(roster.present[:, -1] & (routes == NOWHERE).all(axis=1)).tolist():
        start = roster.arrivals(k, roster.origin[k], roster.first[k], on_the_spot=False)
        if start.min() >= end and (possible := (there < room) & (start < NO_ROUTE)).any():
            place = int(np.argmax(np.where(possible, need / (1 + there), -1)))
            heading[k] = [Leg(place, int(roster.first[k]), end, end)]
            there[place] += 1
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
