"""A checked incident: typed rows with their defaults filled in and their references spelt exactly."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from core.incident.schema import SETTING_COLUMNS
from core.roads.times import RoadTimes


@dataclass(frozen=True)
class Site:
    name: str
    casualties: float
    rescue_rate: float
    latitude: float | None = None
    longitude: float | None = None
    waiting_red: float = 0
    waiting_yellow: float = 0
    needs_heavy_gear: bool = False
    max_teams: int | None = None


@dataclass(frozen=True)
class Cts:
    name: str
    type: str
    red_rate: float
    yellow_rate: float
    latitude: float | None = None
    longitude: float | None = None
    opens_at: float = 0
    max_teams: int | None = None
    waiting_red: float = 0
    waiting_yellow: float = 0
    set_up: bool = False
    free_beds: float | None = None


@dataclass(frozen=True)
class Team:
    """A row of Teams, which stands for `count` teams."""

    name: str
    type: str
    count: int = 1
    available_from: float = 0
    at: str | None = None
    stays: bool = False
    leader: str | None = None
    contact: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    available_until: float | None = None
    heavy_gear: bool = False

    @property
    def names(self) -> list[str]:
        return [self.name] if self.count == 1 else [f"{self.name} {n + 1}" for n in range(self.count)]


@dataclass(frozen=True)
class Scenario:
    name: str
    probability: float
    red_share: float
    casualty_factor: float = 1
    road_damage: float = 0
    survival_curve: str = "optimistic"


@dataclass(frozen=True)
class Link:
    site: str
    cts: str
    scenario: str | None = None
    travel: float | None = None
    damage: float | None = None
    blocked_above: float | None = None


@dataclass(frozen=True)
class SiteDetail:
    site: str
    scenario: str | None = None
    from_minute: float = 0
    casualties: float | None = None
    red_share: float | None = None
    based_on: float | None = None


@dataclass(frozen=True)
class CtsDetail:
    cts: str
    scenario: str | None = None
    from_minute: float = 0
    open: bool | None = None
    red_walk_ins: float | None = None
    yellow_walk_ins: float | None = None


@dataclass(frozen=True)
class RoadClosure:
    name: str
    latitude: float
    longitude: float
    radius: float = 50
    scenario: str | None = None


@dataclass(frozen=True)
class SurvivalPoint:
    curve: str
    minute: float
    red: float
    yellow: float


@dataclass(frozen=True)
class StandingOrder:
    team: str
    place: str
    from_minute: float
    until_minute: float


_DEFAULT: dict[str, Any] = {column.key: column.default for column in SETTING_COLUMNS}


@dataclass(frozen=True)
class Settings:
    format_version: int = _DEFAULT["format_version"]
    name: str | None = None
    incident_time: str | None = None
    start: float = _DEFAULT["start"]
    period: float = _DEFAULT["period"]
    periods: int = _DEFAULT["periods"]
    model: str = _DEFAULT["model"]
    regret_weight: float = _DEFAULT["regret_weight"]
    fairness_weight: float = _DEFAULT["fairness_weight"]
    variance_weight: float = _DEFAULT["variance_weight"]
    quota_weight: float = _DEFAULT["quota_weight"]
    max_travel: float = _DEFAULT["max_travel"]
    damage_delay: float = _DEFAULT["damage_delay"]
    blocked_above: float = _DEFAULT["blocked_above"]
    road_speed: float = _DEFAULT["road_speed"]
    detour: float = _DEFAULT["detour"]
    team_move: float = _DEFAULT["team_move"]
    max_temporary: int | None = None
    patients_per_ambulance: float = _DEFAULT["patients_per_ambulance"]
    time_limit: float = _DEFAULT["time_limit"]
    gap: float = _DEFAULT["gap"]
    coordinator_contact: str | None = None
    team_travel: str = _DEFAULT["team_travel"]
    # With the workbook's folder put before it. Where a map lies makes no difference; its road times do.
    map_file: str | None = field(default=None, compare=False)
    triage_order: str = _DEFAULT["triage_order"]
    report_error: float = _DEFAULT["report_error"]
    tune_teams: bool = False

    @property
    def end(self) -> float:
        return self.minute(self.periods)

    def minute(self, period: float) -> float:
        """Minutes from the incident to the start of a period."""
        return self.start + period * self.period


@dataclass(frozen=True)
class Incident:
    sites: tuple[Site, ...]
    ctss: tuple[Cts, ...]
    teams: tuple[Team, ...]
    scenarios: tuple[Scenario, ...]
    links: tuple[Link, ...] = ()
    site_details: tuple[SiteDetail, ...] = ()
    cts_details: tuple[CtsDetail, ...] = ()
    survival: tuple[SurvivalPoint, ...] = ()
    standing_orders: tuple[StandingOrder, ...] = ()
    settings: Settings = Settings()
    road_closures: tuple[RoadClosure, ...] = ()
    road_times: tuple[RoadTimes, ...] = ()  # from the map, so that what follows can do without it

    @cached_property
    def team_rows(self) -> dict[str, Team]:
        """Each single team's row, by the team's full name."""
        return {name: row for row in self.teams for name in row.names}
