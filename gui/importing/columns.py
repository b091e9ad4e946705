"""Choosing, for each of our columns, a column of the file or one value for all rows."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QLineEdit, QPushButton, QWidget

from core.exchange.importing.recipe import Recipe
from core.incident.schema import Column, Kind
from gui.importing.choices import Choice
from gui.labels import plain_label, tooltip

CONSTANT = "constant"
# Unless the file has them, these wait behind a button.
_RARE = (
    "waiting_red", "waiting_yellow", "set_up", "stays", "based_on", "needs_heavy_gear", "max_teams",
    "heavy_gear", "available_until",
)  # fmt: skip


class ColumnSource(QWidget):
    changed = Signal()

    def __init__(self, column: Column, headers: Sequence[str], recipe: Recipe) -> None:
        super().__init__()
        self.column = column
        self.source = Choice(
            column.header,
            [("(blank)", None), ("One value:", CONSTANT), *((header, n) for n, header in enumerate(headers))],
            letters=8,
        )
        name = f"{column.header} for all rows"
        choices = ("yes", "no") if column.kind is Kind.YES_NO else column.choices
        self.constant: QLineEdit | QComboBox
        if choices and column.kind is not Kind.REFERENCE:
            self.constant = Choice(name, ((c, c) for c in ("", *choices)), letters=8)
            self.constant.currentIndexChanged.connect(self.changed)
        else:
            self.constant = QLineEdit(placeholderText="for all rows")
            self.constant.setAccessibleName(name)
            self.constant.textChanged.connect(self.changed)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.source, 1)
        layout.addWidget(self.constant, 1)
        lacking = column.key in recipe.constants or (column.required and column.kind is not Kind.NAME)
        self.source.choose(recipe.positions.get(column.key, CONSTANT if lacking else None))
        self.set_text(recipe.constants.get(column.key, ""))
        self.constant.setHidden(self.source.value != CONSTANT)
        self.source.currentIndexChanged.connect(self._switch)

    def set_text(self, text: str) -> None:
        if isinstance(self.constant, QLineEdit):
            self.constant.setText(text)
        else:
            self.constant.setCurrentText(text)

    def text(self) -> str:
        return self.constant.text() if isinstance(self.constant, QLineEdit) else self.constant.currentText()

    def _switch(self) -> None:
        self.constant.setHidden(self.source.value != CONSTANT)
        self.changed.emit()


class ColumnsPanel(QWidget):
    changed = Signal()

    def __init__(self, headers: Sequence[str], recipe: Recipe) -> None:
        super().__init__()
        self.sources = {column.key: ColumnSource(column, headers, recipe) for column in recipe.sheet.columns}
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(4)
        layout.setColumnStretch(1, 1)
        self.more = QPushButton("&More columns", autoDefault=False)
        for row, source in enumerate(self.sources.values()):
            label = plain_label(source.column.header)
            font = label.font()
            font.setBold(source.column.required)
            label.setFont(font)
            for place, widget in enumerate((label, source)):
                widget.setToolTip(tooltip(source.column.help))
                layout.addWidget(widget, row, place)
                if source.source.value is None and source.column.key in _RARE:
                    widget.hide()
                    self.more.clicked.connect(widget.show)
            source.changed.connect(self.changed)
        layout.addWidget(self.more, len(self.sources), 1, Qt.AlignmentFlag.AlignLeft)
        self.more.setVisible(any(s.source.value is None and key in _RARE for key, s in self.sources.items()))
        self.more.clicked.connect(self.more.hide)

    def positions(self) -> dict[str, int]:
        return {
            key: each.source.value for key, each in self.sources.items() if isinstance(each.source.value, int)
        }

    def constants(self) -> dict[str, str]:
        return {
            key: each.text()
            for key, each in self.sources.items()
            if each.source.value == CONSTANT and each.text().strip()
        }

    def swap_coordinates(self) -> None:
        north, east = self.sources["latitude"].source, self.sources["longitude"].source
        values = north.value, east.value
        north.choose(values[1])
        east.choose(values[0])
