"""What there is to look at: the file as it is read, the rows as they will be, and the notes on them."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QFrame, QListWidget, QListWidgetItem, QTableView

from core.exchange.layout import plain
from core.incident.cells import text_of
from core.incident.tables import Problem
from gui import theme
from gui.labels import tooltip

_Role = Qt.ItemDataRole
_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_WIDEST = 260
_MOST_LINES = 7  # of notes, beyond which they scroll


class _Model(QAbstractTableModel):
    headers: Sequence[str] = ()
    rows: Sequence[tuple[int, Sequence[object]]] = ()
    problems: Mapping[tuple[int, int], Problem] = {}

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
        problem = self.problems.get((index.row(), index.column()))
        if role == _Role.DisplayRole:
            return text_of(value)[:500]
        if role == _Role.ToolTipRole:
            return tooltip(problem.message if problem else text_of(value)[:500])
        if role == _Role.BackgroundRole and problem:
            return theme.tint(theme.SEVERITY_COLOURS[problem.severity], 0.2)
        if role == _Role.DecorationRole and problem:
            return theme.icon(problem.severity)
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
        problems: Mapping[tuple[int, int], Problem] | None = None,
    ) -> None:
        """Each row comes with its line in the file. Problems are by row and column."""
        self._model.beginResetModel()
        self._model.headers, self._model.rows, self._model.problems = headers, rows, problems or {}
        self._model.endResetModel()
        self.resizeColumnsToContents()


class Notes(QListWidget):
    """As tall as its notes, up to a limit."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("What to check")
        self.setWordWrap(True)
        self.setSpacing(1)
        self.setIconSize(QSize(16, 16))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.viewport().setAutoFillBackground(False)
        self.hide()

    def display(self, notes: Sequence[tuple[str, str]]) -> None:
        """Each comes after its severity."""
        self.clear()
        for severity, text in notes:
            self.addItem(QListWidgetItem(theme.icon(severity), text))
        self.setVisible(bool(notes))
        self._fit()

    def text(self) -> str:
        return "\n".join(self.item(n).text() for n in range(self.count()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        self.doItemsLayout()
        needed = sum(self.visualItemRect(self.item(n)).height() + 2 for n in range(self.count()))
        self.setFixedHeight(min(needed + 4, _MOST_LINES * (self.fontMetrics().height() + 4)))
