"""The part of the earth that a picture shows, and lines and text in its pixels."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QByteArray, QDataStream, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPainterPath, QPen

from core.roads.geometry import Flat, Point

_LEAST_SCALE, _MOST_SCALE = 0.02, 6_000  # pixels to a kilometre
_ELEMENT = np.dtype([("joined", ">i4"), ("x", ">f8"), ("y", ">f8")])  # of a path, as Qt stores it


@dataclass(frozen=True)
class Viewport:
    flat: Flat
    east: float = 0  # of its middle, in kilometres
    north: float = 0
    scale: float = 50  # pixels to a kilometre
    width: float = 1
    height: float = 1

    @property
    def box(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)

    @property
    def corners(self) -> np.ndarray:
        """[2, 2] its south-west and north-east, in kilometres."""
        return self.km_at([(0, self.height), (self.width, 0)])

    def pixels(self, km: ArrayLike) -> np.ndarray:
        away = np.asarray(km, dtype=float) - (self.east, self.north)
        return away * (self.scale, -self.scale) + (self.width / 2, self.height / 2)

    def km_at(self, pixels: ArrayLike) -> np.ndarray:
        away = np.asarray(pixels, dtype=float) - (self.width / 2, self.height / 2)
        return away / (self.scale, -self.scale) + (self.east, self.north)

    def point_at(self, position: QPointF) -> Point:
        latitude, longitude = self.flat.to_points(self.km_at((position.x(), position.y())))[0].tolist()
        return latitude, longitude

    def shows(self, pixels: np.ndarray, spare: float = 0) -> np.ndarray:
        x, y = pixels.T
        return (x > -spare) & (y > -spare) & (x < self.width + spare) & (y < self.height + spare)

    def box_of(self, other: "Viewport") -> QRectF:
        """Where a picture of another viewport on the same flat map belongs."""
        (left, bottom), (right, top) = self.pixels(other.corners).tolist()
        return QRectF(left, top, right - left, bottom - top)

    def centred(self, km: ArrayLike) -> "Viewport":
        east, north = np.asarray(km, dtype=float).reshape(2).tolist()
        return replace(self, east=east, north=north)

    def on(self, flat: Flat) -> "Viewport":
        return replace(self, flat=flat).centred(flat.to_km(self.point_at(self.box.center())))

    def fitted(self, km: np.ndarray, margins: tuple[float, float], least_km: float) -> "Viewport":
        """Around some points, with so many pixels to spare across and down."""
        low, high, size = km.min(axis=0), km.max(axis=0), np.array([self.width, self.height])
        scale = (np.maximum(size - margins, size / 2) / np.maximum(high - low, least_km)).min()
        return replace(self, scale=float(np.clip(scale, _LEAST_SCALE, _MOST_SCALE))).centred((low + high) / 2)

    def panned(self, by: QPointF) -> "Viewport":
        return replace(self, east=self.east - by.x() / self.scale, north=self.north + by.y() / self.scale)

    def zoomed(self, factor: float, about: QPointF) -> "Viewport":
        scale = min(_MOST_SCALE, max(_LEAST_SCALE, self.scale * factor))
        return replace(self, scale=scale).panned((about - self.box.center()) * (1 - scale / self.scale))


def path_of(pixels: np.ndarray, starts: np.ndarray | None = None) -> QPainterPath:
    """Through some points, starting afresh wherever `starts` is set. A stream is far quicker than calls."""
    elements = np.empty(len(pixels), _ELEMENT)
    elements["joined"] = np.arange(len(pixels)) > 0 if starts is None else ~starts
    elements["x"], elements["y"] = pixels.T
    path, data = QPainterPath(), QByteArray(len(pixels).to_bytes(4) + elements.tobytes() + bytes(8))
    QDataStream(data) >> path
    return path


def distinct(pixels: np.ndarray, starts: np.ndarray, apart: float) -> np.ndarray:
    """[point] whether it is worth drawing: a line's end, or in another square than the point before it."""
    squares = np.floor(pixels / apart)
    moved = np.append(True, (squares[1:] != squares[:-1]).any(axis=1))
    return moved | starts | np.roll(starts, -1)


def round_pen(colour: QColor, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    cap = Qt.PenCapStyle.RoundCap if style == Qt.PenStyle.SolidLine and width > 2 else Qt.PenCapStyle.FlatCap
    join = Qt.PenJoinStyle.RoundJoin if width > 3 else Qt.PenJoinStyle.BevelJoin
    return QPen(colour, width, style, cap, join)


def draw_haloed(painter: QPainter, centre: QPointF, text: str, colour: QColor, halo: QColor) -> None:
    """A line of text that can be read whatever it lies on."""
    metrics, outline = painter.fontMetrics(), QPainterPath()
    start = centre + QPointF(-metrics.horizontalAdvance(text) / 2, (metrics.ascent() - metrics.descent()) / 2)
    if painter.transform().isIdentity():  # glyphs are put on whole pixels, and their outlines are not
        start = QPointF(start.toPoint())
    if painter.paintEngine().type() == QPaintEngine.Type.Pdf:  # outlines would double the file's size
        painter.fillRect(
            QRectF(metrics.tightBoundingRect(text)).translated(start).adjusted(-2, -1, 2, 1), halo
        )
    else:
        outline.addText(start, painter.font(), text)
        painter.strokePath(outline, round_pen(halo, 3))
    painter.setPen(colour)
    painter.drawText(start, text)
