"""The coordinator's word against the plan's: each overruling is an ordinary edit of the incident."""

from core.decide.rows import Cells, with_cells, with_teams
from core.incident.arrays import resolve
from core.incident.records import CtsDetail
from core.incident.schema import CTS_DETAILS
from core.incident.tables import Document, InputError
from core.incident.validation import checked
from core.plan.wording import isolated


def keep_team(document: Document, team: str, place: str) -> Document:
    """The team goes straight to the place, which takes a move unless it is there, and never leaves."""
    incident = checked(document)
    row, settings = incident.team_rows.get(team), incident.settings
    if settings.model != "operational":
        raise InputError("The published model has no named teams. Choose the operational model in Settings.")
    if row is None:
        raise InputError(f"There is no team “{team}” in Teams any more. Solve again first.")
    cells: dict[str, str | float] = {"at": place, "stays": "yes"}
    arrays = resolve(incident)
    roster = arrays.sar if row.type == "SAR" else arrays.medical
    if row.at != place and team in roster.names and place in roster.places:
        k, p = roster.names.index(team), roster.places.index(place)
        arrival = int(roster.arrivals(k, roster.origin[k], roster.first[k])[p])
        if not roster.fits[k, p]:
            raise InputError(f"{isolated(place)} needs heavy gear, which {isolated(team)} doesn't have.")
        if arrival >= roster.last[k]:
            end = "the plan" if roster.last[k] == roster.periods else "its shift"
            raise InputError(f"{isolated(team)} can't reach {isolated(place)} before {end} ends.")
        if arrival > roster.first[k]:
            cells["available_from"] = float(settings.minute(arrival))
    return _valid(
        with_teams(document, incident, {team: cells}), f"{isolated(team)} can't be kept at {isolated(place)}."
    )


def close_cts(document: Document, cts: str, minute: float) -> Document:
    """The CTS is closed from that minute to the end, in every scenario."""
    incident = checked(document)
    station = next((station for station in incident.ctss if station.name == cts), None)
    if station is None:
        raise InputError(f"There is no CTS “{cts}” in CTSs any more. Solve again first.")
    rows = [row for row in incident.cts_details if row.cts == cts]
    # A scenario's own rows override those for all scenarios, so one that speaks of opening needs its own.
    layers = dict.fromkeys([None, *(row.scenario for row in rows if row.open)])
    missing = [name for name in layers if (name, minute) not in {(r.scenario, r.from_minute) for r in rows}]

    def closed(row: CtsDetail) -> Cells:
        starts = row.from_minute == minute and row.scenario in layers
        return (
            {"open": "no"} if row.cts == cts and (starts or (row.open and row.from_minute > minute)) else {}
        )

    table = with_cells(document, incident, CTS_DETAILS, closed)[CTS_DETAILS]
    added = [table.new_row(cts=cts, scenario=name, from_minute=float(minute), open="no") for name in missing]
    return _valid(
        document.with_table(table.with_rows([*table.rows, *added])), f"{isolated(cts)} can't be closed."
    )


def _valid(document: Document, refusal: str) -> Document:
    try:
        checked(document)
    except InputError as error:
        raise InputError("\n".join([refusal, *(problem.message for problem in error.problems)])) from None
    return document
