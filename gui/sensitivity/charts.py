"""A sweep's plans as points: one weight sets the colour and size, and the other the shape."""

from collections.abc import Callable
from functools import partial

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter

from core.study.sweep import EXPECTED, RED_SURVIVORS, REGRET, Point, Sweep, Weights, grid, weight_columns
from gui.drawing.chart import Chart
from gui.drawing.legend import Entry
from gui.drawing.style import SYMBOLS, Colours

_REACH = 16  # pixels from a point within which the mouse is on it
_RING = 30
_LEAST_SPAN = 0.01  # of the expected survivors, so that noise doesn't fill the chart


class Marks:
    """Outlines of different sizes, so that plans which coincide can all be seen."""

    def __init__(self, sweep: Sweep, colours: Colours) -> None:
        settings = sweep.incident.settings
        self._columns, self._colours = weight_columns(settings), colours
        self._values = [sorted(set(values)) for values in zip(*grid(settings), strict=True)]

    def of(self, weights: Weights) -> dict:
        first, second = (values.index(weight) for values, weight in zip(self._values, weights, strict=True))
        return _mark(SYMBOLS[second], _size(first), self._colours.series(first))

    def key(self) -> list[Entry]:
        (first, second), colours = self._columns, self._colours
        marks = {
            f"{first.header} {weight:g}": _mark("o", _size(n), colours.series(n))
            for n, weight in enumerate(self._values[0])
        } | {
            f"{second.header} {weight:g}": _mark(SYMBOLS[n], 10, colours.ink)
            for n, weight in enumerate(self._values[1])
        }
        return [Entry(text, partial(_draw_mark, mark)) for text, mark in marks.items()]


def _size(number: int) -> float:
    return 7 + 4 * number


def _mark(symbol: str, size: float, colour: QColor) -> dict:
    return {"symbol": symbol, "size": size, "pen": pg.mkPen(colour, width=1.8), "brush": pg.mkBrush(None)}


def _draw_mark(mark: dict, painter: QPainter, box: QRectF) -> None:
    painter.translate(box.center())
    drawSymbol(painter, **mark)


class TradeOffChart(Chart):
    chosen = Signal(object)  # a Point

    def __init__(self, across: str, value: Callable[[Point], float | None]) -> None:
        super().__init__(f"Survivors against {across.lower()}")
        self.title.setWordWrap(False)  # so that two charts stay level
        self._across, self._value = across, value
        self.places: list[tuple[Point, QPointF]] = []
        self.plot.showGrid(x=True, y=True, alpha=0.14)
        self.hover = lambda place: "\n\n".join(map(_details, self._near(place)[:3]))
        self.view.scene().sigMouseClicked.connect(self._click)

    def draw(self, sweep: Sweep, in_use: Weights | None) -> None:
        self.reset(self._across, EXPECTED)
        marks = Marks(sweep, self.colours)
        self.places = [
            (point, QPointF(x, point.expected_survivors))
            for point in sweep.points
            if (x := self._value(point)) is not None
        ]
        halo = {"symbol": "o", "size": _RING, "pen": None, "brush": self.colours.grey(0.16)}
        spots = [{"pos": place, **halo} for point, place in self.places if point.weights == in_use]
        spots += [{"pos": place, **marks.of(point.weights)} for point, place in self.places]
        if spots:
            self.plot.addItem(pg.ScatterPlotItem(spots, antialias=True, useCache=False))
            xs, ys = zip(*((place.x(), place.y()) for _, place in self.places), strict=True)
            least = max(2, _LEAST_SPAN * max(ys))
            self.plot.setRange(xRange=_limits(xs, least), yRange=_limits(ys, least), padding=0.12)

    def pixel(self, place: QPointF) -> QPointF:
        return self.plot.vb.mapViewToScene(place)

    def _near(self, place: QPointF) -> list[Point]:
        distances = [
            (pg.Point(self.pixel(at) - self.pixel(place)).length(), point) for point, at in self.places
        ]
        return [
            point for distance, point in sorted(distances, key=lambda pair: pair[0]) if distance <= _REACH
        ]

    def _click(self, event: MouseClickEvent) -> None:
        near = self._near(self.plot.vb.mapSceneToView(event.scenePos()))
        if near and event.button() == Qt.MouseButton.LeftButton:
            self.chosen.emit(near[0])


def _limits(values: tuple[float, ...], least: float) -> tuple[float, float]:
    span = max(least, max(values) - min(values))
    low = max(0, (min(values) + max(values) - span) / 2)
    return low, low + span


def _details(point: Point) -> str:
    figures = zip((EXPECTED, REGRET, RED_SURVIVORS), point.figures, strict=True)
    return "\n".join([point.label, *(f"{name}: {text}" for name, text in figures)])
