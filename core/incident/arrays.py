"""A checked incident resolved into arrays: layers applied, and rates and minutes turned into periods."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from core.incident.records import Cts, CtsDetail, Incident, Link, Settings, Site, SiteDetail
from core.incident.roster import Roster, first_period, roster_of
from core.incident.survival import survival_at
from core.incident.travel import ride_minutes

RED, YELLOW = 0, 1
GROUPS = ("red", "yellow")
_ROUNDING = 1e-9  # so that 0.1 + 0.2 is not "above" 0.3

_Layered = TypeVar("_Layered", Link, SiteDetail, CtsDetail)


@dataclass(frozen=True, eq=False)
class Arrays:
    incident: Incident
    probability: np.ndarray  # [scenario]
    survival: np.ndarray  # [scenario, group, period]
    casualties: np.ndarray  # [scenario, site, period], cumulative
    red_share: np.ndarray  # [scenario, site, period]
    rescue_rate: np.ndarray  # [site] a team, a period
    site_waiting: np.ndarray  # [site, group]
    is_open: np.ndarray  # [scenario, cts, period]
    walk_ins: np.ndarray  # [scenario, cts, group, period], whether or not the CTS is open
    treatment_rate: np.ndarray  # [cts, group] a team, a period
    cts_waiting: np.ndarray  # [cts, group]
    beds: np.ndarray  # [cts], infinite for no limit
    temporary: np.ndarray  # [cts]
    set_up: np.ndarray  # [cts] already, before the plan starts
    travel: np.ndarray  # [scenario, site, cts] minutes after damage; infinite where there is no link
    blocked: np.ndarray  # [scenario, site, cts] a link that damage or a road closure has cut
    usable: np.ndarray  # [scenario, site, cts] neither blocked nor too long
    lag: np.ndarray  # [scenario, site, cts] periods; 0 where not usable
    sar: Roster
    medical: Roster
    ambulances: np.ndarray | None  # [period]; None when transport is unlimited

    @property
    def settings(self) -> Settings:
        return self.incident.settings

    @property
    def periods(self) -> int:
        return self.settings.periods

    def alone(self, s: int) -> "Arrays":
        """The same incident with one scenario, which is certain."""
        by_scenario = (
            "survival",
            "casualties",
            "red_share",
            "is_open",
            "walk_ins",
            "travel",
            "blocked",
            "usable",
            "lag",
        )
        return replace(
            self, probability=np.ones(1), **{name: getattr(self, name)[s : s + 1] for name in by_scenario}
        )

    @cached_property
    def shares(self) -> np.ndarray:
        """[scenario, site, group, period] how the rescued divide into red and yellow."""
        return np.stack([self.red_share, 1 - self.red_share], axis=2)

    @cached_property
    def overall_red_share(self) -> np.ndarray:
        """[scenario] γ̄: the share of red among everyone that the scenario holds."""
        trapped = self.casualties[:, :, -1]
        others = self.walk_ins.sum(axis=(1, 3)) + self.site_waiting.sum(axis=0) + self.cts_waiting.sum(axis=0)
        red = (trapped * self.red_share.mean(axis=2)).sum(axis=1) + others[:, RED]
        everyone = trapped.sum(axis=1) + others.sum(axis=1)
        return np.divide(red, everyone, out=np.zeros_like(red), where=everyone > 0)

    @cached_property
    def proportional_shares(self) -> np.ndarray:
        """[site, period] each site's least share of the casualties, over the scenarios that have any."""
        totals = self.casualties.sum(axis=1, keepdims=True)
        shares = np.divide(self.casualties, totals, out=np.ones_like(self.casualties), where=totals > 0)
        return shares.min(axis=0) * (totals > 0).any(axis=0)

    @cached_property
    def optional(self) -> np.ndarray:
        """[cts] those that the plan may leave unused. A CTS with a team or a patient is in use."""
        if self.settings.max_temporary is None:
            return np.zeros_like(self.temporary)
        staffed = np.isin(np.arange(len(self.temporary)), self.medical.at)
        return self.temporary & ~self.set_up & ~staffed & (self.cts_waiting.sum(axis=1) == 0)

    @cached_property
    def spare_temporary(self) -> int:
        """How many of the optional CTSs may be used."""
        if self.settings.max_temporary is None:
            return 0
        return max(0, self.settings.max_temporary - int((self.temporary & ~self.optional).sum()))

    @cached_property
    def urgency(self) -> np.ndarray:
        """[period] a patient's mean chance from then on, kept above zero."""
        chance = most_from_then_on(self.survival.mean(axis=(0, 1)))
        return chance + 1e-3 * chance[0] + 1e-9

    @cached_property
    def ambulance_minutes(self) -> np.ndarray | None:
        """[period] the patient-minutes on the road that the ambulances offer."""
        if self.ambulances is None:
            return None
        return self.ambulances * self.settings.patients_per_ambulance * self.settings.period


def most_from_then_on(values: np.ndarray) -> np.ndarray:
    """[..., period] the greatest value in that period or a later one. Of flags, whether any is set."""
    return np.maximum.accumulate(values[..., ::-1], axis=-1)[..., ::-1]


