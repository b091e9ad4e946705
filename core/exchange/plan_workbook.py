"""The exported plan: summary, orders, Gantt grids, flows and scenarios, and then the inputs."""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

from openpyxl import Workbook

from core.control import Control, Progress
from core.exchange.files import save_errors, write_atomically
from core.exchange.plan_pages import Field, Page, add_styles, fitting, set_up_for_printing
from core.exchange.workbook import add_incident_sheets
from core.incident.arrays import GROUPS
from core.incident.clock import clock
from core.incident.records import Cts, Site
from core.incident.validation import to_document
from core.plan import timeline
from core.plan.flows import flow_table
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.summary import DISCLAIMER, Summary, resources, summarise
from core.plan.timeline import Bar, Lane
from core.plan.wording import isolated, text_width

_PERIOD_WIDTH = 5.7
_Cell = tuple[object, str] | None


def write_plan_workbook(plan: Plan, path: Path, *, control: Control | None = None) -> None:
    """Raises Interrupted on Stop, and then leaves the file as it was."""
    control = control or Control()
    workbook, summary = Workbook(), summarise(plan)
    workbook.remove(workbook.active)
    workbook.properties.creator = "First Hours"
    add_styles(workbook)
    by_team = (_orders, _team_grid) if plan.model == "operational" else ()
    sheets = (_summary, *by_team, _place_grid, _flows, _scenarios, _inputs)
    for done, add_sheet in enumerate(sheets):
        control.check()
        control.report(Progress("Writing the sheets", done / (len(sheets) + 2)))
        add_sheet(workbook, plan, summary)
    for sheet in workbook:
        set_up_for_printing(sheet, summary.title)
    control.report(Progress("Saving", len(sheets) / (len(sheets) + 2)))
    content = BytesIO()
    with save_errors(Path(path)):
        workbook.save(content)
    control.check()
    write_atomically(path, content.getvalue())


def _scenario_table(page: Page, summary: Summary, *more: tuple[Field, list[object]]) -> None:
    columns = [
        (Field("Scenario", "text"), list(summary.row_names)),
        (Field("Probability", "share"), list(summary.probabilities)),
        *((Field(column.heading), list(column.values)) for column in summary.columns),
        *more,
    ]
    fields = [field for field, _ in columns]
    page.headings(fields)
    for row, values in enumerate(zip(*(values for _, values in columns), strict=True)):
        page.values(fields, values, total=row == len(summary.scenarios))
    page.row += 1


def _summary(workbook: Any, plan: Plan, summary: Summary) -> None:
    widths = [max(32, fitting(summary.row_names)), *[12.5] * (len(summary.columns) + 1)]
    page = Page(workbook, "Summary", summary.title, f"{summary.horizon}. {resources(plan.incident)}.", widths)
    expected = summary.expected
    page.paragraph(
        f"Expected survivors: {expected.survivors:,} ({summary.range_of('survivors')})", "headline"
    )
    page.paragraph(summary.quality)
    for warning in summary.warnings:
        page.paragraph(warning, "warning")
    page.row += 1
    fields = Field("When the plan ends", "text"), Field("Expected")
    page.headings(fields)
    for fate in summary.fates:
        page.values(fields, fate)
    page.values(fields, ("All casualties", expected.casualties), total=True)
    page.row += 1
    _scenario_table(page, summary)
    for note in (*summary.notes, DISCLAIMER):
        page.paragraph(note)


