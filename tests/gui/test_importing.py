import pytest
from PySide6.QtCore import Qt

from core.exchange.importing.recipe import Mode
from core.incident.schema import CTSS, SITES
from core.incident.validation import to_document
from gui.importing.command import import_table
from gui.importing.dialog import ImportDialog
from gui.shell import dialogs
from tests.exchange.spreadsheets import saved
from tests.incidents import village

REPORT = "name;district;X;Y;injured\n<b>Kızılay</b>;North;29,01;40,01;12\nMill;South;29,02;40,02;7\n"


@pytest.fixture
def report(tmp_path):
    (tmp_path / "report.csv").write_text(REPORT, encoding="cp1254")
    return tmp_path / "report.csv"


def test_from_the_menu_to_the_table_and_back(window, qtbot, monkeypatch, report):
    window.workspace.adopt(to_document(village()))
    monkeypatch.setattr(dialogs, "choose_open_path", lambda *args: report)
    next(action for action in window.menu("File").actions() if "Import" in action.text()).trigger()
    dialog = window.findChild(ImportDialog)
    assert "2 cells to fill in" in dialog.notes.text()
    dialog.encoding.choose("cp1254")
    qtbot.keyClicks(dialog.columns.sources["rescue_rate"].constant, "7,5")
    dialog.add_filter.click()
    dialog.filters.rows[0].column.setCurrentText("district")
    dialog.filters.rows[0].value.setCurrentText("North")
    qtbot.waitUntil(lambda: dialog.summary.text() == "Rows: 1 added, 1 filtered out.")
    assert "to fill in" not in dialog.notes.text()
    qtbot.mouseClick(dialog.import_button, Qt.MouseButton.LeftButton)
    assert window.workspace.document[SITES].rows[-1].cells[:5] == ("<b>Kızılay</b>", 40.01, 29.01, 12, 7.5)
    assert window.page.sheet is SITES
    window.workspace.history.undo()
    assert window.workspace.document == to_document(village())


def test_choices_change_the_preview(window, report):
    dialog = import_table(window, report)
    dialog.swap.click()
    dialog.refresh()
    assert dialog.result_view.model().index(0, 1).data() == "29.01"
    dialog.mode.choose(Mode.UPDATE_ONLY)
    dialog.accept()
    assert dialog.isVisible() and not dialog.import_button.isEnabled()
    dialog.header_row.setValue(0)
    assert dialog.file_view.model().rowCount() == 3
    dialog.separator.choose("\t")
    assert dialog.file_view.model().columnCount() == 1
    dialog.reject()
    assert not window.workspace.modified


def test_each_sheet_is_guessed_afresh(window, tmp_path):
    sheets = {"A": [["name", "injured", "note"], ["Mill", 3]], "B": [["name"], ["North Hospital"]]}
    dialog = import_table(window, saved(sheets, tmp_path))
    assert dialog.target.value is SITES
    dialog.sheet.choose("B")
    dialog.accept()
    assert window.workspace.document[CTSS].rows[0].cells[:2] == ("North Hospital", "existing")


def test_files_with_nothing_to_import(window, user, tmp_path):
    (tmp_path / "a.csv").write_bytes(b"%PDF-1.7")
    assert import_table(window, tmp_path / "a.csv") is None
    assert "PDF" in user.errors[0]
    for text in ("\n", "name,injured\n"):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        dialog = import_table(window, tmp_path / "a.csv")
        assert not dialog.import_button.isEnabled() and "no rows" in dialog.summary.text()
        dialog.reject()