def resolve(incident: Incident) -> Arrays:
    settings = incident.settings
    hours = settings.period / 60
    middles = settings.start + (np.arange(settings.periods) + 0.5) * settings.period
    casualties, red_share = _sites(incident)
    is_open, walk_ins = _ctss(incident)
    travel, blocked = _links(incident)
    usable = ~blocked & (travel <= settings.max_travel + _ROUNDING)
    ambulances = roster_of(incident, "ambulance")
    return Arrays(
        incident=incident,
        probability=np.array([s.probability for s in incident.scenarios], dtype=float),
        survival=np.array(
            [survival_at(s.survival_curve, incident.survival, middles) for s in incident.scenarios]
        ),
        casualties=casualties,
        red_share=red_share,
        rescue_rate=np.array([site.rescue_rate for site in incident.sites]) * hours,
        site_waiting=_waiting(incident.sites),
        is_open=is_open,
        walk_ins=walk_ins * hours,
        treatment_rate=np.array([(cts.red_rate, cts.yellow_rate) for cts in incident.ctss]) * hours,
        cts_waiting=_waiting(incident.ctss),
        beds=np.array([np.inf if c.free_beds is None else c.free_beds for c in incident.ctss], dtype=float),
        temporary=np.array([cts.type == "temporary" for cts in incident.ctss]),
        set_up=np.array([cts.set_up for cts in incident.ctss], dtype=bool),
        travel=travel,
        blocked=blocked,
        usable=usable,
        lag=np.floor(np.where(usable, travel, 0) / settings.period + 0.5 + _ROUNDING).astype(int),
        sar=roster_of(incident, "SAR"),
        medical=roster_of(incident, "medical"),
        ambulances=ambulances.available if any(row.type == "ambulance" for row in incident.teams) else None,
    )


def _numbered(rows: Iterable[Site | Cts]) -> dict[str, int]:
    return {row.name: number for number, row in enumerate(rows)}


def _waiting(places: Iterable[Site | Cts]) -> np.ndarray:
    return np.array([(place.waiting_red, place.waiting_yellow) for place in places], dtype=float)


def _layers(incident: Incident, rows: Iterable[_Layered]) -> Iterator[tuple[_Layered, slice, np.ndarray]]:
    """Rows in the order in which they override, each with its scenarios and their casualty factors."""
    number = {scenario.name: s for s, scenario in enumerate(incident.scenarios)}
    factors = np.array([[scenario.casualty_factor] for scenario in incident.scenarios], dtype=float)
    unscaled = np.ones((1, 1))
    for row in sorted(rows, key=lambda row: (row.scenario is not None, getattr(row, "from_minute", 0))):
        if row.scenario is None:
            yield row, slice(None), factors
        else:
            yield row, slice(number[row.scenario], number[row.scenario] + 1), unscaled


def _sites(incident: Incident) -> tuple[np.ndarray, np.ndarray]:
    shape = len(incident.scenarios), len(incident.sites), incident.settings.periods
    casualties, red_share = np.empty(shape), np.empty(shape)
    for s, scenario in enumerate(incident.scenarios):
        casualties[s] = [[site.casualties * scenario.casualty_factor] for site in incident.sites]
        red_share[s] = scenario.red_share
    site = _numbered(incident.sites)
    corrections: dict[tuple[str, str | None], np.ndarray] = {}
    for row, scenarios, factor in _layers(incident, incident.site_details):
        where = scenarios, site[row.site], slice(first_period(incident.settings, row.from_minute), None)
        if row.casualties is not None:
            total = row.casualties * factor
            if row.based_on is not None:  # the earliest row's correction holds for the later ones too
                first = _correction(incident, incident.sites[site[row.site]], row.based_on, total, scenarios)
                total = np.maximum(0, total + corrections.setdefault((row.site, row.scenario), first))
            casualties[where] = total
        if row.red_share is not None:
            red_share[where] = row.red_share
    return casualties, red_share


def _correction(
    incident: Incident, site: Site, based_on: float, total: np.ndarray, scenarios: slice
) -> np.ndarray:
    """How a row that was worked out from an earlier figure in Sites follows a change of that figure.

    A fall is shared in proportion, so that zero means zero in every scenario. A rise is multiplied by
    each scenario's Casualty factor.
    """
    change = site.casualties - based_on
    if change < 0:
        return change / based_on * total
    return change * np.array([[scenario.casualty_factor] for scenario in incident.scenarios[scenarios]])


def _ctss(incident: Incident) -> tuple[np.ndarray, np.ndarray]:
    settings = incident.settings
    is_open = np.zeros((len(incident.scenarios), len(incident.ctss), settings.periods), dtype=bool)
    walk_ins = np.zeros((*is_open.shape[:2], len(GROUPS), settings.periods))
    for j, station in enumerate(incident.ctss):
        is_open[:, j, first_period(settings, station.opens_at) :] = True
    cts = _numbered(incident.ctss)
    for row, scenarios, factor in _layers(incident, incident.cts_details):
        j, first = cts[row.cts], first_period(settings, row.from_minute)
        if row.open is not None:
            is_open[scenarios, j, first:] = row.open
        for group, rate in enumerate((row.red_walk_ins, row.yellow_walk_ins)):
            if rate is not None:
                walk_ins[scenarios, j, group, first:] = rate * factor
    return is_open, walk_ins


def _links(incident: Incident) -> tuple[np.ndarray, np.ndarray]:
    settings = incident.settings
    shape = len(incident.scenarios), len(incident.sites), len(incident.ctss)
    normal, damage, limit = (
        np.empty(shape),
        np.empty(shape),
        np.full(shape, settings.blocked_above, dtype=float),
    )
    normal[:] = ride_minutes(incident)
    damage[:] = [[[scenario.road_damage]] for scenario in incident.scenarios]
    site, cts = _numbered(incident.sites), _numbered(incident.ctss)
    for row, scenarios, _ in _layers(incident, incident.links):
        for array, value in ((normal, row.travel), (damage, row.damage), (limit, row.blocked_above)):
            if value is not None:
                array[scenarios, site[row.site], cts[row.cts]] = value
    exists, cut_off = ~np.isnan(normal), np.isinf(normal)
    travel = np.where(exists, normal * (1 + settings.damage_delay * damage), np.inf)
    return travel, cut_off | exists & (damage > limit + _ROUNDING)
