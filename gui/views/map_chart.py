"""The map's plot, which can be dragged, zoomed and clicked."""

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from gui.drawing.chart import Drawing, Panel
from gui.drawing.style import sized
from gui.views.map_scene import Badge, Moment, Scene

_MARGINS = 150, 84  # pixels across and down, for the symbols and names at the edge
_SMALLEST_KM, _LARGEST_KM = 0.02, 100_000


class MapChart(Panel):
    picked = Signal(object, object)  # a kind and a name, or None twice

    def __init__(self) -> None:
        super().__init__()
        self.moment: Moment | None = None
        self.drawn: Scene | None = None
        self._fitted = True  # until the user drags or zooms
        for side in ("left", "bottom"):
            self.plot.hideAxis(side)
        self.plot.setAspectLocked(True)
        self.plot.disableAutoRange()
        self.plot.setLimits(minXRange=_SMALLEST_KM, maxXRange=_LARGEST_KM)
        self.view.setAccessibleName("Map")
        self._drawing = Drawing(self.plot.vb, self._draw)
        self.plot.vb.sigRangeChanged.connect(self._redraw)
        self.plot.vb.sigRangeChangedManually.connect(self._let_go)
        self.plot.vb.sigResized.connect(self._stay_fitted)
        self.plot.scene().sigMouseClicked.connect(self._click)

    def show_moment(self, moment: Moment) -> None:
        before, self.moment, self.drawn = self.moment, moment, None
        self.view.setBackground(self.colours.paper)
        points = moment.geography.points
        if before is None or not np.array_equal(before.geography.points, points, equal_nan=True):
            self.fit()
        elif moment.chosen and moment.selection != before.selection:
            self._bring_into_sight(QPointF(*points[moment.chosen[0]]))
        self._redraw()

    def fit(self) -> None:
        self._fitted = True
        if self.moment and self.moment.geography.located.any():
            points, box = self.moment.geography.points[self.moment.geography.located], self.plot.vb
            low, high = points.min(axis=0), points.max(axis=0)
            size = np.maximum(1, [box.width(), box.height()])
            extent = size * (np.maximum(high - low, 0.2) / np.maximum(size - _MARGINS, size / 2)).max()
            box.setRange(QRectF(*((low + high - extent) / 2), *extent), padding=0)

    def zoom(self, factor: float) -> None:
        self._let_go()
        self.plot.vb.scaleBy((1 / factor, 1 / factor))
        if self.moment and self.moment.chosen:
            self._bring_into_sight(QPointF(*self.moment.geography.points[self.moment.chosen[0]]))

    def under(self, point: QPointF) -> Badge | int | None:
        """The badge or the place at a point of the plot."""
        return self.drawn.under(self.plot.vb.mapFromView(point)) if self.drawn else None

    def _bring_into_sight(self, point: QPointF) -> None:
        if not (extent := self.plot.vb.viewRect()).contains(point):
            self.plot.vb.translateBy(point - extent.center())

    def _redraw(self) -> None:
        self._drawing.update()

    def _let_go(self) -> None:
        self._fitted = False

    def _stay_fitted(self) -> None:
        if self._fitted:
            self.fit()

    def _click(self, event: MouseClickEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not self.moment:
            return
        found, team = self.under(self.plot.vb.mapSceneToView(event.scenePos())), self.moment.team
        if isinstance(found, Badge) and found.teams:
            following = found.teams.index(team) + 1 if team in found.teams else 0  # each click takes the next
            self.picked.emit("team", found.teams[following % len(found.teams)])
        else:
            place = found.place if isinstance(found, Badge) else found
            self.picked.emit(*((None, None) if place is None else self.moment.geography.keys[place]))

    def _draw(self, painter: QPainter, box: QRectF) -> None:
        if self.moment and self.moment.geography.located.any() and not box.isEmpty():
            painter.setFont(sized(self.font(), 0.86))
            self.drawn = Scene(self.moment, box, self.plot.vb.viewRect())
            self.drawn.draw(painter, self.colours)
