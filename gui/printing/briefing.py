"""The first pages of the orders: a one-page briefing, and the Gantt charts."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF

from core.control import Control
from core.plan import timeline
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.summary import IDEAL, Card, ScenarioTable, Summary, resources
from core.plan.timeline import Lane
from core.plan.wording import counted, isolated, listed, teams_text
from gui.drawing.bars import LanePainter
from gui.drawing.fates import draw_fates, fate_entries
from gui.drawing.legend import Entry, arrange, draw_legend
from gui.printing.paper import Cell, Paper, Text, headings

_CHART_SCALE = 0.62  # points to one of a chart's pixels
_RUNNING = (
    "A SAR team goes on when its site is clear. When one reports that its list is done, send it where it "
    "would free people fastest, counting the move and the teams already there, among the sites that are "
    "not clear, have room and suit its gear. With radio, give one person the transport officer's sheet."
)


def briefing(paper: Paper, plan: Plan, summary: Summary) -> None:
    paper.begin("BRIEFING", summary.title)
    paper.paragraph(f"{summary.horizon}. {resources(plan.incident)}.", gap=0)
    paper.section(summary.heading)
    paper.row(
        [_card(card) for card in summary.cards],
        [1.3 - 0.45 * card.is_ideal for card in summary.cards],
        boxed=True,
        pad=5,
    )
    paper.y += 6
    paper.paragraph(Text(summary.verdict, 10, bold=True))
    for warning in summary.warnings:
        paper.paragraph(Text(warning, 9))
    notes = [Text(note, 7.5, muted=True) for note in summary.notes]
    keep = paper.height_of(*notes) + 10
    if plan.model == "operational":
        paper.section("Running the day")
        paper.paragraph(Text(_RUNNING, 9), gap=0)
    for_ideal = 70
    if summary.rehearsed:
        _scenarios(paper, "Expected survivors in each scenario", summary.rehearsed, keep + for_ideal)
    else:
        _scenarios(paper, f"{IDEAL} in each scenario", summary.ideal_table, keep + for_ideal)
    paper.section(f"{IDEAL}, not to be expected", needs=0)
    paper.paragraph(Text(summary.ideal_note, 8, muted=True))
    draw_fates(
        paper.painter, QRectF(paper.area.left(), paper.y, paper.area.width(), 8), summary, paper.colours
    )
    paper.y += 12
    _legend(paper, fate_entries(summary, paper.colours), 8)
    for_ctss = 46 + 15 * max(3, int((plan.medical_teams > 0).any(axis=1).sum()))
    _busiest(paper, plan, "site", keep + min(for_ctss, (paper.room - keep) / 2))
    _busiest(paper, plan, "cts", keep)
    paper.y += 8
    for note in notes:
        paper.paragraph(note, gap=2)


def _card(card: Card) -> Cell:
    figure = Text(card.figure, 14, muted=True) if card.is_ideal else Text(card.figure, 21, bold=True)
    caption = Text(card.caption, 8.5, bold=not card.is_ideal, muted=card.is_ideal)
    return [caption, figure, *(Text(remark, 7.5, muted=card.is_ideal) for remark in card.remarks)]


def _legend(paper: Paper, entries: list[Entry], size: float) -> None:
    font = paper.font(size)
    paper.painter.setFont(font)
    draw_legend(
        paper.painter, QRectF(paper.area.left(), paper.y, paper.area.width(), 0), entries, paper.colours
    )
    paper.y += arrange(entries, font, paper.area.width())[-1].bottom() + 5


def _as_many_as_fit(
    paper: Paper, rows: Sequence[Sequence[Cell]], shares: Sequence[float], keep: float, noun: str
) -> None:
    for done, cells in enumerate(rows):
        if not paper.row(cells, shares, pad=1.5, keep=keep + 15 * (done < len(rows) - 1)):
            paper.paragraph(Text(f"… and {counted(len(rows) - done, f'more {noun}')}.", 8, muted=True), gap=0)
            return


def _scenarios(paper: Paper, title: str, table: ScenarioTable, keep: float) -> None:
    names, *rows = table.text
    shares = [22, *(max(6, *map(len, name.split())) + 2 for name in names[1:])]
    cells = [
        [Text(text, 8.5, bold=row is rows[-1], right=column > 0) for column, text in enumerate(row)]
        for row in rows
    ]
    paper.section(title)
    titles = [Text(name, 7, bold=True, right=column > 0) for column, name in enumerate(names)]
    paper.row(titles, shares, paper.colours.grey(0.09))
    _as_many_as_fit(paper, cells[:-1], shares, keep + 16, "scenario")
    paper.row(cells[-1], shares, pad=1.5)


def _busiest(paper: Paper, plan: Plan, kind: str, keep: float) -> None:
    """The places with the most work, in what room is left on the page."""
    if kind == "site":
        roster, teams, work = plan.arrays.sar, plan.sar_teams, plan.rescued.sum(axis=2)
        title, names = "Where the SAR teams work", ("Site", "Most teams", "Rescued (ideal)")
    else:
        roster, teams, work = plan.arrays.medical, plan.medical_teams, plan.treated.sum(axis=(2, 3))
        title, names = "Where the medical teams work", ("CTS", "Most teams", "Treated (ideal)")
    people = timeline.expected(plan, work)
    busiest = [p for p in np.argsort(-people, kind="stable") if teams[p].max() > 0.001]
    if not busiest or paper.room - keep < 84:
        return
    figures = [(roster.places[p], teams_text(teams[p].max()), f"{whole(people[p]):,}") for p in busiest]
    rows = [[Text(text, 8.5, right=column > 0) for column, text in enumerate(row)] for row in figures]
    shares = [5, 1, 1.4]
    paper.section(title)
    paper.row(headings(*names, figures_from=1), shares, paper.colours.grey(0.09))
    _as_many_as_fit(paper, rows, shares, keep, names[0].replace("Site", "site"))


def gantt_charts(paper: Paper, plan: Plan, control: Control) -> None:
    if lanes := timeline.team_lanes(plan):
        _chart(paper, plan, "Teams", lanes, timeline.AS_PLANNED, control)
    everywhere = timeline.place_lanes(plan, None)
    if lanes := timeline.staffed(everywhere):
        drawn = {(lane.kind, lane.name) for lane in lanes}
        idle = [
            lane.name for lane in everywhere if lane.kind == "site" and (lane.kind, lane.name) not in drawn
        ]
        note = f"{timeline.SPLIT} " * (plan.model == "operational")
        note += f"No SAR team works at {listed(idle)}." if idle else ""
        _chart(paper, plan, "Teams at each place", lanes, note, control)


def _chart(paper: Paper, plan: Plan, title: str, lanes: list[Lane], note: str, control: Control) -> None:
    """Each page explains the codes that stand on it for names too long for their bars."""
    heading = " · ".join(filter(None, ["GANTT CHART", isolated(plan.incident.settings.name or "")]))
    paper.begin(heading, title, landscape=True)
    painter = paper.painter
    style = LanePainter(plan.incident.settings, paper.colours, paper.font(12))
    names_width = style.names_width(lanes, 330)
    height = style.lane_height * _CHART_SCALE
    while lanes:
        control.check()
        _legend(paper, style.legend(by_team=any(lane.kind == "team" for lane in lanes)), 8)
        if note:
            paper.paragraph(Text(note, 8, muted=True))
        box = QRectF(paper.area.left(), paper.y, paper.area.width(), 0)
        box = QRectF(box.topLeft() / _CHART_SCALE, box.size() / _CHART_SCALE)
        count = int(paper.room / height) - 1
        while True:
            style.coded = codes = style.codes_needed(lanes[:count], box.width() - names_width)
            key = Text(" · ".join(f"{code}: {isolated(name)}" for code, name in codes.items()), 7.5)
            if count <= 2 or (count + 1) * height + paper.height_of(key) + 6 <= paper.room:
                break
            count -= 1
        count -= count < len(lanes) and count > 1 and lanes[count - 1].kind == "heading"
        painter.save()
        painter.scale(_CHART_SCALE, _CHART_SCALE)
        style.draw_chart(painter, box, lanes[:count], names_width)
        painter.restore()
        paper.y += (len(lanes[:count]) + 1) * height + 6
        if codes:
            paper.paragraph(key)
        if lanes := lanes[count:]:
            paper.turn()
