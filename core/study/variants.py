"""The same incident under other settings, or with its uncertainty taken away."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from core.incident.records import CtsDetail, Incident, Link, Scenario, SiteDetail

_Row = TypeVar("_Row", Link, SiteDetail, CtsDetail)
_AVERAGE = "Average"


def with_settings(incident: Incident, **settings: Any) -> Incident:
    return replace(incident, settings=replace(incident.settings, **settings))


def only_scenario(incident: Incident, scenario: Scenario) -> Incident:
    """The incident if that scenario were certain."""

    def kept(rows: Iterable[_Row]) -> tuple[_Row, ...]:
        return tuple(row for row in rows if row.scenario in (None, scenario.name))

    return replace(
        incident,
        scenarios=(replace(scenario, probability=1),),
        links=kept(incident.links),
        site_details=kept(incident.site_details),
        cts_details=kept(incident.cts_details),
    )


def average_scenario(incident: Incident) -> Incident:
    """One scenario, with each uncertain figure at its expected value.

    For random incidents, in which all scenarios give the same cells and share one survival curve.
    """
    probability = {scenario.name: scenario.probability for scenario in incident.scenarios}
    means = _means(
        {s.name: s for s in incident.scenarios}, ("casualty_factor", "red_share", "road_damage"), probability
    )

    def averaged(rows: Iterable[_Row], keys: tuple[str, ...], figures: tuple[str, ...]) -> tuple[_Row, ...]:
        result: list[_Row] = []
        groups: dict[tuple, dict[str, _Row]] = defaultdict(dict)
        for row in rows:
            if row.scenario is None:
                result.append(row)
            else:
                groups[tuple(getattr(row, key) for key in keys)][row.scenario] = row
        for group in groups.values():
            first = next(iter(group.values()))
            result.append(replace(first, scenario=_AVERAGE, **_means(group, figures, probability)))
        return tuple(result)

    return replace(
        incident,
        scenarios=(replace(incident.scenarios[0], name=_AVERAGE, probability=1, **means),),
        links=averaged(incident.links, ("site", "cts"), ("damage",)),
        site_details=averaged(incident.site_details, ("site", "from_minute"), ("casualties", "red_share")),
        cts_details=averaged(
            incident.cts_details, ("cts", "from_minute"), ("red_walk_ins", "yellow_walk_ins")
        ),
    )


def _means(
    rows: Mapping[str, object], figures: Iterable[str], probability: Mapping[str, float]
) -> dict[str, Any]:
    """Each figure that the rows, one a scenario, give."""
    return {
        figure: sum(p * getattr(rows[name], figure) for name, p in probability.items())
        for figure in figures
        if any(getattr(row, figure) is not None for row in rows.values())
    }
