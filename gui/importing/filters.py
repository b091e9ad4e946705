"""Choosing which of the file's rows to take."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from core.exchange.importing.foreign import Foreign
from core.exchange.importing.recipe import Filter, Match
from core.exchange.layout import plain
from core.incident.cells import text_of
from core.incident.names import fold, tidy
from gui import theme
from gui.importing.choices import Choice

_MOST_VALUES = 1000


class FilterRow(QWidget):
    changed = Signal()

    def __init__(self, table: Foreign) -> None:
        super().__init__()
        self._table = table
        self.column = Choice("Column to filter by", ((header, n) for n, header in enumerate(table.headers)))
        self.match = Choice("Test", ((match.value, match) for match in Match))
        self.value = Choice("Value")
        self.value.setEditable(True)
        self.value.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.value.setCompleter(None)  # type: ignore[arg-type]
        self.remove = QToolButton(autoRaise=True)
        self.remove.setText("Remove this filter")
        self.remove.setToolTip(self.remove.text())
        self.remove.setIcon(theme.icon("close"))
        self.remove.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget, stretch in ((self.column, 3), (self.match, 2), (self.value, 3), (self.remove, 0)):
            layout.addWidget(widget, stretch)
        self._list_values()
        self.column.currentIndexChanged.connect(self._list_values)
        self.match.currentIndexChanged.connect(
            lambda: self.value.setEnabled(self.match.value is not Match.FILLED)
        )
        for signal in (
            self.column.currentIndexChanged,
            self.match.currentIndexChanged,
            self.value.editTextChanged,
        ):
            signal.connect(self.changed)

    def filter(self) -> Filter | None:
        """None until it has a value."""
        text = self.value.currentText()
        complete = text.strip() or self.match.value is Match.FILLED
        return Filter(self.column.value, self.match.value, text) if complete else None

    def _list_values(self) -> None:
        values = {tidy(text_of(plain(row[self.column.value]))) for _, row in self._table.body} - {""}
        self.value.offer((value, value) for value in sorted(values, key=fold)[:_MOST_VALUES])
        self.value.setCurrentIndex(-1)


class FiltersPanel(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[FilterRow] = []
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def add(self, table: Foreign) -> FilterRow:
        row = FilterRow(table)
        row.changed.connect(self.changed)
        row.remove.clicked.connect(lambda: self._remove(row))
        self.rows.append(row)
        self._layout.addWidget(row)
        row.column.setFocus()
        return row

    def clear(self) -> None:
        for row in list(self.rows):
            self._remove(row)

    def filters(self) -> tuple[Filter, ...]:
        return tuple(rule for row in self.rows if (rule := row.filter()))

    def _remove(self, row: FilterRow) -> None:
        self.rows.remove(row)
        row.hide()
        row.deleteLater()
        self.changed.emit()
