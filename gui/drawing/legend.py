"""A chart's key: small pictures with plain text beside them, wrapped onto as many lines as they need."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.drawing.style import Colours, sized

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignAbsolute
CENTRE = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True)
class Entry:
    text: str
    draw: Callable[[QPainter, QRectF], None]


def draw_line_of_text(
    painter: QPainter,
    box: QRectF,
    text: str,
    align: Qt.AlignmentFlag = LEFT,
    cut: Qt.TextElideMode = Qt.TextElideMode.ElideMiddle,
) -> None:
    """Plain text on one line, shortened to fit."""
    text = painter.fontMetrics().elidedText(" ".join(text.split()), cut, int(box.width()) + 1)
    painter.drawText(box, align | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip, text)


def arrange(entries: Sequence[Entry], font: QFont, width: float) -> list[QRectF]:
    metrics = QFontMetricsF(font)
    height, boxes, x, y = metrics.height() * 1.15, [], 0.0, 0.0
    for entry in entries:
        needed = min(metrics.horizontalAdvance(entry.text) + 2.6 * height, width, 18 * height)
        if x and x + needed > width:
            x, y = 0, y + height
        boxes.append(QRectF(x, y, needed, height))
        x += needed
    return boxes


def draw_legend(painter: QPainter, area: QRectF, entries: Sequence[Entry], colours: Colours) -> None:
    for entry, box in zip(entries, arrange(entries, painter.font(), area.width()), strict=True):
        box.translate(area.topLeft())
        unit = box.height()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        entry.draw(painter, QRectF(box.left() + 1, box.top() + 0.18 * unit, 1.35 * unit, 0.64 * unit))
        painter.restore()
        painter.setPen(colours.ink)
        draw_line_of_text(painter, box.adjusted(1.7 * unit, 0, 0, 0), entry.text)


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self.setFont(sized(self.font(), 0.92))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set_entries(self, entries: Iterable[Entry]) -> None:
        self.entries = list(entries)
        self.setAccessibleName("Key: " + ", ".join(entry.text for entry in self.entries))
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        boxes = arrange(self.entries, self.font(), self.width())
        return QSize(0, round(boxes[-1].bottom()) + 1 if boxes else 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.updateGeometry()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_legend(painter, QRectF(self.rect()), self.entries, Colours.of(self.palette()))
