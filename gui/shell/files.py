"""Opening and saving, and the questions that keep work from being lost on the way."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QObject, QStandardPaths, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

import resources
from core.exchange.plan_json import read_plan_json, write_plan_json
from core.exchange.workbook import losses_on_save, read_workbook, write_workbook
from core.incident.edits import new_incident
from core.incident.tables import InputError
from core.incident.validation import to_document
from core.plan.result import Plan
from gui import storage
from gui.shell import dialogs
from gui.workspace import Workspace

_WORKBOOK = "Excel workbook (*.xlsx)"
_OPENABLE = "Incidents and saved plans (*.xlsx *.xlsm *.xls *.ods *.json);;All files (*)"
_MOST_RECENT = 8

Stamp = list[int] | None  # a file's size and time of change, if it exists


class Files(QObject):
    recent_changed = Signal()
    about_to_save = Signal()
    plan_opened = Signal()
    reported = Signal(str)

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace
        self.openers: dict[str, Callable[[Path], object]] = {}  # by suffix, for files that a part takes in
        self.stamp: Stamp = None  # of the incident's file, when it was last read or written here
        self._stamped: Path | None = None
        self._exported: Plan | None = None  # its orders may be out
        self._saved: Plan | None = None
        self._workspace.opened.connect(self._note_file)
        self._workspace.file_changed.connect(self._note_other_file)

    @property
    def name(self) -> str:
        """What to call the incident."""
        name, path = self._workspace.document.setting("Incident name"), self._workspace.path
        return name if isinstance(name, str) and name.strip() else path.stem if path else "New incident"

    # Opening

    def new(self) -> None:
        if self.confirm_discard():
            self._workspace.adopt(new_incident(), modified=False)

    def open_example(self) -> None:
        self.open(resources.EXAMPLE)

    def choose_and_open(self) -> None:
        if path := dialogs.choose_open_path(self._window, "Open", self.folder(), _OPENABLE):
            self.open(path)

    def open(self, path: Path) -> bool:
        """Open a workbook or a saved plan, or import a CSV file. If that fails, what was open stays open."""
        path = path.absolute()
        if opener := self.openers.get(path.suffix.lower()):
            return bool(opener(path))
        try:
            return self._open_plan(path) if path.suffix.lower() == ".json" else self._open_workbook(path)
        except (InputError, OSError) as error:
            dialogs.show_error(self._window, f"{path.name} could not be opened.\n\n{error}")
            return False

    def _open_workbook(self, path: Path) -> bool:
        if not self.confirm_discard():
            return False
        with _waiting():
            document = read_workbook(path)
            self._workspace.adopt(
                document, None if _same_file(path, resources.EXAMPLE) else path, modified=False
            )
        return True

    def _open_plan(self, path: Path) -> bool:
        workspace = self._workspace
        with _waiting():
            plan = read_plan_json(path)
        workspace.settle()
        if workspace.matches(plan):  # the open workbook stays, with its own columns and sheets
            workspace.cancel()
            workspace.show_plan(plan)
        elif self.confirm_discard():
            workspace.adopt(to_document(plan.incident), plan=plan, modified=False)
        else:
            return False
        self._saved = plan
        self._remember(path)
        self.plan_opened.emit()
        return True

    # Saving

    def confirm_discard(self) -> bool:
        self._workspace.settle()
        return self._confirm_edits() and self._confirm_plan()

    def _confirm_edits(self) -> bool:
        if not self._workspace.modified:
            return True
        question, risk = f"Save your changes to {self.name}?", "If you don't, they will be lost."
        answer = dialogs.ask(self._window, question, risk, ["Save", "Don't save"])
        return self.save() if answer == "Save" else answer is not None

    def _confirm_plan(self) -> bool:
        """A plan that was only looked at can be made again. Orders that are out must be the same ones."""
        plan = self._workspace.plan
        if not _same_plan(plan, self._exported) or _same_plan(plan, self._saved):
            return True
        risk = (
            "You have exported it, but only a saved plan can be reopened and advanced. "
            "Solving again may give other orders."
        )
        answer = dialogs.ask(self._window, "Save the plan?", risk, ["Save the plan", "Don't save"])
        return self.save_plan() if answer == "Save the plan" else answer is not None

    def save(self) -> bool:
        self._workspace.settle()
        path = self._workspace.path
        return self._save_over(path) if path and path.suffix.lower() == ".xlsx" else self.save_as()

    def save_as(self, suggestion: str = "") -> bool:
        self._workspace.settle()
        current = self._workspace.path
        suggestion = suggestion or (current.stem if current else self.name)
        path = self._choose_save_path("Save the incident as", f"{suggestion}.xlsx", _WORKBOOK)
        if path is None:
            return False
        return self._save_over(path) if _same_file(path, current) else self._save_to(path)

    def save_plan(self) -> bool:
        path = self.ask_export_path("Save the plan", f"{self.name} plan.json", "Saved plan (*.json)")
        plan = self._workspace.plan
        if not (path and plan and self._write(path, lambda: write_plan_json(plan, path))):
            return False
        self._saved = plan
        return True

    def ask_export_path(self, title: str, suggested_name: str, file_filter: str) -> Path | None:
        """Where to write something other than the incident, and so never the incident's own file."""
        path = self._choose_save_path(title, suggested_name, file_filter)
        if path and _same_file(path, self._workspace.path):
            dialogs.show_error(self._window, f"{path.name} holds the incident itself. Choose another name.")
            return None
        if path:
            self._exported = self._workspace.plan
        return path

    def _save_over(self, path: Path) -> bool:
        losses = losses_on_save(path, self._workspace.document) if path.exists() else []
        if _stamp(path) not in (None, self.stamp):
            losses.insert(0, "The changes that another program has made to it since it was opened here")
        if not losses:
            return self._save_to(path)
        answer = dialogs.ask(
            self._window,
            f"Saving over {path.name} would lose:",
            "\n".join(f"• {loss}" for loss in losses),
            ["Save a copy", "Save over it"],
        )
        if answer == "Save a copy":
            return self.save_as(f"{path.stem} (copy)")
        return answer is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        self.about_to_save.emit()
        if not self._write(path, lambda: write_workbook(self._workspace.document, path)):
            return False
        self._stamped = None
        self._workspace.mark_saved(path)
        return True

    def _write(self, path: Path, write: Callable[[], None]) -> bool:
        try:
            with _waiting():
                write()
        except (InputError, OSError) as error:
            dialogs.show_error(
                self._window, f"{error}\n\nYour work is still here. You can save it somewhere else."
            )
            return False
        self._remember(path)
        self.reported.emit(f"Saved {path}")
        return True

    def _choose_save_path(self, title: str, suggested_name: str, file_filter: str) -> Path | None:
        name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "-", suggested_name)
        path = dialogs.choose_save_path(self._window, title, self.folder() / name, file_filter)
        if path:
            storage.preferences().setValue("folder", str(path.parent))
        return path

    # Recent files

    @property
    def recent(self) -> list[Path]:
        stored = storage.preferences().value("recent") or []
        return [Path(name) for name in ([stored] if isinstance(stored, str) else stored)]

    def clear_recent(self) -> None:
        storage.preferences().remove("recent")
        self.recent_changed.emit()

    def _remember(self, path: Path) -> None:
        recent = [path, *(other for other in self.recent if other != path)][:_MOST_RECENT]
        preferences = storage.preferences()
        preferences.setValue("recent", [str(other) for other in recent])
        preferences.setValue("folder", str(path.parent))
        self.recent_changed.emit()

    def folder(self) -> Path:
        """Where a file dialog starts."""
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        folders = (Path(str(name)) for name in (storage.preferences().value("folder"), documents) if name)
        return next((folder for folder in folders if folder.is_dir()), Path.home())

    def _note_file(self) -> None:
        self._stamped = path = self._workspace.path
        self.stamp = _stamp(path) if path else None
        if path:
            self._remember(path)

    def _note_other_file(self) -> None:
        if self._workspace.path != self._stamped:
            self._note_file()


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]


def _same_plan(plan: Plan | None, other: Plan | None) -> bool:
    """Solving again with nothing changed gives a copy."""
    return bool(plan and other and (plan.orders, plan.incident) == (other.orders, other.incident))


def _same_file(path: Path, other: Path | None) -> bool:
    try:
        return other is not None and path.samefile(other)
    except OSError:
        return False


@contextmanager
def _waiting() -> Iterator[None]:
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()
