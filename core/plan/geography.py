"""A plan laid out on a flat map: kilometres east and north of the middle of the incident."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.incident.records import Cts, Site
from core.incident.roster import NOWHERE
from core.incident.travel import EARTH_RADIUS_KM
from core.plan.flows import FEWEST
from core.plan.result import Plan
from core.plan.timeline import Lane, team_lanes

_MOST_BLOCKED = 80  # more lines than these would hide everything else


@dataclass(frozen=True)
class Presence:
    """A team at a place or on its way there. Places are numbered over the sites and then the CTSs."""

    team: str
    place: int
    origin: int = NOWHERE
    progress: float | None = None  # of its move, in the middle of the period; None while it works


class Geography:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.places: tuple[Site | Cts, ...] = (*plan.incident.sites, *plan.incident.ctss)
        self.sites = len(plan.incident.sites)
        self.keys = [("site" if p < self.sites else "cts", place.name) for p, place in enumerate(self.places)]
        self.number = {key: p for p, key in enumerate(self.keys)}
        angles: np.ndarray = np.radians(
            np.array([(place.longitude, place.latitude) for place in self.places], dtype=float)
        )
        self.located = ~np.isnan(angles.sum(axis=1))
        self.points = np.full(angles.shape, np.nan)  # [place, 2]
        if self.located.any():
            longitude, latitude = angles[self.located].T
            east = (longitude - longitude[0] + np.pi) % (2 * np.pi) - np.pi  # whole across the date line
            east = (east - east.mean()) * np.cos(latitude.mean())
            self.points[self.located] = EARTH_RADIUS_KM * np.column_stack([east, latitude - latitude.mean()])

    @cached_property
    def people(self) -> np.ndarray:
        """[scenario, place, period] the trapped at a site, and the queue at a CTS."""
        return np.concatenate([self.plan.trapped, self.plan.cts_queues.sum(axis=2)], axis=1)

    @cached_property
    def teams(self) -> np.ndarray:
        """[place, period] at work."""
        return np.concatenate([self.plan.sar_teams, self.plan.medical_teams])

    @cached_property
    def _lanes(self) -> dict[str, Lane]:
        return {lane.name: lane for lane in team_lanes(self.plan) if lane.kind == "team"}

    def route(self, team: str) -> list[int]:
        """The places at which a team works, in order."""
        lane = self._lanes.get(team)
        return (
            [self.number[lane.place_kind, b.name] for b in lane.bars if b.activity == "work"] if lane else []
        )

    def presences(self, period: int) -> list[Presence]:
        found = []
        for name, lane in self._lanes.items():
            bar = lane.bar_at(period)
            if bar and bar.activity == "work":
                found.append(Presence(name, self.number[lane.place_kind, bar.name]))
            elif bar and bar.activity == "move":
                before = [b.name for b in lane.bars if b.name and b.end <= bar.start]
                origin = before[-1] if before else self.plan.incident.team_rows[name].at or ""
                to, since = (self.number.get((lane.place_kind, p), NOWHERE) for p in (bar.name, origin))
                found.append(Presence(name, to, since, (period + 0.5 - bar.start) / (bar.end - bar.start)))
        return found

    def flows(self, scenario: int, period: int) -> list[tuple[int, int, int, float]]:
        """The site, the CTS, the group and the people of each flow that leaves then and can be drawn."""
        flows = self.plan.outcomes[scenario].flows
        cts = flows.cts + self.sites
        now = (
            (flows.period == period) & (flows.people >= FEWEST) & self.located[flows.site] & self.located[cts]
        )
        return list(
            zip(*(a[now].tolist() for a in (flows.site, cts, flows.group, flows.people)), strict=True)
        )

    def blocked(self, scenario: int, selected: int = NOWHERE) -> tuple[list[tuple[int, int]], int]:
        """The blocked links to draw, as a site and a CTS, and how many there are in all.

        Where they are many, those drawn are the selected place's, or else each site's to its nearest CTS.
        """
        blocked = self.plan.arrays.blocked[scenario]
        drawn = blocked & self.located[: self.sites, None] & self.located[self.sites :]
        if drawn.sum() > _MOST_BLOCKED:
            wanted = np.zeros_like(drawn)
            if selected == NOWHERE:
                wanted[np.arange(self.sites), self._nearest_cts] = True
            elif selected < self.sites:
                wanted[selected] = True
            else:
                wanted[:, selected - self.sites] = True
            drawn &= wanted
        return [(i, j + self.sites) for i, j in np.argwhere(drawn).tolist()], int(blocked.sum())

    @cached_property
    def _nearest_cts(self) -> np.ndarray:
        apart = np.linalg.norm(self.points[: self.sites, None] - self.points[self.sites :], axis=2)
        return np.nan_to_num(apart, nan=np.inf).argmin(axis=1)

    def closed(self, scenario: int, period: int) -> np.ndarray:
        """[place] a CTS that is closed or not set up."""
        working = self.plan.arrays.is_open[scenario, :, period] & self.plan.in_use
        return np.concatenate([np.zeros(self.sites, dtype=bool), ~working])
