"""The first pages of the orders: a one-page briefing, a large map, and the Gantt charts."""

from PySide6.QtCore import QRectF

from core.control import Control
from core.plan import timeline
from core.plan.result import Plan
from core.plan.summary import IDEAL, Card, ScenarioTable, Summary, resources
from core.plan.timeline import Lane
from core.plan.wording import closure_facts, counted, isolated, listed
from gui.drawing.bars import LanePainter
from gui.drawing.legend import Entry, arrange, draw_legend
from gui.printing.maps import PaperMaps
from gui.printing.paper import Cell, Paper, Text

_CHART_SCALES = 0.52, 0.62  # points to one of a chart's pixels: the least, to fit one page, and the usual
_MAP_HEIGHTS = 190, 400  # the least and the most
_FEW_PLACES = 20  # whose names can all be read on the briefing's own map
_RUNNING = (
    "A SAR team goes on when its site is clear. When one reports that its list is done, send it where it "
    "would free people fastest, counting the move and the teams already there, among the sites that are "
    "not clear, have room and suit its gear. Read it that site's “Send to” from the transport officer's "
    "sheet. With radio, give that sheet to one person."
)


def briefing(paper: Paper, plan: Plan, summary: Summary, maps: PaperMaps) -> None:
    paper.begin("BRIEFING", summary.title)
    facts = [f"{summary.horizon}. {resources(plan.incident)}.", *closure_facts(plan.incident)]
    paper.paragraph(" ".join(facts), gap=0)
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
    below = keep + _MAP_HEIGHTS[0] * maps.has_overview
    if summary.rehearsed:
        _scenarios(paper, "Expected survivors in each scenario", summary.rehearsed, below)
    else:
        _scenarios(paper, f"{IDEAL} in each scenario", summary.ideal_table, below)
    paper.y += 8
    if maps.has_overview and paper.room - keep >= _MAP_HEIGHTS[0] / 2:
        paper.picture(maps.overview, _MAP_HEIGHTS[0] / 2, _MAP_HEIGHTS[1], keep)
    paper.y += 8
    for note in notes:
        paper.paragraph(note, gap=2)


def large_map(paper: Paper, plan: Plan, maps: PaperMaps) -> None:
    if maps.has_overview and len(plan.incident.sites) + len(plan.incident.ctss) > _FEW_PLACES:
        paper.begin(_heading("MAP", plan), "Places and teams' moves", landscape=True)
        paper.picture(maps.overview, _MAP_HEIGHTS[0], paper.room)


def _heading(kind: str, plan: Plan) -> str:
    return " · ".join(filter(None, [kind, isolated(plan.incident.settings.name or "")]))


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
    for done, row in enumerate(cells[:-1]):
        left = len(cells) - 1 - done
        if not paper.row(row, shares, pad=1.5, keep=keep + 16 + 15 * (left > 1)):
            paper.paragraph(Text(f"… and {counted(left, 'more scenario')}.", 8, muted=True), gap=0)
            break
    paper.row(cells[-1], shares, pad=1.5)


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
        note += f"No SAR team is planned for {listed(idle)}." if idle else ""
        _chart(paper, plan, "Teams at each place", lanes, note, control)


def _chart(paper: Paper, plan: Plan, title: str, lanes: list[Lane], note: str, control: Control) -> None:
    """Each page explains the codes that stand on it for names too long for their bars."""
    paper.begin(_heading("GANTT CHART", plan), title, landscape=True)
    painter = paper.painter
    style = LanePainter(plan.incident.settings, paper.colours, paper.font(12))
    names_width = style.names_width(lanes, 330)
    to_fit = (paper.room - 66) / (len(lanes) + 1) / style.lane_height  # beside the legend, note and codes
    scale = to_fit if _CHART_SCALES[0] <= to_fit < _CHART_SCALES[1] else _CHART_SCALES[1]
    height = style.lane_height * scale
    while lanes:
        control.check()
        _legend(paper, style.legend(by_team=any(lane.kind == "team" for lane in lanes)), 8)
        if note:
            paper.paragraph(Text(note, 8, muted=True))
        box = QRectF(paper.area.left(), paper.y, paper.area.width(), 0)
        box = QRectF(box.topLeft() / scale, box.size() / scale)
        count = int(paper.room / height) - 1
        while True:
            style.coded = codes = style.codes_needed(lanes[:count], box.width() - names_width)
            key = Text(" · ".join(f"{code}: {isolated(name)}" for code, name in codes.items()), 7.5)
            if count <= 2 or (count + 1) * height + paper.height_of(key) + 6 <= paper.room:
                break
            count -= 1
        count -= count < len(lanes) and count > 1 and lanes[count - 1].kind == "heading"
        painter.save()
        painter.scale(scale, scale)
        style.draw_chart(painter, box, lanes[:count], names_width)
        painter.restore()
        paper.y += (len(lanes[:count]) + 1) * height + 6
        if codes:
            paper.paragraph(key)
        if lanes := lanes[count:]:
            paper.turn()
