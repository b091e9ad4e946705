"""Shows one Markdown page, with the spacing, tables and image sizes that Qt's own reader leaves out."""

from collections.abc import Iterator

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QFontDatabase,
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from gui.help.pages import Page, anchor
from gui.theme import SEVERITY_COLOURS, tint

_MARGIN = 22
_GREY = "#808894"
_LINE_HEIGHT = 118  # per cent


class Reader(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.page: Page | None = None
        self._images: list[tuple[int, str, QImage]] = []  # position, name, picture
        self.setOpenLinks(False)
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # so that the width holds still
        self.setAccessibleName("Page")

    def show_page(self, page: Page) -> None:
        self.page, self._images = page, []
        self.setMarkdown(page.text)
        self.document().setDocumentMargin(_MARGIN)
        cursor = QTextCursor(self.document())
        cursor.beginEditBlock()
        for block in self._blocks():
            self._space(block)
            self._style_text(block, page)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _rule(frame)
        cursor.endEditBlock()
        self._fit_images()
        self.verticalScrollBar().setValue(0)

    def go_to(self, wanted: str) -> None:
        """Scroll to the heading with this anchor."""
        for block in self._blocks():
            if block.blockFormat().headingLevel() and anchor(block.text()) == wanted:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))
                return

    def highlight(self, text: str) -> None:
        marks, found = [], self.document().find(text)
        look = QTextCharFormat()
        look.setBackground(tint(SEVERITY_COLOURS["warning"], 0.4))
        while not found.isNull():
            mark = QTextEdit.ExtraSelection()
            mark.cursor, mark.format = found, look
            marks.append(mark)
            found = self.document().find(text, found)
        self.setExtraSelections(marks)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_images()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.page:  # links keep the colour they were given
            self.show_page(self.page)

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _space(self, block: QTextBlock) -> None:
        cursor, layout = QTextCursor(block), block.blockFormat()
        if layout.headingLevel():
            layout.setTopMargin(20)
            layout.setBottomMargin(6)
        elif layout.hasProperty(QTextFormat.Property.BlockCodeLanguage):
            layout.setBackground(tint(_GREY, 0.14))
            layout.setNonBreakableLines(False)
        elif not cursor.currentTable() and "\N{OBJECT REPLACEMENT CHARACTER}" not in block.text():
            layout.setLineHeight(_LINE_HEIGHT, layout.LineHeightTypes.ProportionalHeight.value)
        cursor.setBlockFormat(layout)

    def _style_text(self, block: QTextBlock, page: Page) -> None:
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        for run in block.textFormats():
            position, look = block.position() + run.start, run.format
            if look.isImageFormat():
                name = look.toImageFormat().name()
                self._images.append((position, name, QImage(str(page.path.parent / name))))
            elif fixed in (look.fontFamilies() or ()):  # code, which Qt sets in a size of its own
                look.clearProperty(QTextFormat.Property.FontPointSize)
                _selection(self.document(), position, run.length).setCharFormat(look)

    def _fit_images(self) -> None:
        room, density = max(100, self.viewport().width() - 2 * _MARGIN - 4), self.devicePixelRatioF()
        for position, name, picture in self._images:
            if picture.isNull():
                continue
            width = min(room, picture.width())
            smooth = picture.scaledToWidth(round(width * density), Qt.TransformationMode.SmoothTransformation)
            smooth.setDevicePixelRatio(density)
            self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), smooth)
            cursor = _selection(self.document(), position, 1)
            look = cursor.charFormat().toImageFormat()
            look.setWidth(width)
            look.setHeight(width * picture.height() / picture.width())
            cursor.setCharFormat(look)


def _selection(document: QTextDocument, position: int, length: int) -> QTextCursor:
    cursor = QTextCursor(document)
    cursor.setPosition(position)
    cursor.setPosition(position + length, QTextCursor.MoveMode.KeepAnchor)
    return cursor


def _rule(table: QTextTable) -> None:
    layout = table.format()
    layout.setBorderCollapse(True)
    layout.setBorder(1)
    layout.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    layout.setBorderBrush(tint(_GREY, 0.45))
    layout.setCellSpacing(0)
    layout.setCellPadding(5)
    layout.setTopMargin(6)
    layout.setBottomMargin(10)
    table.setFormat(layout)
