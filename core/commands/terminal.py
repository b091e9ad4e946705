"""Progress on a terminal, with Ctrl+C as Stop."""

import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from core.control import Control, Progress


class _Line:
    """One line of standard error that is rewritten as the work goes on."""

    def __init__(self, started: float) -> None:
        self._started, self._message, self._plan = started, "", ""
        self._width = 0

    def report(self, progress: Progress) -> None:
        done = "" if progress.fraction is None else f" ({progress.fraction:.0%})"
        self._message = progress.message + done
        if progress.plan is not None:
            self._plan = f"; the model's ideal so far is {progress.plan.expected_survivors:,.0f}"

    def keep_drawn(self, ended: threading.Event) -> None:
        while not ended.wait(0.2):
            self._draw(f"{time.monotonic() - self._started:3.0f} s  {self._message}{self._plan}")
        self._draw("")
        print(end="\r", file=sys.stderr, flush=True)

    def _draw(self, text: str) -> None:
        text = text[: shutil.get_terminal_size().columns - 1]
        print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(text)


@contextmanager
def terminal_control(started: float | None = None) -> Iterator[Control]:
    """The first Ctrl+C asks the work to end with what it has. A second ends the program."""
    started = time.monotonic() if started is None else started
    stop, ended, line = threading.Event(), threading.Event(), _Line(started)

    def interrupted(_number: int, _frame: FrameType | None) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    in_main_thread = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, interrupted) if in_main_thread else None
    drawing = threading.Thread(target=line.keep_drawn, args=(ended,), daemon=True)
    if sys.stderr is not None and sys.stderr.isatty():
        drawing.start()
    try:
        yield Control(line.report, stop.is_set, started)
    finally:
        ended.set()
        if drawing.is_alive():
            drawing.join()
        if before is not None:
            signal.signal(signal.SIGINT, before)
