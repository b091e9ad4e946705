"""How a cell looks, and the editor that opens in it."""

from typing import cast

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QPoint, QRect, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPalette, QPen
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QLineEdit,
    QListView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from core.incident.cells import NUMERIC, format_cell
from core.incident.schema import Kind
from gui import theme
from gui.editing.model import LONGEST_TYPED, Index, TableModel

ARROW_WIDTH = 20
PADDING = 7
DROP_DOWNS = (Kind.CHOICE, Kind.YES_NO, Kind.REFERENCE)
_Key, _Colour = Qt.Key, QPalette.ColorRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class CellDelegate(QStyledItemDelegate):
    def __init__(self, model: TableModel, view: QWidget) -> None:
        super().__init__(view)
        self._model, self._view = model, view
        self.current = (-1, -1)
        self.typing = False  # the editor was opened by typing over the cell, so side arrows leave it
        self.editor: QWidget | None = None
        self.closeEditor.connect(self._forget)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, position, rect, palette = (
            self._model,
            (index.row(), index.column()),
            option.rect,
            option.palette,
        )
        cell, meaning, problems = model.cell(*position), model.meaning(*position), model.problems(*position)
        is_current = position == self.current
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, palette.base())  # over the solid colour that the style has laid down
            painter.fillRect(rect, theme.tint(_accent(palette), 0.08 if is_current else 0.22))
        if problems:
            _mark(painter, rect, problems[0].severity)
        inside = rect.adjusted(PADDING, 0, -PADDING, 0)
        if is_current:
            painter.setPen(QPen(_accent(palette), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(rect.adjusted(1, 1, -1, -1))
            if meaning and meaning.kind in DROP_DOWNS:
                inside.setRight(rect.right() - ARROW_WIDTH)
                tip = QPoint(rect.right() - ARROW_WIDTH // 2, rect.center().y() + 3)
                painter.drawPolyline([tip + QPoint(-4, -4), tip, tip + QPoint(4, -4)])
        text = model.placeholder(*position) if cell is None else format_cell(meaning, cell)
        quiet = theme.tint(palette.color(_Colour.PlaceholderText), 0.8)
        if time := model.time_of_day(*position):
            painter.setPen(palette.color(_Colour.PlaceholderText))
            painter.drawText(inside, _LEFT, time)
            inside.setLeft(inside.left() + option.fontMetrics.horizontalAdvance(time) + PADDING)
        if text:
            painter.setPen(quiet if cell is None else palette.color(_Colour.Text))
            text = option.fontMetrics.elidedText(
                " ".join(text.split()), Qt.TextElideMode.ElideRight, inside.width()
            )
            painter.drawText(inside, _RIGHT if meaning and meaning.kind in NUMERIC else _LEFT, text)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        choices = self._model.options(index.row(), index.column())
        if not choices:
            self.editor = QLineEdit(parent, maxLength=LONGEST_TYPED)
            return self.editor
        self.editor = box = QComboBox(parent, editable=True, maxVisibleItems=16)
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        _field(box).setMaxLength(LONGEST_TYPED)
        box.addItems(choices)
        box.view().setMinimumWidth(min(600, box.view().sizeHintForColumn(0) + 30))
        box.activated.connect(lambda: self.settle() if box is self.editor and box.hasFocus() else None)
        meaning, completer = self._model.meaning(index.row(), index.column()), box.completer()
        if completer and meaning and meaning.kind not in (Kind.CHOICE, Kind.YES_NO):
            completer.setCompletionMode(completer.CompletionMode.PopupCompletion)  # Site 1 isn't Site 10
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            cast(QWidget, completer.popup()).installEventFilter(self)
        return box

    def destroyEditor(self, editor: QWidget, index: Index) -> None:
        self._forget(editor)
        super().destroyEditor(editor, index)

    def _forget(self, editor: QWidget) -> None:
        if editor is self.editor:
            self.editor = None

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if editor.property("opened_with") is None:  # a later call would overwrite what is being typed
            if isinstance(editor, QComboBox):
                editor.setCurrentIndex(editor.findText(index.data()))
            field = _field(editor)
            field.setText(index.data())
            field.selectAll()
            editor.setProperty("opened_with", field.text())

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        text = _field(editor).text()
        if text != editor.property("opened_with"):
            editor.setProperty("opened_with", text)
            model.setData(index, text)

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        editor.setGeometry(option.rect)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        in_list = isinstance(watched, QListView)
        if (
            event.type() == QEvent.Type.KeyPress
            and self.editor
            and self._leaves(cast(QKeyEvent, event), in_list)
        ):
            if in_list:
                cast(QWidget, watched).hide()
            self.settle()
            QApplication.sendEvent(self._view, event)
            return True
        return not in_list and super().eventFilter(watched, event)

    def settle(self) -> None:
        """Take in what is being typed."""
        if self.editor:
            self.commitData.emit(self.editor)
            self.abandon()

    def abandon(self) -> None:
        if self.editor:
            self.closeEditor.emit(self.editor, self.EndEditHint.NoHint)

    def _leaves(self, event: QKeyEvent, in_list: bool) -> bool:
        """Whether a key ends the editing, and then moves the cursor as it would have without an editor."""
        leaving = [_Key.Key_Return, _Key.Key_Enter, _Key.Key_Tab, _Key.Key_Backtab]
        if not in_list and not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier:
            leaving += [_Key.Key_Up, _Key.Key_Down, *[_Key.Key_Left, _Key.Key_Right] * self.typing]
        return event.key() in leaving


def _field(editor: QWidget) -> QLineEdit:
    return cast(QLineEdit, editor.lineEdit() if isinstance(editor, QComboBox) else editor)


def _accent(palette: QPalette) -> QColor:
    return palette.color(QPalette.ColorGroup.Active, _Colour.Highlight)


def _mark(painter: QPainter, rect: QRect, severity: str) -> None:
    """A tint and a corner flag. An error has a bar too, so that colour isn't all that tells them apart."""
    colour = QColor(theme.SEVERITY_COLOURS[severity])
    painter.fillRect(rect, theme.tint(colour, 0.22))
    if severity == "error":
        painter.fillRect(rect.adjusted(0, 0, 3 - rect.width(), 0), colour)
    corner = rect.topRight() + QPoint(1, 0)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon([corner, corner + QPoint(-8, 0), corner + QPoint(0, 8)])
