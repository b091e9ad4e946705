"""The list of pages: the incident's tables, and then the plan's views."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QPainter, QPalette
from PySide6.QtWidgets import (
    QFrame,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from gui import theme

_BADGE = Qt.ItemDataRole.UserRole
_SEVERITY = Qt.ItemDataRole.UserRole + 1


class Sidebar(QTreeWidget):
    page_chosen = Signal(QWidget)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Pages")
        self.setHeaderHidden(True)
        self.setIndentation(0)
        self.setExpandsOnDoubleClick(False)
        self.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)  # the page on show is painted instead
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(self.fontMetrics().averageCharWidth() * 21 + 48)
        self.viewport().setAutoFillBackground(False)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setItemDelegate(_Painter(self))
        self._items: dict[QWidget, QTreeWidgetItem] = {}
        self.incident = self._section("Incident")
        self.more = self._section("More tables")
        self.plan = self._section("Plan")
        self.more.setExpanded(False)
        self.currentItemChanged.connect(self._announce)
        self.itemClicked.connect(self._fold)

    def add(self, section: QTreeWidgetItem, page: QWidget, title: str, *, listed: bool = True) -> None:
        self._items[page] = QTreeWidgetItem(section, [title])
        self._items[page].setHidden(not listed)

    @property
    def pages(self) -> list[QWidget]:
        """From the top, those that are folded away or not listed included."""
        return sorted(self._items, key=lambda page: self.indexOfTopLevelItem(self._section_of(page)))

    def choose(self, page: QWidget) -> None:
        self._items[page].setHidden(False)
        self._section_of(page).setExpanded(True)
        self.setCurrentItem(self._items[page])

    def step(self, page: QWidget, by: int) -> None:
        """Choose the next or the previous page among those that are listed."""
        listed = [
            other
            for other in self.pages
            if other is page or (self._section_of(other).isExpanded() and not self._items[other].isHidden())
        ]
        self.choose(listed[(listed.index(page) + by) % len(listed)])

    def set_badge(self, target: QWidget | QTreeWidgetItem, text: str, severity: str = "") -> None:
        item = self._items[target] if isinstance(target, QWidget) else target
        item.setData(0, _BADGE, text)
        item.setData(0, _SEVERITY, severity)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            if item := self.currentItem():
                self._fold(item)
        else:
            super().keyPressEvent(event)

    def _section_of(self, page: QWidget) -> QTreeWidgetItem:
        section = self._items[page].parent()
        assert section is not None
        return section

    def _section(self, title: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self, [title])
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        item.setExpanded(True)
        return item

    def _announce(self, item: QTreeWidgetItem | None) -> None:
        for page in (page for page, listed in self._items.items() if listed is item):
            self.page_chosen.emit(page)

    def _fold(self, item: QTreeWidgetItem) -> None:
        if item is self.more:
            item.setExpanded(not item.isExpanded())


class _Painter(QStyledItemDelegate):
    def __init__(self, sidebar: Sidebar) -> None:
        super().__init__(sidebar)
        self._sidebar = sidebar
        self.shown: QTreeWidgetItem | None = None
        sidebar.currentItemChanged.connect(self._follow)

    def _follow(self, item: QTreeWidgetItem | None) -> None:
        if item and item.parent():
            self.shown = item
            self._sidebar.viewport().update()

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(0, option.fontMetrics.height() + (8 if index.parent().isValid() else 14))

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        sidebar, palette = self._sidebar, option.palette
        item = sidebar.itemFromIndex(index)
        quiet = palette.color(QPalette.ColorRole.PlaceholderText)
        rect, font, text = option.rect.adjusted(6, 1, -6, -1), QFont(option.font), item.text(0)
        colour = palette.color(QPalette.ColorRole.WindowText)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if not item.parent():
            rect.setTop(rect.top() + 6)
            font.setPointSizeF(font.pointSizeF() * 0.85)
            font.setBold(True)
            fold = (" −" if item.isExpanded() else " +") if item is sidebar.more else ""
            colour, text = quiet, text.upper() + fold
        if item is self.shown:
            _fill(painter, rect, palette.color(QPalette.ColorRole.Highlight))
            colour = quiet = palette.color(QPalette.ColorRole.HighlightedText)
        elif option.state & QStyle.StateFlag.State_MouseOver or item is sidebar.currentItem():
            _fill(painter, rect, theme.tint(quiet, 0.14))
        rect.adjust(14 if item.parent() else 6, 0, -6, 0)
        painter.setFont(font)
        rect.setRight(self._paint_badge(painter, rect, item, quiet) - 4)
        painter.setPen(colour)
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, rect.width())
        painter.drawText(rect, Qt.AlignmentFlag.AlignVCenter, text)
        painter.restore()

    def _paint_badge(self, painter: QPainter, rect: QRect, item: QTreeWidgetItem, colour: QColor) -> int:
        """Returns its left edge."""
        text, severity = item.data(0, _BADGE), item.data(0, _SEVERITY)
        if not text:
            return rect.right()
        badge = rect.adjusted(rect.width() - painter.fontMetrics().horizontalAdvance(text) - 10, 2, 0, -2)
        if severity:
            _fill(painter, badge, QColor(theme.SEVERITY_COLOURS[severity]))
            colour = QColor("white" if severity == "error" else "black")
        painter.setPen(colour)
        painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, text)
        return badge.left()


def _fill(painter: QPainter, rect: QRect, colour: QColor) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawRoundedRect(rect, 5, 5)
