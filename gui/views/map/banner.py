"""The strip above every page that says how the street map stands, and what a closure costs."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QPushButton, QWidget

from core.decide.closures import Effects, closure_change, closure_effects, differ_in_closures
from core.decide.comparison import cost
from core.incident.records import Incident
from core.plan.result import Plan
from gui import theme
from gui.drawing.style import sized
from gui.labels import plain_label, tooltip
from gui.shell.interface import Shell
from gui.views.map.choosing import choose_map, use_straight_lines
from gui.views.map.reader import MapReader

_PATIENCE = 700  # milliseconds of work before it is announced
_HEADING = 180  # pixels, at the most
_NAMES, _NAMES_IN_TOOLTIP = 5, 200


class MapBanner(QWidget):
    def __init__(self, window: Shell, reader: MapReader) -> None:
        super().__init__()
        self._window, self._workspace, self._reader = window, window.workspace, reader
        self._severity = "notice"
        self._routed: Incident | None = None  # the last that had its road times
        self._before: Plan | None = None  # the plan from before the closures that are reported
        self._closed: Incident | None = None  # the incident that the report is about
        self._effects: Effects | None = None
        self._change = self._cost = ""
        self._mark, self.heading, self.text = QLabel(), plain_label(wrap=True), plain_label(wrap=True)
        self.heading.setFont(sized(self.font(), bold=True))
        self._progress = QProgressBar(textVisible=False, maximum=1000)
        self._progress.setAccessibleName("Progress in the map")
        self._progress.setFixedSize(150, 10)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 4, 10, 4)
        row.addWidget(self._mark)
        row.addWidget(self.heading)
        row.addWidget(self.text, 1)
        row.addWidget(self._progress)
        actions: dict[str, Callable[[], object]] = {
            "Find the map…": lambda: reader.retry() if choose_map(window) else None,
            "Use straight lines": lambda: use_straight_lines(window),
            "Read it again": reader.retry,
            "Stop": reader.stop,
            "Dismiss": self._forget,
        }
        self.buttons = {text: QPushButton(text) for text in actions}
        for text, button in self.buttons.items():
            button.clicked.connect(lambda _=False, act=actions[text]: act())
            row.addWidget(button)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE)
        self._patience.timeout.connect(self._refresh)
        self._working = False
        reader.state_changed.connect(self._refresh)
        reader.caught_up.connect(self._compare)
        for signal in (self._workspace.plan_changed, self._workspace.solved):
            signal.connect(self._add_cost)
        self._workspace.opened.connect(self._start_afresh)
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        QPainter(self).fillRect(self.rect(), theme.tint(theme.SEVERITY_COLOURS[self._severity], 0.2))

    def _refresh(self) -> None:
        reader, progress = self._reader, self._reader.progress
        if progress and not self._working:
            self._patience.start()
        self._working = progress is not None
        announced = progress and (reader.solves_next or not self._patience.isActive())
        self._progress.setVisible(bool(announced))
        if reader.failure and (incident := self._workspace.incident) and incident.road_times:
            kept = "The plan keeps its travel times by road, but its routes are drawn as straight lines."
            self._say("warning", f"{reader.failure} {kept}", "Find the map…")
        elif reader.failure:
            self._say("error", reader.failure, "Find the map…", "Use straight lines")
        elif reader.stopped:
            self._say("warning", "Reading the map was stopped.", "Read it again", "Use straight lines")
        elif progress and announced:
            self._progress.setValue(round(1000 * (progress.fraction or 0)))
            self._say("notice", f"{progress.message}…{' Solving starts next.' * reader.solves_next}", "Stop")
        elif self._effects:
            self._say("closure", f"{self._effects.text(_NAMES)}\n{self._cost}".strip(), "Dismiss")
            self.heading.setText(self._change)
            self.heading.setFixedWidth(
                min(_HEADING, self.heading.fontMetrics().horizontalAdvance(self._change)) + 14
            )
            self.text.setToolTip(tooltip(self._effects.text(_NAMES_IN_TOOLTIP)))
        else:
            self.hide()

    def _say(self, icon: str, text: str, *buttons: str) -> None:
        self._severity = icon if icon in theme.SEVERITY_COLOURS else "notice"
        self._mark.setPixmap(theme.icon(icon).pixmap(20))
        self.heading.setVisible(icon == "closure")
        self.text.setText(text)
        self.text.setToolTip("")
        for name, button in self.buttons.items():
            button.setVisible(name in buttons)
        self.show()
        self.update()

    # Closures

    def _start_afresh(self) -> None:
        self._routed = None
        self._forget()
        self._compare()

    def _forget(self) -> None:
        self._before = self._closed = self._effects = None
        self._cost = ""
        self._refresh()

    def _compare(self) -> None:
        """With the plan's incident if only closures have changed since, or else with the last one."""
        incident, plan = self._workspace.incident if self._reader.source else None, self._workspace.plan
        if incident is None or not incident.road_times:
            return self._forget() if self._effects else None
        earlier, self._routed = self._routed, incident
        if incident == self._closed or incident == earlier:
            return
        self._forget()
        if plan and differ_in_closures(plan.incident, incident):
            self._before, earlier = plan, plan.incident
            self._cost = "Solve again to see what that does to the survivors."
        if earlier and differ_in_closures(earlier, incident) and not (plan and plan.incident == incident):
            self._closed = incident
            self._change, self._effects = (
                closure_change(earlier, incident),
                closure_effects(earlier, incident),
            )
            self._refresh()

    def _add_cost(self) -> None:
        plan = self._workspace.plan
        if self._before and plan and plan.incident == self._closed and not self._workspace.solving:
            self._cost = cost(self._before, plan)
            self._refresh()
