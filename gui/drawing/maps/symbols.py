"""The map's symbols, each of a shape of its own, and its key."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from core.incident.arrays import RED, YELLOW
from gui.drawing.legend import CENTRE, Entry
from gui.drawing.maps.viewport import Viewport, draw_haloed, path_of, round_pen
from gui.drawing.style import Colours, blend, pen

_SOLID, _DASHED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine


class Symbols:
    def __init__(self, painter: QPainter, colours: Colours) -> None:
        self.painter, self.colours = painter, colours
        self._site, self._cts = colours.place("site"), colours.place("cts")
        self._shut = QColor("#f06ac0" if colours.dark else "#b3127e")  # not red, which means triage
        self._site_fill, self._halo = (
            _veiled(colours.tint(self._site, 0.42), 215),
            _veiled(colours.paper, 225),
        )

    def _colour(self, kind: str) -> QColor:
        return self._site if kind == "site" else self._cts

    # Places

    def site(self, centre: QPointF, radius: float, cleared: bool = False, cut_off: bool = False) -> None:
        dotted = pen(self._shut, 2, Qt.PenStyle.DotLine) if radius > 5 else pen(self._shut, 1.4)
        self.painter.setPen(dotted if cut_off else pen(self._site, 1.2))
        self.painter.setBrush(self.colours.paper if cleared else self._site_fill)
        self.painter.drawEllipse(centre, radius, radius)

    def cts(self, centre: QPointF, radius: float, closed: bool = False) -> None:
        painter, box = self.painter, _square(centre, radius)
        painter.setPen(pen(self.colours.grey(0.45) if closed else self.colours.paper))
        painter.setBrush(self.colours.paper if closed else self._cts)
        painter.drawRoundedRect(box, 2, 2)
        if closed:
            painter.drawLine(box.bottomLeft(), box.topRight())
        else:
            arm = min(6, radius * 0.62)
            for wide, high in ((arm, arm / 3), (arm / 3, arm)):
                bar = QRectF(centre.x() - wide, centre.y() - high, 2 * wide, 2 * high)
                painter.fillRect(bar, self.colours.paper)

    def base(self, centre: QPointF, radius: float) -> None:
        self.painter.setPen(pen(self.colours.paper))
        self.painter.setBrush(self.colours.grey(0.62))
        house = (0, -1.4), (1.25, -0.1), (0.9, -0.1), (0.9, 1), (-0.9, 1), (-0.9, -0.1), (-1.25, -0.1)
        self.painter.drawPolygon(QPolygonF([centre + QPointF(*corner) * radius for corner in house]))

    def closure(self, centre: QPointF, radius: float, holds: bool = True) -> None:
        """Hollow where it holds in some scenario other than the one on show."""
        inner, outer = (self.colours.paper, self._shut)[:: 1 if holds else -1]
        self.painter.setPen(pen(inner, 1.4))
        self.painter.setBrush(outer)
        self.painter.drawEllipse(centre, radius, radius)
        self.painter.fillRect(
            QRectF(-0.62 * radius, -0.18 * radius, 1.24 * radius, 0.36 * radius).translated(centre), inner
        )

    def closed_roads(self, centre: QPointF, radius: float, segments: np.ndarray) -> None:
        self.painter.setPen(pen(self._shut))
        self.painter.setBrush(_veiled(self._shut, 36))
        self.painter.drawEllipse(centre, radius, radius)
        ends = segments.reshape(-1, 2)
        self.painter.strokePath(path_of(ends, np.arange(len(ends)) % 2 == 0), round_pen(self._shut, 2.6))

    def ring(self, centre: QPointF, radius: float) -> None:
        self.painter.setPen(pen(self.colours.ink, 2))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        self.painter.drawEllipse(centre, radius, radius)

    def name(self, centre: QPointF, text: str, kind: str) -> None:
        colour = (
            self._shut if kind == "closure" else blend(self.colours.ink, self._cts, 0.55 * (kind == "cts"))
        )
        draw_haloed(self.painter, centre, text, self.colours.muted if kind == "base" else colour, self._halo)

    def found(self, centre: QPointF, name: str, lines: list[np.ndarray]) -> None:
        accent = self.colours.series(2)
        for line in lines:
            self.painter.strokePath(path_of(line), round_pen(accent, 4))
        if not lines:
            self.painter.setPen(pen(accent, 3))
            self.painter.setBrush(Qt.BrushStyle.NoBrush)
            self.painter.drawEllipse(centre, 15, 15)
        draw_haloed(self.painter, centre - QPointF(0, 26), name, accent, self._halo)

    def dragged(self, start: QPointF, pointer: QPointF) -> None:
        self.painter.setPen(pen(self.colours.ink, 1.2, _DASHED))
        self.painter.drawLine(start, pointer)
        self.ring(pointer, 9)

    # Teams

    def box_for(self, text: str, centre: QPointF) -> QRectF:
        metrics = self.painter.fontMetrics()
        box = QRectF(
            0, 0, max(metrics.height() - 1, metrics.horizontalAdvance(text) + 8), metrics.height() - 1
        )
        box.moveCenter(centre)
        return box

    def badge(self, box: QRectF, text: str, kind: str, moving: bool = False) -> None:
        """Teams: solid at work, and hollow on the way."""
        inks = self._colour(kind), self.colours.paper
        self._label(box, text, box.height() / 2, *(inks[::-1] if moving else inks))

    def stop(self, box: QRectF, text: str) -> None:
        self._label(box, text, 2, self.colours.ink, self.colours.paper)

    def _label(self, box: QRectF, text: str, rounding: float, fill: QColor, ink: QColor) -> None:
        self.painter.setPen(pen(ink, 1.2))
        self.painter.setBrush(fill)
        self.painter.drawRoundedRect(box, rounding, rounding)
        self.painter.drawText(box, CENTRE | Qt.TextFlag.TextDontClip, text)

    def dot(self, centre: QPointF, kind: str) -> None:
        self.painter.setPen(pen(self.colours.paper, 0.6))
        self.painter.setBrush(self._site if kind == "site" else self.colours.ink)
        self.painter.drawEllipse(centre, 2.2, 2.2)

    # Lines

    def route(self, line: np.ndarray, kind: str, bold: bool = False) -> None:
        if bold:
            self.painter.strokePath(path_of(line), round_pen(self._halo, 6.5))
        self._arrow(line, self._colour(kind), 3.4 if bold else 1.5, _SOLID)

    def ride(self, line: np.ndarray, group: int, width: float) -> None:
        self._arrow(line, self.colours.group(group), width, _SOLID if group == RED else _DASHED)

    def _arrow(self, line: np.ndarray, colour: QColor, width: float, style: Qt.PenStyle) -> None:
        head = 5 + 1.5 * width
        clear = np.flatnonzero((apart := np.hypot(*(line - line[-1:]).T)) > head)
        if not len(clear):
            return
        along = (line[-1] - line[clear[-1]]) / apart[clear[-1]]
        base, side = line[-1] - along * head, along[::-1] * (-0.45, 0.45) * head
        self.painter.strokePath(
            path_of(np.vstack([line[: clear[-1] + 1], base])), round_pen(colour, width, style)
        )
        self.painter.fillPath(path_of(np.array([line[-1], base + side, base - side])), colour)

    def blocked(self, lines: list[QLineF]) -> None:
        self.painter.setPen(pen(self.colours.grey(0.45), 1, Qt.PenStyle.DotLine))
        self.painter.drawLines(lines)
        self.painter.setPen(pen(self.colours.grey(0.8), 1.5))
        for box in (_square(line.center(), 3.5) for line in lines):
            self.painter.drawLines(
                [QLineF(box.topLeft(), box.bottomRight()), QLineF(box.bottomLeft(), box.topRight())]
            )

    # The margins

    def margins(self, view: Viewport, credit: str) -> list[QRectF]:
        """A scale with a north arrow, and a credit. Returns the room that they take."""
        painter, longest, ink = self.painter, min(130, view.width / 4) / view.scale, self.colours.ink
        power = 10.0 ** math.floor(math.log10(longest))
        km = max(step * power for step in (1, 2, 5) if step * power <= longest * (1 + 1e-9))
        left, right, y = 32, 32 + km * view.scale, view.height - 9
        bar = path_of(np.array([(left, y - 5), (left, y), (right, y), (right, y - 5)]))
        painter.strokePath(bar, round_pen(self._halo, 4))
        painter.strokePath(bar, pen(ink, 1.3))
        self._arrow(np.array([(15, y + 1), (15, y - 17)]), ink, 1.2, _SOLID)
        draw_haloed(painter, QPointF(15, y - 25), "N", ink, self._halo)
        length = f"{km:,g} km" if km >= 1 else f"{km * 1000:g} m"
        draw_haloed(painter, QPointF((left + right) / 2, y - 11), length, ink, self._halo)
        corner = self.box_for(credit, QPointF())
        corner.moveBottomRight(view.box.bottomRight())
        if credit:
            painter.fillRect(corner, self._halo)
            painter.setPen(self.colours.muted)
            painter.drawText(corner, CENTRE | Qt.TextFlag.TextDontClip, credit)
        return [QRectF(0, y - 34, right + 8, 44), corner]


def _veiled(colour: QColor, alpha: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)


def _square(centre: QPointF, radius: float) -> QRectF:
    return QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)


def _across(box: QRectF) -> np.ndarray:
    return np.array([(box.left(), box.center().y()), (box.right() + 3, box.center().y())])


_KEY: dict[str, Callable[[Symbols, QRectF], None]] = {
    "site": lambda s, box: s.site(box.center(), 6.5),
    "cut_off": lambda s, box: s.site(box.center(), 6.5, cut_off=True),
    "cts": lambda s, box: s.cts(box.center(), 6.5),
    "closed": lambda s, box: s.cts(box.center(), 6, closed=True),
    "base": lambda s, box: s.base(box.center(), 5.5),
    "closure": lambda s, box: s.closure(box.center(), 7),
    "working": lambda s, box: s.badge(box.adjusted(2, -2, -2, 2), "2", "site"),
    "moving": lambda s, box: s.badge(box.adjusted(2, -2, -2, 2), "1", "site", moving=True),
    "route": lambda s, box: s.route(_across(box), "site"),
    "red": lambda s, box: s.ride(_across(box), RED, 1.8),
    "yellow": lambda s, box: s.ride(_across(box), YELLOW, 1.8),
    "blocked": lambda s, box: s.blocked([QLineF(*_across(box).ravel().tolist())]),
}


def map_key(colours: Colours, entries: Iterable[tuple[str, str, object]]) -> list[Entry]:
    """From each symbol's name, its meaning, and whether the map has any."""

    def entry(symbol: str, text: str) -> Entry:
        return Entry(text, lambda painter, box: _KEY[symbol](Symbols(painter, colours), box))

    return [entry(symbol, text) for symbol, text, wanted in entries if wanted]
