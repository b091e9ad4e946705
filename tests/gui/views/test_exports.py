import openpyxl
import pytest
from PySide6.QtGui import QImage

from core.incident.tables import Document
from core.plan.summary import summary_text
from gui.views.export_choices import ChoicesDialog
from gui.views.summary import SummaryView
from tests.plans import rehearsed


@pytest.fixture
def choose(window, qtbot):
    """Triggers the menu's item with these words, and waits for its work."""

    def choose(words):
        (action,) = (a for a in window.menu("Export").actions() if words in a.text().replace("&", ""))
        assert action.isEnabled()
        action.trigger()
        qtbot.waitUntil(lambda: not window.workspace.busy, timeout=120_000)

    return choose


def test_nothing_can_be_exported_without_a_plan(window):
    assert not any(
        a.isEnabled() for a in window.menu("Export").actions() if "Excel…" in a.text() or "PNG" in a.text()
    )


def test_each_export_writes_its_file(window, show, user, choose, tmp_path, monkeypatch):
    def pick_a_team(dialog):
        dialog.team.setCurrentText("Ward")
        return True

    show(SummaryView)
    monkeypatch.setattr(ChoicesDialog, "exec", pick_a_team)
    files = {
        "plan to Excel": "a.xlsx",
        "Printed orders": "a.pdf",
        "Gantt": "g.png",
        "curves": "c.png",
        "phone": "a.kml",
        "Map as": "m.png",
    }
    for words, name in files.items():
        user.paths.append(tmp_path / name)
        choose(words)
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"]["A1"].value == "Quake & <i>tide</i>"
    assert b"/Count 1\n" in (tmp_path / "a.pdf").read_bytes()
    assert ": Ward</name>" in (tmp_path / "a.kml").read_text(encoding="utf-8")
    for path in tmp_path.glob("*.png"):
        image = QImage(str(path)).scaledToWidth(100)
        assert len({image.pixel(x, y) for x in range(100) for y in range(image.height())}) > 10


def test_a_saved_plan_reopens_with_its_incident_and_a_damaged_one_changes_nothing(
    window, show, user, choose, tmp_path
):
    path, workspace = tmp_path / "plan.json", window.workspace
    show(SummaryView)
    user.paths.append(path)
    choose("Save plan")
    window.files.wait()
    workspace.adopt(Document(), modified=False)
    window.files.open(path)
    window.files.wait()
    reopened = workspace.plan
    assert (summary_text(reopened), workspace.incident, workspace.stale) == (
        summary_text(rehearsed()),
        rehearsed().incident,
        False,
    )
    path.write_bytes(path.read_bytes()[:900])
    window.files.open(path)
    window.files.wait()
    assert "The saved plan is damaged: the file is cut short or garbled." in user.errors[0]
    assert workspace.plan is reopened


def test_exporting_an_out_of_date_plan_says_so_first(window, show, user, choose, tmp_path):
    show(SummaryView)
    window.workspace.edit(window.workspace.document.with_setting("Team move (min)", 60.0), "Edit")
    for words in ("plan to Excel", "Printed orders", "Save plan", "Gantt"):
        user.answers.append(None)
        choose(words)
    assert [question.splitlines()[0] for question in user.questions] == ["This plan is out of date."] * 4
    user.answers.append("Export the old plan")
    user.paths.append(tmp_path / "old.png")
    choose("Gantt")
    assert (tmp_path / "old.png").exists()


def test_an_export_that_fails_says_why(show, user, choose, tmp_path):
    show(SummaryView)
    user.paths += [tmp_path / "gone" / "plan.xlsx", tmp_path / "gone" / "map.png"]
    choose("plan to Excel")
    choose("Map as")
    assert ["does not exist" in error for error in user.errors] == [True, True]
