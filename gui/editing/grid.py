"""A table that takes the keys and the clipboard as a spreadsheet does."""

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QFontMetrics, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QComboBox, QFrame, QHeaderView, QLineEdit, QTableView

from core.incident.cells import format_cell
from core.incident.clock import is_moment
from core.incident.names import column_named, fold
from core.plan.wording import counted
from gui.editing.clipboard import decimal_mark_of, from_clipboard, to_clipboard
from gui.editing.delegate import ARROW_WIDTH, DROP_DOWNS, PADDING, CellDelegate
from gui.editing.model import TableModel

_Key, _Modifier = Qt.Key, Qt.KeyboardModifier
_SAMPLED_ROWS = 300
_WIDEST_LETTERS = 40


class Grid(QTableView):
    refused = Signal(str)
    reported = Signal(str)

    def __init__(self, model: TableModel) -> None:
        super().__init__()
        self.lines = model
        self.delegate = CellDelegate(model, self)
        self.setModel(model)
        self.setItemDelegate(self.delegate)
        self.setAccessibleName(model.sheet.name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        trigger = QTableView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 9)
        rows.setMinimumWidth(self.fontMetrics().horizontalAdvance("00000"))
        columns.setFixedHeight(2 * self.fontMetrics().height() + 8)
        for header in (rows, columns):
            header.setHighlightSections(False)
        columns.sectionClicked.connect(self._sort_by_click)
        columns.sectionHandleDoubleClicked.connect(self._fit)
        self.delegate.closeEditor.connect(lambda: self._fit(max(0, self.currentIndex().column()), True))
        model.refused.connect(self.refused, Qt.ConnectionType.QueuedConnection)  # once the editor has closed
        self._on_arrow = False
        self._tabbed_from: int | None = None
        self._sorted: tuple[int, object] | None = None  # the column, and the table that sorting it gave
        model.workspace.settling.connect(self.delegate.settle)
        model.workspace.opened.connect(self.delegate.abandon)

    # Selection

    def _ranges(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(n) for n in range(selection.count())]

    def selected(self) -> tuple[list[int], list[int]]:
        """The lines and the columns that the selection touches."""
        ranges = self._ranges()
        lines = {line for part in ranges for line in range(part.top(), part.bottom() + 1)}
        columns = {column for part in ranges for column in range(part.left(), part.right() + 1)}
        current = self.currentIndex()
        return sorted(lines or {max(0, current.row())}), sorted(columns or {max(0, current.column())})

    def selected_cells(self) -> list[tuple[int, int]]:
        cells = {
            (line, column)
            for part in self._ranges()
            for line in range(part.top(), part.bottom() + 1)
            for column in range(part.left(), part.right() + 1)
        }
        if len(self.selected()[0]) > 1:  # "select all" doesn't mean the line for a new row
            cells = {cell for cell in cells if cell[0] < len(self.lines.rows)}
        return sorted(cells) or [(self.selected()[0][0], self.selected()[1][0])]

    def go_to(
        self, line: int, column: int, last_line: int | None = None, last_column: int | None = None
    ) -> None:
        """Make a cell the current one, and select it or the block from it to another."""
        self._tabbed_from = None
        first = self._nearest(line, column)
        last = first if last_line is None or last_column is None else self._nearest(last_line, last_column)
        select = QItemSelectionModel.SelectionFlag.ClearAndSelect
        self.selectionModel().setCurrentIndex(first, select)
        self.selectionModel().select(QItemSelection(first, last), select)
        self.scrollTo(first)

    def _nearest(self, line: int, column: int) -> QModelIndex:
        return self.lines.index(
            max(0, min(line, len(self.lines.rows))), max(0, min(column, self.lines.columnCount() - 1))
        )

    # The clipboard

    def copy(self) -> None:
        cells = set(self.selected_cells())
        lines, columns = (sorted(set(axis)) for axis in zip(*cells, strict=True))
        block = [[self.lines.cell(n, c) if (n, c) in cells else None for c in columns] for n in lines]
        QApplication.clipboard().setMimeData(to_clipboard(block))

    def cut(self) -> None:
        self.copy()
        self.clear_cells("Cut")

    def clear_cells(self, label: str = "Clear cells") -> None:
        self.lines.set_cells(dict.fromkeys(self.selected_cells()), label)

    def fill_down(self) -> None:
        """Copy the selection's top cells down it, or into a single line those above it."""
        cells = self.selected_cells()
        source = cells[0][0] - (cells[0][0] == cells[-1][0])
        if source >= 0:
            self.lines.set_cells({(n, c): self.lines.cell(source, c) for n, c in cells}, "Fill down")

    def paste(self) -> None:
        data = QApplication.clipboard().mimeData()
        block, cells = from_clipboard(data), self.selected_cells()
        if not block:
            return
        top, left = cells[0][0], min(column for _, column in cells)
        height, width = cells[-1][0] - top + 1, max(column for _, column in cells) - left + 1
        targets = self._columns_named(block[0]) if len(block) > 1 else None
        if targets:
            block = block[1:]
        elif height % len(block) == 0 and (width % len(block[0]) == 0 or width < len(block[0])):
            block = [row * max(1, width // len(row)) for row in block] * (height // len(block))
        if not targets:
            targets = [c if c < self.lines.columnCount() else None for c in range(left, left + len(block[0]))]
        texts = {
            (top + n, column): text
            for n, row in enumerate(block)
            for column, text in zip(targets, row, strict=True)
            if column is not None
        }
        if len(self._ranges()) > 1 and texts.keys() > set(cells):
            texts = {cell: texts[cell] for cell in cells}  # leave the gaps of a scattered selection alone
        if not self.lines.set_texts(texts, "Paste", decimal_mark_of(data)):
            return
        columns = [column for column in targets if column is not None]
        self.go_to(top, min(columns), top + len(block) - 1, max(columns))
        self.fit_columns(widen_only=True)
        self.reported.emit(f"Pasted {counted(len(block), 'row')}.")
        if lost := sum(c is None and any(row[n].strip() for row in block) for n, c in enumerate(targets)):
            self.refused.emit(
                f"{counted(lost, 'column')} of what you pasted had no place in this table, and was left out. "
                "Check that the rest is in the right columns, or undo."
            )

    def _columns_named(self, texts: list[str]) -> list[int | None] | None:
        """The columns that a pasted first row names, if it is a row of headers."""
        table = self.lines.table
        exact = {fold(header): column for column, header in enumerate(table.headers)}
        found: list[int | None] = []
        for text in texts:
            meaning = column_named(table.sheet.columns, text)
            column = table.sheet.index(meaning.key) if meaning else exact.get(fold(text))
            found.append(None if column in found else column)
        known = len(found) - found.count(None)
        return found if known >= 2 or known == len(found) else None

    # Columns

    def fit_columns(self, *, widen_only: bool = False) -> None:
        for column in range(self.lines.columnCount()):
            self._fit(column, widen_only)

    def _fit(self, column: int, widen_only: bool = False) -> None:
        self.setColumnWidth(column, max(self._width(column), self.columnWidth(column) * widen_only))

    def _width(self, column: int) -> int:
        model, metrics, font = self.lines, self.fontMetrics(), self.font()
        font.setBold(True)
        header = model.headerData(column, Qt.Orientation.Horizontal).splitlines() or [""]
        texts = {format_cell(None, row.cells[column]) for row in model.table.rows[:_SAMPLED_ROWS]}
        meaning = model.meaning(len(model.rows), column)
        if is_moment(meaning):
            texts.add("00:00 +1d   0000")
        has_arrow = meaning is not None and meaning.kind in DROP_DOWNS
        is_words = meaning is not None and (column == 0 or bool(meaning.refers_to))
        texts |= {"n" * (18 if is_words else 8), *(meaning.choices if meaning else ())}
        cells = max(map(metrics.horizontalAdvance, texts)) + ARROW_WIDTH * has_arrow
        widest = max(cells, *map(QFontMetrics(font).horizontalAdvance, header))
        return min(widest, metrics.horizontalAdvance("n") * _WIDEST_LETTERS) + 2 * PADDING + 4

    def sort(self, column: int, *, descending: bool) -> None:
        self.lines.sort(column, Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder)
        self._sorted = None if descending else (column, self.lines.table)
        self.go_to(0, column)
        order = "from last to first" if descending else "from first to last"
        self.reported.emit(f"Sorted by {self.lines.table.headers[column]}, {order}.")

    def _sort_by_click(self, column: int) -> None:
        if not QApplication.keyboardModifiers() and len(self.selected()[1]) == 1:
            self.sort(column, descending=self._sorted == (column, self.lines.table))

    # Keys and the mouse

    def drop_down(self) -> None:
        current = self.currentIndex()
        if current.isValid() and self.lines.options(current.row(), current.column()):
            self.edit(current)
            if isinstance(self.delegate.editor, QComboBox):
                self.delegate.editor.showPopup()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.delegate.editor:  # a key that the editor had no use for
            return event.ignore()
        key, modifiers = event.key(), event.modifiers() & ~_Modifier.KeypadModifier
        line, column = self.currentIndex().row(), self.currentIndex().column()
        last_line, last_column = len(self.lines.rows) - 1, self.lines.columnCount() - 1
        edges: dict[int, tuple[int, int]] = {
            _Key.Key_Up: (0, column),
            _Key.Key_Down: (last_line, column),
            _Key.Key_Left: (line, 0),
            _Key.Key_Right: (line, last_column),
        }
        self.delegate.typing = key != _Key.Key_F2
        if key == _Key.Key_Tab and self._tabbed_from is None:
            self._tabbed_from = column
        elif _Key.Key_Home <= key <= _Key.Key_PageDown:
            self._tabbed_from = None
        if key in (_Key.Key_Return, _Key.Key_Enter):  # after Tab and Tab, back to where the tabbing began
            below = line + (-1 if modifiers == _Modifier.ShiftModifier else 1)
            self.go_to(below, column if self._tabbed_from is None else self._tabbed_from)
        elif key == _Key.Key_Backspace and len(self.selected_cells()) > 1:
            self.clear_cells()
        elif key == _Key.Key_Backspace:  # a name that is rubbed out and typed anew is still a rename
            self.edit(self.currentIndex(), QTableView.EditTrigger.AnyKeyPressed, event)
        elif key == _Key.Key_Down and modifiers == _Modifier.AltModifier:
            self.drop_down()
        elif key == _Key.Key_Space and modifiers == _Modifier.ControlModifier:
            self.go_to(0, column, last_line, column)
        elif key == _Key.Key_Space and modifiers == _Modifier.ShiftModifier:
            lines = self.selected()[0]
            self.go_to(lines[0], 0, lines[-1], last_column)
        elif key in edges and modifiers == _Modifier.ControlModifier:
            self.go_to(*edges[key])
        elif key in edges and modifiers == _Modifier.ControlModifier | _Modifier.ShiftModifier:
            lines, columns = self.selected()
            down = key in (_Key.Key_Up, _Key.Key_Down)
            far = (
                (edges[key][0], columns[0] + columns[-1] - column)
                if down
                else (lines[0] + lines[-1] - line, edges[key][1])
            )
            self.go_to(line, column, *far)
        else:
            super().keyPressEvent(event)
            if key == _Key.Key_F2 and isinstance(self.delegate.editor, QLineEdit):
                self.delegate.editor.end(False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._tabbed_from, self.delegate.typing = None, False
        arrow = self.visualRect(self.currentIndex())
        arrow.setLeft(arrow.right() - ARROW_WIDTH)
        self._on_arrow = event.button() == Qt.MouseButton.LeftButton and arrow.contains(
            event.position().toPoint()
        )
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self._on_arrow and len(self.selected_cells()) == 1:
            self.drop_down()
        self._on_arrow = False

    def currentChanged(
        self, current: QModelIndex | QPersistentModelIndex, previous: QModelIndex | QPersistentModelIndex
    ) -> None:
        self.delegate.current = current.row(), current.column()
        super().currentChanged(current, previous)
