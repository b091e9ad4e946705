"""Saving, in a worker of its own: the window stays in use, and so does a solve that is under way."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEventLoop, QObject, Qt
from PySide6.QtWidgets import QApplication

from core.control import Control
from core.exchange.keeping import keep_workbook
from core.exchange.plan_json import write_plan_json
from core.exchange.workbook import losses_on_save, write_workbook
from core.incident.tables import Document
from core.plan.result import Plan
from gui.tasks import Task
from gui.worker import Ending

Stamp = list[int] | None  # a file's size and time of change, if it exists


class Saver(QObject):
    """One save at a time."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: Task | None = None

    def start(self, then: Callable[[Ending], None], job: Callable[..., Any], *args: Any) -> None:
        def end(ending: Ending) -> None:
            self._task = None
            then(ending)

        self.wait()
        self._task = Task(self, job, args, pool="saving")
        self._task.ended.connect(end)

    def wait(self) -> None:
        """Return once nothing is being saved. The window is drawn meanwhile, and keys and clicks wait."""
        flags = QEventLoop.ProcessEventsFlag
        while self._task:
            QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
            QApplication.processEvents(flags.ExcludeUserInputEvents | flags.WaitForMoreEvents)
            QApplication.restoreOverrideCursor()


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]


def save_unless_lossy(document: Document, path: Path, stamp: Stamp, *, control: Control) -> list[str]:
    """What saving over the incident's own file would lose. If that is nothing, it is saved."""
    losses = losses_on_save(path, document)
    if stamp_of(path) not in (None, stamp):
        losses.insert(0, "The changes that another program has made to it since it was opened here")
    if not losses:
        write_workbook(document, path)
    return losses


def save_incident(document: Document, path: Path, *, control: Control) -> None:
    """Whatever was there is kept under a name of its own, as the next save replaces NAME.previous.xlsx."""
    keep_workbook(path)
    write_workbook(document, path)


def save_plan(plan: Plan, path: Path, *, control: Control) -> None:
    write_plan_json(plan, path)
