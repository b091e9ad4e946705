"""Unexpected errors: written to a log, and shown to the user, whose work goes on."""

import faulthandler
import platform
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

import core
from gui import storage
from gui.shell import dialogs

_LARGEST_LOG = 1_000_000  # bytes; a larger one is set aside at the next start
_QUIET_SECONDS = 10  # an error in painting would otherwise bring up a message at every redraw


def log_path() -> Path:
    return storage.folder() / "firsthours.log"


class ErrorReporter(QObject):
    _raised = Signal(str, str)

    def __init__(self, window: QWidget, protect_work: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._protect_work = window, protect_work
        self._last_seen: dict[str, float] = {}
        self._raised.connect(self.report, Qt.ConnectionType.QueuedConnection)

    def catch_everything(self) -> None:
        """Take over the exceptions that nobody handles, on any thread, and log crashes in native code."""
        sys.excepthook = self._hook
        threading.excepthook = lambda args: self._hook(args.exc_type, args.exc_value, args.exc_traceback)
        with suppress(OSError):
            log = log_path()
            log.parent.mkdir(parents=True, exist_ok=True)
            if log.exists() and log.stat().st_size > _LARGEST_LOG:
                log.replace(log.with_suffix(".old.log"))
            faulthandler.enable(log.open("a", encoding="utf-8"))

    def report(self, summary: str, details: str) -> None:
        repeated = time.monotonic() - self._last_seen.get(details, -_QUIET_SECONDS) < _QUIET_SECONDS
        self._last_seen[details] = time.monotonic()
        if repeated:
            return
        logged = f"\n\nThe details are in {log_path()}" if _log(details) else ""
        try:
            self._protect_work()
        finally:
            text = f"Something went wrong in First Hours. Your work is still here: save it now.\n\n{summary}"
            dialogs.show_error(self._window, text + logged, details)

    def _hook(self, kind: type, error: BaseException | None, trace: TracebackType | None) -> None:
        self._raised.emit(
            f"{kind.__name__}: {error}", "".join(traceback.format_exception(kind, error, trace))
        )


def _log(details: str) -> bool:
    heading = f"{time.strftime('%Y-%m-%d %H:%M:%S')}  First Hours {core.VERSION}  {platform.platform()}"
    try:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        with log_path().open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{heading}\n{details}\n")
    except OSError:
        return False
    return True
