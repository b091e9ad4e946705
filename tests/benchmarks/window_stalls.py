"""How long the window stalls while it saves, and during a solve with each page on show in turn.

    python -m tests.benchmarks.window_stalls [INCIDENT.xlsx] [SECONDS]

A stall is the time between two ticks of a 5 ms timer. It is given on the clock, and as the processor time
of the window's process, which doesn't count waiting for other programs. The same save is also made on the
window's thread, to compare. It works on a copy of the incident.
"""

import os
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

import resources
from core.exchange.workbook import losses_on_save, read_workbook, write_workbook
from gui.window import MainWindow
from gui.worker import Worker


class Stalls:
    """The longest for each thing that the window does."""

    def __init__(self):
        self.longest = defaultdict(lambda: (0, 0))

    def watch(self, title, start, busy=lambda: False, linger=0.2):
        """`title` is asked at each tick, from `start` until `linger` seconds after the last that was busy."""
        loop, last, quiet = QEventLoop(), [time.monotonic(), time.process_time()], QTimer(singleShot=True)

        def tick():
            now, name = (time.monotonic(), time.process_time()), title()
            self.longest[name] = tuple(
                max(most, b - a) for most, a, b in zip(self.longest[name], last, now, strict=True)
            )
            last[:] = now
            if busy() or not quiet.isActive():
                quiet.start(round(linger * 1000))

        ticks = QTimer(timeout=tick, interval=5)
        quiet.timeout.connect(loop.quit)
        ticks.start()
        start()
        loop.exec()
        ticks.stop()


def measure(path, seconds):
    window, stalls, moments = MainWindow(), Stalls(), {}
    workspace = window.workspace
    window.resize(1366, 700)
    window.show()
    Worker.warm_up()
    stalls.watch(lambda: "Opening", lambda: window.files.open(path), linger=4)

    def save_here():
        losses_on_save(path, workspace.document)
        write_workbook(workspace.document, path.with_stem("other"))

    workspace.edit(workspace.document.with_setting("Time limit (s)", seconds), "Set the limit")
    stalls.watch(lambda: "Saving", window.files.save, lambda: workspace.modified)
    stalls.watch(lambda: "Saving on this thread", save_here)

    turns = QTimer(timeout=lambda: workspace.plan and window.turn_page(1), interval=700)
    turns.start()
    workspace.plan_changed.connect(lambda: moments.setdefault("first", workspace.elapsed))
    stalls.watch(lambda: window.sidebar.currentItem().text(0), workspace.solve, lambda: workspace.busy, 1.5)
    turns.stop()

    plan = window.files.saved_plan = workspace.plan
    print(f"First plan at {moments['first']:.2f} s; {plan.status} at {plan.seconds:.1f} s")
    for title, (clock, processor) in stalls.longest.items():
        print(f"{title:22} {clock * 1000:5.0f} ms on the clock {processor * 1000:5.0f} ms of processor time")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["FIRSTHOURS_HOME"] = home
        app, copy = QApplication([]), Path(home, "incident.xlsx")
        write_workbook(read_workbook(sys.argv[1] if sys.argv[1:] else resources.EXAMPLE), copy)
        measure(copy, float(sys.argv[2]) if sys.argv[2:] else 20.0)
