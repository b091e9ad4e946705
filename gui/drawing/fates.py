"""The summary's headline figures and its bar of what becomes of everyone, for the window and for paper."""

from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from core.plan.summary import Summary
from gui.drawing.legend import Entry
from gui.drawing.style import Colours


def key_figures(summary: Summary) -> list[tuple[str, str, str]]:
    """A caption, a figure and a remark for each."""
    expected = summary.expected
    return [
        ("Expected survivors", f"{expected.survivors:,}", summary.range_of("survivors")),
        ("Still trapped at the end", f"{expected.trapped:,}", summary.range_of("trapped")),
        ("Left untreated", f"{expected.untreated:,}", summary.range_of("untreated")),
        ("All casualties", f"{expected.casualties:,}", summary.range_of("casualties")),
    ]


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
    if not summary.expected.casualties:
        painter.fillRect(box, colours.grid)
    left = box.left()
    for (_, people), colour in zip(summary.fates, _colours(colours), strict=False):
        if people:
            width = box.width() * people / summary.expected.casualties
            painter.fillRect(QRectF(left, box.top(), max(1, width - 1.5), box.height()), colour)
            left += width
