"""The process that does long work, so that Python code there never holds up the window.

The window sends a pickled call, and perhaps STOP. The worker answers with any number of `Progress`
values and then one `Ending`. Nothing here imports Qt.
"""

import atexit
import multiprocessing
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from core import stragglers
from core.control import Control, Interrupted
from core.incident.tables import InputError
from core.solve import search
from core.streams import mend_standard_streams

STOP = b"stop"
MAIN_POOL = "main"  # work on the side names another, and so never takes the worker that is ready to solve


@dataclass(frozen=True)
class Ending:
    kind: str  # "result", "interrupted", "refused" (the input's fault) or "failed" (anything else)
    result: Any = None
    message: str = ""
    details: str = ""
    spent: bool = False  # the work left a thread running, so the worker must be ended to free its core


class Worker:
    """The window's handle on one worker process."""

    _idle: ClassVar[dict[str, list["Worker"]]] = {}

    def __init__(self, pool: str) -> None:
        self._pool = pool
        # The tracker frees a killed worker's locks, but would also warn of them on the terminal.
        os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), name="First Hours worker", daemon=True)
        self._process.start()
        theirs.close()
        self._killed = False
        atexit.register(self.kill)

    @classmethod
    def take(cls, pool: str) -> "Worker":
        """An idle worker if there is one, since it has done its imports, or else a new one."""
        while cls._idle.get(pool):
            worker = cls._idle[pool].pop()
            if worker.alive:
                return worker
            worker.kill()
        return cls(pool)

    @classmethod
    def warm_up(cls) -> None:
        cls.take(MAIN_POOL).release()

    def release(self) -> None:
        self._idle.setdefault(self._pool, []).append(self)

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.is_alive()

    def kill(self) -> None:
        """End the process and all that it has started."""
        if not self._killed and self._process.pid is not None:
            self._killed = True
            atexit.unregister(self.kill)
            _kill_family(self._process.pid)
            self._process.kill()  # it may be too young to head a group


def _kill_family(pid: int) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(pid)]
            subprocess.run(command, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW)
        else:
            os.killpg(pid, signal.SIGKILL)


def _serve(connection: Any) -> None:
    if sys.platform != "win32":
        os.setpgid(0, 0)
        os.nice(5)  # the window goes first when the solver has every core; Windows sees to that itself
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    multiprocessing.current_process().daemon = False  # or a job could start no processes of its own
    mend_standard_streams()
    calls: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    has_work = connection.poll()
    threading.Thread(target=_listen, args=(connection, calls), daemon=True).start()
    if not has_work:
        with suppress(Exception):  # the first solve meets the same fault, and reports it
            search.warm_up()
    sending = threading.Lock()

    def send(message: object) -> None:
        with sending:
            connection.send(message)

    while True:
        _answer(*calls.get(), send)


def _listen(connection: Any, calls: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    """Pass calls on, and end with the window: however that goes, its end of the pipe closes."""
    stop = threading.Event()
    with suppress(EOFError, OSError):
        while True:
            message = connection.recv_bytes()
            if message == STOP:
                stop.set()
            else:
                stop = threading.Event()
                calls.put((message, stop))
    _kill_family(os.getpid())
    os._exit(0)


def _answer(call: bytes, stop: threading.Event, send: Callable[[object], None]) -> None:
    def end(ending: Ending) -> None:
        send(replace(ending, spent=stragglers.any_left()))

    try:
        function, args, kwargs, started = pickle.loads(call)
        end(Ending("result", function(*args, control=Control(send, stop.is_set, started), **kwargs)))
    except Interrupted:
        end(Ending("interrupted"))
    except (InputError, OSError) as error:
        end(Ending("refused", message=str(error)))
    except MemoryError:
        end(Ending("refused", message="There isn't enough memory. Close other programs, and try again."))
    except Exception as error:
        end(Ending("failed", message=f"{type(error).__name__}: {error}", details=traceback.format_exc()))
