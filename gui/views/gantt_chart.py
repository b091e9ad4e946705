"""The Gantt chart's plot. Lanes keep their height and scroll, and only those in sight are painted."""

import math
from collections.abc import Iterator

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QScrollBar

from core.plan.timeline import Bar, Lane
from gui.drawing.bars import LanePainter
from gui.drawing.chart import ClockAxis, Drawing, Panel
from gui.views.base import ZOOM_STEP

_FEWEST_PERIODS = 3  # in sight, when zoomed in


class GanttChart(Panel):
    picked = Signal(object, object)  # a Lane or None, and a Bar or None
    menu_requested = Signal(object, object, QPoint)

    def __init__(self) -> None:
        super().__init__(axisItems={"top": ClockAxis("top")})
        self.lanes: list[Lane] = []
        self.style_of_lanes: LanePainter | None = None
        self._zoom = 1.0
        self.title.hide()
        self.plot.setMouseEnabled(False, False)
        self.plot.invertY()
        self.plot.hideAxis("bottom")
        self.plot.layout.setContentsMargins(0, 0, 28, 0)
        self.plot.getAxis("left").setTicks([])
        self.plot.getAxis("left").setPen(None)
        self.plot.getAxis("top").setGrid(36)
        self.plot.getAxis("top").setZValue(-1000)
        self._drawings = [
            Drawing(self.plot.vb, self._draw_lanes),
            Drawing(self.plot.getAxis("left"), self._draw_names),
        ]
        self.down, self.across = QScrollBar(Qt.Orientation.Vertical), QScrollBar(Qt.Orientation.Horizontal)
        self.column.removeWidget(self.view)
        grid = QGridLayout()
        grid.setSpacing(0)
        grid.addWidget(self.view, 0, 0)
        grid.addWidget(self.down, 0, 1)
        grid.addWidget(self.across, 1, 0)
        self.column.insertLayout(1, grid, 1)
        self.view.setAccessibleName("Gantt chart")
        self.view.installEventFilter(self)
        for signal in (self.down.valueChanged, self.across.valueChanged, self.plot.vb.sigResized):
            signal.connect(self._arrange)

    def show_lanes(self, lanes: list[Lane], style: LanePainter) -> None:
        self.lanes, self.style_of_lanes = lanes, style
        self.view.setBackground(style.colours.paper)
        axis = self.plot.getAxis("top")
        axis.settings = style.settings
        axis.setStyle(tickFont=style.font, tickLength=0, hideOverlappingLabels=False)
        axis.setPen(style.colours.muted)
        axis.setTextPen(style.colours.muted)
        self._arrange()

    def zoom(self, factor: float) -> None:
        """Stretch time, keeping the period at the left in place."""
        if self.style_of_lanes:
            self._zoom = max(
                1, min(self._zoom * factor, self.style_of_lanes.settings.periods / _FEWEST_PERIODS)
            )
            self._arrange()

    def reveal(self, row: int) -> None:
        self.down.setValue(min(max(self.down.value(), row + 1 - self.down.pageStep()), max(0, row - 1)))

    def under(self, point: QPointF) -> tuple[Lane | None, Bar | None, int]:
        """The lane, the bar and the period at a point of the plot. There is no bar among the names."""
        row = math.floor(point.y())
        if not self.style_of_lanes or not self.down.value() <= row < len(self.lanes):
            return None, None, 0
        settings, lane = self.style_of_lanes.settings, self.lanes[row]
        period = math.floor((point.x() - settings.start) / settings.period)
        bar = lane.bar_at(period) if point.x() >= self.plot.vb.viewRange()[0][0] else None
        return None if lane.kind == "heading" else lane, bar, period

    def position_of(self, row: int, period: float) -> QPoint:
        """In the view's pixels."""
        assert self.style_of_lanes
        point = QPointF(self.style_of_lanes.settings.minute(period), row + 0.5)
        return self.view.mapFromScene(self.plot.vb.mapViewToScene(point))

    def _arrange(self) -> None:
        if (style := self.style_of_lanes) is None:
            return
        settings = style.settings
        share = (
            0.19 if self.lanes and self.lanes[-1].kind == "team" else 0.27
        )  # bars with names need more room
        self.plot.getAxis("left").setWidth(style.names_width(self.lanes, self.view.width() * share))
        rows = max(1.0, self.plot.vb.height() / style.lane_height)
        periods = max(1, round(settings.periods / self._zoom))
        for bar, shown, total in (
            (self.down, int(rows), len(self.lanes)),
            (self.across, periods, settings.periods),
        ):
            bar.setRange(0, max(0, total - shown))
            bar.setPageStep(shown)
            bar.setVisible(total > shown)
        top, first = self.down.value(), self.across.value()
        minutes = settings.minute(first), settings.minute(first + periods)
        self.plot.vb.setRange(xRange=minutes, yRange=(top, top + rows), padding=0)
        self.view.viewport().update()

    def _in_sight(self, box: QRectF, height: float) -> Iterator[tuple[QRectF, Lane]]:
        top = self.down.value()
        for number, lane in enumerate(self.lanes[top : top + self.down.pageStep() + 1]):
            yield QRectF(0, number * height, box.width(), height), lane

    def _draw_lanes(self, painter: QPainter, box: QRectF) -> None:
        if style := self.style_of_lanes:
            low, high = self.plot.vb.viewRange()[0]
            for row, lane in self._in_sight(box, style.lane_height):
                style.draw_lane(
                    painter, row, lane, lambda minute: (minute - low) / (high - low) * box.width()
                )

    def _draw_names(self, painter: QPainter, box: QRectF) -> None:
        if style := self.style_of_lanes:
            for row, lane in self._in_sight(box, style.lane_height):
                style.draw_name(painter, row, lane)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent):
            self._wheel(event)
        elif isinstance(event, QContextMenuEvent):
            self._context_menu(event)
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            return self._key(event)
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            if event.button() == Qt.MouseButton.LeftButton:
                self.picked.emit(*self.under(self.point_at(event.position().toPoint()))[:2])
        else:
            return super().eventFilter(watched, event)
        return True

    def _wheel(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(ZOOM_STEP ** (turn.y() / 120))
        else:
            sideways = abs(turn.x()) > abs(turn.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            QApplication.sendEvent(self.across if sideways else self.down, event)

    def _current_row(self) -> int | None:
        selection = self.style_of_lanes.selection if self.style_of_lanes else None
        return next((row for row, lane in enumerate(self.lanes) if (lane.kind, lane.name) == selection), None)

    def _context_menu(self, event: QContextMenuEvent) -> None:
        position, row = event.pos(), self._current_row()
        if event.reason() == QContextMenuEvent.Reason.Keyboard and row is not None:
            position = self.position_of(row, self.across.value() - 0.1)
        lane, bar, _ = self.under(self.point_at(position))
        if lane:
            self.menu_requested.emit(lane, bar, self.view.viewport().mapToGlobal(position))

    def _key(self, event: QKeyEvent) -> bool:
        key, page = Qt.Key, self.down.pageStep()
        steps = {key.Key_Up: -1, key.Key_Down: 1, key.Key_PageUp: -page, key.Key_PageDown: page}
        steps |= {key.Key_Home: -len(self.lanes), key.Key_End: len(self.lanes)}
        rows = [row for row, lane in enumerate(self.lanes) if lane.kind != "heading"]
        pressed = key(event.key())
        if pressed in steps and rows:
            current = self._current_row()
            index = 0 if current is None else rows.index(current) + steps[pressed]
            self.picked.emit(self.lanes[rows[max(0, min(index, len(rows) - 1))]], None)
        elif pressed in (key.Key_Left, key.Key_Right):
            self.across.setValue(self.across.value() + (1 if pressed == key.Key_Right else -1))
        elif pressed in (key.Key_Plus, key.Key_Equal, key.Key_Minus):
            self.zoom(1 / ZOOM_STEP if pressed == key.Key_Minus else ZOOM_STEP)
        else:
            return False
        return True
