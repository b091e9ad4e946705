"""Water, parks and streets. Quiet, so that a plan stands out on them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath

from core.roads.atlas import Atlas, Layer
from core.roads.streets import Road, Scenery, Trait
from gui.drawing.maps.viewport import Viewport, distinct, path_of, round_pen
from gui.drawing.style import Colours, blend

# A road's real width in metres, its least in pixels, and the pixels to a kilometre from which it is drawn.
_ROADS = {
    Road.NO_TRAFFIC: (4, 0.7, 150),
    Road.LANE: (4.5, 0.7, 110),
    Road.STREET: (8, 0.8, 22),
    Road.TERTIARY: (11, 1, 9),
    Road.SECONDARY: (13, 1.3, 4),
    Road.PRIMARY: (15, 1.7, 0),
    Road.TRUNK: (17, 2.1, 0),
    Road.MOTORWAY: (19, 2.4, 0),
}
_TRUE_WIDTHS_AT = 700  # pixels to a kilometre. Roads are wider than life from further off
_CASED = 4  # pixels, from which a road is a band with edges
_ARROWS_FROM = 900  # pixels to a kilometre
_POINTS_A_PATH = 250  # Qt's time for one grows faster than its size


@dataclass(frozen=True)
class Inks:
    land: QColor
    water: QColor
    shore: QColor
    park: QColor
    railway: QColor
    faint_road: QColor
    strong_road: QColor
    surface: QColor
    main_surface: QColor
    text: QColor

    @classmethod
    def of(cls, colours: Colours) -> "Inks":
        light = "#f3f2ee #c5dcee #a3c3dd #dde9d6 #c2c0c6 #dcdbd6 #a3a9b3 #ffffff #fdf1d3 #666e7a"
        dark = "#1b1e24 #14304b #27506f #1c3026 #434853 #343a44 #6b7586 #363d47 #505967 #9ca6b4"
        return cls(*map(QColor, (dark if colours.dark else light).split()))


def blank_image(view: Viewport, ratio: float, fill: QColor) -> QImage:
    kind = QImage.Format.Format_RGB32 if fill.alpha() else QImage.Format.Format_ARGB32_Premultiplied
    image = QImage(round(view.width * ratio), round(view.height * ratio), kind)
    image.setDevicePixelRatio(ratio)
    image.fill(fill)
    return image


class BaseMap:
    """A picture that is painted in short steps, so that a window can do other things in between."""

    def __init__(self, atlas: Atlas, view: Viewport, colours: Colours, ratio: float) -> None:
        self.view, self._atlas, self._inks = view, atlas, Inks.of(colours)
        self.image = blank_image(view, ratio, self._inks.land)
        self._painter = QPainter()
        self._steps = self._paint()

    def paint_until(self, is_time_up: Callable[[], bool] = lambda: False) -> bool:
        """Returns whether the picture is whole."""
        self._painter.begin(self.image)
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        try:
            return not any(is_time_up() for _ in self._steps)
        finally:
            self._painter.end()

    def _paint(self) -> Iterator[None]:
        low, high = self.view.corners + np.array([[-1], [1]]) * 20 / self.view.scale
        yield from self._scenery(self._atlas.scenery.touching(low, high))
        roads = self._atlas.roads.touching(low, high)
        least_scale = np.array([_ROADS[kind][2] for kind in Road])
        roads = roads[least_scale[self._atlas.roads.kind[roads]] <= self.view.scale]
        yield from self._roads(roads)
        if self.view.scale >= _ARROWS_FROM:
            self._one_way_arrows(roads[self._atlas.traits[roads] & Trait.ONE_WAY > 0])

    def _paths(self, layer: Layer, lines: np.ndarray, most: float = _POINTS_A_PATH) -> Iterator[QPainterPath]:
        for batch in np.array_split(lines, 1 + len(lines) // 5000) if most < np.inf else [lines]:
            if not len(batch):
                continue
            points, starts = layer.points_of(batch)
            pixels = self.view.pixels(layer.km[points])
            kept = distinct(pixels, starts, 1.5)
            pixels, starts = pixels[kept], starts[kept]
            firsts = np.flatnonzero(starts)
            cuts = firsts[1:][np.diff(firsts // most) > 0]
            yield from map(path_of, np.split(pixels, cuts), np.split(starts, cuts))

    def _stroke(
        self,
        layer: Layer,
        lines: np.ndarray,
        colour: QColor,
        width: float,
        style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    ) -> Iterator[None]:
        hair = 1 / self.image.devicePixelRatio()  # Qt has a far quicker way to draw up to one dot
        pen = round_pen(colour, hair if width < 1 else width, style)
        for path in self._paths(layer, lines):
            self._painter.strokePath(path, pen)
            yield

    def _scenery(self, lines: np.ndarray) -> Iterator[None]:
        layer, inks, scale = self._atlas.scenery, self._inks, self.view.scale
        kind, large = layer.kind[lines], layer.span[lines] * scale > 4
        for area, colour in ((Scenery.PARK, inks.park), (Scenery.WATER, inks.water)):
            for path in self._paths(layer, lines[(kind == area) & large], np.inf):
                path.setFillRule(Qt.FillRule.WindingFill)
                self._painter.fillPath(path, colour)
                yield
        yield from self._stroke(layer, lines[kind == Scenery.COAST], inks.shore, 1)
        yield from self._stroke(layer, lines[kind == Scenery.RIVER], inks.water, max(1.8, scale * 0.014))
        if scale > 15:
            yield from self._stroke(layer, lines[kind == Scenery.STREAM], inks.water, max(1, scale * 0.005))
            yield from self._stroke(layer, lines[kind == Scenery.RAILWAY], inks.railway, 0.9)

    def _roads(self, roads: np.ndarray) -> Iterator[None]:
        """Tunnels, then the ground, then bridges; in each the edges of every class before any surface."""
        layer, inks, traits = self._atlas.roads, self._inks, self._atlas.traits[roads]
        level = np.select([traits & Trait.TUNNEL > 0, traits & Trait.BRIDGE > 0], [-1, 1], 0)
        scale = _TRUE_WIDTHS_AT * (self.view.scale / _TRUE_WIDTHS_AT) ** 0.72
        for height in (-1, 0, 1):
            here, surfaces = roads[level == height], []
            for kind, (metres, least, _) in _ROADS.items():
                lines = here[layer.kind[here] == kind]
                width, rank = max(least, metres * scale / 1000), max(0, Road.STREET - kind) / Road.STREET
                edge = blend(
                    inks.faint_road, inks.strong_road, rank + (0.3 * (1 - rank) if height == 1 else 0)
                )
                surface = blend(inks.surface, inks.main_surface, rank)
                if height == -1 or kind is Road.NO_TRAFFIC:
                    edge, surface = blend(edge, inks.land, 0.45), blend(surface, inks.land, 0.7)
                if width >= _CASED:
                    surfaces.append((lines, surface, width - 1))
                yield from self._stroke(layer, lines, edge, width + 0.8 * (width >= _CASED))
            for lines, surface, width in surfaces:
                yield from self._stroke(layer, lines, surface, width)

    def _one_way_arrows(self, roads: np.ndarray) -> None:
        layer = self._atlas.roads
        points, starts = layer.points_of(roads)
        a, b = (self.view.pixels(layer.km[points[~starts] - back]) for back in (1, 0))
        length = np.hypot(*(b - a).T)
        long = length > 60
        middle, along = (a + b)[long] / 2, (b - a)[long] / length[long, None]
        back, side = middle - along * 3.5, along[:, ::-1] * (2.3, -2.3)
        arrows = np.stack([back + side, middle, back - side], axis=1).reshape(-1, 2)
        pen = round_pen(blend(self._inks.text, self._inks.surface, 0.3), 1.1)
        self._painter.strokePath(path_of(arrows, np.arange(len(arrows)) % 3 == 0), pen)
