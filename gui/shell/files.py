"""Opening and saving, and the questions that keep work from being lost on the way."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QStandardPaths, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

import resources
from core.exchange.files import SaveError
from core.exchange.keeping import keep_workbook
from core.exchange.plan_json import read_plan_json
from core.exchange.workbook import read_workbook
from core.incident.edits import new_incident
from core.incident.tables import InputError
from core.incident.validation import to_document
from core.plan.result import Plan
from gui import storage
from gui.shell import dialogs
from gui.shell.recent import RecentFiles
from gui.shell.saving import Saver, Stamp, save_incident, save_plan, save_unless_lossy, stamp_of
from gui.worker import Ending
from gui.workspace import Workspace

_WORKBOOK = "Excel workbook (*.xlsx)"
_OWN_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".json")
WORTH_KEEPING_SECONDS = 3  # of solving


class Files(QObject):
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
        self.saved_plan: Plan | None = None
        self._longest_solve = 0.0  # since the incident was opened or its plan saved
        self._openings = 0
        self._saver, self.recent = Saver(self), RecentFiles(self)
        self._workspace.opened.connect(self._start_afresh)
        self._workspace.solved.connect(self._note_solve)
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
        patterns = " ".join(f"*{suffix}" for suffix in (*_OWN_SUFFIXES, *self.openers))
        file_filter = f"Incidents, saved plans, tables and maps ({patterns});;All files (*)"
        if path := dialogs.choose_open_path(self._window, "Open", self.folder(), file_filter):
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
            if not (_same_plan(plan, workspace.plan) or self._confirm_plan()):
                return False
            workspace.cancel()
            workspace.show_plan(plan)
        elif self.confirm_discard():
            workspace.adopt(to_document(plan.incident), plan=plan, modified=False)
        else:
            return False
        self.saved_plan = plan
        self.recent.add(path)
        self.plan_opened.emit()
        return True

    # Saving

    def confirm_discard(self) -> bool:
        """Whether another incident may take this one's place. Asks about unsaved work."""
        self._settle()
        return self._confirm_edits() and self._confirm_plan()

    def _confirm_edits(self) -> bool:
        if not self._workspace.modified:
            return True
        question, risk = f"Save your changes to {self.name}?", "If you don't, they will be lost."
        answer = dialogs.ask(self._window, question, risk, ["Save", "Don't save"])
        if answer != "Save":
            return answer is not None
        self.save()
        self.wait()
        return not self._workspace.modified

    def _confirm_plan(self) -> bool:
        """A quick plan that was only looked at can be made again. Orders that are out must not change."""
        plan = self._workspace.plan
        if plan is None or _same_plan(plan, self.saved_plan):
            return True
        if _same_plan(plan, self._exported):
            risk = "You have exported it, but only a saved plan can be reopened and advanced."
        elif (seconds := self._seconds_of_work()) >= WORTH_KEEPING_SECONDS:
            risk = f"It took {seconds:,.0f} s to find, and the workbook doesn't hold it."
        else:
            return True
        risk += " Solving again may give other orders."
        answer = dialogs.ask(self._window, "Save the plan?", risk, ["Save the plan", "Don't save"])
        if answer != "Save the plan":
            return answer is not None
        plan = self.save_plan()
        self.wait()
        return plan is not None and self.saved_plan is plan

    def _seconds_of_work(self) -> float:
        """A solve starts from the last plan, so a quick one may hold the work of a long one."""
        workspace = self._workspace
        shown = workspace.plan.seconds if workspace.plan else 0
        return max(self._longest_solve, shown, workspace.elapsed if workspace.solving else 0)

    def wait(self) -> None:
        """Return once no save is under way."""
        self._saver.wait()

    def _settle(self) -> None:
        self.wait()
        self._workspace.settle()

    def save(self) -> None:
        """This and the other saves return once they have begun."""
        self._settle()
        path = self._workspace.path
        if path and path.suffix.lower() == ".xlsx":
            self._save_to(path, save_unless_lossy, self.stamp)
        else:
            self.save_as()

    def save_as(self, suggestion: str = "") -> None:
        self._settle()
        current = self._workspace.path
        suggestion = suggestion or (current.stem if current else self.name)
        path = self._choose_save_path("Save the incident as", f"{suggestion}.xlsx", _WORKBOOK)
        if path and _same_file(path, current):
            self._save_to(path, save_unless_lossy, self.stamp)
        elif path:
            self._save_to(path, save_incident)

    def save_plan(self) -> Plan | None:
        """The plan that is being saved, unless the user thought better of it."""
        path = self.ask_export_path("Save the plan", f"{self.name} plan.json", "Saved plan (*.json)")
        plan = self._workspace.plan
        if not (path and plan):
            return None

        def done(_: None) -> None:
            self.saved_plan, self._longest_solve = plan, 0
            self._announce(path)

        self._write(done, save_plan, plan, path)
        return plan

    def ask_export_path(self, title: str, suggested_name: str, file_filter: str) -> Path | None:
        """Where to write something other than the incident. Another workbook that is there is kept."""
        path = self._choose_save_path(title, suggested_name, file_filter)
        if path and _same_file(path, self._workspace.path):
            dialogs.show_error(self._window, f"{path.name} holds the incident itself. Choose another name.")
            return None
        try:
            if path:
                keep_workbook(path)
        except SaveError as error:
            dialogs.show_error(self._window, str(error))
            return None
        return path

    def note_exported(self, plan: Plan, path: Path) -> None:
        """An export of this plan has been written, so its orders may be out."""
        self._exported = plan
        self.reported.emit(f"Saved {path}")

    def _save_to(self, path: Path, job: Callable[..., list[str] | None], *more: object) -> None:
        document, opening = self._workspace.document, self._openings

        def done(losses: list[str] | None) -> None:
            if opening != self._openings:
                self.reported.emit(f"{path.name} was not saved." if losses else f"Saved {path}")
            elif losses:
                self._offer_copy(path, losses)
            else:
                self._stamped = None
                self._workspace.mark_saved(path, document)
                self._announce(path)

        self.about_to_save.emit()
        self._write(done, job, document, path, *more)

    def _offer_copy(self, path: Path, losses: list[str]) -> None:
        question, listed = f"Saving over {path.name} would lose:", "\n".join(f"• {loss}" for loss in losses)
        self.reported.emit("")
        answer = dialogs.ask(self._window, question, listed, ["Save a copy", "Save over it"])
        if answer == "Save a copy":
            self.save_as(f"{path.stem} (copy)")
        elif answer:
            self._save_to(path, save_incident)

    def _write(self, done: Callable[[Any], None], job: Callable[..., Any], *args: object) -> None:
        def ended(ending: Ending) -> None:
            if ending.kind == "result":
                return done(ending.result)
            self.reported.emit("")
            advice = "Your work is still here. You can save it somewhere else."
            dialogs.show_error(self._window, f"{ending.message}\n\n{advice}", ending.details)

        self._saver.start(ended, job, *args)
        self.reported.emit("Saving…")

    def _announce(self, path: Path) -> None:
        self.recent.add(path)
        self.reported.emit(f"Saved {path}")

    def _choose_save_path(self, title: str, suggested_name: str, file_filter: str) -> Path | None:
        name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "-", suggested_name)
        path = dialogs.choose_save_path(self._window, title, self.folder() / name, file_filter)
        if path:
            storage.preferences().setValue("folder", str(path.parent))
        return path

    def folder(self) -> Path:
        """Where a file dialog starts."""
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        folders = (Path(str(name)) for name in (storage.preferences().value("folder"), documents) if name)
        return next((folder for folder in folders if folder.is_dir()), Path.home())

    # Following the workspace

    def _start_afresh(self) -> None:
        self._openings += 1
        self.saved_plan = self._workspace.plan  # one that comes with it is from a file
        self._longest_solve = 0
        self._note_file()

    def _note_solve(self, plan: Plan) -> None:
        self._longest_solve = max(self._longest_solve, plan.seconds)

    def _note_file(self) -> None:
        self._stamped = path = self._workspace.path
        self.stamp = stamp_of(path) if path else None
        if path:
            self.recent.add(path)

    def _note_other_file(self) -> None:
        if self._workspace.path != self._stamped:
            self._note_file()


def _same_plan(plan: Plan | None, other: Plan | None) -> bool:
    """Solving again with nothing changed gives a copy."""
    if plan is None or other is None:
        return False
    return (plan.orders, plan.send_to, plan.incident) == (other.orders, other.send_to, other.incident)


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
