"""A whole-team answer to the operational model: routes for every team, and the CTSs in use."""

from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from core.incident.arrays import Arrays
from core.incident.records import Cts, Incident, Site
from core.incident.roster import NOWHERE, Roster
from core.incident.travel import distances_km
from core.plan.result import Order

# What the preferences cost the search, as shares of the objective.
_ALL_MOVES = 3e-4  # one move by every team
_GOING_BACK = 2e-4  # one return to a place
_ANY_CHANGE = 1e-3  # changing the standing orders at all
_ALL_CHANGES = 4e-3  # changing the standing orders of every team


@dataclass(frozen=True, eq=False)
class Deployment:
    """The decisions taken before the scenario is known. The teams may be fractional."""

    sar: np.ndarray  # [site, period]
    medical: np.ndarray  # [cts, period]
    in_use: np.ndarray  # [cts]


@dataclass(frozen=True, eq=False)
class Schedule:
    sar: np.ndarray
    medical: np.ndarray
    in_use: np.ndarray

    def deployment(self, arrays: Arrays) -> Deployment:
        """A temporary CTS that no team goes to is not set up."""
        medical = arrays.medical.counts(self.medical)
        in_use = self.in_use & (~arrays.optional | medical.any(axis=1))
        return Deployment(arrays.sar.counts(self.sar), medical, in_use)


def _itinerary(roster: Roster, k: int, route: np.ndarray) -> list[int]:
    return [place for place, _ in groupby([int(roster.origin[k]), *route[route != NOWHERE].tolist()])]


def returns(roster: Roster, k: int, route: np.ndarray) -> int:
    """How often a team goes back to a place that it has left."""
    places = _itinerary(roster, k, route)
    return len(places) - len(set(places))


@dataclass(frozen=True, eq=False)
class Penalties:
    """What a coordinator would rather avoid, in units of the objective."""

    move: np.ndarray  # [origin, place]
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


@dataclass(frozen=True, eq=False)
class Preferences:
    """The penalties of both types of team."""

    sar: Penalties
    medical: Penalties
    any_change: float

    def cost(self, arrays: Arrays, schedule: Schedule) -> float:
        both = (self.sar, arrays.sar, schedule.sar), (self.medical, arrays.medical, schedule.medical)
        changed = any(
            penalties.is_changed(k, route) for penalties, _, routes in both for k, route in enumerate(routes)
        )
        return self.any_change * changed + sum(
            penalties.of_routes(roster, routes) for penalties, roster, routes in both
        )


def standing_work(incident: Incident) -> list[Order]:
    return [
        Order(row.team, row.place, "work", row.from_minute, row.until_minute)
        for row in incident.standing_orders
    ]


def preferences_of(arrays: Arrays, standing: tuple[np.ndarray, np.ndarray], scale: float) -> Preferences:
    """`scale` is the size of the objective, roughly."""
    per_team = scale / max(1, len(arrays.sar.names) + len(arrays.medical.names))

    def penalties(roster: Roster, places: tuple[Site | Cts, ...], routes: np.ndarray) -> Penalties:
        length = np.nan_to_num(roster.drive, posinf=0)
        if not length.any():
            length[: len(places)] = np.nan_to_num(distances_km(places, places))
        return Penalties(
            per_team * _ALL_MOVES * (0.75 + length / max(length.max(), 1e-9)),
            scale * _GOING_BACK,
            per_team * _ALL_CHANGES,
            routes if (routes != NOWHERE).any() else None,
        )

    return Preferences(
        penalties(arrays.sar, arrays.incident.sites, standing[0]),
        penalties(arrays.medical, arrays.incident.ctss, standing[1]),
        scale * _ANY_CHANGE,
    )
