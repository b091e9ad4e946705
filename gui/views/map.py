"""The map view: a schematic from the coordinates, with a time slider."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QHBoxLayout, QSlider

from core.incident.arrays import GROUPS
from core.plan.geography import Geography
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.wording import coordinates, counted, isolated, listed, period_span, teams_text
from gui import theme
from gui.drawing.chart import picture
from gui.labels import plain_label
from gui.views.base import ChartView
from gui.views.map_chart import MapChart
from gui.views.map_scene import Badge, Moment
from gui.views.map_symbols import map_key


class MapView(ChartView):
    name = "Map"
    promise = "The map will show the trapped, the queues, the teams and the flows as time passes."

    def build(self) -> None:
        self.add_scenario_choice()
        self.add_selection()
        self.chart = MapChart()
        self.add_zoom(self.chart.zoom)
        self.add_button("Show all", "Show every place", self.chart.fit)
        self.add_picture_button()
        self.chart.hover = self.details
        self.chart.picked.connect(self.workspace.select)
        self.note = theme.quiet_label(wrap=True)
        self.chart.column.addWidget(self.note)
        self.slider = QSlider(Qt.Orientation.Horizontal, tickInterval=1)
        self.slider.setAccessibleName("Time")
        self.slider.setPageStep(2)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.slider.valueChanged.connect(self.refresh)
        self.time = plain_label()
        row = QHBoxLayout()
        row.setContentsMargins(10, 6, 14, 6)
        row.setSpacing(10)
        row.addWidget(self.time)
        row.addWidget(self.slider, 1)
        self.body.addWidget(self.chart, 1)
        self.body.addLayout(row)

    def picture(self) -> QImage:
        return picture(self.chart)

    def draw(self, plan: Plan) -> None:
        chart, settings, s = self.chart, plan.incident.settings, self.workspace.scenario
        geography = chart.moment.geography if chart.moment else None
        if geography is None or geography.plan is not plan:
            geography = Geography(plan)
        self.slider.blockSignals(True)
        self.slider.setMaximum(settings.periods - 1)
        self.slider.blockSignals(False)
        drawn = bool(geography.located.any())
        self.slider.setEnabled(drawn and settings.periods > 1)
        period = self.slider.value()
        self.time.setText(f"Time: {period_span(settings, period)}")
        longest = f"Time: {period_span(settings, settings.periods - 1)}"
        self.time.setMinimumWidth(self.fontMetrics().horizontalAdvance(longest) + 4)
        moment = Moment(geography, s, period, self.workspace.selection)
        chart.show_moment(moment)
        chart.legend.set_entries(map_key(chart.colours) if drawn else [])
        chart.title.setText(
            f"{period_span(settings, period)}, in {isolated(plan.incident.scenarios[s].name)}"
            if drawn
            else "There is no map, because no site or CTS has coordinates. "
            "Enter Latitude and Longitude in Sites and CTSs, and solve again."
        )
        self.note.setText(" ".join(self._notes(moment)) if drawn else "")
        self.note.setVisible(bool(self.note.text()))

    def _notes(self, moment: Moment) -> list[str]:
        notes, geography = [], moment.geography
        if missing := [
            key[1] for key, found in zip(geography.keys, geography.located, strict=True) if not found
        ]:
            notes.append(f"Not shown, for lack of coordinates: {listed(missing, most=3)}.")
        if len(moment.blocked) < moment.all_blocked:
            notes.append(
                f"{len(moment.blocked):,} of {counted(moment.all_blocked, 'blocked road')} drawn. "
                "Click a place to see its own."
            )
        return notes

    def details(self, point: QPointF) -> str:
        moment, found = self.chart.moment, self.chart.under(point)
        if found is None or moment is None:
            return ""
        geography = moment.geography
        place = found.place if isinstance(found, Badge) else found
        name = isolated(geography.keys[place][1])
        if isinstance(found, Badge) and found.teams:
            return (
                f"{'On the way to' if found.moving else 'At work at'} {name}:\n{listed(found.teams, most=12)}"
            )
        plan, s, t, is_site = geography.plan, moment.scenario, moment.period, place < geography.sites
        lines = [name, coordinates(geography.places[place])]
        if moment.closed[place]:
            lines.append("Closed or not set up")
        lines.append(f"{'SAR' if is_site else 'Medical'} teams at work: {teams_text(moment.teams[place])}")
        if is_site:
            lines.append(f"Trapped at the end of the period: {whole(plan.trapped[s, place, t]):,}")
        queue = (
            plan.site_queues[s, place, :, t] if is_site else plan.cts_queues[s, place - geography.sites, :, t]
        )
        waiting = ", ".join(f"{whole(people):,} {group}" for people, group in zip(queue, GROUPS, strict=True))
        lines.append(f"Waiting for {'transport' if is_site else 'treatment'}: {waiting}")
        if is_site and not plan.arrays.usable[s, place].any():
            lines.append("No CTS is within reach in this scenario.")
        return "\n".join(lines)
