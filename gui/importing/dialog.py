"""The import dialog: how the file is read, where its columns go, and what will come of it."""

import time
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QTimer, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from core.exchange.importing.foreign import Foreign, Reading
from core.exchange.importing.guess import TARGETS
from core.exchange.importing.proposal import Proposal
from core.exchange.importing.recipe import Mode, Recipe
from core.incident.schema import Sheet
from core.incident.tables import Document
from core.plan.wording import counted
from gui import theme
from gui.importing.choices import Choice
from gui.importing.columns import ColumnsPanel
from gui.importing.drafting import POOL, Draft, Request, drafted, forget
from gui.importing.filters import FiltersPanel
from gui.importing.preview import Notes, Preview
from gui.importing.reading_bar import ReadingBar
from gui.labels import plain_label, tooltip
from gui.tasks import Task
from gui.worker import Ending

_PAUSE_MS = 150  # after a keystroke, before the preview follows


class ImportDialog(QDialog):
    """Once it is accepted, `proposal` holds the new document. A worker reads the file and tries it out."""

    failed = Signal(str, str)  # why it has closed by itself, and the details

    def __init__(self, parent: QWidget, path: Path, document: Document, in_view: Sheet | None = None) -> None:
        super().__init__(parent)
        self.proposal: Proposal | None = None
        self._window = parent
        self._task: Task | None = None
        self._asked = Request(path, time.time(), document, in_view, Reading())
        self._table: Foreign | None = None
        self._read_as = Reading()  # the choices that `_table` answers
        self._guessed: Sheet | None = None  # the table whose columns are on show
        self._is_stale = self._accepting = self._mode_is_chosen = False
        self.setWindowTitle(f"Import {path.name}")
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._ask)
        self._create_widgets()
        self._lay_out()
        self._connect()
        self.summary.setText(f"Reading {path.name}…")
        self._body.setEnabled(False)
        self.import_button.setEnabled(False)
        self._ask()
        self.resize(self.screen().availableSize().boundedTo(parent.size()) * 0.96)

    @property
    def is_current(self) -> bool:
        """Whether the preview has caught up with the choices."""
        return self._task is None and not self._pause.isActive()

    def recipe(self) -> Recipe:
        return Recipe(
            self.target.value,
            self.columns.positions(),
            self.columns.constants(),
            self.filters.filters(),
            self.mode.value,
            self.qualifier.value,
            self.reading.decimal_mark.value,
            self.keep_others.isChecked(),
            self.keep_totals.isChecked(),
        )

    def accept(self) -> None:
        self._accepting = not self.is_current
        if self.is_current and self.proposal and self.proposal.outcome.rows:
            super().accept()

    def done(self, result: int) -> None:
        self._pause.stop()
        if self._task:
            self._task.cancel()
            self._task = None
        else:
            Task(self._window, forget, pool=POOL)
        super().done(result)

    # The worker

    def _changed(self) -> None:
        self._is_stale, self._accepting = True, False
        self._pause.start()

    def _ask(self) -> None:
        if self._task:  # its end asks again
            return
        self._pause.stop()
        request = replace(self._asked, reading=self.reading.reading)
        if self._table and request.reading.sheet == self._read_as.sheet:
            request = replace(
                request,
                sheet=self.target.value,
                recipe=self.recipe() if self.target.value is self._guessed else None,
                headers=self._table.headers,
                has_table=request.reading == self._read_as,
            )
        self._is_stale, self._task = False, Task(self, drafted, (request,), pool=POOL)
        self._task.ended.connect(lambda ending: self._take(request, ending))
        self._task.ticked.connect(self._show_waiting)

    def _show_waiting(self) -> None:
        if self._table and self._task and self._task.elapsed > 0.5:
            self.summary.setText("Working out the preview…")

    def _take(self, request: Request, ending: Ending) -> None:
        self._task = None
        if self._is_stale:
            return self._ask()
        if ending.kind == "result":
            self._show(request, ending.result)
        elif ending.kind == "refused" and self._table:  # another reading of it may do
            self._show_result(ending.message)
        else:
            self.reject()
            return self.failed.emit(ending.message, ending.details)
        if self._accepting:
            self.accept()

    # What it found

    def _show(self, request: Request, draft: Draft) -> None:
        if not self._body.isEnabled():
            self._body.setEnabled(True)
            self.target.setFocus()  # or Enter would press Cancel
        if table := draft.table:
            if self._table and table.headers[: len(self._table.headers)] != self._table.headers:
                self.filters.clear()
            self._table, self._read_as = table, request.reading
            self.reading.display(draft, table.reading)
            self.file_view.display(table.headers, table.body)
            self.add_filter.setEnabled(bool(table.headers))
        if draft.guess:
            self._accepting = False  # a guess is to be seen first
            self._show_guess(draft.guess)
        self._show_result(draft.proposal)
        if draft.guess and draft.guess != self.recipe():  # some of the user's choices still stand
            self._ask()

    def _show_guess(self, recipe: Recipe) -> None:
        assert self._table is not None
        if self._columns_place.takeAt(0):
            if recipe.sheet is self._guessed:
                recipe = replace(recipe, constants={**recipe.constants, **self.columns.constants()})
            self.columns.hide()
            self.columns.deleteLater()
        self._guessed, keys = recipe.sheet, {column.key for column in recipe.sheet.columns}
        self.columns: ColumnsPanel = ColumnsPanel(self._table.headers, recipe)
        self.columns.changed.connect(self._changed)
        self._columns_place.addWidget(self.columns)
        named = ((f"Add {header}", n) for n, header in enumerate(self._table.headers))
        with QSignalBlocker(self.target), QSignalBlocker(self.mode), QSignalBlocker(self.qualifier):
            self.target.choose(recipe.sheet)
            self.mode.choose(self.mode.value if self._mode_is_chosen else recipe.mode)
            self.qualifier.offer([("Add a number", None), *named])
            self.qualifier.choose(recipe.qualifier)
        self.swap.setVisible("latitude" in keys)
        self._options.setRowVisible(self.qualifier, "name" in keys)
        fields = [field for each in self.columns.sources.values() for field in (each.source, each.constant)]
        order = [self.mode, *fields, self.columns.more, self.swap]
        for earlier, later in pairwise(order):
            self.setTabOrder(earlier, later)

    def _show_result(self, proposal: Proposal | str) -> None:
        if isinstance(proposal, str):
            self.proposal = None
            self.result_view.display(self.target.value.headers, ())
            self.summary.setText(proposal)
            self.notes.display([])
            return self.import_button.setEnabled(False)
        self.proposal, outcome = proposal, proposal.outcome
        table = outcome.document[proposal.recipe.sheet]
        shown = {row: number for number, row in enumerate(outcome.rows)}
        marked = {(shown[p.row or 0], p.column or 0): p for p in reversed(proposal.problems)}
        rows = [(line, table.rows[row].cells) for line, row in zip(outcome.lines, outcome.rows, strict=True)]
        self.result_view.display(table.headers, rows, marked)
        shown_columns = {column for _, column in marked}
        for n in range(1, len(table.headers)):
            is_blank = n not in shown_columns and all(cells[n] is None for _, cells in rows)
            self.result_view.setColumnHidden(n, is_blank and bool(rows))
        notes = [("warning", note) for note in proposal.notes]
        for severity, what in (("warning", "to check"), ("error", "to fill in or mend, here or afterwards")):
            if cells := [column for (_, column), p in marked.items() if p.severity == severity]:
                columns = ", ".join(table.headers[n] for n in sorted(set(cells)))
                notes.append((severity, f"{counted(len(cells), 'cell')} {what}: {columns}."))
        self.notes.display(notes)
        self.summary.setText(outcome.summary())
        self.keep_totals.setVisible(bool(outcome.totals) or proposal.recipe.keep_totals)
        self.import_button.setEnabled(bool(outcome.rows))

    # Its parts

    def _create_widgets(self) -> None:
        self.reading = ReadingBar()
        self.target = Choice("Import into", ((sheet.name, sheet) for sheet in TARGETS))
        self.mode = Choice("What to do with its rows", ((mode.value, mode) for mode in Mode))
        self.mode.setToolTip(
            tooltip("An update changes only the cells that the file fills. One value fills blank cells only.")
        )
        self.swap = QPushButton("S&wap latitude and longitude", autoDefault=False)
        self.qualifier = Choice("Repeated names")
        self.qualifier.setToolTip(tooltip("No row is dropped. Names that still repeat get a number too."))
        self.keep_others = QCheckBox("&Keep the file's other columns")
        self.keep_totals = QCheckBox("Keep rows that look like &totals")
        self.add_filter = QPushButton("&Filter rows…", autoDefault=False)
        self.filters = FiltersPanel()
        self.file_view, self.result_view = Preview("The file"), Preview("What will be imported")
        self.summary, self.notes = plain_label(wrap=True), Notes()
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = theme.primary_button("Import")
        self._buttons.addButton(self.import_button, QDialogButtonBox.ButtonRole.AcceptRole)

    def _connect(self) -> None:
        def choose_mode() -> None:
            self._mode_is_chosen = True

        self.mode.currentIndexChanged.connect(choose_mode)
        self.swap.clicked.connect(lambda: self.columns.swap_coordinates())
        self.add_filter.clicked.connect(lambda: self._table and self.filters.add(self._table))
        for signal in (
            self.reading.changed,
            self.target.currentIndexChanged,
            self.mode.currentIndexChanged,
            self.qualifier.currentIndexChanged,
            self.keep_others.toggled,
            self.keep_totals.toggled,
            self.filters.changed,
        ):
            signal.connect(self._changed)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def _lay_out(self) -> None:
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
        self._options.addRow(self.keep_totals)
        self.keep_totals.hide()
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

        self._body = QWidget()
        body = QVBoxLayout(self._body)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(self.reading)
        body.addWidget(theme.rule())
        body.addLayout(middle, 1)
        foot = QHBoxLayout()
        foot.addWidget(self.summary, 1)
        foot.addWidget(self._buttons)
        layout = QVBoxLayout(self)
        layout.addWidget(self._body, 1)
        layout.addWidget(self.notes)
        layout.addLayout(foot)
