"""The summary's bar of what becomes of everyone in the model."""

from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from core.plan.summary import Summary
from gui.drawing.legend import Entry
from gui.drawing.style import Colours


def _colours(colours: Colours) -> list[QColor]:
    return [
        colours.red,
        colours.yellow,
        colours.grey(0.25),
        colours.series(0),
        colours.grey(0.7),
        colours.series(2),
    ]


def _swatch(colour: QColor, painter: QPainter, box: QRectF) -> None:
    painter.fillRect(box, colour)


def fate_entries(summary: Summary, colours: Colours) -> list[Entry]:
    """In the order of the bar, and with the figures, so that it can be read without its colours."""
    pairs = zip(summary.fates, _colours(colours), strict=False)
    return [Entry(f"{fate}: {people:,}", partial(_swatch, colour)) for (fate, people), colour in pairs]


def draw_fates(painter: QPainter, box: QRectF, summary: Summary, colours: Colours) -> None:
    if not summary.ideal.casualties:
        painter.fillRect(box, colours.grid)
    left = box.left()
    for (_, people), colour in zip(summary.fates, _colours(colours), strict=False):
        if people:
            width = box.width() * people / summary.ideal.casualties
            painter.fillRect(QRectF(left, box.top(), max(1, width - 1.5), box.height()), colour)
            left += width
