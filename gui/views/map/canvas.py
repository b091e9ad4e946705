"""The map on the screen, which can be dragged, zoomed and clicked.

The streets, and the scene that lies over them, are painted in slices of time between events. Until a picture
is whole, the last one is moved and stretched in its place, over a picture of the whole map.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QHelpEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QSizePolicy, QToolTip, QWidget

from core.incident.places import Place
from core.roads.atlas import Atlas
from core.roads.geometry import Flat
from gui.drawing.maps.base_map import BaseMap, Inks, blank_image
from gui.drawing.maps.moment import Moment
from gui.drawing.maps.names import Names
from gui.drawing.maps.scene import Badge, Scene
from gui.drawing.maps.symbols import Symbols
from gui.drawing.maps.viewport import Viewport
from gui.drawing.style import Colours, sized
from gui.labels import tooltip

_MARGINS = 150, 84  # pixels across and down, for the symbols and names at the edge
_SLICE_SECONDS = 0.012
_QUICK_SECONDS = 0.025  # a scene that takes longer is painted in slices
_BACKDROP_PIXELS = 1400
_KEYS = {
    Qt.Key.Key_Left: (80, 0),
    Qt.Key.Key_Right: (-80, 0),
    Qt.Key.Key_Up: (0, 80),
    Qt.Key.Key_Down: (0, -80),
}
_ZOOM_KEYS = {Qt.Key.Key_Plus: 1.5, Qt.Key.Key_Equal: 1.5, Qt.Key.Key_Minus: 1 / 1.5}


class MapCanvas(QWidget):
    clicked = Signal(QPointF)
    dropped = Signal(object, object)  # a Place, and the point that it was dragged to
    escaped = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Map")
        self.setMinimumSize(120, 80)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.view, self.moment = Viewport(Flat()), Moment.of_places(())
        self.atlas: Atlas | None = None
        self.drawn: Scene | None = None
        self.fitted = True  # until the user takes hold of it
        self.aiming = False  # a click is to put something there
        self.pointer: QPointF | None = None
        self.hover: Callable[[QPointF], str] = lambda position: ""
        self.annotate: Callable[[Symbols], None] = lambda symbols: None
        self._colours = Colours.of(self.palette())
        self._backdrop: BaseMap | None = None
        self._streets: BaseMap | None = None
        self._painting: BaseMap | None = None
        self._overlay, self._overlay_seconds = QImage(), 0.0
        self._names: tuple[Viewport, QImage] | None = None
        self._overlaying: Iterator[None] | None = None
        self._pressed: QPointF | None = None
        self._held: int | None = None  # the place that the press was on
        self._dragging = False
        self._slices = QTimer(self, interval=0)
        self._slices.timeout.connect(self._paint_slice)

    # What is shown

    def show_moment(self, moment: Moment, atlas: Atlas | None) -> None:
        before, self.moment, self.drawn = self.moment, moment, None
        self._overlaying = None
        colours = Colours.of(self.palette())
        if atlas is not self.atlas or colours != self._colours:
            self.atlas, self._colours = atlas, colours
            self._backdrop = self._streets = self._painting = self._names = None
        if atlas and atlas.flat != self.view.flat:
            self.view = self.view.on(atlas.flat)
        if self.fitted:
            self.fit()
        elif moment.chosen and list(moment.chosen) != list(before.chosen):
            self._bring_into_sight(moment.chosen[0])
        self._look(self.view)

    def fit(self) -> None:
        """Show every place, or with none the whole street map."""
        self.fitted, points = True, self.moment.points[~np.isnan(self.moment.points[:, 0])]
        view = self.view if self.atlas else replace(self.view, flat=Flat.around(points))
        if len(points):
            self._look(view.fitted(view.flat.to_km(points), _MARGINS, 0.6))
        elif self.atlas:
            self._look(view.fitted(self.atlas.corners, (20, 20), 0.6))

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        self.fitted = False
        self._look(self.view.zoomed(factor, self.view.box.center() if about is None else about))
        if about is None and self.moment.chosen:
            self._bring_into_sight(self.moment.chosen[0])

    def go_to(self, km: np.ndarray, least_km: float) -> None:
        self.fitted = False
        self._look(self.view.fitted(km, _MARGINS, least_km))

    def under(self, position: QPointF) -> Badge | int | None:
        scene = self._scene()
        return scene.under(QPointF(*scene.view.pixels(self.view.km_at((position.x(), position.y())))))

    @property
    def has_streets(self) -> bool:
        """Whether the streets in sight have all been painted."""
        return self._streets is not None and self._streets.view == self.view

    def finish(self) -> None:
        """Paint now whatever is still to come."""
        while self._slices.isActive():
            self._paint_slice()

    def _bring_into_sight(self, place: int) -> None:
        km = self.view.flat.to_km(self.moment.points[place])
        if not self.view.shows(self.view.pixels(km)).all():
            self._look(self.view.centred(km))

    def _look(self, view: Viewport) -> None:
        self.view = view
        self._slices.start()
        self.update()

    # Painting

    def _paint_slice(self) -> None:
        if self._overlaying is None and not (self.drawn and self.drawn.view == self.view):
            self._overlaying = self._overlay_steps()
        until = time.monotonic() + _SLICE_SECONDS
        if not any(time.monotonic() > until for _ in self._overlaying or ()):
            self._overlaying = None
        if not self._paint_streets() and not self._overlaying and self.drawn and self.drawn.view == self.view:
            self._slices.stop()

    def _paint_streets(self) -> bool:
        """Returns whether there were any to paint."""
        atlas, until = self.atlas, time.monotonic() + _SLICE_SECONDS
        if self._painting and self._streets and not 0.5 < self._painting.view.scale / self.view.scale < 2:
            self._painting = self._painting if self._painting.view == self._whole_map() else None
        if atlas and self._painting is None:
            if not self.has_streets:
                self._painting = BaseMap(atlas, self.view, self._colours, self.devicePixelRatioF())
            elif self._backdrop is None:
                self._painting = BaseMap(atlas, self._whole_map(), self._colours, 1)
        if self._painting is None:
            return False
        if self._painting.paint_until(lambda: time.monotonic() > until):
            if self._painting.view == self._whole_map():
                self._backdrop = self._painting
            else:
                self._streets = self._painting
            self._painting = None
            self.update()
        return True

    def _whole_map(self) -> Viewport:
        assert self.atlas
        square = Viewport(self.atlas.flat, width=_BACKDROP_PIXELS, height=_BACKDROP_PIXELS)
        return square.fitted(self.atlas.corners, (0, 0), 0.6)

    def _font(self) -> QFont:
        return sized(self.font(), 0.88)

    def _scene(self) -> Scene:
        """The last that is whole. A new moment is painted at once, and so is a new view if that is quick."""
        drawn = self.drawn
        can_wait = drawn and drawn.view.flat == self.view.flat and self._overlay_seconds > _QUICK_SECONDS
        if not drawn or not (drawn.view == self.view or can_wait):
            self._overlaying = self._overlay_steps()
            while self.drawn is drawn:
                next(self._overlaying)
            self._slices.start()
        assert self.drawn
        return self.drawn

    def _overlay_steps(self) -> Iterator[None]:
        """The scene, and then the names of streets and districts wherever it leaves room."""
        scene, seconds, began = Scene(self.moment, self.view, self.atlas), 0.0, time.monotonic()
        with self._new_layer() as (image, painter):
            for _ in scene.steps(painter, self._colours, None):
                seconds += time.monotonic() - began
                yield
                began = time.monotonic()
        self.drawn, self._overlay, self._overlay_seconds = scene, image, seconds
        self.update()
        yield
        if self.atlas and scene.view == self.view:
            with self._new_layer() as (image, painter):
                yield from Names(painter, self.atlas, scene, self._colours).steps()
            self._names = scene.view, image
            self.update()

    @contextmanager
    def _new_layer(self) -> Iterator[tuple[QImage, QPainter]]:
        image = blank_image(self.view, self.devicePixelRatioF(), QColor(0, 0, 0, 0))
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self._font())
            yield image, painter

    def paintEvent(self, event: QPaintEvent) -> None:
        view, scene = self.view, self._scene()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Inks.of(self._colours).land)
            for picture in filter(None, (None if self.has_streets else self._backdrop, self._streets)):
                painter.drawImage(view.box_of(picture.view), picture.image)
            if self._names and self._names[0].scale == view.scale:
                painter.drawImage(view.box_of(self._names[0]), self._names[1])
            painter.drawImage(view.box_of(scene.view), self._overlay)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self._font())
            symbols = Symbols(painter, self._colours)
            if self._dragging and self._held is not None and self.pointer:
                symbols.dragged(QPointF(*scene.pixels[self._held]), self.pointer)
            self.annotate(symbols)
            if self.atlas or not np.isnan(self.moment.points).all():
                symbols.margins(view, self.atlas.credit if self.atlas else "")

    # Events

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The bottom stays put, so that a banner coming in above doesn't move the map under the pointer."""
        view = replace(self.view, width=self.width(), height=self.height())
        self._look(view.panned(QPointF(0, (view.height - self.view.height) / 2)))
        if self.fitted:
            self.fit()

    def _movable(self, position: QPointF) -> int | None:
        found = None if self.aiming else self.under(position)
        return found if isinstance(found, int) and self.moment.places[found].kind != "base" else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.pointer = self._pressed = event.position()
            self._held, self._dragging = self._movable(event.position()), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position, last, self.pointer = event.position(), self.pointer, event.position()
        if self._pressed is None:
            shapes = Qt.CursorShape
            over = shapes.OpenHandCursor if self.under(position) is None else shapes.PointingHandCursor
            self.setCursor(shapes.CrossCursor if self.aiming else over)
        elif (
            self._dragging or (position - self._pressed).manhattanLength() >= QApplication.startDragDistance()
        ):
            since = last if self._dragging and last else self._pressed
            self._dragging, self.fitted = True, False
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            if self._held is None:
                self._look(self.view.panned(position - since))
        if self.aiming or self._dragging:
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._pressed is None:
            return
        held: Place | None = None if self._held is None else self.moment.places[self._held]
        dragged, self._pressed, self._dragging = self._dragging, None, False
        self.update()
        if not dragged:
            self.clicked.emit(event.position())
        elif held and self.view.box.contains(event.position()):
            self.dropped.emit(held, self.view.point_at(event.position()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.under(event.position()) is None:
            self.zoom(2, event.position())
        else:
            self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.3 ** (event.angleDelta().y() / 120), event.position())

    def leaveEvent(self, event: QEvent) -> None:
        self.pointer = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _KEYS:
            self.fitted = False
            self._look(self.view.panned(QPointF(*_KEYS[key])))
        elif key in _ZOOM_KEYS:
            self.zoom(_ZOOM_KEYS[key])
        elif key == Qt.Key.Key_Escape:
            self._pressed, self._dragging = None, False
            self.escaped.emit()
            self.update()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.clicked.emit(self.view.box.center())
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tooltip(self.hover(QPointF(event.pos()))), self)
        elif event.type() == QEvent.Type.PaletteChange:
            self.show_moment(self.moment, self.atlas)
        elif (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self.zoom(1 + event.value(), event.position())
        else:
            return super().event(event)
        return True
