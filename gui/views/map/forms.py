"""The few figures that a place needs when it is added from the map."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from core.incident.cell_checks import Fault, value_of
from core.incident.cells import format_cell, parse_cell
from core.incident.tables import Cell, Table
from gui import theme
from gui.labels import plain_label, tooltip


class RowForm(QDialog):
    """A table's required columns, but for those that are `given`. Rates start as those of its last row."""

    def __init__(
        self, parent: QWidget, title: str, table: Table, name: str = "", given: Sequence[str] = ()
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 68)
        self._columns = [
            column for column in table.sheet.columns if column.required and column.key not in given
        ]
        self.fields: dict[str, QLineEdit | QComboBox] = {}
        self.form = QFormLayout(self)
        self.form.setSpacing(8)
        self.form.setSizeConstraint(QFormLayout.SizeConstraint.SetMinimumSize)
        for column in self._columns:
            last = next((cell for cell in reversed(table.values(column.key)) if cell is not None), None)
            text = name if column.key == "name" else format_cell(column, last) * column.key.endswith("rate")
            field = self.fields[column.key] = QComboBox() if column.choices else QLineEdit(text)
            if isinstance(field, QComboBox):
                field.addItems(column.choices[::-1])
            field.setToolTip(tooltip(column.help))
            self.form.addRow(column.header, field)
        self.hint = theme.quiet_label(
            "A figure that you don't know yet can be left blank for now.", wrap=True
        )
        self.hint.setMinimumWidth(self.fontMetrics().averageCharWidth() * 64)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        add = buttons.addButton("Add", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.form.addRow(self.hint)
        self.form.addRow(buttons)
        add.setDefault(True)
        if isinstance(first := self.fields.get("name"), QLineEdit):
            first.selectAll()

    @property
    def cells(self) -> dict[str, Cell]:
        texts = (f.currentText() if isinstance(f, QComboBox) else f.text() for f in self.fields.values())
        return {
            column.key: parse_cell(column, text) for column, text in zip(self._columns, texts, strict=True)
        }

    def accept(self) -> None:
        for column, cell in zip(self._columns, self.cells.values(), strict=True):
            try:
                if cell is not None or column.key == "name":
                    value_of(column, cell)
            except Fault as fault:
                self.hint.setText(str(fault))
                self.hint.setForegroundRole(self.foregroundRole())
                return self.fields[column.key].setFocus()
        super().accept()


class HospitalsForm(RowForm):
    def __init__(self, parent: QWidget, table: Table, hospitals: Sequence[tuple[str, bool]]) -> None:
        """Each hospital's description, and whether to tick it."""
        super().__init__(parent, "Add the map's hospitals", table, given=("name", "type"))
        self.list = QListWidget()
        self.list.setAccessibleName("Hospitals")
        for text, ticked in hospitals:
            QListWidgetItem(text, self.list).setCheckState(
                Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
            )
        advice = (
            "Those that are ticked become existing CTSs. The map doesn't say which of them take emergencies, "
            "or still stand."
        )
        self.form.insertRow(0, plain_label(advice, wrap=True))
        self.form.insertRow(1, self.list)
        every = QCheckBox("Tick or clear all")
        every.setChecked(any(ticked for _, ticked in hospitals))
        every.checkStateChanged.connect(self._tick_all)
        self.form.insertRow(2, every)

    def _tick_all(self, state: Qt.CheckState) -> None:
        for n in range(self.list.count()):
            self.list.item(n).setCheckState(state)

    @property
    def ticked(self) -> list[int]:
        return [
            n for n in range(self.list.count()) if self.list.item(n).checkState() == Qt.CheckState.Checked
        ]
