"""One table of the document, for Qt's item views. Every change goes through the workspace, to be undone."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QFont

from core.incident import edits
from core.incident.cells import NUMERIC, expectation, format_cell
from core.incident.clock import is_moment
from core.incident.entry import clock_settings, time_of_day
from core.incident.positions import AXES
from core.incident.schema import Column, Kind, Sheet
from core.incident.tables import Cell, Document, InputError, Problem, Row
from gui.labels import tooltip
from gui.workspace import Workspace

Index = QModelIndex | QPersistentModelIndex
FIRST_ROW_NUMBER = 2  # as in the workbook, where the headers are row 1
LONGEST_TYPED = 10_000_000  # Qt would cut a text at 32,767 characters, without a word
_TOP = QModelIndex()
_Role = Qt.ItemDataRole
_DISPLAY, _EDIT, _TOOLTIP, _ALIGNMENT = map(
    int, (_Role.DisplayRole, _Role.EditRole, _Role.ToolTipRole, _Role.TextAlignmentRole)
)
_RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


class TableModel(QAbstractTableModel):
    """A *line* is a row on screen: those that the filter lets through, and then one to type a new row in."""

    refiltered = Signal()
    refused = Signal(str)

    def __init__(self, workspace: Workspace, sheet: Sheet) -> None:
        super().__init__(workspace)
        self.workspace, self.sheet = workspace, sheet
        self.table = workspace.document[sheet]
        self.rows = list(range(len(self.table.rows)))  # by line
        self.filter = ""
        self._hidden: dict[int, Row] = {}  # by id, so that a row stays in sight while it is edited
        self._editing = False
        self._clock = clock_settings(workspace.document)
        self._problems: dict[tuple[int | None, int | None], list[Problem]] = {}
        workspace.document_changed.connect(self._follow)

    # Reading

    def row_of(self, line: int) -> int:
        """The row of the table. Lines past the end stand for rows yet to be added."""
        return self.rows[line] if line < len(self.rows) else len(self.table.rows) + line - len(self.rows)

    def cell(self, line: int, column: int) -> Cell:
        return self.table.rows[self.rows[line]].cells[column] if line < len(self.rows) else None

    def meaning(self, line: int, column: int) -> Column | None:
        return edits.column_at(self.table, self.row_of(line), column)

    def options(self, line: int, column: int) -> list[str]:
        return edits.options(self.workspace.document, self.sheet, self.row_of(line), column)

    def problems(self, line: int, column: int) -> list[Problem]:
        return self._problems.get((self.row_of(line), column), [])

    def time_of_day(self, line: int, column: int) -> str:
        """To be shown beside a cell's minutes."""
        return time_of_day(self._clock, self.meaning(line, column), self.cell(line, column))

    def placeholder(self, line: int, column: int) -> str:
        """What a blank cell stands for."""
        if line == len(self.rows):
            return "Add a row…" if column == 0 else ""
        meaning = self.meaning(line, column)
        if meaning and meaning.kind is Kind.REFERENCE and meaning.key == "scenario":
            return "all"
        return format_cell(meaning, meaning.default) if meaning else ""

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows) + 1

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.table.headers)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS if index.isValid() else Qt.ItemFlag.NoItemFlags

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY or role == _EDIT:  # noqa: SIM109
            return format_cell(None, self.cell(index.row(), index.column()))
        if role == _ALIGNMENT:
            meaning = self.meaning(index.row(), index.column())
            return _RIGHT if meaning and meaning.kind in NUMERIC else None
        if role == _TOOLTIP:
            text = format_cell(None, self.cell(index.row(), index.column()))
            messages = [problem.message for problem in self.problems(index.row(), index.column())]
            return tooltip("\n".join(messages) or (text if len(text) > 24 else ""))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == _DISPLAY:
                return str(self.rows[section] + FIRST_ROW_NUMBER) if section < len(self.rows) else "+"
            return int(Qt.AlignmentFlag.AlignCenter) if role == _ALIGNMENT else None
        if section >= len(self.table.headers):
            return None
        meaning = self.sheet.columns[section] if section < len(self.sheet.columns) else None
        if role == _DISPLAY:
            header = self.table.headers[section]
            return header.replace(" (", "\n(") if meaning else header
        if role == _TOOLTIP:
            return tooltip(describe(meaning))
        if role == _Role.FontRole:
            font = QFont()
            font.setBold(bool(meaning and meaning.required))
            font.setItalic(meaning is None)
            return font
        return None

    # Changing

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if role == _EDIT and str(value) != self.data(index):
            label = f"Edit {self.table.headers[index.column()]}"
            self.set_texts({(index.row(), index.column()): str(value)}, label)
        return role == _EDIT

    def set_texts(self, texts: Mapping[edits.Position, str], label: str, mark: str = "") -> bool:
        by_row = {(self.row_of(line), column): text for (line, column), text in texts.items()}
        return self.attempt(lambda document: edits.with_texts(document, self.sheet, by_row, mark), label)

    def set_cells(self, cells: Mapping[edits.Position, Cell], label: str) -> None:
        by_row = {(self.row_of(line), column): cell for (line, column), cell in cells.items()}
        self.attempt(lambda document: edits.with_cells(document, self.sheet, by_row), label)

    def attempt(self, change: Callable[[Document], Document], label: str) -> bool:
        """False, with a message, if the change would pass a limit."""
        try:
            document = change(self.workspace.document)
        except InputError as error:
            self.refused.emit(f"{error} Nothing was changed.")
            return False
        self.commit(document, label)
        return True

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        table = edits.sorted_by(self.table, column, descending=order == Qt.SortOrder.DescendingOrder)
        self.commit(self.workspace.document.with_table(table), f"Sort by {table.headers[column]}")

    def commit(self, document: Document, label: str) -> None:
        self._editing = True
        try:
            self.workspace.edit(document, label)
        finally:
            self._editing = False

    def set_filter(self, text: str) -> None:
        """Show only the rows that hold every word."""
        self.filter = text
        self._show(refilter=True)

    def mark(self, problems: Iterable[Problem]) -> None:
        self._problems = {}
        for problem in problems:
            self._problems.setdefault((problem.row, problem.column), []).append(problem)

    def _follow(self) -> None:
        self._clock = clock_settings(self.workspace.document)
        if self.workspace.document[self.sheet] is not self.table:
            self._show(refilter=not self._editing)

    def _show(self, *, refilter: bool) -> None:
        table = self.workspace.document[self.sheet]
        if refilter:
            words = edits.searchable(self.filter).split()
            self._hidden = {id(row): row for row in table.rows if words and not _holds(row, words)}
        rows = [number for number, row in enumerate(table.rows) if id(row) not in self._hidden]
        before, after = len(self.rows), len(rows)
        if table.headers != self.table.headers:
            self.beginResetModel()
            finish = self.endResetModel
        elif after > before:  # the current cell keeps its place on screen, as in a spreadsheet
            self.beginInsertRows(_TOP, before + 1, after)
            finish = self.endInsertRows
        elif after < before:
            self.beginRemoveRows(_TOP, after + 1, before)
            finish = self.endRemoveRows
        else:
            finish = None
        self.table, self.rows = table, rows
        if finish:
            finish()
        self.dataChanged.emit(self.index(0, 0), self.index(after, len(table.headers) - 1))
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, after)
        self.refiltered.emit()


def describe(column: Column | None) -> str:
    """What a column or a setting means, and what it takes."""
    if column is None:
        return "A column of your own. It is kept in the workbook, and not used for the plan."
    lines = [column.help]
    if column.kind not in (Kind.TEXT, Kind.NAME, Kind.REFERENCE):
        lines.append(f"Takes {expectation(column)}.")
    if is_moment(column):
        lines.append("With Incident time set, it also takes a time of day, such as 14:30.")
    elif column.key in AXES:
        lines.append("It also takes degrees and minutes, or a whole position, such as MGRS, for both cells.")
    if column.required:
        lines.append("Required.")
    elif column.default is not None:
        lines.append(f"Blank means {format_cell(column, column.default)}.")
    return "\n".join(lines)


def _holds(row: Row, words: list[str]) -> bool:
    text = edits.searchable(" ".join(format_cell(None, cell) for cell in row.cells))
    return all(word in text for word in words)
