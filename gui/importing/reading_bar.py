"""How the file is read: its sheet, encoding, separator, header row, decimal mark and UTM zone."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QHBoxLayout, QLabel, QLineEdit, QSpinBox, QWidget

from core.exchange.formats.delimited import SEPARATORS
from core.exchange.formats.encodings import ENCODINGS
from core.exchange.formats.grid import HEADER_ROWS
from core.exchange.importing.foreign import Reading
from core.incident.positions import is_zone
from gui.importing.choices import Choice
from gui.importing.drafting import Draft
from gui.labels import tooltip

_MARKS = (("From the file", ""), ("Point: 1.5", "."), ("Comma: 1,5", ","))


class ReadingBar(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.reading = Reading()  # what the user has chosen; the rest is guessed
        self.sheet = Choice("Sheet", letters=20)
        self.encoding = Choice("Encoding", ((label, key) for key, label in ENCODINGS.items()), letters=22)
        self.separator = Choice("Separator", ((label, key) for key, label in SEPARATORS.items()), letters=8)
        self.header_row = QSpinBox(maximum=HEADER_ROWS)
        self.header_row.setSpecialValueText("None")
        self.header_row.setKeyboardTracking(False)
        self.decimal_mark = Choice("Decimal mark", _MARKS, letters=10)
        self.zone = QLineEdit(placeholderText="such as 35N")
        self.zone.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 13)
        self.zone.setToolTip(tooltip("Its number, and N for north of the equator or S for south."))
        self._labels: dict[QWidget, QLabel] = {}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for text, field in (
            ("&Sheet", self.sheet),
            ("&Encoding", self.encoding),
            ("Se&parator", self.separator),
            ("&Header row", self.header_row),
            ("&Decimal mark", self.decimal_mark),
            ("UTM &zone", self.zone),
        ):
            self._labels[field] = label = QLabel(text)
            label.setBuddy(field)
            label.setIndent(8)
            for widget in (label, field):
                layout.addWidget(widget)
                widget.setVisible(field is self.decimal_mark)
        layout.addStretch()
        self.sheet.currentIndexChanged.connect(lambda: self._choose(sheet=self.sheet.value, header_row=None))
        self.encoding.currentIndexChanged.connect(lambda: self._choose(encoding=self.encoding.value))
        self.separator.currentIndexChanged.connect(
            lambda: self._choose(separator=self.separator.value, header_row=None)
        )
        self.header_row.valueChanged.connect(lambda row: self._choose(header_row=row))
        self.zone.textChanged.connect(lambda text: self._choose(zone=text.upper() if is_zone(text) else None))
        self.decimal_mark.currentIndexChanged.connect(self.changed)

    def display(self, draft: Draft, reading: Reading) -> None:
        """`reading` has the guesses filled in."""
        with QSignalBlocker(self.sheet):
            self.sheet.offer((name, name) for name in draft.sheets)
        for choice, value in (
            (self.sheet, reading.sheet),
            (self.encoding, reading.encoding),
            (self.separator, reading.separator),
        ):
            self._reveal(choice, value is not None)
            if value is not None:
                with QSignalBlocker(choice):
                    choice.choose(value)
        with QSignalBlocker(self.header_row):
            self.header_row.setValue(reading.header_row or 0)
        self._labels[self.sheet].setText("&Layer" if draft.is_map else "&Sheet")
        self._reveal(self.header_row, not draft.is_map)
        self._reveal(self.zone, draft.in_metres)

    def _reveal(self, field: QWidget, visible: bool) -> None:
        field.setVisible(visible)
        self._labels[field].setVisible(visible)

    def _choose(self, **change: object) -> None:
        before, self.reading = self.reading, replace(self.reading, **change)  # type: ignore[arg-type]
        if self.reading != before:
            self.changed.emit()
