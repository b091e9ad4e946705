"""A whole-team answer to the operational model: routes for every team, and the CTSs in use."""

from dataclasses import dataclass

import numpy as np

from core.incident.arrays import Arrays
from core.incident.records import Cts, Incident, Site
from core.incident.roster import NOWHERE, Roster
from core.incident.travel import distances_km
from core.plan.orders import team_counts
from core.plan.result import Order
from core.solve.playing import Deployment
from core.solve.router import Frictions, Router
from core.solve.worth import Staffing

# What the preferences cost the search, as shares of the objective.
_ALL_MOVES = 3e-4  # one move by every team
_GOING_BACK = 2e-4  # one return to a place
_ANY_CHANGE = 1e-3  # changing the standing orders at all
_ALL_CHANGES = 4e-3  # changing the standing orders of every team


@dataclass(frozen=True, eq=False)
class Lineup:
    sar: np.ndarray
    medical: np.ndarray
    in_use: np.ndarray

    def deployment(self, arrays: Arrays) -> Deployment:
        """A temporary CTS that no team goes to is not set up."""
        medical = team_counts(arrays.medical, self.medical)
        in_use = self.in_use & (~arrays.optional | medical.any(axis=1))
        return Deployment(team_counts(arrays.sar, self.sar), medical, in_use)


@dataclass(frozen=True, eq=False)
class Habits:
    """The frictions of both types of team."""

    sar: Frictions
    medical: Frictions
    any_change: float

    def cost(self, arrays: Arrays, lineup: Lineup) -> float:
        both = (self.sar, arrays.sar, lineup.sar), (self.medical, arrays.medical, lineup.medical)
        changed = any(
            frictions.is_changed(k, route) for frictions, _, routes in both for k, route in enumerate(routes)
        )
        return self.any_change * changed + sum(
            frictions.of_routes(roster, routes) for frictions, roster, routes in both
        )


def standing_work(incident: Incident) -> list[Order]:
    return [
        Order(row.team, row.place, "work", row.from_minute, row.until_minute)
        for row in incident.standing_orders
    ]


def habits_of(
    incident: Incident, arrays: Arrays, standing: tuple[np.ndarray, np.ndarray], scale: float
) -> Habits:
    """`scale` is the size of the objective, roughly."""
    per_team = scale / max(1, len(arrays.sar.names) + len(arrays.medical.names))

    def frictions(places: tuple[Site, ...] | tuple[Cts, ...], routes: np.ndarray) -> Frictions:
        km = np.nan_to_num(distances_km(places, places))
        length = np.vstack([km / max(km.max(), 1e-9), np.zeros(len(places))])
        ordered = (routes != NOWHERE).any()
        return Frictions(
            per_team * _ALL_MOVES * (0.75 + length),
            scale * _GOING_BACK,
            per_team * _ALL_CHANGES,
            routes if ordered else None,
        )

    return Habits(
        frictions(incident.sites, standing[0]), frictions(incident.ctss, standing[1]), scale * _ANY_CHANGE
    )


def medical_room(arrays: Arrays, in_use: np.ndarray) -> np.ndarray:
    """[cts, period] the most teams to have there. None is sent to a CTS that has closed for good."""
    return np.maximum(arrays.room * (in_use[:, None] & arrays.may_open), arrays.medical.staying)


def without_gaps(
    roster: Roster, move: int, routes: np.ndarray, price: np.ndarray, room: np.ndarray, frictions: Frictions
) -> np.ndarray:
    """The same work, with every idle team sent where there is room and the `price` is highest."""
    router = Router(
        roster, move, routes, Staffing(price, room, needed=team_counts(roster, routes)), frictions
    )
    for k in router.movable.tolist():
        if router.idle_periods(k, router.routes[k]):
            router.rebuild([k])
    return router.routes
