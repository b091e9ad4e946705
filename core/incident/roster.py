"""When a team can be where. Everything that sends teams about asks here, but for `verify`.

A place is a site for SAR teams, and a CTS for medical teams. An origin is a place, or after the places a
base from which teams set out. A route is [period]: where a team works, or NOWHERE.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from core.incident.records import Cts, Incident, Settings, Site
from core.incident.travel import drive_minutes

NOWHERE = -1
NO_ROUTE = 1_000_000  # periods, as the length of a move
_ROUNDING = 1e-9


class Leg(NamedTuple):
    """A spell of work, with the move to it. A team that carries on where it is sets out as it starts."""

    place: int
    sets_out: int
    start: int
    end: int


def stints(route: np.ndarray) -> Iterator[tuple[int, int, int]]:
    """Each unbroken spell of work as (place, first period, period after the last)."""
    start = 0
    for place, run in groupby(route.tolist()):
        end = start + len(list(run))
        if place != NOWHERE:
            yield place, start, end
        start = end


@dataclass(frozen=True, eq=False)
class Roster:
    """The single teams of one type."""

    names: tuple[str, ...]
    places: tuple[str, ...]
    periods: int
    first: np.ndarray  # [team] the first period in which it is available; `periods` if never
    last: np.ndarray  # [team] the period after its last
    origin: np.ndarray  # [team] where it is at first
    stays: np.ndarray  # [team]
    fits: np.ndarray  # [team, place] whether it has the gear to work there
    max_teams: np.ndarray  # [place], infinite for no limit
    drive: np.ndarray  # [origin, place] minutes on undamaged roads; infinite where there is no route
    move: np.ndarray  # [origin, place] periods, with packing up and the expected damage

    @cached_property
    def at(self) -> np.ndarray:
        """[team] the place at which it becomes available, or NOWHERE."""
        return np.where(self.origin < len(self.places), self.origin, NOWHERE)

    @cached_property
    def present(self) -> np.ndarray:
        """[team, period] whether it is available."""
        periods = np.arange(self.periods)
        return (self.first[:, None] <= periods) & (periods < self.last[:, None])

    @cached_property
    def available(self) -> np.ndarray:
        """[period] all teams."""
        return self.present.sum(axis=0)

    @cached_property
    def movable(self) -> np.ndarray:
        """[period] the teams that may move."""
        return self.present[~self.stays].sum(axis=0)

    @cached_property
    def staying(self) -> np.ndarray:
        """[place, period] the teams that never leave."""
        counts = np.zeros((len(self.places), self.periods), dtype=int)
        np.add.at(counts, self.origin[self.stays], self.present[self.stays])
        return counts

    @cached_property
    def joining(self) -> np.ndarray:
        """[place, period] the movable teams that become available there, then."""
        counts = np.zeros((len(self.places), self.periods), dtype=int)
        chosen = ~self.stays & (self.at != NOWHERE) & (self.first < self.last)
        chosen &= self.fits[np.arange(len(chosen)), self.at]
        np.add.at(counts, (self.at[chosen], self.first[chosen]), 1)
        return counts

    @cached_property
    def room(self) -> np.ndarray:
        """[place, period] the most teams that can work there."""
        return np.minimum(self.max_teams[:, None], self.available).astype(int)

    @cached_property
    def within_reach(self) -> np.ndarray:
        """[place, period] the most teams that fit there and could have come by then."""
        counts, places, periods = self.staying.copy(), len(self.places), np.arange(self.periods)
        soonest = {}
        for k in np.flatnonzero(~self.stays).tolist():
            if (origin := self.origin[k]) not in soonest:
                # Working somewhere on the way can be quicker, where a position is unknown.
                better = np.where(np.arange(places) == origin, 0, self.move[origin])
                after = better + 1
                while not np.array_equal(after, better):
                    after, via = better, np.flatnonzero(better + self.shortest_move + 1 < better.max())
                    better = np.minimum(
                        after, (after[via, None] + 1 + self.move[via]).min(axis=0, initial=NO_ROUTE)
                    )
                soonest[origin] = better
            there = (self.first[k] + soonest[origin][:, None] <= periods) & self.present[k]
            counts += there & self.fits[k, :, None]
        return np.minimum(counts, self.room)

    @cached_property
    def shortest_move(self) -> int:
        """In periods: packing and setting up, with no drive."""
        return int(self.move.min(initial=NO_ROUTE))

    @cached_property
    def has_equal_moves(self) -> bool:
        return bool((self.move == self.shortest_move).all())

    def arrivals(self, team: int, here: int, free: int, on_the_spot: bool = True) -> np.ndarray:
        """[place] the first period in which a team that is free at an origin could work there.

        It may be after the team's last. One that is `on_the_spot` carries on without a move.
        """
        start = free + self.move[here]
        if on_the_spot and here < len(start):
            start[here] = free
        return np.where(self.fits[team], start, NO_ROUTE)

    def legs(self, team: int, route: np.ndarray) -> Iterator[Leg]:
        here, free = int(self.origin[team]), int(self.first[team])
        for place, start, end in stints(route):
            move = 0 if (place, start) == (here, free) else int(self.move[here, place])
            yield Leg(place, start - move, start, end)
            here, free = place, end

    def whereabouts(self, team: int, route: np.ndarray) -> tuple[int, int]:
        """The origin at which a route leaves its team, and the period from which it is free there."""
        here, _, free = [(self.origin[team], 0, self.first[team]), *stints(route)][-1]
        return int(here), int(free)

    def idle_periods(self, team: int, route: np.ndarray) -> int:
        """Those in which the team neither works nor is on its way."""
        return int(self.last[team] - self.first[team]) - sum(
            leg.end - leg.sets_out for leg in self.legs(team, route)
        )

    def counts(self, routes: np.ndarray) -> np.ndarray:
        """[place, period] the teams at work, from [team, period] routes."""
        counts = np.zeros((len(self.places), self.periods), dtype=int)
        team, period = np.nonzero(routes != NOWHERE)
        np.add.at(counts, (routes[team, period], period), 1)
        return counts

    def beginnings(self, counts: np.ndarray, places: np.ndarray) -> np.ndarray:
        """[place, period] the teams that must have come from elsewhere, for these counts at these places."""
        return np.maximum(0, np.diff(counts - self.staying[places], prepend=0) - self.joining[places])

    def divided(self, wanted: np.ndarray) -> np.ndarray:
        """[place, period] fractions of teams, of which no more begin than were free for the shortest move."""
        counts, move = (np.minimum(wanted, self.within_reach) - self.staying).clip(0), self.shortest_move
        free, before = np.zeros(self.periods), np.zeros(len(counts))
        for t in range(self.periods):
            kept = np.minimum(counts[:, t], before + self.joining[:, t])
            kept *= min(1, self.movable[t] / max(kept.sum(), _ROUNDING))
            free[t] = self.movable[t] - kept.sum()
            begin = np.maximum(0, counts[:, t] - before - self.joining[:, t])
            begin *= (
                min(1, max(0, free[t - move : t + 1].min()) / max(begin.sum(), _ROUNDING)) if t >= move else 0
            )
            free[max(0, t - move) : t + 1] -= begin.sum()
            counts[:, t] = before = kept + begin
        return counts + self.staying

    def staying_routes(self) -> np.ndarray:
        """Routes in which the teams that stay are at their places, and no other has an order."""
        return np.where(self.present & self.stays[:, None], self.at[:, None], NOWHERE)

    def feasible(self, wanted: np.ndarray, room: np.ndarray) -> np.ndarray:
        """The wanted routes as far as the rules and [place, period] `room` allow, each at its soonest."""
        routes, counts = self.staying_routes(), self.staying.copy()
        for k in np.flatnonzero(~self.stays).tolist():
            here, free = int(self.origin[k]), int(self.first[k])
            for place, _, end in stints(wanted[k]):
                start, end = self.arrivals(k, here, free)[place], min(end, self.last[k])
                while start < end and counts[place, start] >= room[place, start]:
                    start = max(start + 1, free + self.move[here, place])
                if start < end:
                    end = start + np.append(counts[place, start:end] >= room[place, start:end], True).argmax()
                    routes[k, start:end], here, free = place, place, end
                    counts[place, start:end] += 1
        return routes


def first_period(settings: Settings, minute: float) -> int:
    """The first period that starts at or after a minute; `periods` if there is none."""
    return min(settings.periods, max(0, math.ceil((minute - settings.start) / settings.period - _ROUNDING)))


def roster_of(incident: Incident, kind: str) -> Roster:
    """The published model knows no shifts, gear, room or roads."""
    settings = incident.settings
    real = settings.model == "operational"
    places: tuple[Site | Cts, ...] = (
        incident.sites if kind == "SAR" else incident.ctss if kind == "medical" else ()
    )
    teams = {name: row for name, row in incident.team_rows.items() if row.type == kind}
    rows, number = list(teams.values()), {place.name: p for p, place in enumerate(places)}
    bases = {(row.latitude, row.longitude): row for row in rows if row.at not in number}
    base = {position: len(places) + b for b, position in enumerate(bases)}
    drive = np.zeros((len(places) + len(bases), len(places)))
    if real and places and settings.team_travel == "by road":
        drive = drive_minutes(incident, [*places, *bases.values()], places)
    damage = sum(scenario.probability * scenario.road_damage for scenario in incident.scenarios)
    minutes = settings.team_move + drive * (1 + settings.damage_delay * damage)
    first = np.array([first_period(settings, row.available_from) for row in rows], dtype=int)
    ends = (settings.end if row.available_until is None or not real else row.available_until for row in rows)
    light = np.array([real and not row.heavy_gear for row in rows], dtype=bool)
    heavy = np.array([isinstance(place, Site) and place.needs_heavy_gear for place in places], dtype=bool)
    return Roster(
        names=tuple(teams),
        places=tuple(number),
        periods=settings.periods,
        first=first,
        last=np.maximum(first, np.array([first_period(settings, end) for end in ends], dtype=int)),
        origin=np.array(
            [number[row.at] if row.at in number else base[row.latitude, row.longitude] for row in rows], int
        ),
        stays=np.array([row.stays for row in rows], dtype=bool),
        fits=~(light[:, None] & heavy),
        max_teams=np.array([np.inf if p.max_teams is None else p.max_teams for p in places], dtype=float),
        drive=drive,
        move=np.ceil(minutes / settings.period - _ROUNDING).clip(0, NO_ROUTE).astype(int),
    )
