import shutil
from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

import resources
from core.exchange.workbook import read_workbook, write_workbook
from core.incident.schema import SITES
from core.incident.validation import to_document
from gui.shell import files
from gui.window import MainWindow
from tests.gui.driving import column, paste, press, turn_to, type_in
from tests.incidents import village


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "village.xlsx"
    write_workbook(to_document(village()), path)
    return path


def open_and_edit(window, path):
    assert window.files.open(path)
    turn_to(window, SITES, 0, 3)
    paste("77")


def save(window):
    window.files.save()
    window.files.wait()
    return not window.workspace.modified


def saved_casualties(path):
    return read_workbook(path)[SITES].values("casualties")[0]


def test_save_takes_in_a_half_typed_cell_even_if_it_is_invalid(window, path):
    window.files.open(path)
    turn_to(window, SITES, 0, 3)
    type_in("lots")
    press("Ctrl+S")
    window.files.wait()
    assert saved_casualties(path) == "lots"
    assert not window.isWindowModified()


def test_a_second_save_asks_nothing(window, path):
    open_and_edit(window, path)
    assert save(window)
    paste("78")
    assert save(window)
    assert saved_casualties(path) == 78


def test_the_example_and_other_formats_are_saved_under_a_new_name(window, user, path, tmp_path):
    for source in (resources.EXAMPLE, shutil.copy(path, path.with_suffix(".xlsm"))):
        before, target = source.read_bytes(), tmp_path / f"{source.stem} saved.xlsx"
        open_and_edit(window, source)
        user.paths.append(target)
        assert save(window)
        assert (source.read_bytes(), window.workspace.path, saved_casualties(target)) == (before, target, 77)


@pytest.mark.parametrize("answer", [None, "Save a copy", "Save over it"])
def test_formulas_are_not_saved_over_without_a_warning(window, user, path, answer):
    workbook = openpyxl.load_workbook(path)
    workbook["Sites"]["D3"] = "=5*7"
    workbook.save(path)
    before = path.read_bytes()
    open_and_edit(window, path)
    user.answers.append(answer)
    user.paths.append(path.with_stem("copy"))
    assert save(window) == (answer is not None)
    assert "formula" in user.questions[0]
    assert (path.read_bytes() != before) == (answer == "Save over it")
    assert path.with_stem("copy").exists() == (answer == "Save a copy")


def test_a_file_that_changed_meanwhile_is_not_saved_over_without_a_warning(window, user, path):
    open_and_edit(window, path)
    write_workbook(to_document(village()).with_setting("Incident name", "A colleague's longer name"), path)
    user.answers.append(None)
    assert not save(window)
    assert "another program" in user.questions[0]


def test_a_failed_save_leaves_the_file_and_the_edits(window, user, path):
    open_and_edit(window, path)
    path.chmod(0o444)
    user.answers.append("Save")
    assert not window.close()
    assert "read-only" in user.errors[0]
    assert (saved_casualties(path), column(window, SITES, "casualties")[0]) == (60, 77)
    assert window.workspace.modified


@pytest.mark.parametrize(
    ("answer", "closes", "saved"), [("Save", True, 77), ("Don't save", True, 60), (None, False, 60)]
)
def test_closing_asks_about_unsaved_work(window, user, path, answer, closes, saved):
    open_and_edit(window, path)
    user.answers.append(answer)
    assert (window.close(), saved_casualties(path)) == (closes, saved)


@pytest.mark.parametrize("answer", ["Save the plan", "Don't save", None])
def test_an_exported_plan_is_not_dropped_without_asking(window, user, path, village_plan, answer):
    window.workspace.adopt(read_workbook(path), path, village_plan)
    window.files.saved_plan = None
    user.paths += [path.with_suffix(".pdf"), path.with_suffix(".json")]
    window.files.ask_export_path("Print", "orders.pdf", "PDF (*.pdf)")
    assert window.files.confirm_discard(), "nothing has been written yet"
    window.files.note_exported(village_plan, path.with_suffix(".pdf"))
    user.answers.append(answer)
    assert window.files.confirm_discard() == (answer is not None)
    assert path.with_suffix(".json").exists() == (answer == "Save the plan")
    if answer == "Save the plan":
        assert window.files.confirm_discard()
    assert len(user.questions) == 1


