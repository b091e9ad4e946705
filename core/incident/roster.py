"""When a team can be where. Everything that sends teams about asks here, but for `verify`.

A place is a site for SAR teams, and a CTS for medical teams. An origin is a place, or after the places a
base from which teams set out.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.incident.records import Cts, Incident, Settings, Site
from core.incident.travel import drive_minutes

NOWHERE = -1
NO_ROUTE = 1_000_000  # periods, as the length of a move
_ROUNDING = 1e-9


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
        np.add.at(counts, (self.at[chosen], self.first[chosen]), 1)
        return counts


def first_period(settings: Settings, minute: float) -> int:
    """The first period that starts at or after a minute; `periods` if there is none."""
    return min(settings.periods, max(0, math.ceil((minute - settings.start) / settings.period - _ROUNDING)))


def roster_of(incident: Incident, kind: str) -> Roster:
    """The published model knows no shifts, gear, room or roads."""
    settings = incident.settings
    real = settings.model == "operational"
    places: tuple[Site | Cts, ...] = {"SAR": incident.sites, "medical": incident.ctss}.get(kind, ())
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
