"""Paints the lanes of a Gantt chart, alike in the window, in a picture and on paper."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPolygonF

from core.incident.clock import clock
from core.incident.records import Settings
from core.plan.timeline import PAUSES, Bar, Lane, clock_ticks
from core.plan.wording import teams_text
from gui.drawing.legend import CENTRE, LEFT, Entry, draw_line_of_text
from gui.drawing.style import Colours, pen, sized

_NO_PEN = Qt.PenStyle.NoPen


@dataclass
class LanePainter:
    settings: Settings
    colours: Colours
    font: QFont
    selection: tuple[str, str] | None = None
    places: Collection[tuple[str, str]] = ()  # those that the selection points to
    coded: Collection[str] = ()  # on paper, where nothing can be hovered: the codes put before long names
    metrics: QFontMetricsF = field(init=False)

    def __post_init__(self) -> None:
        self.metrics = QFontMetricsF(self.font)

    @property
    def lane_height(self) -> float:
        return round(self.metrics.height() * 1.5)

    def names_width(self, lanes: Sequence[Lane], most: float) -> float:
        longest = sorted((f"{lane.name}{lane.note}" for lane in lanes if lane.kind != "heading"), key=len)[
            -20:
        ]
        return min(most, max(map(self.metrics.horizontalAdvance, longest), default=0) + 20)

    def draw_chart(self, painter: QPainter, box: QRectF, lanes: Sequence[Lane], names_width: float) -> None:
        """A whole chart from the top of the box down, with a lane's height for its clock times."""
        settings, height = self.settings, self.lane_height
        area = QRectF(
            box.left() + names_width, box.top() + height, box.width() - names_width, height * len(lanes)
        )
        label = self._clock_width
        area.setRight(area.right() - label / 2)

        def x_of(minute: float) -> float:
            return area.left() + area.width() * (minute - settings.start) / (settings.end - settings.start)

        painter.setFont(self.font)
        for minute in clock_ticks(settings, settings.start, settings.end, area.width() / label):
            painter.setPen(self.colours.muted)
            painter.drawText(
                QRectF(x_of(minute) - label, box.top(), 2 * label, height), CENTRE, clock(settings, minute)
            )
            painter.setPen(pen(self.colours.grid, 0.7))
            painter.drawLine(QLineF(x_of(minute), area.top(), x_of(minute), area.bottom()))
        for number, lane in enumerate(lanes):
            row = QRectF(area.left(), area.top() + number * height, area.width(), height)
            self.draw_name(painter, QRectF(box.left(), row.top(), names_width, height), lane)
            self.draw_lane(painter, row, lane, x_of)

    def codes_needed(self, lanes: Sequence[Lane], width: float) -> dict[str, str]:
        """The codes and names of the places that are too long for a bar of theirs, in a chart this wide."""
        period = (width - self._clock_width / 2) / self.settings.periods
        cramped = {
            (lane.place_kind == "cts", bar.place): (lane.code(bar), bar.name)
            for lane in lanes
            for bar in lane.bars
            if lane.kind == "team"
            and self.metrics.horizontalAdvance(bar.name) + 10 > (bar.end - bar.start) * period
            if bar.activity == "work"
        }
        return dict(cramped[place] for place in sorted(cramped))

    @property
    def _clock_width(self) -> float:
        return self.metrics.horizontalAdvance(clock(self.settings, self.settings.end) + "00")

    def draw_name(self, painter: QPainter, box: QRectF, lane: Lane) -> None:
        self._background(painter, box, lane)
        if lane.kind != "heading":
            painter.setFont(sized(self.font, bold=self.marks(lane)))
            painter.setPen(self.colours.ink)
            box = box.adjusted(6, 0, -6, 0)
            draw_line_of_text(painter, box, lane.name)
            box.setLeft(box.left() + painter.fontMetrics().horizontalAdvance(lane.name) + 6)
            if lane.note and box.width() > 30:
                painter.setFont(sized(self.font, 0.85))
                painter.setPen(self.colours.muted)
                draw_line_of_text(painter, box, lane.note, cut=Qt.TextElideMode.ElideRight)

    def draw_lane(self, painter: QPainter, row: QRectF, lane: Lane, x_of: Callable[[float], float]) -> None:
        self._background(painter, row, lane)
        painter.setFont(sized(self.font, bold=lane.kind == "heading"))
        if lane.kind == "heading":
            painter.setPen(self.colours.ink)
            draw_line_of_text(painter, row.adjusted(4, 0, 0, 0), lane.name)
        margin = row.height() * 0.1
        for bar in lane.bars:
            left, right = (x_of(self.settings.minute(period)) for period in (bar.start, bar.end))
            box = QRectF(
                left + 0.5, row.top() + margin, max(0.5, right - left - 1), row.height() - 2 * margin
            )
            if box.intersects(row):
                box = box.intersected(row.adjusted(-8, 0, 8, 0))
                self.draw_bar(painter, box, lane, bar)
                self._label(painter, box.intersected(row).adjusted(3, 0, -2, 0), lane, bar)

    def marks(self, lane: Lane) -> bool:
        return (lane.kind, lane.name) == self.selection or (lane.kind, lane.name) in self.places

    def _background(self, painter: QPainter, box: QRectF, lane: Lane) -> None:
        if lane.kind == "heading":
            painter.fillRect(box, self.colours.grey(0.07))
        elif self.marks(lane):
            painter.fillRect(box, self.colours.tint(self.colours.highlight, 0.2))
        painter.setPen(pen(self.colours.grey(0.08), 0.7))
        painter.drawLine(box.bottomLeft(), box.bottomRight())

    def draw_bar(self, painter: QPainter, box: QRectF, lane: Lane, bar: Bar) -> None:
        colours = self.colours
        if bar.activity == "move":
            self._arrow(painter, box)
        elif bar.activity in ("idle", "free"):
            self._box(painter, box, colours.paper, colours.grey(0.3), Qt.PenStyle.DashLine)
        elif bar.activity in ("absent", "off"):
            self._box(painter, box, colours.grey(0.05), None)
        elif bar.activity == "closed":
            self._box(painter, box, colours.grey(0.07), None)
            self._hatch(painter, box, colours.grey(0.2), 7)
        elif bar.split is not None:
            self._split(painter, box, *(part / bar.teams for part in bar.split))
        elif lane.kind == "team":
            colour = colours.place(lane.place_kind, bar.place)
            chosen = (lane.place_kind, bar.name) == self.selection
            fill = colours.tint(colour, 0.45 if chosen else 0.27)
            self._box(painter, box, fill, colours.tint(colour, 0.75))
            if chosen:
                painter.setPen(pen(colours.ink, 2))
                painter.drawRoundedRect(box, 3, 3)
        else:
            colour, depth = colours.place(lane.place_kind), 0.6 * bar.teams / (bar.teams + 2)
            self._box(painter, box, colours.tint(colour, 0.06 + depth), colours.tint(colour, 0.75))

    def _label(self, painter: QPainter, box: QRectF, lane: Lane, bar: Bar) -> None:
        def fits(text: str) -> bool:
            return painter.fontMetrics().horizontalAdvance(text) <= box.width()

        painter.setPen(self.colours.ink if bar.activity == "work" else self.colours.muted)
        if lane.kind == "team" and bar.activity == "work":
            if (code := lane.code(bar)) in self.coded and not fits(bar.name):
                if fits(f"{code}  name…"):
                    draw_line_of_text(painter, box, f"{code}: {bar.name}", LEFT, Qt.TextElideMode.ElideRight)
                else:
                    draw_line_of_text(painter, box.adjusted(-20, 0, 20, 0), code, CENTRE)
            elif fits(bar.name[:4] + "…"):
                draw_line_of_text(painter, box, bar.name, LEFT, Qt.TextElideMode.ElideRight)
            else:  # the dots would take the room of the only letters
                draw_line_of_text(painter, box, next(filter(fits, (bar.name[:n] for n in (4, 3, 2, 1))), ""))
            return
        count = teams_text(bar.teams)
        if bar.activity == "move":
            labels = [f"to {bar.name}"]
            box = box.adjusted(0, -box.height() * 0.2, -8, -box.height() * 0.2)
        elif bar.activity == "closed":
            labels = [f"closed ({count})", count] if bar.teams else ["closed"]
        elif bar.activity == "work":
            labels = [count]
        else:
            labels = [PAUSES[bar.activity].lower()]
        if label := next(filter(fits, labels), ""):
            draw_line_of_text(painter, box, label, CENTRE)

    def _box(
        self,
        painter: QPainter,
        box: QRectF,
        fill: QColor,
        edge: QColor | None,
        style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    ) -> None:
        painter.setPen(_NO_PEN if edge is None else pen(edge, 0.8, style))
        painter.setBrush(fill)
        painter.drawRoundedRect(box, 3, 3)
        painter.setBrush(Qt.BrushStyle.NoBrush)

    def _arrow(self, painter: QPainter, box: QRectF) -> None:
        colour, y, head = self.colours.grey(0.55), box.top() + box.height() * 0.72, min(6, box.width() / 2)
        painter.setPen(pen(colour, 1.2))
        painter.drawLine(QLineF(box.left() + 1, y, box.right() - head, y))
        painter.setPen(_NO_PEN)
        painter.setBrush(colour)
        tip = QPointF(box.right() - 1, y)
        painter.drawPolygon(QPolygonF([tip, tip + QPointF(-head, -head / 2), tip + QPointF(-head, head / 2)]))
        painter.setBrush(Qt.BrushStyle.NoBrush)

    def _split(self, painter: QPainter, box: QRectF, red: float, yellow: float) -> None:
        """Stacked from the foot: the share of the teams on red, on yellow, and spare."""
        colours, height = self.colours, box.height()
        painter.fillRect(box, colours.paper)
        painter.fillRect(
            box.adjusted(0, height * max(0, 1 - red - yellow), 0, 0), colours.tint(colours.yellow, 0.42)
        )
        if red > 0:
            part = box.adjusted(0, height * max(0, 1 - red), 0, 0)
            painter.fillRect(part, colours.tint(colours.red, 0.28))
            self._hatch(painter, part, colours.tint(colours.red, 0.75), 5)
        painter.setPen(pen(colours.grey(0.35), 0.7))
        painter.drawRect(box)

    def _hatch(self, painter: QPainter, box: QRectF, colour: QColor, step: int) -> None:
        """Lines, not a patterned brush, which would print as a blurred picture."""
        painter.save()
        painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
        painter.setPen(pen(colour, 0.8))
        starts = range(int(box.left() - box.height()), int(box.right()) + 1, step)
        painter.drawLines([QLineF(x, box.bottom(), x + box.height(), box.top()) for x in starts])
        painter.restore()

    def legend(self, by_team: bool) -> list[Entry]:
        def entry(text: str, kind: str, place_kind: str, bar: Bar) -> Entry:
            return Entry(
                text, lambda painter, box: self.draw_bar(painter, box, Lane("", kind, place_kind), bar)
            )

        if by_team:
            return [
                entry("Search and rescue at a site", "team", "site", Bar(0, 1, "work", 0)),
                entry("Treatment at a CTS", "team", "cts", Bar(0, 1, "work", 0)),
                entry("Move", "team", "", Bar(0, 1, "move")),
                entry("Stand by, or as directed", "team", "", Bar(0, 1, "idle")),
                entry("Not yet available, or shift over", "team", "", Bar(0, 1, "absent")),
            ]
        return [
            entry("SAR teams", "site", "site", Bar(0, 1, "work", teams=2)),
            entry("Medical teams on red", "cts", "cts", Bar(0, 1, "work", teams=1, split=(1, 0))),
            entry("On yellow", "cts", "cts", Bar(0, 1, "work", teams=1, split=(0, 1))),
            entry("Spare", "cts", "cts", Bar(0, 1, "work", teams=1, split=(0, 0))),
            entry("Closed or not set up", "cts", "cts", Bar(0, 1, "closed")),
        ]
