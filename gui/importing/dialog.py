"""The import dialog: how the file is read, where its columns go, and what will come of it."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from core.exchange.formats.delimited import SEPARATORS
from core.exchange.formats.encodings import ENCODINGS
from core.exchange.formats.grid import HEADER_ROWS
from core.exchange.importing.guess import TARGETS, doubts, guess_recipe, guess_sheet
from core.exchange.importing.recipe import Mode, Outcome, Recipe, imported
from core.exchange.importing.source import Reading, Source
from core.incident.schema import Sheet
from core.incident.tables import Document, InputError
from core.incident.validation import errors_in
from core.plan.wording import counted
from gui import theme
from gui.importing.choices import Choice
from gui.importing.columns import ColumnsPanel
from gui.importing.filters import FiltersPanel
from gui.importing.preview import Preview
from gui.labels import plain_label, tooltip

_PAUSE_MS = 150  # after a keystroke, before the preview follows
_MARKS = (("From the file", ""), ("Point: 1.5", "."), ("Comma: 1,5", ","))


class ImportDialog(QDialog):
    """Once it is accepted, `outcome` holds the new document. Raises InputError for an unreadable file."""

    def __init__(
        self, parent: QWidget, source: Source, document: Document, in_view: Sheet | None = None
    ) -> None:
        self._source, self._document = source, document
        self._table = source.table()
        super().__init__(parent)
        self.outcome: Outcome | None = None
        self._unreadable = ""
        self.setWindowTitle(f"Import {source.path.name}")
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.refresh)
        self._create_widgets()
        self._lay_out()
        self.target.choose(guess_sheet(self._table, in_view))
        self._show_table()
        self._guess_columns()
        self._connect()
        self.refresh()
        self.resize(self.screen().availableSize().boundedTo(parent.size()) * 0.96)

    def recipe(self) -> Recipe:
        return Recipe(
            self.target.value,
            self.columns.positions(),
            self.columns.constants(),
            self.filters.filters(),
            self.mode.value,
            self.qualifier.value,
            self.decimal_mark.value,
            self.keep_others.isChecked(),
        )

    def refresh(self) -> None:
        self._pause.stop()
        recipe = self.recipe()
        notes = doubts(self._table, self._document, recipe)
        try:
            if self._unreadable:
                raise InputError(self._unreadable)
            self.outcome = imported(self._document, self._table, recipe)
        except InputError as error:
            self.outcome = None
            self.result_view.display(recipe.sheet.headers, ())
            self.summary.setText(str(error))
        else:
            self.summary.setText(self.outcome.summary())
            if self.outcome.renamed and self.outcome.updated:
                notes.append("The file repeats some names: check that each updates the right row.")
            notes[:0] = self._show_result(self.outcome, recipe.sheet)
        self.notes.setText("\n".join(notes))
        for widget in (self.notes, self._notes_icon):
            widget.setVisible(bool(notes))
        self.import_button.setEnabled(bool(self.outcome and self.outcome.rows))

    def accept(self) -> None:
        self.refresh()
        if self.import_button.isEnabled():
            super().accept()

    def _show_result(self, outcome: Outcome, sheet: Sheet) -> list[str]:
        table = outcome.document[sheet]
        shown = {row: number for number, row in enumerate(outcome.rows)}
        errors = {
            (shown[error.row], error.column): error.message
            for error in errors_in(outcome.document)
            if error.sheet == sheet.name and error.row in shown and error.column is not None
        }
        rows = [(line, table.rows[row].cells) for line, row in zip(outcome.lines, outcome.rows, strict=True)]
        self.result_view.display(table.headers, rows, errors)
        if not errors:
            return []
        columns = ", ".join(table.headers[n] for n in sorted({column for _, column in errors}))
        return [f"{counted(len(errors), 'cell')} to fill in or mend, here or after importing: {columns}."]

    def _read_again(self, reading: Reading) -> None:
        """The user's choice of columns stands for as long as the file's columns do."""
        before = self._table
        try:
            self._table, self._unreadable = self._source.table(reading), ""
        except InputError as error:
            self._unreadable = str(error)
        else:
            self._show_table()
            if self._table.headers != before.headers or reading.sheet != before.reading.sheet:
                self.filters.clear()
                if reading.sheet != before.reading.sheet:
                    self.target.choose(guess_sheet(self._table, self.target.value))
                self._guess_columns()
        self._pause.start()

    def _show_table(self) -> None:
        reading = self._table.reading
        for choice, value in (
            (self.sheet, reading.sheet),
            (self.encoding, reading.encoding),
            (self.separator, reading.separator),
        ):
            if value is not None:
                with QSignalBlocker(choice):
                    choice.choose(value)
        with QSignalBlocker(self.header_row):
            self.header_row.setValue(reading.header_row or 0)
        self.file_view.display(self._table.headers, self._table.body)
        self.add_filter.setEnabled(bool(self._table.headers))

    def _guess_columns(self) -> None:
        recipe = guess_recipe(self._table, self._document, self.target.value)
        keys = {column.key for column in recipe.sheet.columns}
        if self._columns_place.takeAt(0):
            if keys == set(self.columns.sources):
                recipe = replace(recipe, constants={**recipe.constants, **self.columns.constants()})
            self.columns.hide()
            self.columns.deleteLater()
        self.columns: ColumnsPanel = ColumnsPanel(self._table.headers, recipe)
        self.columns.changed.connect(lambda: self._pause.start())
        self._columns_place.addWidget(self.columns)
        self.swap.setVisible("latitude" in keys)
        named = ((f"Add {header}", n) for n, header in enumerate(self._table.headers))
        self.qualifier.offer([("Add a number", None), *named])
        self.qualifier.choose(recipe.qualifier)
        self._options.setRowVisible(self.qualifier, "name" in keys)
        fields = [field for each in self.columns.sources.values() for field in (each.source, each.constant)]
        for earlier, later in zip([self.mode, *fields], [*fields, self.swap], strict=True):
            self.setTabOrder(earlier, later)
        self._pause.start()

    def _create_widgets(self) -> None:
        self.sheet = Choice("Sheet", ((name, name) for name in self._source.sheets), letters=20)
        self.encoding = Choice("Encoding", ((label, key) for key, label in ENCODINGS.items()), letters=22)
        self.separator = Choice("Separator", ((label, key) for key, label in SEPARATORS.items()), letters=8)
        self.header_row = QSpinBox(maximum=HEADER_ROWS)
        self.header_row.setSpecialValueText("None")
        self.header_row.setKeyboardTracking(False)
        self.decimal_mark = Choice("Decimal mark", _MARKS, letters=10)
        self.target = Choice("Import into", ((sheet.name, sheet) for sheet in TARGETS))
        self.mode = Choice("What to do with its rows", ((mode.value, mode) for mode in Mode))
        self.mode.setToolTip(
            tooltip("An update changes only the cells that the file fills. One value fills blank cells only.")
        )
        self.swap = QPushButton("S&wap latitude and longitude", autoDefault=False)
        self.qualifier = Choice("Repeated names")
        self.qualifier.setToolTip(tooltip("No row is dropped. Names that still repeat get a number too."))
        self.keep_others = QCheckBox("&Keep the file's other columns")
        self.add_filter = QPushButton("&Filter rows…", autoDefault=False)
        self.filters = FiltersPanel()
        self.file_view, self.result_view = Preview("The file"), Preview("What will be imported")
        self.summary, self.notes = plain_label(wrap=True), plain_label(wrap=True)
        self._notes_icon = QLabel()
        self._notes_icon.setPixmap(theme.icon("warning").pixmap(20))
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = theme.primary_button("Import")
        self._buttons.addButton(self.import_button, QDialogButtonBox.ButtonRole.AcceptRole)

    def _connect(self) -> None:
        def changing(**change: object) -> None:
            self._read_again(replace(self._table.reading, **change))  # type: ignore[arg-type]

        self.sheet.currentIndexChanged.connect(lambda: self._read_again(Reading(self.sheet.value)))
        self.encoding.currentIndexChanged.connect(
            lambda: self._read_again(Reading(None, self.encoding.value))
        )
        self.separator.currentIndexChanged.connect(
            lambda: changing(separator=self.separator.value, header_row=None)
        )
        self.header_row.valueChanged.connect(lambda row: changing(header_row=row))
        self.target.currentIndexChanged.connect(self._guess_columns)
        self.swap.clicked.connect(lambda: self.columns.swap_coordinates())
        self.add_filter.clicked.connect(lambda: self.filters.add(self._table))
        for signal in (
            self.mode.currentIndexChanged,
            self.qualifier.currentIndexChanged,
            self.decimal_mark.currentIndexChanged,
            self.keep_others.toggled,
            self.filters.changed,
        ):
            signal.connect(lambda: self._pause.start())
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def _lay_out(self) -> None:
        reading = QHBoxLayout()
        by_format = (
            [("&Encoding", self.encoding), ("Se&parator", self.separator)]
            if self._source.is_text
            else [("&Sheet", self.sheet)]
        )
        for text, field in (
            *by_format,
            ("&Header row", self.header_row),
            ("&Decimal mark", self.decimal_mark),
        ):
            label = QLabel(text)
            label.setBuddy(field)
            reading.addWidget(label)
            reading.addWidget(field)
            reading.addSpacing(12)
        reading.addStretch()

        self._options = QFormLayout()
        self._options.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._options.addRow("&Import into", self.target)
        self._options.addRow("H&ow", self.mode)
        self._options.addRow(theme.heading("Take each column from", 1))
        self._columns_place = QVBoxLayout()
        self._options.addRow(self._columns_place)
        self._options.addRow(self.swap)
        self._options.addRow("&Repeated names", self.qualifier)
        self._options.addRow(self.keep_others)
        self._options.setContentsMargins(0, 0, 10, 0)
        page = QWidget()
        page.setLayout(self._options)
        left = QScrollArea(widgetResizable=True)
        left.setFrameShape(QFrame.Shape.NoFrame)
        left.setWidget(page)
        left.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 58)

        right = QVBoxLayout()
        title = QHBoxLayout()
        title.addWidget(theme.heading("The file", 1), 1)
        title.addWidget(self.add_filter)
        right.addLayout(title)
        right.addWidget(self.filters)
        right.addWidget(self.file_view, 2)
        right.addWidget(theme.heading("What will be imported", 1))
        right.addWidget(self.result_view, 3)
        middle = QHBoxLayout()
        middle.addWidget(left)
        middle.addLayout(right, 1)

        warning = QHBoxLayout()
        warning.addWidget(self._notes_icon)
        warning.addWidget(self.notes, 1)
        foot = QHBoxLayout()
        foot.addWidget(self.summary, 1)
        foot.addWidget(self._buttons)
        layout = QVBoxLayout(self)
        layout.addLayout(reading)
        layout.addWidget(theme.rule())
        layout.addLayout(middle, 1)
        layout.addLayout(warning)
        layout.addLayout(foot)
