"""The names on a base map: as many as cover nothing, the most important first."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from core.roads.atlas import Atlas, Layer
from core.roads.streets import Landmark, Road, Scenery
from gui.drawing.maps.base_map import Inks
from gui.drawing.maps.scene import Scene
from gui.drawing.maps.viewport import draw_haloed, round_pen
from gui.drawing.style import Colours, blend, sized

# The pixels to a kilometre between which each is named, and the size of its letters.
_LANDMARKS = {
    Landmark.CITY: (0, 90, 1.3),
    Landmark.TOWN: (4, 400, 1.1),
    Landmark.DISTRICT: (18, 900, 1),
    Landmark.NEIGHBOURHOOD: (110, 1500, 0.95),
    Landmark.HOSPITAL: (70, math.inf, 0.9),
}
_ROADS_FROM = np.array([35, 35, 70, 110, 170, 330, 800, 500])  # [Road] pixels to a kilometre
_HOSPITAL_NAMES_FROM = 260
_CELL, _ASIDE = 7, 12  # pixels
_MOST_TRIED = 700
_REPEAT = 380  # pixels before a street's name comes again
_STRAIGHT = 0.96  # the chord under a name, as a share of the road


class Names:
    def __init__(self, painter: QPainter, atlas: Atlas, scene: Scene, colours: Colours) -> None:
        """They keep clear of a scene, which has been drawn."""
        self._painter, self._atlas, self._view = painter, atlas, scene.view
        self._font, self._ink, self._halo = painter.font(), Inks.of(colours).text, Inks.of(colours).land
        self._taken: set[tuple[int, int]] = set()
        self._placed: dict[str, list[np.ndarray]] = {}
        for box in scene.covered:
            edges = box.left(), box.top() - _CELL / 2, box.right(), box.bottom() + _CELL / 2
            left, top, right, bottom = (int(edge // _CELL) for edge in edges)
            self._taken.update(product(range(left, right + 1), range(top, bottom + 1)))
        self._routes = scene.routes

    def steps(self) -> Iterator[None]:
        """Paints them, with a pause after each."""
        atlas, view = self._atlas, self._view
        marks = atlas.landmarks.touching(*view.corners)
        for number in marks[np.argsort(atlas.landmarks.kind[marks], kind="stable")].tolist():
            self._landmark(number)
            yield
        rivers = atlas.scenery.touching(*view.corners)
        rivers = rivers[(atlas.scenery.kind[rivers] == Scenery.RIVER) & atlas.scenery.named[rivers]]
        water = sized(self._font, 0.95)
        water.setItalic(True)
        yield from self._along(atlas.scenery, rivers, water, blend(self._ink, QColor("#3d8be0"), 0.55))
        roads = atlas.roads.touching(*view.corners)
        kind, span = atlas.roads.kind[roads], atlas.roads.span[roads]
        wanted = atlas.roads.named[roads] & (_ROADS_FROM[kind] <= view.scale) & (span * view.scale > 36)
        order = np.lexsort((-span[wanted], np.maximum(kind[wanted], Road.PRIMARY)))
        yield from self._along(atlas.roads, roads[wanted][order], sized(self._font, 0.88), self._ink)

    def _landmark(self, number: int) -> None:
        layer, painter = self._atlas.landmarks, self._painter
        kind, name = Landmark(layer.kind[number]), layer.names[number]
        least, most, size = _LANDMARKS[kind]
        if not least <= self._view.scale <= most:
            return
        centre = self._view.pixels(layer[number][0])
        if kind is Landmark.HOSPITAL:
            self._hospital(QPointF(*centre))
            centre += (0, 15)
            if self._view.scale < _HOSPITAL_NAMES_FROM:
                return
        font = sized(self._font, size, bold=kind <= Landmark.TOWN)
        if kind in (Landmark.DISTRICT, Landmark.NEIGHBOURHOOD):
            font.setLetterSpacing(QFont.SpacingType.AbsoluteSpacing, 1)
        painter.setFont(font)
        name = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, 220)
        self._write(name, centre, np.array([1, 0]), self._ink)

    def _hospital(self, centre: QPointF) -> None:
        painter, box = self._painter, QRectF(centre.x() - 6, centre.y() - 6, 12, 12)
        painter.setPen(round_pen(self._ink, 1))
        painter.setBrush(self._halo)
        painter.drawRoundedRect(box, 3, 3)
        painter.setFont(sized(self._font, 0.78, bold=True))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, "H")

    def _along(self, layer: Layer, lines: np.ndarray, font: QFont, ink: QColor) -> Iterator[None]:
        metrics = QFontMetricsF(font)
        for line in lines[:_MOST_TRIED].tolist():
            name = layer.names[line]
            width = metrics.horizontalAdvance(name)
            if layer.span[line] * self._view.scale > 0.7 * width:
                self._painter.setFont(font)
                for centre, along in self._spots(self._view.pixels(layer[line]), width):
                    others = self._placed.setdefault(name, [])
                    if all(math.dist(centre, other) > _REPEAT for other in others) and self._write(
                        name, centre, along, ink
                    ):
                        others.append(centre)
                yield

    def _spots(self, pixels: np.ndarray, width: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The middles and directions of the straight stretches in sight, from the line's middle outwards."""
        run = np.append(0, np.hypot(*np.diff(pixels, axis=0).T).cumsum())
        half = min(width, run[-1]) / 2
        away = np.arange(0, run[-1] / 2 - half + 1, 70)
        middles = run[-1] / 2 + np.column_stack([away, -away]).ravel()[1:]
        a, b, centres = (
            np.column_stack([np.interp(middles + offset, run, axis) for axis in pixels.T])
            for offset in (-half, half, 0)
        )
        chord = np.hypot(*(b - a).T)
        good = (chord > 2 * half * _STRAIGHT) & self._view.shows(a) & self._view.shows(b)
        along = (b - a)[good] / chord[good, None]
        return zip((a + b + 2 * centres)[good] / 4, along * np.where(along[:, :1] < 0, -1, 1), strict=True)

    def _write(self, name: str, centre: np.ndarray, along: np.ndarray, ink: QColor) -> bool:
        """Unless it would cover another name. A street that a route follows has its name alongside."""
        painter = self._painter
        half = painter.fontMetrics().horizontalAdvance(name) / 2 + 6
        seen = (self._routes - complex(*centre)) / complex(*along)
        across = seen.imag[np.abs(seen.real) < half]
        aside = next((by for by in (0, -_ASIDE, _ASIDE) if (np.abs(across - by) > _CELL).all()), None)
        if aside is None:
            return False
        centre = centre + along[::-1] * (-aside, aside)
        steps = np.arange(-half, half + _CELL / 2, _CELL / 2)[:, None]
        cells = set(map(tuple, ((centre + steps * along) // _CELL).astype(int).tolist()))
        if not name or not self._taken.isdisjoint(cells):
            return False
        self._taken |= {(x + dx, y + dy) for x, y in cells for dx in (-1, 0, 1) for dy in (-2, -1, 0, 1, 2)}
        painter.translate(*centre.round().tolist())
        painter.rotate(math.degrees(math.atan2(along[1], along[0])))
        draw_haloed(painter, QPointF(), name, ink, self._halo)
        painter.resetTransform()
        return True
