"""The exported plan: summary, orders, Gantt grids, the model's flows and scenarios, and then the inputs."""

from collections.abc import Iterator
from dataclasses import replace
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
from core.incident.validation import to_document
from core.plan import outlook, timeline
from core.plan.flows import flow_table
from core.plan.people import tallies, whole
from core.plan.result import Plan
from core.plan.sending import IN_TURN, RADIO_RULE, RIDES, sendings
from core.plan.summary import (
    DISCLAIMER,
    IDEAL,
    Figures,
    ScenarioTable,
    Summary,
    regret_column,
    resources,
    summarise,
)
from core.plan.timeline import Bar, Lane
from core.plan.wording import counted, isolated, place_facts, team_facts, text_width

_PERIOD_WIDTH = 5.7
_Cell = tuple[object, str] | None


def write_plan_workbook(plan: Plan, path: Path, *, control: Control | None = None) -> None:
    """Raises Interrupted on Stop, and then leaves the file as it was."""
    control = control or Control()
    workbook, summary = Workbook(), summarise(plan)
    workbook.remove(workbook.active)
    workbook.properties.creator = "First Hours"
    add_styles(workbook)
    by_team = (_orders, _send_to, _team_grid) if plan.model == "operational" else ()
    sheets = (_summary, *by_team, _place_grid, _flows, _scenarios, _inputs)
    content = BytesIO()
    with save_errors(Path(path)):
        for done, add_sheet in enumerate(sheets):
            control.check()
            control.report(Progress("Writing the sheets", done / (len(sheets) + 2)))
            add_sheet(workbook, plan, summary)
        for sheet in workbook:
            set_up_for_printing(sheet, summary.title)
        control.report(Progress("Saving", len(sheets) / (len(sheets) + 2)))
        workbook.save(content)
    control.check()
    write_atomically(path, content.getvalue())


def _scenario_table(page: Page, table: ScenarioTable, *more: tuple[Field, list[object]]) -> None:
    columns = [
        (Field("Scenario", "text"), list(table.row_names)),
        (Field("Probability", "share"), [*(scenario.probability for scenario in table.scenarios), None]),
        *((Field(column.heading), list(column.values)) for column in table.columns),
        *more,
    ]
    fields = [field for field, _ in columns]
    page.headings(fields)
    for row, values in enumerate(zip(*(values for _, values in columns), strict=True)):
        page.values(fields, values, total=row == len(table.scenarios))
    page.row += 1


def _summary(workbook: Any, plan: Plan, summary: Summary) -> None:
    widths = [max(42, fitting(summary.ideal_table.row_names)), 19, *[22] * 4]
    page = Page(workbook, "Summary", summary.title, f"{summary.horizon}. {resources(plan.incident)}.", widths)
    brief = outlook.in_brief(plan)
    page.paragraph(brief[0].upper() + brief[1:], "headline")
    page.paragraph(summary.verdict, "warning" if outlook.loses(plan) else "paragraph")
    for warning in summary.warnings:
        page.paragraph(warning, "warning")
    page.row += 1
    if plan.rehearsal and summary.rehearsed:
        fields = [Field("Rehearsed", "text"), Field(summary.heading)]
        fields += [Field(f"1 day in 10 is {side}") for side in ("below", "above")]
        page.headings(fields)
        for way, survivors in outlook.ways(plan.rehearsal).items():
            figures = map(whole, (survivors.expected, survivors.low, survivors.high))
            page.values(fields, (outlook.WAY_NAMES[way], *figures), total=not way.startswith("no_plan"))
        page.row += 1
        _scenario_table(page, summary.rehearsed)
    page.paragraph(f"{IDEAL}, not to be expected: {counted(summary.ideal.survivors, 'survivor')}", "section")
    fields = [Field("In the model, when the plan ends", "text"), Field("People")]
    page.headings(fields)
    for fate in summary.fates:
        page.values(fields, fate)
    page.values(fields, ("All casualties", summary.ideal.casualties), total=True)
    page.row += 1
    for note in (summary.ideal_note, *summary.notes, DISCLAIMER):
        page.paragraph(note)


