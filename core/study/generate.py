"""Random incidents from Tables 1 and 2 of Baghaian & Rasay (2023).

docs/study.md lists what the paper leaves open and what is assumed here.
"""

import random
from collections.abc import Iterator, Sequence

import numpy as np

from core.control import Control
from core.incident.records import Cts, CtsDetail, Incident, Link, Scenario, Settings, Site, SiteDetail, Team
from core.incident.severities import TABLE_1, Range
from core.incident.tables import Document, InputError
from core.incident.validation import to_document

MAX_SITES = 300  # every site has a road to every CTS in every scenario, so rows grow with the square
PAPER_SIZES = {5: 1, 10: 3, 15: 4, 20: 6, 30: 8}  # sites: CTSs

# Table 2. Its rates are for one period.
_PERIOD, _PERIODS = 30, 24
_PER_HOUR = 60 / _PERIOD
_RESCUE_RATES = (12, 15, 20)
_EXISTING_RATES = (11.5, 15.0)  # red and yellow: the paper has existing CTSs treat faster than new ones
_TEMPORARY_RATES = ((7.5, 9.1), (10, 12))
_BLOCKED_ABOVE = (0.55, 0.7)
_DAMAGE_DELAY = (5, 10)
_MAX_TRAVEL = (15, 25)

# Assumed.
_TRAVEL = (2, 12)
_OPENS_AT = (30, 60, 90, 120, 150, 180)
_TEAMS_A_SITE = {"SAR": 1.2, "medical": 4}
_WAVES = {"A": (0, 0.4), "B": (180, 0.6), "C": (360, 0.8), "D": (540, 1)}  # minute, share arrived by then


class _Draws:
    """Uniform draws built on `random()` alone, the one sequence that Python keeps between versions."""

    def __init__(self, seed: str) -> None:
        self._unit = random.Random(seed).random

    def between(self, limits: Range, digits: int) -> float:
        low, high = limits
        return round(low + (high - low) * self._unit(), digits)

    def one_of(self, choices: Sequence[float]) -> float:
        return choices[int(self._unit() * len(choices))]


def cts_count(sites: int) -> int:
    """The paper's number for its five sizes, a straight line between them, and in proportion beyond."""
    largest = max(PAPER_SIZES)
    if sites > largest:
        return round(sites * PAPER_SIZES[largest] / largest)
    return round(float(np.interp(sites, list(PAPER_SIZES), list(PAPER_SIZES.values()))))


def check_size(sites: int) -> None:
    if not 1 <= sites <= MAX_SITES:
        raise InputError(f"A random incident has from 1 to {MAX_SITES} sites, not {sites}.")


def random_incident(sites: int, seed: int) -> Incident:
    """The same size and seed give the same incident on every system."""
    check_size(sites)
    draw = _Draws(f"{sites} {seed}")
    settings = Settings(
        name=f"Random incident, {sites} {'site' if sites == 1 else 'sites'}, seed {seed}",
        period=_PERIOD,
        periods=_PERIODS,
        damage_delay=draw.between(_DAMAGE_DELAY, 1),
        max_travel=draw.between(_MAX_TRAVEL, 0),
    )
    usual = round(sum(s.probability * sum(s.casualties) / 2 for s in TABLE_1))
    places = tuple(Site(f"Site {n + 1}", usual, draw.one_of(_RESCUE_RATES) * _PER_HOUR) for n in range(sites))
    ctss = tuple(_ctss(draw, cts_count(sites)))
    return Incident(
        sites=places,
        ctss=ctss,
        teams=tuple(_teams(sites)),
        scenarios=tuple(
            Scenario(s.name, s.probability, round(sum(s.red_share) / 2, 2), road_damage=s.most_damage / 2)
            for s in TABLE_1
        ),
        links=tuple(link for site in places for cts in ctss for link in _links(draw, site, cts)),
        site_details=tuple(row for site in places for row in _site_details(draw, site)),
        cts_details=tuple(row for cts in ctss for row in _cts_details(draw, cts)),
        settings=settings,
    )


def random_document(sites: int, seed: int, *, control: Control | None = None) -> Document:

    return to_document(random_incident(sites, seed))


def _ctss(draw: _Draws, count: int) -> Iterator[Cts]:
    existing = max(1, round(count / 3))
    for n in range(count):
        if n < existing:
            kind, opens_at, (red, yellow) = "existing", 0.0, _EXISTING_RATES
        else:
            kind, opens_at = "temporary", draw.one_of(_OPENS_AT)
            red, yellow = map(draw.one_of, _TEMPORARY_RATES)
        yield Cts(f"CTS {n + 1}", kind, red * _PER_HOUR, yellow * _PER_HOUR, opens_at=opens_at)


def _teams(sites: int) -> Iterator[Team]:
    for kind, a_site in _TEAMS_A_SITE.items():
        arrived = 0
        for wave, (minute, share) in _WAVES.items():
            count = max(1, round(sites * a_site * share)) - arrived
            if count:
                yield Team(f"{kind[0].upper()}{kind[1:]} {wave}", kind, count, minute)
            arrived += count


def _links(draw: _Draws, site: Site, cts: Cts) -> Iterator[Link]:
    yield Link(
        site.name, cts.name, travel=draw.between(_TRAVEL, 1), blocked_above=draw.one_of(_BLOCKED_ABOVE)
    )
    for severity in TABLE_1:
        yield Link(site.name, cts.name, severity.name, damage=draw.between((0, severity.most_damage), 2))


def _site_details(draw: _Draws, site: Site) -> Iterator[SiteDetail]:
    for severity in TABLE_1:
        for period in range(_PERIODS):
            casualties = None if period else draw.between(severity.casualties, 0)
            red_share = draw.between(severity.red_share, 2)
            yield SiteDetail(site.name, severity.name, period * _PERIOD, casualties, red_share)


def _cts_details(draw: _Draws, cts: Cts) -> Iterator[CtsDetail]:
    for severity in TABLE_1:
        for period in range(_PERIODS):
            red, yellow = (draw.between(severity.walk_ins, 0) * _PER_HOUR for _ in range(2))
            yield CtsDetail(cts.name, severity.name, period * _PERIOD, None, red, yellow)
