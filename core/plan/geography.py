"""A plan laid out on a map: who is where and when, and the legs that they travel."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from core.control import Control
from core.incident.arrays import GROUPS
from core.incident.places import places_of
from core.incident.roster import NOWHERE, first_period
from core.incident.travel import closures_in, distances_km, lasting_closures
from core.plan.flows import FEWEST
from core.plan.rehearsed import SendTo
from core.plan.result import Plan
from core.plan.timeline import Lane, team_lanes
from core.roads.geometry import Circle, Trip
from core.roads.source import MapSource

_MOST_BLOCKED = 80  # more lines than these would hide everything else


class Leg(NamedTuple):
    closures: tuple[Circle, ...]
    trip: Trip


Routes = Mapping[Leg, np.ndarray | None]  # [point, 2] along the streets; None where no road leads


def find_routes(source: MapSource, legs: Iterable[Leg], *, control: Control) -> Routes:
    """Raises MapError."""
    return {
        Leg(closures, trip): route
        for closures, same in groupby(sorted(legs), key=lambda leg: leg.closures)
        for trip, route in source.network(control).routes([leg.trip for leg in same], closures, control)
    }


class Ride(NamedTuple):
    site: int
    cts: int  # as a place
    group: int
    period: int  # in which they leave
    people: float


@dataclass(frozen=True)
class Presence:
    """A team at a place or on its way there."""

    team: str
    place: int
    origin: int = NOWHERE
    progress: float | None = None  # of its move, in the middle of the period; None while it works


class Geography:
    """Places are numbered as in `places_of`."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.places = plan, places_of(plan.incident)
        self.sites, self.ctss = len(plan.incident.sites), len(plan.incident.ctss)
        self.number = {(place.kind, place.name): p for p, place in enumerate(self.places)}
        self.located = np.array([place.point is not None for place in self.places])
        self._lasting = lasting_closures(plan.incident)
        self._closures = [closures_in(plan.incident, scenario.name) for scenario in plan.incident.scenarios]
        self._rides: dict[int, list[Ride]] = {}
        self._legs: dict[int, set[Leg]] = {}

    def _by_place(self, at_sites: np.ndarray, at_ctss: np.ndarray) -> np.ndarray:
        """[..., place, period] with nothing at bases and closures."""
        others = len(self.places) - self.sites - self.ctss
        return np.concatenate(
            [at_sites, at_ctss, np.zeros((*at_ctss.shape[:-2], others, at_ctss.shape[-1]))], -2
        )

    @cached_property
    def people(self) -> np.ndarray:
        """[scenario, place, period] the trapped at a site, and the queue at a CTS."""
        return self._by_place(self.plan.trapped, self.plan.cts_queues.sum(axis=2))

    @cached_property
    def teams(self) -> np.ndarray:
        """[place, period] at work."""
        return self._by_place(self.plan.sar_teams, self.plan.medical_teams)

    def closed(self, scenario: int, period: int) -> np.ndarray:
        """[place] a CTS that is closed or not set up."""
        working = self.plan.arrays.is_open[scenario, :, period] & self.plan.in_use
        return self._by_place(np.zeros((self.sites, 1)), ~working[:, None])[:, 0] > 0

    # Teams

    @cached_property
    def lanes(self) -> dict[str, Lane]:
        return {lane.name: lane for lane in team_lanes(self.plan) if lane.kind == "team"}

    def start(self, team: str) -> int:
        """The place or the base at which it becomes available, or NOWHERE."""
        lane, row = self.lanes.get(team), self.plan.incident.team_rows.get(team)
        if lane is None or row is None:
            return NOWHERE
        return self.number.get((lane.place_kind, row.at) if row.at else ("base", row.name), NOWHERE)

    def stops(self, team: str) -> list[int]:
        """The places at which a team works, in order."""
        lane = self.lanes.get(team)
        return (
            [self.number[lane.place_kind, b.name] for b in lane.bars if b.activity == "work"] if lane else []
        )

    def moves(self, team: str) -> list[tuple[int, int]]:
        """From and to which place it drives, as far as they can be drawn."""
        lane = self.lanes.get(team)
        visits = [self.number[lane.place_kind, bar.name] for bar in lane.bars if bar.name] if lane else []
        pairs = pairwise([self.start(team), *visits])
        return [(a, b) for a, b in pairs if a not in (NOWHERE, b) and self.located[a] and self.located[b]]

    def presences(self, period: int) -> list[Presence]:
        found = []
        for name, lane in self.lanes.items():
            bar = lane.bar_at(period)
            if bar and bar.activity == "work":
                found.append(Presence(name, self.number[lane.place_kind, bar.name]))
            elif bar and bar.activity == "move":
                before = [b.name for b in lane.bars if b.name and b.end <= bar.start]
                origin = self.number[lane.place_kind, before[-1]] if before else self.start(name)
                progress = (period + 0.5 - bar.start) / (bar.end - bar.start)
                found.append(Presence(name, self.number[lane.place_kind, bar.name], origin, progress))
        return found

    # Casualties

    def rides(self, scenario: int) -> list[Ride]:
        """Those that can be drawn. They go where Send to says, so that the map agrees with the sheets.

        Everyone leaves as they are freed. A plan without such orders has the model's flows.
        """
        if scenario not in self._rides:
            rides = self._as_ordered(scenario) if self.plan.send_to else self._flows(scenario)
            self._rides[scenario] = [r for r in rides if self.located[r.site] and self.located[r.cts]]
        return self._rides[scenario]

    def _flows(self, scenario: int) -> Iterator[Ride]:
        flows = self.plan.outcomes[scenario].flows
        columns = flows.site, flows.cts + self.sites, flows.group, flows.period, flows.people
        return map(Ride, *(column[flows.people >= FEWEST].tolist() for column in columns))

    def _as_ordered(self, scenario: int) -> Iterator[Ride]:
        arrays = self.plan.arrays
        leaving = self.plan.outcomes[scenario].rescued[:, None] * arrays.shares[scenario]
        leaving[:, :, 0] += arrays.site_waiting
        for site, group, period in np.argwhere(leaving >= FEWEST).tolist():
            people = float(leaving[site, group, period])
            works = arrays.usable[scenario, site] & arrays.is_open[scenario, :, period] & self.plan.in_use
            order = self._orders.get((site, group, period))
            turns, fallback = (order.turns, order.fallback) if order else ((), None)
            for named in (turns, [(fallback, 1)] if fallback else []):
                counts = {self.number["cts", name]: count for name, count in named}
                if counts := {cts: count for cts, count in counts.items() if works[cts - self.sites]}:
                    break
            if not counts and (staffed := works & (self.plan.medical_teams[:, period] > 0)).any():
                counts = {
                    self.sites + int(np.where(staffed, arrays.travel[scenario, site], np.inf).argmin()): 1
                }
            for cts, count in counts.items():
                yield Ride(site, cts, group, period, people * count / sum(counts.values()))

    @cached_property
    def _orders(self) -> dict[tuple[int, int, int], SendTo]:
        """By site, group and period."""
        settings = self.plan.incident.settings
        return {
            (self.number["site", order.site], GROUPS.index(order.group), period): order
            for order in self.plan.send_to
            for period in range(
                first_period(settings, order.start_minute), first_period(settings, order.end_minute)
            )
        }

    def blocked(self, scenario: int, selected: int = NOWHERE) -> tuple[list[tuple[int, int]], int]:
        """The blocked links to draw, as a site and a CTS, and how many there are in all.

        Where they are many, those drawn are the selected place's, or else each site's to its nearest CTS.
        """
        blocked, incident = self.plan.arrays.blocked[scenario], self.plan.incident
        drawn = blocked & self.located[: self.sites, None] & self.located[self.sites :][: self.ctss]
        if drawn.sum() > _MOST_BLOCKED:
            wanted = np.zeros_like(drawn)
            if selected == NOWHERE:
                nearest = np.nan_to_num(distances_km(incident.sites, incident.ctss), nan=np.inf).argmin(
                    axis=1
                )
                wanted[np.arange(self.sites), nearest] = True
            elif selected < self.sites:
                wanted[selected] = True
            else:
                wanted[:, selected - self.sites] = True
            drawn &= wanted
        return [(i, j + self.sites) for i, j in np.argwhere(drawn).tolist()], int(blocked.sum())

    # Legs

    def leg(self, origin: int, destination: int, scenario: int | None = None) -> Leg:
        """Between two places that have positions: in a scenario, or with the closures that hold in all."""
        a, b = self.places[origin].point, self.places[destination].point
        assert a and b
        return Leg(self._lasting if scenario is None else self._closures[scenario], (a, b))

    def legs(self, scenario: int) -> set[Leg]:
        """Every team's moves, and a scenario's rides."""
        if scenario not in self._legs:
            moves = {self.leg(*move) for team in self.lanes for move in self.moves(team)}
            rides = {self.leg(*ends, scenario) for ends in {ride[:2] for ride in self.rides(scenario)}}
            self._legs[scenario] = moves | rides
        return self._legs[scenario]
