import subprocess
import sys
from pathlib import Path

import pytest

from core.exchange.plan_json import write_plan_json
from core.exchange.workbook import read_workbook, write_workbook
from core.incident.validation import to_document
from gui.shell.errors import log_path
from gui.window import MainWindow
from tests.gui.driving import open_village
from tests.incidents import village

# Opens a workbook and a plan, makes an edit, and waits to be killed: at once, or as a save begins.
VICTIM = """
import sys, time
from pathlib import Path
from PySide6.QtWidgets import QApplication
from gui.window import MainWindow

def wait(*args):
    print("ready", flush=True)
    time.sleep(120)

app, path = QApplication([]), Path(sys.argv[1])
window = MainWindow()
window.files.open(path)
window.files.open(path.with_suffix(".json"))
window.workspace.edit(window.workspace.document.with_setting("Incident name", "Edited"), "Edit")
if sys.argv[2] == "saving":
    window.files._saver.start = wait
    window.files.save()
window.recovery.flush()
wait()
"""


@pytest.mark.parametrize("moment", ["editing", "saving"])
def test_unsaved_work_and_its_plan_come_back_after_a_kill(window, user, tmp_path, village_plan, moment):
    path, workspace = tmp_path / "village.xlsx", window.workspace
    write_workbook(to_document(village()), path)
    write_plan_json(village_plan, path.with_suffix(".json"))
    command = [sys.executable, "-c", VICTIM, str(path), moment]
    with subprocess.Popen(command, cwd=Path(__file__).parents[3], stdout=subprocess.PIPE) as victim:
        try:
            assert victim.stdout.readline().strip() == b"ready"
            assert not window.recovery.offer(), "a running window's work is its own"
        finally:
            victim.kill()
    assert read_workbook(path).setting("Incident name") == "Village"

    user.answers += [None, "Restore"]
    assert window.recovery.offer() and not workspace.is_open
    assert window.recovery.offer()
    assert (workspace.document.setting("Incident name"), workspace.path) == ("Edited", path)
    assert workspace.modified and workspace.stale
    assert workspace.plan.orders == village_plan.orders
    window.files.save()
    window.files.wait()
    assert read_workbook(path).setting("Incident name") == "Edited"
    assert not window.recovery.offer()


def test_closing_in_good_order_leaves_nothing_to_recover(window, user, home):
    window.workspace.adopt(to_document(village()))
    window.recovery.flush()
    assert list(home.glob("recovery/*/work.json"))
    user.answers.append("Don't save")
    window.close()
    assert not list(home.glob("recovery/*"))


def test_a_damaged_copy_is_kept_unless_the_user_discards_it(window, user, home):
    damaged = home / "recovery" / "old" / "work.json"
    damaged.parent.mkdir(parents=True)
    damaged.write_text('{"format": 1, "docu', encoding="utf-8")
    for answer in (None, "Discard"):
        user.answers.append(answer)
        window.recovery.offer()
        assert damaged.exists() == (answer is None)


def test_the_user_is_told_when_no_copy_can_be_kept(qtbot, user, home):
    (home / "recovery").write_text("not a folder", encoding="utf-8")
    window = MainWindow()
    window.workspace.adopt(to_document(village()))
    qtbot.waitUntil(lambda: "Save often" in window.statusBar().currentMessage())
    user.answers.append("Don't save")
    window.close()


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_logged_and_shown_once(qtbot, window, user, monkeypatch):
    for hook in ("sys.excepthook", "threading.excepthook", "faulthandler.enable"):
        monkeypatch.setattr(hook, lambda file: file.close())  # so that the test's end restores them
    open_village(window)
    window.errors.catch_everything()
    faulty = window.menu("Plan").addAction("Faulty", lambda: 1 / 0)
    faulty.trigger()
    faulty.trigger()
    qtbot.waitUntil(lambda: bool(user.errors))
    assert len(user.errors) == 1 and str(log_path()) in user.errors[0]
    assert "ZeroDivisionError" in log_path().read_text(encoding="utf-8")
    assert window.workspace.incident == village()
