"""How long the window stalls during a solve, with each view of the plan on show in turn.

    python -m tests.benchmarks.window_stalls [INCIDENT.xlsx] [SECONDS]

A stall is the time between two ticks of a 5 ms timer. It is given on the clock, and as the processor time
of the window's process, which doesn't count waiting for other programs.
"""

import os
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

import resources
from gui.window import MainWindow
from gui.worker import Worker


def measure(path, seconds):
    app, window = QApplication([]), MainWindow()
    workspace, longest, moments = window.workspace, defaultdict(lambda: (0, 0)), {}
    window.resize(1366, 700)
    window.show()
    Worker.warm_up()
    window.files.open(path)
    workspace.edit(workspace.document.with_setting("Time limit (s)", seconds), "Set the limit")
    last = []

    def tick():
        now = time.monotonic(), time.process_time()
        if last:
            title = window.sidebar.currentItem().text(0)
            longest[title] = tuple(
                max(most, b - a) for most, a, b in zip(longest[title], last, now, strict=True)
            )
        last[:] = now

    def note(event):
        moments.setdefault(event, time.monotonic() - moments["start"])

    def start():
        moments["start"] = time.monotonic()
        for timer, interval in ((ticks, 5), (turns, 700)):
            timer.start(interval)
        workspace.solve()

    ticks, turns = QTimer(timeout=tick), QTimer(timeout=lambda: workspace.plan and window.turn_page(1))
    workspace.plan_changed.connect(lambda: note("first plan"))
    workspace.ended.connect(lambda: (note("end"), QTimer.singleShot(1500, lambda: app.exit())))
    QTimer.singleShot(4000, start)
    app.exec()
    print(f"First plan at {moments['first plan']:.2f} s; {workspace.plan.status} at {moments['end']:.1f} s")
    for title, (clock, processor) in longest.items():
        print(f"{title:20} {clock * 1000:5.0f} ms on the clock {processor * 1000:5.0f} ms of processor time")
    workspace.history.setClean()
    window.files.saved_plan = workspace.plan
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["FIRSTHOURS_HOME"] = home
        measure(
            Path(sys.argv[1]) if sys.argv[1:] else resources.EXAMPLE,
            float(sys.argv[2]) if sys.argv[2:] else 20.0,
        )
