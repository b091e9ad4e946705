"""A plan's places, routes and closures, as a phone or a GIS would have them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.control import Control
from core.incident.roster import NOWHERE
from core.incident.travel import map_source
from core.plan.geography import Geography, Routes, find_routes
from core.plan.result import Plan
from core.plan.wording import listed, span
from core.roads.geometry import steps_km
from core.roads.streets import MapError


@dataclass(frozen=True, eq=False)
class Feature:
    kind: str  # a place's, or "move" or "ride"
    name: str
    points: np.ndarray  # [point, 2] latitude and longitude; one for a place
    description: str
    facts: dict[str, str | float | bool | None]


class Features:
    """For every team, or for one: its own places and moves, and the rides from its sites."""

    def __init__(self, plan: Plan, team: str | None, control: Control) -> None:
        self._geography = geography = Geography(plan)
        self._plan, self._team = plan, team
        self._moves = {name: geography.moves(name) for name in ([team] if team else geography.lanes)}
        self._rides = self._rides_wanted()
        self._routes: Routes = {}
        self.credit = ""
        self.notes: list[str] = []
        if plan.incident.settings.map_file:
            pairs = (*self._rides, *(move for moves in self._moves.values() for move in moves))
            try:
                source = map_source(plan.incident)
                self._routes = find_routes(source, {geography.leg(*pair) for pair in pairs}, control=control)
                self.credit = source.streets(control).credit
            except MapError as error:
                self.notes.append(f"The routes are straight lines, and are marked as such. {error}")
        if unplaced := [geography.places[p].name for p in self._places_wanted() if not geography.located[p]]:
            self.notes.append(f"Left out, for lack of coordinates: {listed(unplaced)}.")

    def __iter__(self) -> Iterator[Feature]:
        geography = self._geography
        yield from (self._place(p) for p in self._places_wanted() if geography.located[p])
        for team, moves in self._moves.items():
            for number, move in enumerate(moves, 1):
                yield self._line("move", f"{team}, move {number}", *move, team=team, move=number)
        for ride in self._rides:
            yield self._line("ride", "Ride", *ride)

    def _is_everything(self) -> bool:
        """An ambulance may be sent anywhere."""
        return self._team is None or self._plan.incident.team_rows[self._team].type == "ambulance"

    def _rides_wanted(self) -> list[tuple[int, int]]:
        """To the CTSs that the orders name. A plan that has no such orders has its flows."""
        geography, plan = self._geography, self._plan
        number = geography.number
        rides = {
            (number["site", order.site], number["cts", cts])
            for order in plan.send_to
            for cts in (*order.shares, order.fallback)
            if cts
        } or {ride[:2] for scenario in range(len(plan.outcomes)) for ride in geography.rides(scenario)}
        own = set(geography.stops(self._team or ""))
        located = (ride for ride in sorted(rides) if geography.located[list(ride)].all())
        return [ride for ride in located if self._is_everything() or ride[0] in own]

    def _places_wanted(self) -> list[int]:
        geography, team = self._geography, self._team or ""
        if self._is_everything():
            return list(range(len(geography.places)))
        closures = (p for p, place in enumerate(geography.places) if place.kind == "closure")
        ends = (end for pair in (*self._moves[team], *self._rides) for end in pair)
        places = dict.fromkeys((geography.start(team), *geography.stops(team), *ends, *closures))
        return [p for p in places if p != NOWHERE]

    def _place(self, p: int) -> Feature:
        place, name = self._geography.places[p], self._geography.places[p].name
        facts: dict[str, str | float | bool | None] = {}
        if place.kind == "closure":
            facts = {"radius_m": place.radius, "scenario": place.scenario}
            when = f", in the scenario {place.scenario}" if place.scenario else ""
            name, text = f"Closed: {name}", f"Every road within {place.radius:g} m is shut{when}."
        elif place.kind == "base":
            name, text = f"Base: {name}", "Where these teams set out from."
        elif place.kind == "site":
            facts, text = {"casualties": place.casualties}, f"Site. Reported trapped: {place.casualties:g}."
        else:
            j = p - self._geography.sites
            facts = {"type": self._plan.incident.ctss[j].type, "in_use": bool(self._plan.in_use[j])}
            text = f"Casualty treatment station, {facts['type']}{'' if facts['in_use'] else ', not set up'}."
        if stops := self._stops_at(p):
            name = f"{', '.join(map(str, stops))}. {name}"
            text = " ".join([*(f"Stop {number}: {when}." for number, when in stops.items()), text])
        return Feature(place.kind, name, np.array([place.point]), text, facts)

    def _stops_at(self, p: int) -> dict[int, str]:
        """The one team's, by their numbers on its sheet."""
        lane, settings = self._geography.lanes.get(self._team or ""), self._plan.incident.settings
        work = (bar for bar in (lane.bars if lane else ()) if bar.activity == "work")
        stops = enumerate(zip(self._geography.stops(self._team or ""), work, strict=True), 1)
        return {n: span(settings, *map(settings.minute, bar[:2])) for n, (at, bar) in stops if at == p}

    def _line(self, kind: str, title: str, origin: int, destination: int, **facts: str | float) -> Feature:
        leg, places = self._geography.leg(origin, destination), self._geography.places
        route, ends = self._routes.get(leg), {"from": places[origin].name, "to": places[destination].name}
        points = np.array(leg.trip) if route is None or len(route) < 2 else route
        km = round(float(steps_km(points).sum()), 2)
        name = f"{title}: {ends['from']} to {ends['to']}" + (" (straight line)" if route is None else "")
        text = (
            f"{km:g} km in a straight line, which is not a road." if route is None else f"{km:g} km by road."
        )
        return Feature(kind, name, points, text, {**facts, **ends, "km": km, "by_road": route is not None})
