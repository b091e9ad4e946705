"""Pages of a PDF, filled from the top down with boxes, tables and paragraphs. Lengths are in points."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QBuffer, QIODevice, QLineF, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QGuiApplication,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextLayout,
    QTextOption,
)

from gui.drawing.legend import draw_line_of_text
from gui.drawing.style import Colours, pen

PAPERS = {"A4": QPageSize.PageSizeId.A4, "Letter": QPageSize.PageSizeId.Letter}
_MARGIN, _FOOT, _PAD = 36, 16, 4
_DOTS = 4  # a point; Qt rounds text to whole dots
_SPACES = re.compile(r"[^\S\N{NO-BREAK SPACE}]+")


@dataclass(frozen=True)
class Text:
    text: str
    size: float = 9.5
    bold: bool = False
    muted: bool = False
    right: bool = False


Cell = str | Text | Sequence[Text]


class Paper:
    def __init__(self, size: str, title: str, footer: str) -> None:
        self._buffer = QBuffer()
        self._buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        self._writer = QPdfWriter(self._buffer)
        self._writer.setResolution(72 * _DOTS)
        self._writer.setPageSize(QPageSize(PAPERS[size]))
        self._writer.setPageMargins(QMarginsF())
        self._writer.setTitle(title)
        self._writer.setCreator("First Hours")
        self.painter, self.colours = QPainter(), Colours.printed()
        self._footer, self._pages = footer, 0
        self._heading = self._subject = ""
        self._landscape = False
        self.y = 0.0
        self.area = QRectF()

    def font(self, size: float, bold: bool = False) -> QFont:
        """The size is in the painter's units."""
        font = QFont(QGuiApplication.font().family())
        font.setPixelSize(round(size))
        font.setBold(bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        font.setFeature(QFont.Tag("liga"), 0)  # or a search of the PDF for "Staff" would find nothing
        return font

    def begin(self, heading: str, subject: str, landscape: bool = False) -> None:
        """Start a sheet on a new page. Should it run on, its further pages say whose they are."""
        self._heading, self._subject, self._landscape = heading, subject, landscape
        self._new_page(subject)

    def turn(self) -> None:
        self._new_page(f"{self._subject} (continued)")

    def _new_page(self, subject: str) -> None:
        sides = QPageLayout.Orientation
        self._writer.setPageOrientation(sides.Landscape if self._landscape else sides.Portrait)
        if self._pages:
            self._writer.newPage()
        else:
            self.painter.begin(self._writer)
        self._pages += 1
        self.painter.resetTransform()
        self.painter.scale(_DOTS, _DOTS)
        page = self._writer.pageLayout().fullRect(QPageLayout.Unit.Point)
        self.area = page.adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN - _FOOT)
        foot = QRectF(self.area.left(), self.area.bottom() + 8, self.area.width(), _FOOT)
        self.painter.setFont(self.font(7))
        self.painter.setPen(self.colours.muted)
        draw_line_of_text(self.painter, foot.adjusted(0, 0, -44, 0), self._footer)
        self.painter.drawText(
            foot, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, f"Page {self._pages}"
        )
        self.y = self.area.top()
        self.paragraph(Text(self._heading, 9, bold=True, muted=True), gap=0)
        self.paragraph(Text(subject, 17 if len(subject) < 90 else 12, bold=True), gap=3)
        self.painter.fillRect(QRectF(self.area.left(), self.y, self.area.width(), 1.5), self.colours.ink)
        self.y += 9

    def finish(self) -> bytes:
        if self.painter.isActive():
            self.painter.end()
        return bytes(self._buffer.data().data())

    @property
    def room(self) -> float:
        return self.area.bottom() - self.y

    def need(self, height: float) -> None:
        if height > self.room:
            self.turn()

    def _lay_out(self, cell: Cell, width: float) -> list[tuple[QTextLayout, Text, float]]:
        """Each text of a cell, wrapped, with its height."""
        laid = []
        for text in [Text(cell)] if isinstance(cell, str) else [cell] if isinstance(cell, Text) else cell:
            side = Qt.AlignmentFlag.AlignRight if text.right else Qt.AlignmentFlag.AlignLeft
            option = QTextOption(side | Qt.AlignmentFlag.AlignAbsolute)
            option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
            option.setTextDirection(Qt.LayoutDirection.LeftToRight)
            layout = QTextLayout(
                _SPACES.sub(" ", text.text).strip(), self.font(text.size * _DOTS, text.bold), self._writer
            )
            layout.setTextOption(option)
            layout.setCacheEnabled(True)
            layout.beginLayout()
            height = 0.0
            while (line := layout.createLine()).isValid():
                line.setLineWidth(width * _DOTS)
                # On even baselines, whichever fonts the line's scripts bring in.
                line.setPosition(QPointF(0, (height + text.size) * _DOTS - line.ascent()))
                height += text.size * 1.32
            layout.endLayout()
            laid.append((layout, text, height))
        return laid

    def _draw(self, laid: list[tuple[QTextLayout, Text, float]], x: float, y: float) -> None:
        self.painter.resetTransform()
        for layout, text, height in laid:
            self.painter.setPen(self.colours.muted if text.muted else self.colours.ink)
            layout.draw(self.painter, QPointF(x, y) * _DOTS)
            y += height
        self.painter.scale(_DOTS, _DOTS)

    def height_of(self, *paragraphs: Cell) -> float:
        return sum(sum(part[2] for part in self._lay_out(cell, self.area.width())) + 4 for cell in paragraphs)

    def paragraph(self, cell: Cell, gap: float = 4) -> None:
        laid = self._lay_out(cell, self.area.width())
        height = sum(part[2] for part in laid)
        self.need(height)
        self._draw(laid, self.area.left(), self.y)
        self.y += height + gap

    def section(self, title: str, needs: float = 76) -> None:
        self.y += 7
        self.need(needs)
        self.paragraph(Text(title, 10.5, bold=True), gap=3)

    def row(
        self,
        cells: Sequence[Cell],
        shares: Sequence[float],
        fill: QColor | None = None,
        boxed: bool = False,
        least: float = 0,
        pad: float = 2.5,
        keep: float | None = None,
    ) -> bool:
        """Cells side by side. With `keep`, nothing is drawn unless that much room would be left."""
        widths = [self.area.width() * share / sum(shares) for share in shares]
        laid = [self._lay_out(cell, width - 2 * _PAD) for cell, width in zip(cells, widths, strict=True)]
        height = max(least, *(sum(part[2] for part in cell) + 2 * pad for cell in laid))
        if keep is not None and height + keep > self.room:
            return False
        self.need(height)
        x, painter = self.area.left(), self.painter
        if fill is not None:
            painter.fillRect(QRectF(x, self.y, self.area.width(), height), fill)
        for cell, width in zip(laid, widths, strict=True):
            self._draw(cell, x + _PAD, self.y + pad)
            if boxed:
                painter.setPen(pen(self.colours.grey(0.6), 0.6))
                painter.drawRect(QRectF(x, self.y, width, height))
            x += width
        self.y += height
        if not boxed:
            painter.setPen(pen(self.colours.grey(0.25), 0.4))
            painter.drawLine(QLineF(self.area.left(), self.y, self.area.right(), self.y))
        return True

    def boxes(self, fields: Sequence[tuple[str, str]], shares: Sequence[float], least: float = 34) -> None:
        """A form's fields: each a caption over a value, or over room to write one."""
        cells = [[Text(caption, 7.5, muted=True), Text(value, 10.5, bold=True)] for caption, value in fields]
        self.row(cells, shares, boxed=True, least=least, pad=4)

    def picture(
        self, draw: Callable[[QPainter, QRectF], None], least: float, most: float, keep: float = 0
    ) -> None:
        """Across the page, and as tall as there is room for if that much is to be left."""
        self.need(least)
        box = QRectF(self.area.left(), self.y, self.area.width(), max(least, min(most, self.room - keep)))
        self.painter.save()
        self.painter.setFont(self.font(7))
        draw(self.painter, box)
        self.painter.restore()
        self.y = box.bottom()

    def table(
        self,
        headings: Sequence[Text],
        shares: Sequence[float],
        rows: Sequence[Sequence[Cell]],
        pad: float = 2.5,
    ) -> None:
        """It runs on over pages, under its headings each time. A row of one cell heads those that follow."""
        shade, pale = self.colours.grey(0.09), self.colours.grey(0.04)
        self.row(headings, shares, shade)
        band: Sequence[Cell] = ()
        for cells in rows:
            is_band = len(cells) == 1
            band = cells if is_band else band
            if self.row(cells, [1], pale, keep=48) if is_band else self.row(cells, shares, pad=pad, keep=0):
                continue
            self.turn()
            self.row(headings, shares, shade)
            if band:
                self.row(band, [1], pale)
            if not is_band:
                self.row(cells, shares, pad=pad)


def headings(*names: str, figures_from: int = 99) -> list[Text]:
    return [Text(name, 8, bold=True, right=column >= figures_from) for column, name in enumerate(names)]