def _orders(workbook: Any, plan: Plan, summary: Summary) -> None:
    incident, settings = plan.incident, plan.incident.settings
    places: dict[str, dict[str, Site | Cts]] = {
        "SAR": {site.name: site for site in incident.sites},
        "medical": {cts.name: cts for cts in incident.ctss},
    }
    fields = [
        *(Field(heading, "text") for heading in ("Team", "Type", "From", "Until", "Activity", "Place")),
        *(Field(heading, "degrees") for heading in ("Latitude", "Longitude")),
        *(Field(heading, "exact") for heading in ("Start (min)", "End (min)")),
        *(Field(heading, "text") for heading in ("Leader", "Contact")),
    ]
    widths = [
        *(fitting(incident.team_rows, 30), 10, 12, 12, 11, fitting(order.place for order in plan.orders)),
        *(11, 11, 7, 7),
        *(
            fitting((getattr(team, key) or "" for team in incident.teams), 26)
            for key in ("leader", "contact")
        ),
    ]
    remark = "A move is towards the place named. Start and End are minutes after the incident."
    page = Page(workbook, "Orders", "Orders", remark, widths)
    page.headings(fields, repeat=True)
    heading_row, orders = page.row - 1, timeline.orders_by_team(plan)
    for name, team in incident.team_rows.items():
        for order in orders[name]:
            place, minutes = places[team.type][order.place], (order.start_minute, order.end_minute)
            times = (clock(settings, minute) for minute in minutes)
            where = place.name, place.latitude, place.longitude
            page.values(
                fields, (name, team.type, *times, order.activity, *where, *minutes, team.leader, team.contact)
            )
    page.filter_from(heading_row, 6)


def _time_fields(plan: Plan, style: str = "time") -> list[Field]:
    settings = plan.incident.settings
    return [Field(clock(settings, settings.minute(t)), style) for t in range(settings.periods)]


def _grid(workbook: Any, plan: Plan, subject: str, remark: str, lanes: list[Lane]) -> Page:
    widths = [max(26, fitting(lane.name for lane in lanes if lane.kind != "heading"))]
    name = f"Gantt by {subject}"
    page = Page(workbook, name, name, remark, widths + [_PERIOD_WIDTH] * plan.arrays.periods)
    page.headings([Field(subject.capitalize(), "text"), *_time_fields(plan)], repeat=True)
    return page


def _section(page: Page, heading: str) -> None:
    page.line([(heading, "section"), *[(None, "section")] * (len(page.widths) - 1)])


def _team_grid(workbook: Any, plan: Plan, summary: Summary) -> None:
    lanes = timeline.team_lanes(plan)
    remark = "Each column is a period, from the time above it. → is a move. A code is explained at the foot."
    page = _grid(workbook, plan, "team", remark, lanes)
    coded: dict[tuple[str, int], str] = {}
    for lane in lanes:
        if lane.kind == "heading":
            _section(page, lane.name)
        else:
            page.line(
                [(lane.name, "text"), *(cell for bar in lane.bars for cell in _team_cells(lane, bar, coded))]
            )
    if coded:
        page.row += 1
        _section(page, "Codes")
        for place, name in sorted(coded.items(), key=lambda item: (item[0][0] == "cts", item[0][1])):
            page.line([(timeline.place_code(*place), "text"), (name, "remark")])


def _team_cells(lane: Lane, bar: Bar, coded: dict[tuple[str, int], str]) -> Iterator[_Cell]:
    """The label is in the first cell, and runs on over the others."""
    periods = bar.end - bar.start
    room = periods * _PERIOD_WIDTH * (0.92 if bar.name.isupper() else 1.05)
    if bar.activity != "work":
        label = {"move": "→", "idle": "stand by", "absent": "not yet available"}[bar.activity]
        label, style = label if len(label) <= room else "–", "move" if bar.activity == "move" else "other"
    elif text_width(bar.name) <= room:
        label, style = bar.name, lane.place_kind
    else:
        coded[lane.place_kind, bar.place] = bar.name
        label, style = lane.code(bar), lane.place_kind
        letters = int((room - len(label) - 3) * len(bar.name) / text_width(bar.name))
        label += f" {isolated(bar.name[:letters] + '…')}" if letters > 3 else ""
    yield label, f"{style} label"
    yield from [(None, f"{style} tile")] * (periods - 1)