def _orders(workbook: Any, plan: Plan, summary: Summary) -> None:
    incident, settings = plan.incident, plan.incident.settings
    fields = [
        *(Field(heading, "text") for heading in ("Team", "Type", "From", "Until", "Activity", "Place")),
        *(Field(heading, "degrees") for heading in ("Latitude", "Longitude")),
        *(Field(heading, "exact") for heading in ("Start (min)", "End (min)")),
        *(Field(heading, "text") for heading in ("Leader", "Contact")),
        Field("Drive (min)"),
        Field("Notes", "text"),
    ]
    widths = [
        *(fitting(incident.team_rows, 30), 10, 12, 12, 11, fitting(order.place for order in plan.orders)),
        *(11, 11, 7, 7),
        *(
            fitting((getattr(team, key) or "" for team in incident.teams), 26)
            for key in ("leader", "contact")
        ),
        *(7, 24),
    ]
    remark = (
        "A move is towards the place named, and its drive is on clear roads. "
        f"Start and End are minutes after the incident. {timeline.AS_PLANNED}"
    )
    page = Page(workbook, "Orders", "Orders", remark, widths)
    page.headings(fields, repeat=True)
    heading_row = page.row - 1
    for lane in (lane for lane in timeline.team_lanes(plan) if lane.kind == "team"):
        team = incident.team_rows[lane.name]
        notes = team_facts(settings, team)
        for bar in (bar for bar in lane.bars if bar.name):
            place, minutes = (
                timeline.place_of(plan, lane, bar),
                (settings.minute(bar.start), settings.minute(bar.end)),
            )
            times = (clock(settings, minute) for minute in minutes)
            where = place.name, place.latitude, place.longitude
            notes += place_facts(place) if bar.activity == "work" else []
            more = team.leader, team.contact, whole(bar.drive) or None, ". ".join(notes) or None
            page.values(fields, (lane.name, team.type, *times, bar.activity, *where, *minutes, *more))
            notes = []
    page.filter_from(heading_row, 6)


def _send_to(workbook: Any, plan: Plan, summary: Summary) -> None:
    by_site = sendings(plan)
    fields = [
        Field(heading, "text") for heading in ("From site", "Casualties", "Time", "Send to", "Fallback")
    ]
    page = Page(workbook, "Send to", "Send to", RIDES, [fitting(by_site, 30), 16, 23, 64, 34])
    page.headings(fields, repeat=True)
    heading_row = page.row - 1
    for site, rows in by_site.items():
        for row in rows:
            page.values(fields, (site, row.casualties, row.time, row.turns, row.fallback))
    page.filter_from(heading_row, 2)
    page.row += 1
    page.paragraph(IN_TURN)
    page.paragraph(f"With radio, a transport officer sends each ambulance instead. {RADIO_RULE}")


def _time_fields(plan: Plan, style: str = "time") -> list[Field]:
    settings = plan.incident.settings
    return [Field(clock(settings, settings.minute(t)), style) for t in range(settings.periods)]


def _grid(workbook: Any, plan: Plan, subject: str, remark: str, lanes: list[Lane]) -> Page:
    widths = [max(26, fitting(_label(lane) for lane in lanes if lane.kind != "heading"))]
    name = f"Gantt by {subject}"
    page = Page(workbook, name, name, remark, widths + [_PERIOD_WIDTH] * plan.arrays.periods)
    page.headings([Field(subject.capitalize(), "text"), *_time_fields(plan)], repeat=True)
    return page


def _label(lane: Lane) -> str:
    return f"{isolated(lane.name)} ({lane.note})" if lane.note else lane.name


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
                [
                    (_label(lane), "text"),
                    *(cell for bar in lane.bars for cell in _team_cells(lane, bar, coded)),
                ]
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
        label = timeline.PAUSES.get(bar.activity, "→").lower()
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
        remark += f" {timeline.SPLIT}"
    page = _grid(workbook, plan, "place", remark, lanes)
    for lane in lanes:
        if lane.kind == "heading":
            _section(page, lane.name)
            continue
        bars = [lane.bar_at(t) for t in range(plan.arrays.periods)]
        page.line(
            [
                (_label(lane), "total text" if lane.kind == "cts" else "text"),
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
    widths = [fitting(summary.ideal_table.row_names, 16), fitting(sites, 22), fitting(ctss, 26), 9, 6, 6.5]
    remark = "Not orders. People leaving in the period from each time, rounded. <1 is a share of a person."
    period_width = max(3.8, len(f"{whole(plan.sent.max()):,}") + 1.4)
    page = Page(workbook, "Flows", f"{IDEAL} flows", remark, widths + [period_width] * plan.arrays.periods)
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
    ideal, each = tallies(plan)
    rescued = Figures(
        "Rescued", "Freed from the rubble during the plan.", tuple(t.rescued for t in (*each, ideal))
    )
    columns = (*summary.ideal_table.columns, *filter(None, [regret_column(plan)]), rescued)
    curves: list[object] = [*(s.survival_curve for s in plan.incident.scenarios), None]
    widths = [fitting(summary.ideal_table.row_names), *[14.5] * (len(columns) + 1), 18]
    remark = f"People, when the plan ends. Not to be expected. {summary.ideal_note}"
    page = Page(workbook, "Scenario results", f"{IDEAL} in each scenario", remark, widths)
    _scenario_table(
        page, replace(summary.ideal_table, columns=columns), (Field("Survival curve", "text"), curves)
    )
    for column in columns:
        page.line([(column.heading, "total text"), (column.meaning, "remark")])


def _inputs(workbook: Any, plan: Plan, summary: Summary) -> None:
    """Under their usual names, so that the export opens as an incident. Empty ones would waste paper."""
    document = to_document(plan.incident)
    add_incident_sheets(workbook, document)
    for name, table in document.tables.items():
        if not table.rows and not table.sheet.required:
            workbook.remove(workbook[name])
