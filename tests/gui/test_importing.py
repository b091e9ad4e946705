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

REPORT = "name;district;X;Y;injured\n<b>Kızılay</b>;North;29,01;40,01;12\nBarn;South;29,02;40,02;7\n"


@pytest.fixture
def report(tmp_path):
    (tmp_path / "report.csv").write_text(REPORT, encoding="cp1254")
    return tmp_path / "report.csv"


@pytest.fixture
def settled(qtbot):
    def wait(dialog):
        qtbot.waitUntil(lambda: dialog.is_current, timeout=60_000)
        return dialog

    return wait


def test_from_the_menu_to_the_table_and_back(window, qtbot, monkeypatch, report, settled):
    window.workspace.adopt(to_document(village()))
    monkeypatch.setattr(dialogs, "choose_open_path", lambda *args: report)
    next(action for action in window.menu("File").actions() if "Import" in action.text()).trigger()
    dialog = window.findChild(ImportDialog)
    assert dialog.summary.text() == "Reading report.csv…" and not dialog.import_button.isEnabled()
    assert "2 cells to fill in" in settled(dialog).notes.text()
    qtbot.keyClicks(dialog.columns.sources["rescue_rate"].constant, "7,5")
    dialog.add_filter.click()
    dialog.filters.rows[0].column.setCurrentText("district")
    dialog.filters.rows[0].value.setCurrentText("North")
    assert settled(dialog).summary.text() == "Rows: 1 added, 1 filtered out."
    assert "to fill in" not in dialog.notes.text()
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    assert window.workspace.document[SITES].rows[-1].cells[:5] == ("<b>Kızılay</b>", 40.01, 29.01, 12, 7.5)
    assert window.page.sheet is SITES
    window.workspace.history.undo()
    assert window.workspace.document == to_document(village())


def test_choices_change_the_preview(window, report, settled):
    dialog = settled(import_table(window, report))
    dialog.swap.click()
    assert settled(dialog).result_view.model().index(0, 1).data() == "29.01"
    dialog.mode.choose(Mode.UPDATE_ONLY)
    dialog.accept()
    assert settled(dialog).isVisible() and not dialog.import_button.isEnabled()
    dialog.reading.header_row.setValue(0)
    assert settled(dialog).file_view.model().rowCount() == 3
    assert dialog.mode.value is Mode.UPDATE_ONLY
    dialog.reading.separator.choose("\t")
    assert settled(dialog).file_view.model().columnCount() == 1
    dialog.reject()
    assert not window.workspace.is_open


def test_each_sheet_is_guessed_afresh_and_import_waits_for_it(window, qtbot, tmp_path, settled):
    sheets = {"A": [["name", "injured", "note"], ["Mill", 3]], "B": [["name"], ["North Hospital"]]}
    dialog = settled(import_table(window, saved(sheets, tmp_path)))
    assert dialog.target.value is SITES
    dialog.reading.sheet.choose("B")
    dialog.accept()
    assert settled(dialog).isVisible()
    dialog.keep_others.click()
    with qtbot.waitSignal(dialog.accepted, timeout=60_000):
        dialog.accept()
    assert window.workspace.document[CTSS].rows[0].cells[:2] == ("North Hospital", "existing")
    assert window.workspace.document.setting("Team travel") == "by road"


def test_utm_asks_for_its_zone_and_a_total_can_be_kept(window, qtbot, tmp_path, settled):
    text = "name,X,Y,trapped\nMill,511230,4251000,12\nQuay,512010,4252100,30\nTotal,,,42\n"
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    dialog = settled(import_table(window, tmp_path / "a.csv"))
    assert "which zone?" in dialog.notes.text() and dialog.reading.zone.isVisible()
    qtbot.keyClicks(dialog.columns.sources["rescue_rate"].constant, "8")
    qtbot.keyClicks(dialog.reading.zone, "35n")
    rows = settled(dialog).proposal.outcome.document[SITES].rows
    assert len(rows) == 2 and rows[0].cells[1:5] == pytest.approx((38.4072, 27.1286, 12, 8), abs=1e-4)
    dialog.keep_totals.click()
    assert settled(dialog).summary.text() == "Rows: 3 added."
    heavy = dialog.columns.sources["needs_heavy_gear"]
    assert not heavy.isVisible()
    dialog.columns.more.click()
    assert heavy.isVisible()
    dialog.reject()


def test_files_with_nothing_to_import(window, qtbot, user, tmp_path, settled):
    (tmp_path / "a.csv").write_bytes(b"%PDF-1.7")
    import_table(window, tmp_path / "a.csv")
    qtbot.waitUntil(lambda: bool(user.errors), timeout=60_000)
    assert "PDF" in user.errors[0]
    for text in ("\n", "name,injured\n"):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        dialog = settled(import_table(window, tmp_path / "a.csv"))
        assert not dialog.import_button.isEnabled() and "no rows" in dialog.summary.text()
        dialog.reject()
