"""The casualties of the next incident.

There is one past, the chosen scenario's. Its queues are the next incident's queues, and the people whom it
rescued are taken from the trapped of every scenario. So each scenario keeps its own total at each site.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from core.decide.rows import Cells, with_cells
from core.incident.arrays import RED, YELLOW, resolve
from core.incident.records import Cts, CtsDetail, Incident, Scenario, Site
from core.incident.schema import CTS_DETAILS, CTSS, SCENARIOS, SITE_DETAILS, SITES
from core.incident.tables import Document
from core.incident.travel import without_map
from core.plan.result import Plan

_DIGITS = 2  # of a person
_WALK_INS = ("red_walk_ins", "yellow_walk_ins")


def with_queues(document: Document, incident: Incident, plan: Plan, scenario: int, period: int) -> Document:
    """Those on the road join the queue of the CTS that they are heading for. The treated keep their beds."""
    if period == 0:
        return document
    flows = plan.outcomes[scenario].flows
    arrival = flows.period + plan.arrays.lag[scenario, flows.site, flows.cts]
    riding = (flows.period < period) & (arrival >= period)
    at_ctss = plan.cts_queues[scenario, :, :, period - 1].copy()
    np.add.at(at_ctss, (flows.cts[riding], flows.group[riding]), flows.people[riding])
    sites = dict(
        zip(plan.arrays.sar.places, _people(plan.site_queues[scenario, :, :, period - 1]), strict=True)
    )
    ctss = dict(zip(plan.arrays.medical.places, _people(at_ctss), strict=True))
    treated = dict(zip(ctss, plan.treated[scenario, :, :, :period].sum(axis=(1, 2)).tolist(), strict=True))

    def waiting(place: Site | Cts) -> Cells:
        queue = (sites if isinstance(place, Site) else ctss)[place.name]
        cells = {"waiting_red": queue[RED] or None, "waiting_yellow": queue[YELLOW] or None}
        if isinstance(place, Cts) and place.free_beds is not None:
            cells["free_beds"] = max(0.0, round(place.free_beds - treated[place.name], _DIGITS))
        return cells

    return with_cells(with_cells(document, incident, SITES, waiting), incident, CTSS, waiting)


def with_trapped(
    document: Document, incident: Incident, chosen: Scenario, rescued: dict[str, float], minute: float
) -> tuple[Document, list[str]]:
    """Sites shows the chosen scenario, whose Casualty factor becomes 1. Site details has the others.

    Also gives the scenarios that held fewer people at some site than have been rescued there.
    """
    factors = {
        scenario.name: float(f"{scenario.casualty_factor / (chosen.casualty_factor or 1):.6g}")
        for scenario in incident.scenarios
    } | {chosen.name: 1.0}
    rises = {row.from_minute for row in incident.site_details if row.casualties is not None}
    minutes = [minute, *sorted(rise for rise in rises if rise > minute)]
    left = _casualties(incident, minutes) - np.array([[rescued[site.name]] for site in incident.sites])
    outnumbered = [
        s.name for s, least in zip(incident.scenarios, left.min(axis=(1, 2)), strict=True) if least < -0.5
    ]
    left = np.maximum(0, left).round(_DIGITS)
    shown = dict(
        zip(
            (site.name for site in incident.sites),
            left[incident.scenarios.index(chosen), :, 0].tolist(),
            strict=True,
        )
    )

    details: dict[tuple[str, str | None, float], Cells] = {}
    for i, site in enumerate(incident.sites):
        for s, scenario in enumerate(incident.scenarios):
            figures, based_on = left[s, i].tolist(), shown[site.name]
            if figures[-1] > figures[0] or abs(figures[0] - based_on * factors[scenario.name]) > 10**-_DIGITS:
                for start, people, before in zip([0.0, *minutes[1:]], figures, [-1, *figures], strict=False):
                    if people > before:
                        details[site.name, scenario.name, start] = {
                            "casualties": people,
                            "based_on": based_on,
                        }

    document = with_cells(document, incident, SITES, lambda site: {"casualties": shown[site.name]})
    if chosen.casualty_factor != 1:
        document = with_cells(document, incident, SCENARIOS, lambda s: {"casualty_factor": factors[s.name]})
        document = _with_walk_ins(document, incident, chosen)
    return _with_site_details(document, incident, details), outnumbered


def _people(exact: np.ndarray) -> list[list[float]]:
    """[place, group] rounded along the running total, so that no error builds up over many places."""
    running = exact.cumsum(axis=0).round(_DIGITS)
    return np.diff(running, axis=0, prepend=0).round(_DIGITS).tolist()


def _casualties(incident: Incident, minutes: list[float]) -> np.ndarray:
    """[scenario, site, minute] at any minutes, those past the horizon too, since it may be extended."""
    sites_alone = replace(without_map(incident), ctss=incident.ctss[:1], teams=(), links=(), cts_details=())
    moments = (replace(sites_alone, settings=replace(incident.settings, start=m, periods=1)) for m in minutes)
    return np.concatenate([resolve(moment).casualties for moment in moments], axis=2)


def _with_site_details(
    document: Document, incident: Incident, details: dict[tuple[str, str | None, float], Cells]
) -> Document:
    """Puts these figures in place of all that the sheet gave. Whatever else its rows say is kept."""
    new, spent = dict(details), {"casualties": None, "based_on": None}
    document = with_cells(
        document,
        incident,
        SITE_DETAILS,
        lambda row: new.pop((row.site, row.scenario, row.from_minute), spent),
    )
    table, figures = document[SITE_DETAILS], len(SITE_DETAILS.unique)
    kept = [row for row in table.rows if any(cell is not None for cell in row.cells[figures:])]
    added = [
        table.new_row(site=site, scenario=scenario, from_minute=start or None, **cells)
        for (site, scenario, start), cells in new.items()
    ]
    return document.with_table(table.with_rows(kept + added))


def _with_walk_ins(document: Document, incident: Incident, chosen: Scenario) -> Document:
    """Keeps every scenario's walk-ins as they were, now that the chosen one's Casualty factor is 1."""
    if chosen.casualty_factor > 0:

        def scaled(row: CtsDetail) -> Cells:
            rates = {key: getattr(row, key) for key in _WALK_INS if row.scenario is None}
            return {
                key: float(f"{rate * chosen.casualty_factor:.10g}") for key, rate in rates.items() if rate
            }

        return with_cells(document, incident, CTS_DETAILS, scaled)

    # A factor of 0 let no walk-ins through to the chosen scenario. Rows of its own now have to say so.
    zeros: dict[str, dict[str, float]] = defaultdict(dict)
    for row in incident.cts_details:
        zeros[row.cts] |= {key: 0.0 for key in _WALK_INS if row.scenario is None and getattr(row, key)}

    def filled(row: CtsDetail) -> Cells:
        if (row.scenario, row.from_minute) != (chosen.name, 0):
            return {}
        return {key: 0.0 for key in zeros.pop(row.cts) if getattr(row, key) is None}

    table = with_cells(document, incident, CTS_DETAILS, filled)[CTS_DETAILS]
    added = [table.new_row(cts=cts, scenario=chosen.name, **cells) for cts, cells in zeros.items() if cells]
    return document.with_table(table.with_rows([*table.rows, *added]))
