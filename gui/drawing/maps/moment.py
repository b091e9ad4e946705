"""What there is to show on a map, at any zoom: the places, and perhaps a plan among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from core.decide.closures import cut_off
from core.incident.places import Place
from core.incident.roster import NOWHERE
from core.plan.geography import Geography, Presence, Ride, Routes

Pair = tuple[int, int]  # of places, by their numbers
Selection = tuple[str, str] | None


@dataclass(frozen=True, eq=False)
class Moment:
    places: Sequence[Place]
    people: np.ndarray  # [place] as a share of the most that there ever are at one
    chosen: Sequence[int] = ()
    geography: Geography | None = None
    routes: Routes | None = None  # None for straight lines. A leg whose route is still to come is not drawn
    scenario: int | None = None
    period: int | None = None
    team: str = ""  # whose stops are numbered
    moves: Sequence[Pair] = ()
    closed: frozenset[int] = frozenset()
    presences: Sequence[Presence] = ()
    rides: Sequence[Ride] = ()  # with their people as a share of the largest
    blocked: Sequence[Pair] = ()
    cut_off: Mapping[int, str] = field(default_factory=dict)  # sites, and how

    @classmethod
    def of_places(cls, places: Sequence[Place], selection: Selection = None) -> "Moment":
        trapped = np.array([place.casualties for place in places])
        chosen = [
            p for p, place in enumerate(places) if (place.kind, place.name) == selection and place.point
        ]
        return cls(places, trapped / trapped.max(initial=1), chosen)

    @classmethod
    def of_plan(
        cls, geography: Geography, routes: Routes | None, scenario: int, period: int, selection: Selection
    ) -> "Moment":
        team = selection[1] if selection and selection[0] == "team" else ""
        selected = geography.number.get(selection or ("", ""), NOWHERE)
        rides = geography.rides(scenario)
        largest = max([1, *(ride.people for ride in rides)])
        blocked = geography.blocked(scenario, selected)[0]
        return cls(
            geography.places,
            geography.people[scenario, :, period] / geography.people.max(initial=1),
            [p for p in (selected, *geography.stops(team)) if p != NOWHERE and geography.located[p]],
            geography,
            routes,
            scenario,
            period,
            team,
            geography.moves(team),
            frozenset(np.flatnonzero(geography.closed(scenario, period)).tolist()),
            geography.presences(period),
            [ride._replace(people=ride.people / largest) for ride in rides if ride.period == period],
            # Among streets, straight lines would be taken for roads.
            blocked if routes is None else [link for link in blocked if selected in link],
            cut_off(geography.plan.arrays, scenario),
        )

    @cached_property
    def points(self) -> np.ndarray:
        """[place, 2] NaN where a position is unknown."""
        return np.array([place.point or (np.nan, np.nan) for place in self.places]).reshape(-1, 2)

    @cached_property
    def teams(self) -> np.ndarray:
        """[place] at work."""
        if self.geography is None or self.period is None:
            return np.zeros(len(self.places))
        return self.geography.teams[:, self.period]

    def line(self, origin: int, destination: int, scenario: int | None = None) -> np.ndarray | None:
        """[point, 2] along the streets where there are any, or None while they are being searched."""
        if self.routes is not None and self.geography:
            leg = self.geography.leg(origin, destination, scenario)
            if leg not in self.routes or self.routes[leg] is not None:
                return self.routes.get(leg)
        return self.points[[origin, destination]]
