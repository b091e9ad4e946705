"""A pyqtgraph plot in the house style, with a title and a key that show users' text as it is."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QHelpEvent, QImage, QPainter, QPalette, QPen
from PySide6.QtWidgets import QApplication, QSizePolicy, QToolTip, QVBoxLayout, QWidget

from core.incident.clock import clock
from core.incident.records import Settings
from core.plan.timeline import clock_ticks
from gui.drawing.legend import Entry, Legend
from gui.drawing.pictures import save_png as save_png
from gui.drawing.style import Colours, pen, sized
from gui.labels import plain_label, tooltip

_Mark = Callable[[QPainter, QPointF], None]


class Axis(pg.AxisItem):
    def boundingRect(self) -> QRectF:
        """With room for the labels at both ends, which pyqtgraph drops from an axis that has a grid."""
        x, y = (0, 10) if self.orientation in ("left", "right") else (45, 0)
        return super().boundingRect().adjusted(-x, -y, x, y)


class ClockAxis(Axis):
    """Minutes after the incident as clock times. Until it has settings it is a plain axis."""

    settings: Settings | None = None

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        if self.settings is None:
            return super().tickValues(low, high, size)
        room = QFontMetricsF(self.font()).horizontalAdvance(clock(self.settings, high) + "000")
        return [(1, clock_ticks(self.settings, max(0, low), high, size / room))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.settings is None:
            return super().tickStrings(values, scale, spacing)
        return [clock(self.settings, value) for value in values]


class _Curve(pg.PlotCurveItem):
    """A line with a few symbols on it. It keeps its weight on a dense screen, where Qt would thin it."""

    def __init__(self, x: np.ndarray, y: np.ndarray, stroke: QPen, marked: slice, mark: _Mark) -> None:
        super().__init__(x, y, pen=pg.mkPen(stroke.color(), width=8, style=stroke.style()), antialias=True)
        self._width, self._mark = stroke.widthF(), mark
        self._marked = [QPointF(*point) for point in zip(x[marked], y[marked], strict=True)]

    def paint(self, painter: QPainter, *options: Any) -> None:
        to_pixels = painter.transform()
        if to_pixels.m11():
            self.opts["pen"].setWidthF(self._width * painter.deviceTransform().m11() / to_pixels.m11())
            super().paint(painter, *options)
            for point in self._marked:
                painter.resetTransform()
                self._mark(painter, to_pixels.map(point))


class Panel(QWidget):
    """A title, a pyqtgraph view and a key, on the theme's paper. `hover` gives the tooltip for a point."""

    def __init__(self, title: str = "", **plot_options: Any) -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.hover: Callable[[QPointF], str] = lambda point: ""
        self.title = plain_label(title)
        self.title.setFont(sized(self.font(), bold=True))
        self.title.setWordWrap(True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.view = pg.PlotWidget(background=None, enableMenu=False, **plot_options)
        self.view.setMinimumSize(120, 80)
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.view.viewport().installEventFilter(self)
        self.plot: pg.PlotItem = self.view.getPlotItem()
        self.plot.hideButtons()
        self.legend = Legend()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(10, 6, 10, 6)
        self.column.setSpacing(3)
        self.column.addWidget(self.title)
        self.column.addWidget(self.view, 1)
        self.column.addWidget(self.legend)

    @property
    def colours(self) -> Colours:
        return Colours.of(self.palette())

    def point_at(self, position: QPoint) -> QPointF:
        """From the view's pixels to the plot's own units."""
        return self.plot.vb.mapSceneToView(self.view.mapToScene(position))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            text = self.hover(self.point_at(event.pos()))
            QToolTip.showText(event.globalPos(), tooltip(text) if text else "", self.view)
            return True
        return False


class Chart(Panel):
    """Lines and points. Call `reset` before each drawing, which also takes up a change of theme."""

    def __init__(self, title: str = "") -> None:
        super().__init__(title, axisItems={"bottom": ClockAxis("bottom"), "left": Axis("left")})
        self.plot.setMouseEnabled(False, False)
        self.plot.showGrid(x=False, y=True, alpha=0.14)
        self.plot.layout.setContentsMargins(0, 8, 22, 0)
        self.reset()

    def reset(self, x_title: str = "", y_title: str = "", clock_of: Settings | None = None) -> None:
        self.plot.clear()
        self.legend.set_entries([])
        self.view.setBackground(self.colours.paper)
        self.plot.getAxis("bottom").settings = clock_of
        for side, title in (("bottom", x_title), ("left", y_title)):
            axis = self.plot.getAxis(side)
            axis.setPen(self.colours.grey(0.35) if side == "bottom" else pg.mkPen(None))
            axis.setTickPen(self.colours.muted)
            axis.setTextPen(self.colours.muted)
            axis.setStyle(
                tickFont=sized(self.font(), 0.88), maxTickLevel=0, tickLength=4, hideOverlappingLabels=False
            )
            axis.setTickDensity(1.5)
            axis.enableAutoSIPrefix(False)
            axis.setLabel(title or None)

    def line(
        self,
        name: str,
        x: np.ndarray,
        y: np.ndarray,
        colour: QColor,
        symbol: str | None = None,
        width: float = 1.6,
        style: Qt.PenStyle = Qt.PenStyle.SolidLine,
        hollow: bool = False,
    ) -> None:
        """A series, told from the others by its symbol and dashes as well as by its colour."""
        stroke, edge = pen(colour, width, style), pg.mkPen(colour, width=1.2)
        fill = QBrush(self.colours.paper if hollow else colour)

        def mark(painter: QPainter, centre: QPointF) -> None:
            painter.translate(centre)
            drawSymbol(painter, symbol, 7, edge, fill)

        every = max(1, len(x) // 6)
        staggered = slice(-1 - len(self.legend.entries) % every, None, -every)
        self.plot.addItem(_Curve(x, y, stroke, staggered, mark))

        def draw(painter: QPainter, box: QRectF) -> None:
            painter.setPen(stroke)
            painter.drawLine(QPointF(box.left(), box.center().y()), QPointF(box.right(), box.center().y()))
            mark(painter, box.center())

        if name:
            self.legend.set_entries([*self.legend.entries, Entry(name, draw)])


def settle_layouts() -> None:
    for _ in range(3):  # the panels, the keys that wrap to fit them, and the plots in what those leave
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)


def picture(widget: QWidget, scale: float = 2) -> QImage:
    """The widget as it stands, with twice the pixels so that it prints well."""
    settle_layouts()
    image = QImage(widget.size() * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    image.fill(Colours.of(widget.palette()).paper)
    widget.render(image)
    return image


class Drawing(pg.GraphicsObject):
    """Fills a part of a plot and draws on it in pixels, so that text and symbols keep their size."""

    def __init__(self, part: pg.GraphicsWidget, draw: Callable[[QPainter, QRectF], None]) -> None:
        super().__init__()
        self._box, self._draw = QRectF(), draw
        self.setParentItem(part)
        part.geometryChanged.connect(self._fit)
        self._fit()

    def _fit(self) -> None:
        self.prepareGeometryChange()
        self._box = QRectF(QPointF(), self.parentItem().size())

    def boundingRect(self) -> QRectF:
        return self._box

    def paint(self, painter: QPainter, *options: Any) -> None:
        painter.setClipRect(self._box, Qt.ClipOperation.IntersectClip)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw(painter, self._box)
