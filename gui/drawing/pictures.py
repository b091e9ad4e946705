"""Pictures that need no widget, and so can be made and saved away from the window."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRectF
from PySide6.QtGui import QFont, QImage, QPainter

from core.exchange.files import write_atomically
from core.incident.records import Settings
from core.plan.timeline import Lane
from gui.drawing.bars import LanePainter
from gui.drawing.legend import draw_legend, draw_line_of_text
from gui.drawing.style import Colours, sized

_PNG_QUALITY = 70  # which for PNG means light, quick compression
_GANTT_WIDTH = 1500
_TALLEST = 30_000  # pixels; QPainter can't address many more


def save_png(image: QImage, path: Path) -> None:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG", _PNG_QUALITY)  # type: ignore[call-overload]
    write_atomically(path, bytes(buffer.data().data()))


def packed(image: QImage) -> Callable[[], QImage]:
    """In a form that can be pickled."""
    return partial(_unpacked, bytes(image.constBits()), image.width(), image.height(), image.format())


def _unpacked(pixels: bytes, width: int, height: int, kind: QImage.Format) -> QImage:
    return QImage(pixels, width, height, kind).copy()


def gantt_picture(
    title: str, lanes: Sequence[Lane], by_team: bool, settings: Settings, colours: Colours, font: str
) -> QImage:
    """Every lane, however many screens they fill. `font` is as QFont.toString gives it."""
    face = QFont()
    face.fromString(font)
    style = LanePainter(settings, colours, face)
    height = style.lane_height * (len(lanes) + 5)
    scale = min(2.0 if height < 4000 else 1.0, _TALLEST / height)
    image = QImage(round(_GANTT_WIDTH * scale), round(height * scale), QImage.Format.Format_RGB32)
    image.fill(colours.paper)
    line = QRectF(16, style.lane_height / 2, _GANTT_WIDTH - 32, style.lane_height)
    with QPainter(image) as painter:
        painter.scale(scale, scale)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(sized(face, 1.3, bold=True))
        painter.setPen(colours.ink)
        draw_line_of_text(painter, line, title)
        painter.setFont(face)
        draw_legend(painter, line.translated(0, 1.4 * line.height()), style.legend(by_team), colours)
        style.draw_chart(
            painter, line.translated(0, 2.6 * line.height()), lanes, style.names_width(lanes, 420)
        )
    return image
