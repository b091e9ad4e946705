"""A table to look at: the file as it is read, or the rows as they will be."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QTableView

from core.exchange.layout import plain
from core.incident.cells import text_of
from gui import theme
from gui.labels import tooltip

_Role = Qt.ItemDataRole
_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_WIDEST = 260


class _Model(QAbstractTableModel):
    headers: Sequence[str] = ()
    rows: Sequence[tuple[int, Sequence[object]]] = ()
    errors: Mapping[tuple[int, int], str] = {}

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> object:
        if role != _Role.DisplayRole:
            return None
        return self.headers[section] if orientation == Qt.Orientation.Horizontal else self.rows[section][0]

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> object:
        value = plain(self.rows[index.row()][1][index.column()])
        error = self.errors.get((index.row(), index.column()))
        if role == _Role.DisplayRole:
            return text_of(value)[:500]
        if role == _Role.ToolTipRole:
            return tooltip(error or text_of(value)[:500])
        if role == _Role.BackgroundRole and error:
            return theme.tint(theme.SEVERITY_COLOURS["error"], 0.2)
        if role == _Role.DecorationRole and error:
            return theme.icon("error")
        return None


class Preview(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # repeated names differ at their ends
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setResizeContentsPrecision(20)
        self.horizontalHeader().setMaximumSectionSize(_WIDEST)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def display(
        self,
        headers: Sequence[str],
        rows: Sequence[tuple[int, Sequence[object]]],
        errors: Mapping[tuple[int, int], str] | None = None,
    ) -> None:
        """Each row comes with its line in the file. Errors are by row and column."""
        self._model.beginResetModel()
        self._model.headers, self._model.rows, self._model.errors = headers, rows, errors or {}
        self._model.endResetModel()
        self.resizeColumnsToContents()