@pytest.mark.parametrize(("seconds", "asks"), [([0.5], False), ([40], True), ([40, 0.5], True)])
def test_a_plan_that_took_work_is_not_dropped_without_asking(
    window, user, path, village_plan, monkeypatch, seconds, asks
):
    monkeypatch.setattr(files, "WORTH_KEEPING_SECONDS", 3)
    window.files.open(path)
    for taken in seconds:
        window.workspace.show_plan(plan := replace(village_plan, seconds=taken))
        window.workspace.solved.emit(plan)
    user.answers += [None, None]
    assert window.files.open(path) != asks
    assert window.files.confirm_discard() != asks
    assert ["took 40 s" in question for question in user.questions] == [True, True] * asks


def test_an_edit_during_a_save_is_still_unsaved(window, path):
    open_and_edit(window, path)
    press("Ctrl+S")
    window.workspace.edit(window.workspace.document.with_setting("Incident name", "Later"), "Edit")
    window.files.wait()
    assert (saved_casualties(path), read_workbook(path).setting("Incident name")) == (77, "Village")
    assert window.workspace.modified


@pytest.mark.parametrize("exporting", [False, True])
def test_another_incident_that_is_written_over_is_kept(window, user, path, exporting):
    before = path.read_bytes()
    window.files.new()
    user.paths.append(path)
    if exporting:
        window.files.ask_export_path("Export", "plan.xlsx", "Workbook (*.xlsx)")
    else:
        assert save(window) and save(window)
    assert [kept.read_bytes() for kept in path.parent.glob("village.kept-*.xlsx")] == [before]


@pytest.mark.parametrize("name", ["junk.xlsx", "junk.json"])
def test_a_bad_file_leaves_what_was_open(window, user, path, name):
    window.files.open(path)
    path.with_name(name).write_bytes(b"\x00junk")
    assert not window.files.open(path.with_name(name))
    assert name in user.errors[0]
    assert window.workspace.path == path


def test_an_export_cannot_take_the_place_of_the_incident(window, user, path):
    window.files.open(path)
    user.paths.append(path)
    assert window.files.ask_export_path("Export", "plan.xlsx", "Workbook (*.xlsx)") is None
    assert "holds the incident" in user.errors[0]


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")
def test_a_saved_plan_is_dropped_on_the_window_and_shown_without_solving(
    qtbot, window, user, path, village_plan
):
    window.workspace.adopt(read_workbook(path), path, village_plan)
    user.paths.append(path.with_suffix(".json"))
    window.menus.save_plan.trigger()
    window.files.new()
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path.with_suffix(".json")))])
    for kind in (QDragEnterEvent, QDropEvent):
        keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        QApplication.sendEvent(window, kind(QPoint(400, 300), Qt.DropAction.CopyAction, data, *keys))
    qtbot.waitUntil(lambda: window.workspace.plan is not None)
    assert window.workspace.plan.expected_survivors == pytest.approx(village_plan.expected_survivors)
    assert not (window.workspace.stale or window.workspace.busy or window.workspace.modified)


def test_recent_files_and_the_layout_are_there_next_time(window, path):
    window.files.open(path)
    window.sidebar.more.setExpanded(True)
    window.resize(window.minimumSizeHint().width(), 567)
    window.close()
    later = MainWindow()
    assert (later.height(), later.sidebar.more.isExpanded()) == (567, True)
    later.menus.recent.actions()[0].trigger()
    assert later.workspace.path == path
    later.close()


def test_a_csv_file_goes_to_the_import_dialog(window, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("Site,Casualties\nMill,4\n", encoding="utf-8")
    assert window.files.open(path)
    assert type(QApplication.activeModalWidget()).__name__ == "ImportDialog"
    QApplication.activeModalWidget().reject()
