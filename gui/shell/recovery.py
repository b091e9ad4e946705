"""A copy of unsaved work, kept up to date so that it outlives a crash or a power cut.

Each window has a folder under `recovery`, which it holds locked while it runs and removes when it closes.
A folder that nobody holds is therefore work that was cut off.
"""

import json
import shutil
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, Signal

from core.exchange.document_json import document_from_json, document_to_json
from core.exchange.files import write_atomically
from core.exchange.format_1 import reread
from core.exchange.plan_json import read_plan_json, write_plan_json
from core.incident.tables import Document, InputError
from core.plan.result import Plan
from gui import storage
from gui.shell import dialogs
from gui.shell.interface import Shell

FORMAT = 1
_WORK, _PLAN = "work.json", "plan.json"
_DAMAGED = (InputError, OSError, ValueError, KeyError, TypeError)


class Recovery(QObject):
    _failed = Signal(str)

    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._folder = storage.folder() / "recovery" / uuid.uuid4().hex
        self._lock = _lock_for(self._folder)
        self._writer = ThreadPoolExecutor(1, "recovery")
        self._waiting: dict[str, Callable[[Path], None] | None] = {}  # by file: its newest writer, or removal
        self._guard = threading.Lock()
        self._kept_plan: Plan | None = None
        self._closed = False
        self.intact = True  # whether the last attempt to keep a copy worked
        self._failed.connect(window.notify)
        workspace = self._workspace
        for signal in (workspace.document_changed, workspace.file_changed, workspace.plan_changed):
            signal.connect(self._keep)
        workspace.busy_changed.connect(self._keep)
        window.files.about_to_save.connect(self.flush)

    def flush(self) -> None:
        """Return once the copy on disk is up to date."""
        if not self._closed:
            self._writer.submit(lambda: None).result()

    def close(self) -> None:
        """The window is closing in good order, so there will be nothing to recover."""
        self._closed = True
        self._writer.shutdown(cancel_futures=True)
        _discard(self._folder, self._lock)

    def offer(self) -> bool:
        """Offer back, newest first, the work of windows that were cut off. False if there is none."""
        found = False
        for folder in _others(self._folder):
            lock = _lock_for(folder)
            if not lock.tryLock(0):
                continue
            if not (folder / _WORK).exists():
                _discard(folder, lock)
                continue
            found = True
            answer = self._offer(folder)
            if answer == "Discard" or (answer == "Restore" and self.intact):
                _discard(folder, lock)
            lock.unlock()
            if answer == "Restore":
                break
        return found

    def _offer(self, folder: Path) -> str | None:
        window = self._window
        try:
            work = json.loads((folder / _WORK).read_text(encoding="utf-8"))
            if work["format"] > FORMAT:
                return None  # it is for the newer release that wrote it
            document, modified = reread(document_from_json(work["document"])), work["modified"]
            path = Path(work["path"]) if work["path"] else None
            what = f"{work['name']}, as it was at {work['time']}, can be brought back."
        except _DAMAGED as error:
            return dialogs.ask(
                window, "Some unsaved work can't be read.", f"{folder}\n{error}", ["Discard"], "Keep"
            )
        answer = dialogs.ask(
            window, "First Hours did not close properly.", what, ["Restore", "Discard"], "Later"
        )
        if answer == "Restore":
            if not window.files.confirm_discard():
                return None
            self._workspace.adopt(document, path, _read_plan(folder / _PLAN), modified=modified)
            window.files.stamp, window.files.saved_plan = work.get("stamp"), None
            self._keep()
            self.flush()
        return answer

    def _keep(self) -> None:
        workspace, files = self._workspace, self._window.files
        if self._closed:
            return
        plan, document = workspace.plan, workspace.document
        about = {
            "format": FORMAT,
            "name": files.name,
            "time": time.strftime("%H:%M on %Y-%m-%d"),
            "path": str(workspace.path) if workspace.path else None,
            "stamp": files.stamp,
            "modified": workspace.modified,
        }
        worth_keeping = workspace.modified or plan is not None
        self._queue(_WORK, (lambda path: _write_work(about, document, path)) if worth_keeping else None)
        if plan is not self._kept_plan and not workspace.solving:
            self._kept_plan = plan
            self._queue(_PLAN, (lambda path: _write_plan(plan, path)) if plan else None)

    def _queue(self, name: str, write: Callable[[Path], None] | None) -> None:
        with self._guard:
            self._waiting[name] = write
        self._writer.submit(self._write_waiting)

    def _write_waiting(self) -> None:
        with self._guard:
            waiting, self._waiting = self._waiting, {}
        try:
            for name, write in waiting.items():
                if write is None:
                    (self._folder / name).unlink(missing_ok=True)
                    continue
                self._folder.parent.mkdir(parents=True, exist_ok=True)
                if not self._lock.isLocked():
                    self._lock.tryLock(0)
                self._folder.mkdir(exist_ok=True)
                write(self._folder / name)
                self.intact = True
        except Exception as error:  # nobody reads this thread's results
            self.intact = False
            self._failed.emit(f"Save often: no safety copy of your work can be kept. {error}")


def _write_work(about: dict[str, Any], document: Document, path: Path) -> None:
    write_atomically(path, json.dumps({**about, "document": document_to_json(document)}).encode())


def _write_plan(plan: Plan, path: Path) -> None:
    write_plan_json(plan, path)


def _read_plan(path: Path) -> Plan | None:
    """A plan can be made again, so a missing or damaged one doesn't keep the tables from coming back."""

    try:
        return read_plan_json(path)
    except _DAMAGED:
        return None


def _others(own: Path) -> list[Path]:
    try:
        folders = [folder for folder in own.parent.iterdir() if folder.is_dir() and folder != own]
        return sorted(folders, key=lambda folder: -folder.stat().st_mtime)
    except OSError:
        return []


def _lock_for(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder.with_suffix(".lock")))
    lock.setStaleLockTime(1)  # then only the system's own lock counts, and that ends with its process
    return lock


def _discard(folder: Path, lock: QLockFile) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    lock.unlock()
