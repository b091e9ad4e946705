"""The allocation Gantt charts: by team, and by place."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMenu

from core.plan import timeline
from core.plan.result import Plan
from core.plan.timeline import Bar, Lane
from core.plan.wording import folded, isolated, listed, place_facts, span, team_facts
from gui import theme
from gui.drawing.bars import LanePainter
from gui.drawing.pictures import gantt_picture
from gui.drawing.style import Colours, sized
from gui.labels import menu_text
from gui.views.base import ChartView, selected_places
from gui.views.gantt_chart import GanttChart


class GanttView(ChartView):
    name = "Gantt chart"
    promise = "This chart will show where each team works and when it moves."
    context_requested = Signal(QMenu, str, str, str)  # the team or "", the place or "", and "site" or "cts"

    def build(self) -> None:
        self.by_team, self.by_place = self.add_modes("By team", "By place")
        self._scenario_choice = self.add_scenario_choice()
        self.filter = self.add_filter("Find a team or place")
        self.add_selection()
        self.chart = GanttChart()
        self.add_zoom(self.chart.zoom)
        self.add_picture_button()
        self.chart.hover = self.details
        self.chart.picked.connect(self._select)
        self.chart.menu_requested.connect(self._show_menu)
        self.note = theme.quiet_label(wrap=True)
        self.chart.column.addWidget(self.note)
        self.body.addWidget(self.chart, 1)
        self._plan: Plan | None = None
        self._showing: tuple[object, ...] = ()

    def draw(self, plan: Plan) -> None:
        workspace = self.workspace
        if plan is not self._plan:
            self._plan, self._teams = plan, timeline.team_lanes(plan)
            self._places: dict[int, list[Lane]] = {}
        self.by_team.setEnabled(plan.model == "operational")
        if not self.by_team.isEnabled():
            self.by_place.setChecked(True)
        by_team = self.by_team.isChecked()
        for widget in self._scenario_choice:
            widget.setVisible(not by_team)
        if not by_team and workspace.scenario not in self._places:
            self._places[workspace.scenario] = timeline.place_lanes(plan, workspace.scenario)
        lanes, note = self._chosen(self._teams if by_team else self._places[workspace.scenario], plan)
        self.note.setText(note)
        self.note.setVisible(bool(note))
        style = self._style(plan, Colours.of(self.palette()))
        style.selection, style.places = workspace.selection, selected_places(plan, workspace.selection)
        self.chart.legend.set_entries(style.legend(by_team))
        self.chart.show_lanes(lanes, style)
        showing = by_team, self.filter.text(), workspace.selection
        if showing[:2] != self._showing[:2]:
            self.chart.down.setValue(0)
        if showing != self._showing:
            self._reveal_selection(lanes, style)
        self._showing = showing

    def _style(self, plan: Plan, colours: Colours) -> LanePainter:
        return LanePainter(plan.incident.settings, colours, sized(self.font(), 0.92))

    def _chosen(self, lanes: list[Lane], plan: Plan) -> tuple[list[Lane], str]:
        """The lanes that match the filter, and a note on what is not there."""
        if wanted := folded(self.filter.text().strip()):
            names = {name for lane in lanes for name in (lane.name, *(bar.name for bar in lane.bars))}
            found = {name for name in names if wanted in folded(name)}
            lanes = timeline.with_headings(
                [
                    lane
                    for lane in lanes
                    if lane.kind == "heading" or lane.name in found or any(b.name in found for b in lane.bars)
                ]
            )
            return lanes, "" if lanes else "No team or place has that in its name."
        if plan.model == "published":
            return lanes, "The published model's teams are fractions, so it has no chart by team."
        note = (
            timeline.AS_PLANNED
            if self.by_team.isChecked()
            else "The red and yellow split is the model's, and is not an order."
        )
        return lanes, note if lanes else "This incident has no SAR or medical teams."

    def _reveal_selection(self, lanes: list[Lane], style: LanePainter) -> None:
        rows = [
            row
            for row, lane in enumerate(lanes)
            if style.marks(lane) or any((lane.place_kind, bar.name) == style.selection for bar in lane.bars)
        ]
        top = self.chart.down.value()
        if rows and not any(top <= row < top + self.chart.down.pageStep() for row in rows):
            self.chart.reveal(rows[0])

    def details(self, point: QPointF) -> str:
        lane, bar, period = self.chart.under(point)
        if not lane or not self._plan:
            return ""
        settings, lines = self._plan.incident.settings, [isolated(lane.name)]
        if bar:
            lines += [
                span(settings, settings.minute(bar.start), settings.minute(bar.end)),
                timeline.describe(lane, bar),
            ]
            if bar.name and self._plan.model == "operational":
                lines += place_facts(timeline.place_of(self._plan, lane, bar))
            teams = timeline.teams_at(self._teams, lane.place_kind, bar.place, period)
            if lane.kind != "team":
                lines.append(listed(teams, most=12))
            elif bar.activity == "work" and len(teams) > 1:
                lines.append(f"With {listed([team for team in teams if team != lane.name])}")
        if lane.kind == "team":
            row = self._plan.incident.team_rows[lane.name]
            lines += team_facts(settings, row)
            lines.append(", ".join(map(isolated, filter(None, (row.leader, row.contact)))))
        return "\n".join(filter(None, lines))

    def _select(self, lane: Lane | None, bar: Bar | None) -> None:
        """A team's bar selects its place; anywhere else in a lane selects the lane."""
        if lane is None:
            self.workspace.select(None)
        elif bar and bar.activity == "work":
            self.workspace.select(lane.place_kind, bar.name)
        else:
            self.workspace.select(lane.kind, lane.name)

    def _show_menu(self, lane: Lane, bar: Bar | None, position: QPoint) -> None:
        team = lane.name if lane.kind == "team" else ""
        place = (bar.name if bar else "") if team else lane.name
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.context_requested.emit(menu, team, place, lane.place_kind)
        menu.addSeparator()
        for kind, name in (("team", team), (lane.place_kind, place)):
            if name:
                action = menu.addAction(menu_text(f"Highlight {isolated(name)}"))
                action.triggered.connect(
                    lambda _=False, kind=kind, name=name: self.workspace.select(kind, name)
                )
        menu.popup(position)

    def picture(self) -> QImage:
        return self.picture_maker()()

    def picture_maker(self) -> Callable[[], QImage]:
        """Of every lane that the filter lets through."""
        assert self._plan
        incident, by_team = self._plan.incident, self.by_team.isChecked()
        style = self._style(self._plan, Colours.of(self.palette()))
        scenario = incident.scenarios[self.workspace.scenario].name
        subject = "Teams" if by_team else f"Teams at each place, in scenario {isolated(scenario)}"
        title = ": ".join(filter(None, [incident.settings.name, subject]))
        return partial(
            gantt_picture,
            title,
            self.chart.lanes,
            by_team,
            style.settings,
            style.colours,
            style.font.toString(),
        )
