"""The map's symbols, each of a shape of its own, and its key."""

import math
from collections.abc import Callable

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from core.incident.arrays import RED, YELLOW
from gui.drawing.legend import CENTRE, Entry
from gui.drawing.style import Colours, pen


class Symbols:
    def __init__(self, painter: QPainter, colours: Colours) -> None:
        self.painter, self.colours = painter, colours
        self._site, self._cts = colours.place("site"), colours.place("cts")
        self._site_fill, self._cts_fill = QColor(self._site), colours.tint(self._cts, 0.3)
        self._site_fill.setAlpha(80)
        self._site_pen, self._cts_pen = pen(self._site, 1), pen(self._cts, 1)

    def site(self, centre: QPointF, radius: float, cleared: bool = False) -> None:
        self.painter.setPen(self._site_pen)
        self.painter.setBrush(self.colours.paper if cleared else self._site_fill)
        self.painter.drawEllipse(centre, radius, radius)

    def cts(self, centre: QPointF, radius: float, closed: bool = False) -> None:
        painter, box = self.painter, _square(centre, radius)
        painter.setPen(pen(self.colours.grey(0.45)) if closed else self._cts_pen)
        painter.setBrush(self.colours.paper if closed else self._cts_fill)
        painter.drawRect(box)
        if closed:
            painter.drawLine(box.bottomLeft(), box.topRight())
        else:
            arm = min(6, radius * 0.65)
            for wide, high in ((arm, arm / 3), (arm / 3, arm)):
                painter.fillRect(QRectF(centre.x() - wide, centre.y() - high, 2 * wide, 2 * high), self._cts)

    def ring(self, centre: QPointF, radius: float) -> None:
        self.painter.setPen(pen(self.colours.ink, 2))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        self.painter.drawEllipse(centre, radius, radius)

    def badge(self, box: QRectF, text: str, kind: str, moving: bool = False) -> None:
        """Teams: solid at work, and hollow on the way."""
        colour = self._site if kind == "site" else self._cts
        self.painter.setPen(pen(colour if moving else self.colours.paper, 1.2))
        self.painter.setBrush(self.colours.paper if moving else colour)
        self.painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
        self.painter.setPen(colour if moving else self.colours.paper)
        self.painter.drawText(box, CENTRE | Qt.TextFlag.TextDontClip, text)

    def dot(self, centre: QPointF, kind: str) -> None:
        self.painter.setPen(pen(self.colours.paper, 0.6))
        self.painter.setBrush(self._site if kind == "site" else self._cts)
        self.painter.drawEllipse(centre, 2.2, 2.2)

    def move(self, line: QLineF, kind: str) -> None:
        self.arrow(line, self.colours.tint(self.colours.place(kind), 0.6), 1, Qt.PenStyle.SolidLine)

    def flow(self, line: QLineF, group: int, width: float) -> None:
        style = Qt.PenStyle.SolidLine if group == RED else Qt.PenStyle.DashLine
        self.arrow(line, self.colours.group(group), width, style)

    def arrow(self, line: QLineF, colour: QColor, width: float, style: Qt.PenStyle) -> None:
        if (length := line.length()) < 2:
            return
        along, head = (line.p2() - line.p1()) / length, min(length, 5 + 1.5 * width)
        base, side = line.p2() - along * head, QPointF(-along.y(), along.x()) * head * 0.45
        self.painter.setPen(pen(colour, width, style))
        self.painter.drawLine(line.p1(), base)
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(colour)
        self.painter.drawPolygon(QPolygonF([line.p2(), base + side, base - side]))

    def blocked(self, lines: list[QLineF]) -> None:
        self.painter.setPen(pen(self.colours.grey(0.45), 1, Qt.PenStyle.DotLine))
        self.painter.drawLines(lines)
        self.painter.setPen(pen(self.colours.grey(0.8), 1.5))
        for box in (_square(line.center(), 3.5) for line in lines):
            self.painter.drawLines(
                [QLineF(box.topLeft(), box.bottomRight()), QLineF(box.bottomLeft(), box.topRight())]
            )

    def scale_bar(self, corner: QPointF, pixels_per_km: float) -> QRectF:
        """From a bottom left corner, with a north arrow. Returns the room that it takes."""
        painter, longest = self.painter, 140 / pixels_per_km
        power = 10.0 ** math.floor(math.log10(longest))
        km = max(step * power for step in (1, 2, 5) if step * power <= longest * (1 + 1e-9))
        left, right, y = corner.x() + 26, corner.x() + 26 + km * pixels_per_km, corner.y()
        room = QRectF(corner.x() - 8, y - 38, right - corner.x() + 16, 44)
        painter.fillRect(room, self.colours.paper)
        self.arrow(
            QLineF(corner.x() + 4, y, corner.x() + 4, y - 20), self.colours.ink, 1.2, Qt.PenStyle.SolidLine
        )
        painter.setPen(pen(self.colours.ink, 1.4))
        painter.drawPolyline(
            [QPointF(left, y - 6), QPointF(left, y), QPointF(right, y), QPointF(right, y - 6)]
        )
        painter.drawText(QRectF(corner.x() - 6, y - 38, 20, 18), CENTRE, "N")
        painter.drawText(
            QRectF(left, y - 22, right - left, 20), CENTRE, f"{km:,g} km" if km >= 1 else f"{km * 1000:g} m"
        )
        return room


def _square(centre: QPointF, radius: float) -> QRectF:
    return QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)


def map_key(colours: Colours) -> list[Entry]:
    def entry(text: str, draw: Callable[[Symbols, QRectF], None]) -> Entry:
        return Entry(text, lambda painter, box: draw(Symbols(painter, colours), box))

    def across(box: QRectF) -> QLineF:
        return QLineF(box.left(), box.center().y(), box.right() + 3, box.center().y())

    return [
        entry("Site, sized by the trapped", lambda s, box: s.site(box.center(), 7)),
        entry("CTS, sized by its queue", lambda s, box: s.cts(box.center(), 6)),
        entry("Closed", lambda s, box: s.cts(box.center(), 6, closed=True)),
        entry("Teams at work", lambda s, box: s.badge(box.adjusted(2, -2, -2, 2), "2", "site")),
        entry("On the way", lambda s, box: s.badge(box.adjusted(2, -2, -2, 2), "1", "site", moving=True)),
        entry("Red", lambda s, box: s.flow(across(box), RED, 1.8)),
        entry("Yellow", lambda s, box: s.flow(across(box), YELLOW, 1.8)),
        entry("Blocked road", lambda s, box: s.blocked([across(box)])),
    ]
