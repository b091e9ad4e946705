"""A page for one table: its title, its buttons and filter, and the grid."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QShortcut, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from core.incident import edits
from core.incident.schema import SCENARIOS, Sheet
from core.incident.tables import Table
from core.plan.wording import counted
from gui import theme
from gui.editing.grid import Grid
from gui.editing.model import TableModel
from gui.shell import dialogs
from gui.shell.interface import Shell

_HINT = "Type in the first row, paste cells from Excel (Ctrl+V), or import a table from the File menu."
_HINTS = {SCENARIOS.name: "Fill in the six standard scenarios with the button above, or type your own."}


class TablePage(QWidget):
    def __init__(self, window: Shell, sheet: Sheet, buttons: list[QAction]) -> None:
        super().__init__()
        self._window, self._workspace, self.sheet = window, window.workspace, sheet
        self.model = TableModel(window.workspace, sheet)
        self.grid = Grid(self.model)
        self.grid.refused.connect(window.show_error)
        self.grid.reported.connect(window.notify)
        self.filter = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter rows")
        self.filter.setMaximumWidth(200)
        self.filter.textChanged.connect(self.model.set_filter)
        self.filter.returnPressed.connect(self.grid.setFocus)
        leave = QShortcut(Qt.Key.Key_Escape, self.filter, context=Qt.ShortcutContext.WidgetShortcut)
        leave.activated.connect(self.filter.clear)
        leave.activated.connect(self.grid.setFocus)
        self._count = theme.quiet_label()
        self._fitted = False
        self.setFocusProxy(self.grid)
        self._hint = theme.quiet_label(_HINTS.get(sheet.name, _HINT), wrap=True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._hint.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        QVBoxLayout(self.grid.viewport()).addWidget(self._hint)

        bar = QHBoxLayout()
        bar.setContentsMargins(8, 0, 12, 6)
        bar.setSpacing(8)
        for action in buttons:
            button = QToolButton(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setDefaultAction(action)
            bar.addWidget(button)
        bar.addStretch()
        bar.addWidget(self._count)
        bar.addWidget(self.filter)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(page_title(sheet.name, sheet.help))
        layout.addLayout(bar)
        layout.addWidget(theme.rule())
        layout.addWidget(self.grid)
        self.model.refiltered.connect(self._show_count)
        self._workspace.opened.connect(self._start_afresh)

    def reveal(self, row: int, column: int) -> None:
        """Put the cursor in a cell of the table, clearing a filter that hides it."""
        if row < len(self.model.table.rows) and row not in self.model.rows:
            self.filter.clear()
        self.grid.fit_columns(widen_only=True)
        self.grid.go_to(
            self.model.rows.index(row) if row in self.model.rows else len(self.model.rows), column
        )

    def add_rows(self) -> None:
        """Blank rows under the selection, as many as it has."""
        rows, model = self._selected_rows(), self.model
        before, count = rows[-1] + 1 if rows else len(model.table.rows), max(1, len(rows))
        if self._attempt(lambda table: edits.with_blank_rows(table, before, count), "Add", count):
            self.reveal(before, 0)
        self.grid.setFocus()

    def duplicate_rows(self) -> None:
        rows = self._selected_rows()
        if rows and self._attempt(lambda table: edits.with_duplicates(table, rows), "Duplicate", len(rows)):
            self.reveal(rows[-1] + 1, 0)

    def delete_rows(self) -> None:
        if rows := self._selected_rows():
            lines, columns = self.grid.selected()
            self.replace_table(
                edits.without_rows(self.model.table, rows), f"Delete {counted(len(rows), 'row')}"
            )
            self.grid.go_to(lines[0], columns[0])

    def replace_table(self, table: Table, label: str) -> bool:
        """Asks what is to become of references to a name that is going. False if the user cancels."""
        document = self._workspace.document
        if dependants := edits.dependants(document, table):
            places = (
                f"• {counted(len(cells), 'row')} in {sheet.name}" for sheet, cells in dependants.items()
            )
            answer = dialogs.ask(
                self,
                "Other tables refer to what you are removing:",
                "\n".join(places) + "\n\nIf you keep those references, they are marked for you to mend.",
                ["Remove the references too", "Keep them"],
            )
            if answer is None:
                return False
            if answer != "Keep them":
                document = edits.without_dependants(document, dependants)
        self.model.commit(document.with_table(table), label)
        return True

    def showEvent(self, event: QShowEvent) -> None:
        if not self._fitted:
            self._fitted = True
            self.grid.fit_columns()
            self.grid.go_to(0, 0)
        self._show_count()

    def _selected_rows(self) -> list[int]:
        return [self.model.rows[line] for line in self.grid.selected()[0] if line < len(self.model.rows)]

    def _attempt(self, change: Callable[[Table], Table], verb: str, rows: int) -> bool:
        label = f"{verb} {counted(rows, 'row')}"
        return self.model.attempt(lambda document: document.with_table(change(document[self.sheet])), label)

    def _show_count(self) -> None:
        self._hint.setVisible(not self.model.table.rows)
        shown, total = len(self.model.rows), counted(len(self.model.table.rows), "row")
        self._count.setText(f"{shown:,} of {total}" if self.model.filter else total)

    def _start_afresh(self) -> None:
        self.filter.clear()
        self.model.set_filter("")
        self._fitted = False
        if self.isVisible():
            self.showEvent(QShowEvent())


def page_title(title: str, explanation: str) -> QHBoxLayout:
    words = theme.quiet_label(explanation)
    words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    row = QHBoxLayout()
    row.setContentsMargins(14, 8, 12, 4)
    row.setSpacing(12)
    row.addWidget(theme.heading(title))
    row.addWidget(words, 1)
    return row
