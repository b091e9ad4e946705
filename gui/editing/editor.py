"""Puts the tables, the settings and the problems into the window, with the Edit menu that works on them."""

from collections.abc import Callable
from itertools import zip_longest

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from core.incident import edits
from core.incident.schema import SCENARIOS, SETTINGS, SHEETS, SITES, Sheet
from core.incident.tables import RESCALE, Document, Problem
from gui.editing.problems import ProblemsPanel
from gui.editing.settings_form import SettingsForm
from gui.editing.table_page import TablePage
from gui.shell.header import next_step
from gui.shell.interface import Shell
from gui.shell.menus import add_action


class Editor(QObject):
    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._marked: list[Problem] | None = None
        self.problems = ProblemsPanel(window.workspace)
        self.settings = SettingsForm(window.workspace)
        self._context = QMenu(window)
        self._table_actions: list[QAction] = []
        buttons = self._fill_menu(window.menu("Edit"))
        self.pages: dict[str, TablePage] = {}
        for sheet in SHEETS:
            page = TablePage(window, sheet, buttons + [self.six_scenarios] * (sheet is SCENARIOS))
            page.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            page.grid.customContextMenuRequested.connect(self._show_context_menu)
            self.pages[sheet.name] = page
            window.add_table(
                page, "Settings as a table" if sheet is SETTINGS else sheet.name, optional=not sheet.required
            )
        window.add_table(self.settings, "Settings", optional=False)
        self.settings.refused.connect(window.show_error, Qt.ConnectionType.QueuedConnection)
        self.problems.chosen.connect(self._go_to)
        window.cell_wanted.connect(self._show_cell)
        self._workspace.blocked.connect(self._show_errors)

    def show_first_table(self) -> None:
        self._turn_to(self.pages[SITES.name])

    def undo(self) -> None:
        self._travel(self._workspace.history.undo)

    def redo(self) -> None:
        self._travel(self._workspace.history.redo)

    def refresh(self, *, showing: bool) -> None:
        workspace = self._workspace
        for action in self._table_actions:
            action.setEnabled(workspace.is_open and isinstance(self._window.page, TablePage))
        self.six_scenarios.setEnabled(workspace.is_open)
        self._next_problem.setEnabled(workspace.is_open and bool(workspace.problems))
        self._rescale.setEnabled(any(problem.remedy == RESCALE for problem in workspace.problems))
        begun = edits.is_begun(workspace.document)  # a blank page isn't scolded
        self.problems.refresh(showing=showing and (begun or bool(workspace.document.findings)))
        if workspace.problems is not self._marked:
            self._marked = workspace.problems
            self._mark([p for p in workspace.problems if begun or p.sheet == SETTINGS.name])

    # The menu

    def _fill_menu(self, menu: QMenu) -> list[QAction]:
        """Returns the actions that also get a button."""

        def add(text: str, run: Callable[[TablePage], object], keys: list[str], icon: str = "") -> QAction:
            action = add_action(menu, text, lambda: self._on_page(run), keys[0], icon)
            action.setShortcuts([QKeySequence(key) for key in keys])
            self._table_actions.append(action)
            self._context.addAction(action)
            return action

        def separate() -> None:
            self._context.addAction(menu.addSeparator())

        def sort(page: TablePage, descending: bool) -> None:
            page.grid.sort(page.grid.selected()[1][0], descending=descending)

        add("Cu&t", lambda page: page.grid.cut(), ["Ctrl+X", "Shift+Del"])
        add("&Copy", lambda page: page.grid.copy(), ["Ctrl+C", "Ctrl+Ins"])
        add("&Paste", lambda page: page.grid.paste(), ["Ctrl+V", "Shift+Ins"])
        add("C&lear cells", lambda page: page.grid.clear_cells(), ["Del"])
        add("Fill do&wn", lambda page: page.grid.fill_down(), ["Ctrl+D"])
        separate()
        buttons = [
            add("&Add row", TablePage.add_rows, ["Ctrl++", "Ctrl+="], "add"),
            add("Dupl&icate rows", TablePage.duplicate_rows, ["Ctrl+Shift+D"], "duplicate"),
            add("&Delete rows", TablePage.delete_rows, ["Ctrl+-"], "delete"),
        ]
        separate()
        add("&Sort by this column", lambda page: sort(page, False), ["Alt+Shift+Up"])
        add("S&ort in reverse", lambda page: sort(page, True), ["Alt+Shift+Down"])
        add("&Filter rows", lambda page: page.filter.setFocus(Qt.FocusReason.ShortcutFocusReason), ["Ctrl+F"])
        menu.addSeparator()
        self._next_problem = add_action(menu, "&Next problem", self.problems.go_to_next, "F8")
        self._rescale = add_action(menu, "R&escale the probabilities", self.problems.rescale_probabilities)
        self.six_scenarios = add_action(
            menu, "Fill in the si&x standard scenarios", self._fill_in_scenarios, icon="example"
        )
        self.six_scenarios.setToolTip(
            "Replace this table with the paper's: low, medium and high, by day and by night"
        )
        return buttons

    def _on_page(self, run: Callable[[TablePage], object]) -> None:
        self._workspace.settle()
        if isinstance(page := self._window.page, TablePage):
            run(page)

    def _show_context_menu(self, point: QPoint) -> None:
        self._on_page(lambda page: self._context.popup(page.grid.viewport().mapToGlobal(point)))

    def _fill_in_scenarios(self) -> None:
        page = self.pages[SCENARIOS.name]
        self._turn_to(page)
        if page.replace_table(edits.paper_scenarios(page.model.table), "Fill in the six scenarios"):
            self._window.notify('The casualties in Sites are those of "Medium, day". The others scale them.')

    # Going to a cell

    def _travel(self, step: Callable[[], None]) -> None:
        """Undo or redo, and show where, unless the user is looking at the plan."""
        self._workspace.settle()
        before, page = self._workspace.document, self._window.page
        step()
        after = self._workspace.document
        changed = [sheet for sheet in SHEETS if before[sheet] != after[sheet]]
        if changed and isinstance(page, TablePage | SettingsForm):
            sheet = page.sheet if isinstance(page, TablePage) and page.sheet in changed else changed[0]
            self._reveal(sheet, *_first_difference(before, after, sheet))

    def _show_errors(self) -> None:
        self.refresh(showing=True)
        self.problems.go_to_next(first=True)
        self._window.notify(f"This can't be solved yet. {next_step(self._workspace)}")

    def _go_to(self, problem: Problem) -> None:
        if page := self.pages.get(problem.sheet):
            self._reveal(page.sheet, problem.row, problem.column)

    def _reveal(self, sheet: Sheet, row: int | None, column: int | None) -> None:
        page = self.pages[sheet.name]
        if sheet is SETTINGS and self._window.page is not page:
            key = self.settings.field_at(row) if column else None
            if key or row is None or row >= len(page.model.table.rows):
                self._turn_to(self.settings)
                return self.settings.reveal(key) if key else None
        self._show_cell(sheet, row or 0, column or 0)

    def _show_cell(self, sheet: Sheet, row: int, column: int) -> None:
        self._turn_to(page := self.pages[sheet.name])
        page.reveal(row, column)

    def _turn_to(self, page: QWidget) -> None:
        self._window.show_view(page)
        page.setFocus()

    def _mark(self, problems: list[Problem]) -> None:
        sidebar, tucked_away = self._window.sidebar, []
        for name, page in self.pages.items():
            own = [problem for problem in problems if problem.sheet == name]
            page.model.mark(own)
            page.grid.viewport().update()
            if page.sheet is SETTINGS:
                self.settings.mark(own)
                sidebar.set_badge(self.settings, *_badge(own, 0))
                continue
            sidebar.set_badge(page, *_badge(own, len(page.model.table.rows)))
            tucked_away += [] if page.sheet.required else own
        sidebar.set_badge(sidebar.more, *_badge(tucked_away, 0))


def _badge(problems: list[Problem], rows: int) -> tuple[str, str]:
    """The number of errors, or else of warnings, or else of rows."""
    for severity in ("error", "warning"):
        if count := sum(problem.severity == severity for problem in problems):
            return f"{count:,} !", severity
    return f"{rows:,}" if rows else "", ""


def _first_difference(before: Document, after: Document, sheet: Sheet) -> tuple[int, int]:
    for row, (old, new) in enumerate(zip_longest(before[sheet].rows, after[sheet].rows)):
        if old != new:
            cells = zip(old.cells, new.cells, strict=False) if old and new else ()
            return row, next(
                (column for column, (a, b) in enumerate(cells) if a != b), int(sheet is SETTINGS)
            )
    return 0, 0
