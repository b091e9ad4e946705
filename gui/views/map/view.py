"""The Map page: the incident among its streets, and its plan as time passes."""

from dataclasses import replace

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage, QPalette
from PySide6.QtWidgets import QHBoxLayout, QMenu, QSizePolicy, QSlider, QToolButton, QVBoxLayout, QWidget

from core.decide.closures import cut_off
from core.incident.arrays import resolve
from core.incident.map_file import map_path
from core.incident.places import places_in
from core.incident.records import Incident
from core.plan.geography import Geography
from core.plan.result import Plan
from core.plan.wording import counted, isolated, listed, period_span
from gui import theme
from gui.drawing.chart import picture
from gui.drawing.legend import Legend
from gui.drawing.maps.moment import Moment
from gui.drawing.maps.symbols import Symbols, map_key
from gui.drawing.pictures import save_png
from gui.drawing.style import Colours, sized
from gui.labels import plain_label
from gui.shell.interface import Shell
from gui.views.base import ChartView
from gui.views.map.canvas import MapCanvas
from gui.views.map.choosing import choose_map, use_straight_lines
from gui.views.map.details import details
from gui.views.map.reader import MapReader
from gui.views.map.search import Search
from gui.views.map.tools import Tools


class MapView(ChartView):
    name = "Map"
    needs_plan = False

    def __init__(self, window: Shell, reader: MapReader) -> None:
        super().__init__(window.workspace)
        self._window, self.reader = window, reader
        self._geography: Geography | None = None
        self._cut_off: tuple[Incident | None, dict[int, str]] = None, {}
        self._is_new = True  # another incident has been opened since it was last drawn
        for signal in (self.workspace.document_changed, self.workspace.stale_changed, reader.drawing_changed):
            signal.connect(self.refresh)
        self.workspace.opened.connect(self._start_afresh)
        self.picture_requested.connect(self._save_without_plan)

    def build(self) -> None:
        self.canvas = canvas = MapCanvas()
        self.tools, self.search = Tools(self._window, canvas), Search(canvas)
        canvas.hover, canvas.annotate = self._details, self._annotate
        self.tools.changed.connect(self.refresh)
        self.search.missed.connect(self._window.notify)
        self._build_time_row()
        self._build_bar()
        self.title, self.note, self.legend = plain_label(wrap=True), theme.quiet_label(wrap=True), Legend()
        self.title.setFont(sized(self.font(), bold=True))
        self._panel = QWidget(autoFillBackground=True)
        self._panel.setBackgroundRole(QPalette.ColorRole.Base)
        column = QVBoxLayout(self._panel)
        column.setContentsMargins(10, 5, 10, 5)
        column.setSpacing(4)
        for widget in (self.title, canvas, self.legend, self.note):
            column.addWidget(widget, int(widget is canvas))
        for label in (self.title, self.note):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.body.addWidget(self._panel, 1)
        self.body.addWidget(self._time_row)

    def _build_bar(self) -> None:
        menu = QMenu(self)
        menu.addAction("&Choose an OpenStreetMap extract…", lambda: choose_map(self._window))
        self._hospitals = menu.addAction("Add its &hospitals to CTSs…", self.tools.add_hospitals)
        self._straight = menu.addAction(
            "Use &straight lines instead", lambda: use_straight_lines(self._window)
        )
        self.street_map = QToolButton()
        self.street_map.setText("Street map")
        self.street_map.setIcon(theme.icon("example"))
        self.street_map.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.street_map.setMenu(menu)
        buttons = [self.street_map]
        for action in self.tools.actions.values():
            buttons.append(QToolButton())
            buttons[-1].setDefaultAction(action)
        for button in buttons:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            self.bar.addWidget(button)
        self.bar.addWidget(self.search, 4)
        self.add_selection()
        self.add_zoom(self.canvas.zoom)
        self.add_button("Show all", "Show every place", self.canvas.fit)
        self.add_picture_button()

    def _build_time_row(self) -> None:
        self.slider = QSlider(Qt.Orientation.Horizontal, tickInterval=1)
        self.slider.setPageStep(2)
        self.slider.setAccessibleName("Time")
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.slider.valueChanged.connect(self.refresh)
        self.time, self._time_row = plain_label(), QWidget()
        row = QHBoxLayout(self._time_row)
        row.setContentsMargins(10, 5, 14, 5)
        row.setSpacing(10)
        for widget in (*self.add_scenario_choice(), self.time, self.slider):
            row.addWidget(widget, int(widget is self.slider))

    def picture(self) -> QImage:
        self.canvas.finish()
        return picture(self._panel)

    def _save_without_plan(self) -> None:
        """With a plan, it is one of the exports."""
        files = self._window.files
        if self.workspace.plan is None and (
            path := files.ask_export_path("Save picture", f"{files.name[:60]} map.png", "PNG picture (*.png)")
        ):
            try:
                save_png(self.picture(), path)
                self._window.notify(f"Saved {path.name}.")
            except OSError as error:
                self._window.show_error(str(error))

    def _start_afresh(self) -> None:
        self._is_new, self._geography = True, None

    def draw(self, plan: Plan) -> None:
        """A plan that is out of date stays on show, unless its routes may be wrong."""
        workspace, settings = self.workspace, plan.incident.settings
        if self._geography is None or self._geography.plan is not plan:
            self._geography = Geography(plan)
        geography, document, s = self._geography, workspace.document, workspace.scenario
        if workspace.stale and (set(geography.places), settings.map_file) != (
            set(places_in(document)),
            map_path(document),
        ):
            return self.draw_incident()
        self.slider.blockSignals(True)
        self.slider.setMaximum(settings.periods - 1)
        self.slider.blockSignals(False)
        self.slider.setEnabled(settings.periods > 1)
        period = self.slider.value()
        self.time.setText(f"Time: {period_span(settings, period)}")
        longest = f"Time: {period_span(settings, settings.periods - 1)}"
        self.time.setMinimumWidth(self.fontMetrics().horizontalAdvance(longest) + 4)
        self.reader.want(geography.legs(s))
        moment = Moment.of_plan(geography, self.reader.routes, s, period, workspace.selection)
        title = (
            f"{period_span(settings, period)}, in the scenario “{isolated(plan.incident.scenarios[s].name)}”"
        )
        self._show(moment, title if plan.send_to else f"{title}. The rides are the model's ideal.")

    def draw_incident(self) -> None:
        workspace = self.workspace
        self.reader.want(set())
        moment = Moment.of_places(places_in(workspace.document), workspace.selection)
        if (incident := workspace.incident) and incident.road_times:
            if incident is not self._cut_off[0]:
                self._cut_off = incident, cut_off(resolve(incident))
            moment = replace(moment, cut_off=self._cut_off[1])
        again = " again" * bool(workspace.plan)
        self._show(moment, f"The incident as it stands. Solve{again} to see the plan here.")

    def _show(self, moment: Moment, title: str) -> None:
        canvas, has_map = self.canvas, map_path(self.workspace.document) is not None
        if self._is_new:
            self._is_new, canvas.fitted = False, True
            self.search.clear()
        canvas.show_moment(moment, self.reader.atlas)
        self.tools.enable()
        self._hospitals.setEnabled(canvas.atlas is not None)
        self._straight.setEnabled(has_map)
        located = any(place.point for place in moment.places)
        if not located and has_map:
            title = "Find a street or a town, and add the first site there."
        elif not located:
            title = (
                "There is no map, because no site or CTS has coordinates. Choose a street map and click "
                "on it, or enter Latitude and Longitude in Sites and CTSs."
            )
        self.title.setText(self.tools.hint or title)
        self._time_row.setVisible(located and moment.period is not None)
        self.legend.set_entries(map_key(Colours.of(self.palette()), _key(moment)) if located else [])
        self.note.setText(" ".join(self._notes(moment, has_map)) if located or has_map else "")
        self.note.setVisible(bool(self.note.text()))

    def _notes(self, moment: Moment, has_map: bool) -> list[str]:
        notes, source = [], self.reader.source
        if not has_map:
            notes.append("Travel is by straight lines. Choose a street map to follow the roads.")
        elif source and source.is_overview:
            notes.append("This extract is large, so only main roads are shown until there is a site or CTS.")
        elif moment.geography and moment.routes is None:
            notes.append("Without the street map, routes are drawn as straight lines.")
        if missing := [place.name for place in moment.places if place.point is None]:
            notes.append(f"Not shown, for lack of coordinates: {listed(missing, most=3)}.")
        if moment.geography and len(moment.blocked) < (
            blocked := int(moment.geography.plan.arrays.blocked[moment.scenario].sum())
        ):
            notes.append(
                f"This scenario has {counted(blocked, 'blocked link')}. Click a place to see its own."
            )
        return notes

    def _details(self, position: QPointF) -> str:
        found = None if self.canvas.aiming else self.canvas.under(position)
        return "" if found is None else details(self.canvas.moment, found)

    def _annotate(self, symbols: Symbols) -> None:
        self.search.mark(symbols)
        self.tools.preview(symbols)


def _key(moment: Moment) -> list[tuple[str, str, object]]:
    kinds, planned = {place.kind for place in moment.places}, moment.geography is not None
    return [
        ("site", "Site, sized by the trapped", True),
        ("cut_off", "Cut off", moment.cut_off),
        ("cts", "CTS, sized by its queue" if planned else "CTS", True),
        ("closed", "Not open", planned),
        ("base", "Base", "base" in kinds),
        ("working", "Teams at work", planned),
        ("moving", "On the way", planned),
        ("red", "Red ride", planned),
        ("yellow", "Yellow ride", planned),
        ("closure", "Road closed", "closure" in kinds),
        ("blocked", "Blocked link", moment.blocked),
    ]
