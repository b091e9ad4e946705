"""firsthours --self-test: the main job from start to end, in a real window that stays out of sight."""

import os
import platform
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

import resources
from core import VERSION
from core.exchange.plan_json import read_plan_json
from core.exchange.workbook import read_workbook, write_workbook
from core.incident.travel import awaits_map
from core.incident.validation import checked
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.verify import violations
from core.rehearsal.rehearse import rehearse
from core.solve.search import solve
from core.study.variants import with_settings
from gui import theme
from gui.drawing.pictures import save_png
from gui.headless import ensure_application
from gui.help.manual import Manual
from gui.printing.pdf import has_fonts
from gui.self_checks import Failure, read_map, read_other_files, require
from gui.shell.saving import save_plan
from gui.views.base import ChartView
from gui.views.jobs import export_pdf, export_workbook
from gui.window import MainWindow
from gui.worker import Ending

_PATIENCE = 300  # seconds for one step
_LARGEST_GAP = 0.25
# A short plan with time to spare, so that a slow computer passes too.
_SETTINGS = {"Periods": 4.0, "Gap": 0.1, "Time limit (s)": 240.0}
_FEWEST_COLOURS = 20  # in a chart that was drawn; a blank one has fewer


class _Steps:
    """Each step returns what it found, or raises."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.window = MainWindow()
        self._workspace = self.window.workspace
        self._endings: list[Ending] = []
        self._workspace.ended.connect(lambda _, ending: self._endings.append(ending))

    def all(self) -> dict[str, Callable[[], str]]:
        return {
            "Window": self._show,
            "Example": self._open,
            "Solve": self._solve,
            "Rehearsal": self._rehearse,
            "Published model": self._solve_published,
            "Pages": self._turn_pages,
            "Charts as PNG": self._save_charts,
            "Incident workbook": self._save_incident,
            "Importing": lambda: self._in_worker(read_other_files),
            "Street map": lambda: self._in_worker(read_map, self._folder),
            "Plan workbook": self._export_workbook,
            "Saved plan": self._export_json,
            "Printed orders": self._export_pdf,
            "Manual": self._read_manual,
        }

    @property
    def _plan(self) -> Plan:
        assert self._workspace.plan is not None
        return self._workspace.plan

    def _finish(self) -> Any:
        """The result of the work under way."""
        _wait_while(lambda: self._workspace.busy)
        require(self._endings, "the work did not start")
        ending = self._endings.pop()
        require(ending.kind == "result", f"{ending.message or ending.kind}\n{ending.details}")
        return ending.result

    def _in_worker(self, function: Callable[..., Any], *args: Any) -> Any:
        self._workspace.run("Self-test", function, *args, on_result=lambda _: None)
        return self._finish()

    def _show(self) -> str:
        require(has_fonts(), "this computer has no fonts; on Debian, install fonts-dejavu-core")
        self.window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.window.resize(1366, 700)
        self.window.show()
        require(not self.window.windowIcon().pixmap(32).isNull(), "the icon can't be read")
        return (
            "no display, so off screen" if QApplication.platformName() == "offscreen" else "on this display"
        )

    def _open(self) -> str:
        document = read_workbook(resources.EXAMPLE)
        for setting, value in _SETTINGS.items():
            document = document.with_setting(setting, value)
        self._workspace.adopt(document, modified=False)
        _wait_while(lambda: self._workspace.incident and awaits_map(self._workspace.incident))
        require(self._workspace.incident, "\n".join(map(str, self._workspace.problems)))
        return f"{self.window.files.name}, with its map"

    def _solve(self) -> str:
        self._workspace.solve()
        plan = self._finish()
        found = _checked(plan)
        require(plan.orders, "the plan has no orders")
        require(plan.gap is not None and plan.gap < _LARGEST_GAP, "no good plan within the time limit")
        return found

    def _rehearse(self) -> str:
        rehearsal = self._plan.rehearsal or self._in_worker(rehearse, self._plan).rehearsal
        require(rehearsal, "there is none")
        saved, unplanned = rehearsal.with_radio.expected, rehearsal.no_plan_with_radio.expected
        require(
            saved > 0 and 0.5 < unplanned / saved < 1.1, f"{saved:.0f} survive, and {unplanned:.0f} unplanned"
        )
        return f"{whole(saved):,} survivors with radio, and {whole(unplanned):,} with no plan"

    def _solve_published(self) -> str:
        incident = with_settings(self._plan.incident, model="published", periods=4)
        return _checked(self._in_worker(solve, incident))

    def _turn_pages(self) -> str:
        for page in self.window.sidebar.pages:
            self.window.show_view(page)
            QApplication.processEvents()
            self.window.grab()
        return f"{len(self.window.sidebar.pages)} drawn"

    def _save_charts(self) -> str:
        views = self.window.findChildren(ChartView)
        require(views, "there are no charts")
        for view in views:
            self.window.show_view(view)
            QApplication.processEvents()
            save_png(view.picture(), self._folder / "chart.png")
            image = QImage(str(self._folder / "chart.png"))
            pixels = {
                image.pixel(x, y) for x in range(0, image.width(), 9) for y in range(0, image.height(), 9)
            }
            require(len(pixels) >= _FEWEST_COLOURS, f"{view.name} is blank")
        return ", ".join(sorted(view.name for view in views))

    def _save_incident(self) -> str:
        path = self._folder / "Çarşı 東.xlsx"
        write_workbook(self._workspace.document, path)
        require(checked(read_workbook(path)) == self._workspace.incident, "it reads back differently")
        return "saved and read back"

    def _export_workbook(self) -> str:
        path = self._folder / "plan.xlsx"
        self._in_worker(export_workbook, self._plan, path)
        require(path.read_bytes().startswith(b"PK"), "it is no workbook")
        return _size(path)

    def _export_json(self) -> str:
        path = self._folder / "plan.json"
        self._in_worker(save_plan, self._plan, path)
        require(read_plan_json(path).orders == self._plan.orders, "it reads back differently")
        return "saved and read back"

    def _export_pdf(self) -> str:
        path = self._folder / "orders.pdf"
        warnings = self._in_worker(export_pdf, self._plan, path, None, "A4")
        require(not warnings, "\n".join(warnings))
        require(b"/FontFile" in path.read_bytes(), "its pages have no text")
        return _size(path)

    def _read_manual(self) -> str:
        manual = Manual(self.window)
        require(manual.pages and manual.reader.toPlainText(), "it is missing")
        return f"{len(manual.pages)} pages"


def _wait_while(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + _PATIENCE
    while condition():
        require(time.monotonic() < deadline, f"no answer in {_PATIENCE} s")
        loop = QEventLoop()
        QTimer.singleShot(20, loop.quit)
        loop.exec()


def _checked(plan: Plan) -> str:
    require(not plan.failure, plan.failure)
    faults = violations(plan)
    require(not faults, "\n".join(faults))
    require(plan.expected_survivors > 0, "the plan saves nobody")
    return f"{whole(plan.expected_survivors):,} survivors in the model, checked"


def _size(path: Path) -> str:
    return f"{path.stat().st_size // 1000:,} kB"


def _start_qt() -> None:
    """On the display if there is one, so that its libraries are tried too."""
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        ensure_application()
    elif QApplication.instance() is None:
        QApplication(["firsthours"])
    theme.apply()


def _take(steps: _Steps) -> bool:
    unhandled: list[BaseException] = []  # Qt would print an error in drawing, and carry on
    sys.excepthook = lambda kind, error, trace: unhandled.append(error)
    try:
        for name, step in steps.all().items():
            print(f"  {name:<20}", end="", flush=True)
            began = time.monotonic()
            found = step()
            if unhandled:
                raise unhandled[0]
            print(f"ok  {time.monotonic() - began:5.1f} s  {found}")
    except Exception as error:
        print(f"FAILED: {error if isinstance(error, Failure) else traceback.format_exc()}")
        return False
    finally:
        sys.excepthook = sys.__excepthook__
        steps.window.files.saved_plan = steps.window.workspace.plan  # or closing would ask about it
        steps.window.close()
    return True


def run() -> int:
    print(f"First Hours {VERSION} on {platform.platform()}", flush=True)
    with tempfile.TemporaryDirectory(prefix="firsthours-", ignore_cleanup_errors=True) as folder:
        os.environ["FIRSTHOURS_HOME"] = folder  # the user's preferences and unsaved work stay untouched
        _start_qt()
        passed = _take(_Steps(Path(folder)))
    print("The self-test passed." if passed else "The self-test FAILED. Don't rely on this installation.")
    return 0 if passed else 1
