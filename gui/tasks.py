"""One piece of long work: a thread that supervises a worker process."""

import gc
import math
import pickle
import queue
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from core.control import Progress
from gui.worker import MAIN_POOL, STOP, Ending, Worker

GRACE_SECONDS = 1.5  # to answer Stop or the time limit, before the worker is ended
_POLL_SECONDS = 0.02
_LOST = "The calculation ended without warning. The computer may have run out of memory."


class Task(QObject):
    """Starts `function(*args, control=..., **kwargs)`. Its signals come on the window's thread."""

    progressed = Signal(object)  # a Progress
    ticked = Signal()
    ended = Signal(object)  # an Ending

    def __init__(
        self,
        parent: QObject,
        function: Callable[..., Any],
        args: tuple = (),
        kwargs: dict | None = None,
        *,
        time_limit: float = math.inf,
        pool: str = MAIN_POOL,
    ) -> None:
        self._started = time.monotonic()
        call = pickle.dumps((function, args, kwargs or {}, self._started))
        self._worker = Worker.take(pool)
        super().__init__(parent)
        self.running = True
        self._time_limit = time_limit
        self._kill_at = math.inf
        self._overdue = False
        self._stop = threading.Event()
        self._messages: queue.SimpleQueue[Progress | Ending] = queue.SimpleQueue()
        self._timer = QTimer(self, interval=40)
        self._timer.timeout.connect(self._poll)
        self._timer.start()
        threading.Thread(target=self._supervise, args=(call,), name="supervisor", daemon=True).start()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def stopping(self) -> bool:
        return self._stop.is_set()

    def stop(self) -> None:
        """Ask the function to end, and end its process if it doesn't."""
        self._stop.set()
        self._answer_by(self.elapsed)

    def cancel(self) -> None:
        """End the work at once, if it is still running. No signal follows."""
        if self.running:
            self._worker.kill()
            self._finish()

    def _finish(self) -> None:
        self.running = False
        self._timer.stop()
        self.deleteLater()

    def _poll(self) -> None:
        while self.running and not self._messages.empty():
            message = self._messages.get()
            if isinstance(message, Ending):
                (self._worker.kill if message.spent else self._worker.release)()
                self._finish()
                self.ended.emit(message)
                return
            if message.plan is not None:  # a first plan is worth waiting for, even past the limit
                self._answer_by(max(self._time_limit, self.elapsed))
            self.progressed.emit(message)
        if self.running:
            if self.elapsed > self._kill_at:
                self._overdue = True
                self._worker.kill()
            self.ticked.emit()

    def _answer_by(self, seconds: float) -> None:
        self._kill_at = min(self._kill_at, seconds + GRACE_SECONDS)

    def _supervise(self, call: bytes) -> None:
        try:
            ending = self._converse(call)
        except (EOFError, OSError):
            ending = Ending("interrupted") if self._overdue else Ending("refused", message=_LOST)
            self._worker.kill()
        except Exception as error:
            ending = Ending("failed", message=str(error), details=traceback.format_exc())
            self._worker.kill()
        self._messages.put(ending)

    def _converse(self, call: bytes) -> Ending:
        connection, told_to_stop = self._worker.connection, False
        connection.send_bytes(call)
        while True:
            if self.stopping and not told_to_stop:
                connection.send_bytes(STOP)
                told_to_stop = True
            if connection.poll(_POLL_SECONDS):
                message = connection.recv()
                if isinstance(message, Ending):
                    return message
                self._messages.put(message)
            elif not self._worker.alive:  # a process that it forked may hold the pipe open
                raise EOFError


class GarbageCollector(QObject):
    """Collects on the window's thread alone. Qt crashes if another thread happens to free its objects."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self._collect)
        self._timer.start()
        gc.disable()

    def stop(self) -> None:
        self._timer.stop()
        gc.enable()

    def _collect(self) -> None:
        due = [count > most for count, most in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0]:
            gc.collect(2 if due[2] else 1 if due[1] else 0)