def _place_grid(workbook: Any, plan: Plan, summary: Summary) -> None:
    lanes = timeline.staffed(timeline.place_lanes(plan, None))
    remark = "Teams at work in the period from each time. Places that never have a team are left out."
    if plan.model == "operational":
        remark += " The red and yellow split is the average over the scenarios."
    page = _grid(workbook, plan, "place", remark, lanes)
    for lane in lanes:
        if lane.kind == "heading":
            _section(page, lane.name)
            continue
        bars = [lane.bar_at(t) for t in range(plan.arrays.periods)]
        page.line(
            [
                (lane.name, "total text" if lane.kind == "cts" else "text"),
                *(_count(lane, bar) for bar in bars),
            ]
        )
        for g, group in enumerate(GROUPS if lane.kind == "cts" else ()):
            parts = (timeline.split_in_tenths(bar)[g] if bar else 0 for bar in bars)
            page.line(
                [(f"on {group}", "figure"), *((part, f"{group} tile") if part else None for part in parts)]
            )


def _count(lane: Lane, bar: Bar | None) -> _Cell:
    if bar is None:
        return None
    return (round(bar.teams, 1), f"{lane.kind} tile") if bar.teams else ("closed", "other label")


def _flows(workbook: Any, plan: Plan, summary: Summary) -> None:
    sites, ctss = plan.arrays.sar.places, plan.arrays.medical.places
    fields = [Field(heading, "text") for heading in ("Scenario", "From site", "To CTS", "Group")]
    fields += [Field("Ride (min)"), Field("Total", "few")]
    widths = [fitting(summary.row_names, 16), fitting(sites, 22), fitting(ctss, 26), 9, 6, 6.5]
    remark = (
        "People leaving in the period from each time, rounded so that they add up. <1 is a share of a person."
    )
    period_width = max(3.8, len(f"{whole(plan.sent.max()):,}") + 1.4)
    page = Page(workbook, "Flows", "Flows", remark, widths + [period_width] * plan.arrays.periods)
    page.headings(fields + _time_fields(plan, "upright"), repeat=True, fixed_columns=4)
    heading_row = page.row - 1
    page.sheet.row_dimensions[heading_row].height = 52
    for s, scenario in enumerate(plan.incident.scenarios):
        flows = flow_table(plan, s)
        for k, (people, used) in enumerate(zip(flows.people.tolist(), flows.used.tolist(), strict=True)):
            group = GROUPS[flows.group[k]]
            link = (
                scenario.name,
                sites[flows.site[k]],
                ctss[flows.cts[k]],
                group,
                whole(flows.travel[k]),
                sum(people),
            )
            cells = ((count, group) if sent else None for count, sent in zip(people, used, strict=True))
            page.line([*zip(link, (field.style for field in fields), strict=True), *cells])
    page.filter_from(heading_row, 4)
    page.rule_from(heading_row)


def _scenarios(workbook: Any, plan: Plan, summary: Summary) -> None:
    more: list[tuple[Field, list[object]]] = [
        (Field("Rescued"), [tally.rescued for tally in (*summary.scenarios, summary.expected)]),
        (Field("Survival curve", "text"), [*(s.survival_curve for s in plan.incident.scenarios), None]),
    ]
    widths = [fitting(summary.row_names), *[12.5] * (len(summary.columns) + 2), 18]
    page = Page(workbook, "Scenario results", "Scenario results", "People, when the plan ends.", widths)
    _scenario_table(page, summary, *more)
    for column in summary.columns:
        page.line([(column.heading, "total text"), (column.meaning, "remark")])
    page.line([("Rescued", "total text"), ("Freed from the rubble during the plan.", "remark")])


def _inputs(workbook: Any, plan: Plan, summary: Summary) -> None:
    """Under their usual names, so that the export opens as an incident. Empty ones would waste paper."""
    document = to_document(plan.incident)
    add_incident_sheets(workbook, document)
    for name, table in document.tables.items():
        if not table.rows and not table.sheet.required:
            workbook.remove(workbook[name])
