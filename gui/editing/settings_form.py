"""The settings as a form, grouped by what a coordinator is deciding."""

from collections.abc import Iterable
from typing import cast

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPalette, QShowEvent, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from core.incident import edits
from core.incident.cells import format_cell
from core.incident.entry import clock_settings, time_of_day
from core.incident.names import is_header_of
from core.incident.schema import SETTING_COLUMNS, SETTINGS, Column, Kind
from core.incident.tables import InputError, Problem
from core.plan.wording import span
from gui import theme
from gui.editing.model import LONGEST_TYPED, describe
from gui.editing.table_page import page_title
from gui.labels import plain_label, tooltip
from gui.workspace import Workspace

_GROUPS = {
    "The incident": ("name", "incident_time", "coordinator_contact"),
    "The hours to plan": ("start", "period", "periods"),
    "Teams and stations": ("team_travel", "team_move", "max_temporary", "patients_per_ambulance"),
    "Roads": ("map_file", "max_travel", "road_speed", "detour", "damage_delay", "blocked_above"),
    "What makes a good plan": ("model", "regret_weight", "fairness_weight"),
    "The rehearsal": ("triage_order", "report_error", "tune_teams"),
    "How long to search": ("time_limit", "gap"),
    "For the published model only": ("variance_weight", "quota_weight"),
}
_UNLISTED = ("format_version",)


class SettingsForm(QWidget):
    refused = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.fields: dict[str, _Field] = {}
        self._horizon = theme.quiet_label()
        form = QWidget()
        grid = QGridLayout(form)
        grid.setContentsMargins(14, 0, 14, 14)
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(5)
        grid.setColumnStretch(3, 1)
        for title, columns in _groups():
            heading = theme.heading(title, 1.05)
            heading.setContentsMargins(0, 12, 0, 0)
            grid.addWidget(heading, grid.rowCount(), 0, 1, 4)
            for column in columns:
                self.fields[column.key] = _Field(workspace, column, grid)
                self.fields[column.key].refused.connect(self.refused)
            if columns[-1].key == "periods":
                grid.addWidget(self._horizon, grid.rowCount(), 1, 1, 3)
        grid.setRowStretch(grid.rowCount(), 1)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setWidget(form)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(page_title("Settings", "A blank setting takes the value shown in grey."))
        layout.addWidget(theme.rule())
        layout.addWidget(self._scroll)
        self.setFocusProxy(self.fields["name"].editor)

    def reveal(self, key: str) -> None:
        editor = self.fields[key].editor
        self._scroll.ensureWidgetVisible(editor)
        editor.setFocus(Qt.FocusReason.TabFocusReason)

    def field_at(self, row: int | None) -> str | None:
        """The key of the field that shows a row of the Settings table, if one does."""
        return next((key for key, field in self.fields.items() if row is not None and field.row == row), None)

    def mark(self, problems: Iterable[Problem]) -> None:
        by_row = {problem.row: problem for problem in reversed(list(problems)) if problem.column == 1}
        for field in self.fields.values():
            field.explain(by_row.get(field.row))
        if self.isVisible():
            self._show_horizon()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_horizon()

    def _show_horizon(self) -> None:
        text = ""
        if incident := self._workspace.incident:
            settings = incident.settings
            hours = f"{(settings.end - settings.start) / 60:.4g} hours"
            text = f"The plan covers {hours}, from {span(settings, settings.start, settings.end)}."
        self._horizon.setText(text)


class _Choice(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the form must not change a setting on the way


class _Field(QObject):
    refused = Signal(str)

    def __init__(self, workspace: Workspace, column: Column, grid: QGridLayout) -> None:
        super().__init__(grid)
        self._workspace, self._column = workspace, column
        self._shown = ""
        self.row: int | None = None
        self.editor: QLineEdit | QComboBox
        if column.kind in (Kind.CHOICE, Kind.YES_NO):
            self.editor = _Choice()
            self.editor.activated.connect(self._commit)
        else:
            self.editor = QLineEdit(placeholderText=_when_blank(column), maxLength=LONGEST_TYPED)
            self.editor.editingFinished.connect(self._commit)
            self.editor.installEventFilter(self)
            workspace.settling.connect(self._commit)
        self.editor.setFixedWidth(self.editor.fontMetrics().averageCharWidth() * 30)
        self.editor.setAccessibleName(column.header)
        self.editor.setToolTip(tooltip(describe(column)))
        self._mark, self._note = QLabel(), plain_label(wrap=True)
        self._mark.setFixedWidth(16)
        line = grid.rowCount()
        for place, widget in enumerate((plain_label(column.header), self.editor, self._mark, self._note)):
            grid.addWidget(widget, line, place)
        workspace.document_changed.connect(self._follow)
        workspace.opened.connect(lambda: self._follow(afresh=True))
        self._follow(afresh=True)

    def explain(self, problem: Problem | None) -> None:
        time = time_of_day(clock_settings(self._workspace.document), self._column, self._shown)
        note = f"That is {time}. {self._column.help}" if time else self._column.help
        self._note.setText(problem.message if problem else note)
        self._note.setForegroundRole(
            QPalette.ColorRole.WindowText if problem else QPalette.ColorRole.PlaceholderText
        )
        if problem:
            self._mark.setPixmap(theme.icon(problem.severity).pixmap(16))
        else:
            self._mark.clear()

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        """Unless something is being typed here, Undo and Redo are the window's."""
        if event.type() != QEvent.Type.ShortcutOverride or self._text() != self._shown:
            return False
        keys = QKeySequence.StandardKey
        return any(cast(QKeyEvent, event).matches(key) for key in (keys.Undo, keys.Redo))

    def _text(self) -> str:
        return self.editor.text() if isinstance(self.editor, QLineEdit) else self.editor.currentText()

    def _follow(self, afresh: bool = False) -> None:
        table, column = self._workspace.document[SETTINGS], self._column
        names = (str(row.cells[0]) for row in table.rows)
        self.row = next((n for n, name in enumerate(names) if is_header_of(column, name)), None)
        text = format_cell(column, None if self.row is None else table.rows[self.row].cells[1])
        if isinstance(self.editor, QComboBox):
            self._shown = text or str(column.default)
            self.editor.clear()
            self.editor.addItems(list(dict.fromkeys([*(column.choices or ("yes", "no")), self._shown])))
            self.editor.setCurrentText(self._shown)
        elif afresh or text != self._shown:
            self._shown = text
            self.editor.setText(text)
            self.editor.setCursorPosition(0)

    def _commit(self) -> None:
        if self._text() == self._shown:
            return
        column, document = self._column, self._workspace.document
        try:
            (cell,) = edits.typed(document, column, [self._text()])
        except InputError as error:
            self._follow(afresh=True)
            return self.refused.emit(f"{error} Nothing was changed.")
        if self.row is not None:
            document = edits.with_cells(document, SETTINGS, {(self.row, 1): cell})
        elif cell is not None:
            document = document.with_setting(column.header, cell)
        self._workspace.edit(document, f"Change {column.header}")
        self._follow(afresh=True)


def _groups() -> list[tuple[str, list[Column]]]:
    """A setting that no group lists still gets a field."""
    columns = {column.key: column for column in SETTING_COLUMNS if column.key not in _UNLISTED}
    groups = [(title, [columns.pop(key) for key in keys]) for title, keys in _GROUPS.items()]
    return [*groups, ("Other", list(columns.values()))] if columns else groups


def _when_blank(column: Column) -> str:
    return "no limit" if column.key == "max_temporary" else format_cell(column, column.default)
