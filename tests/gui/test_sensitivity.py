import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from core.incident.validation import to_document
from core.study.generate import random_incident
from gui.sensitivity.random_incident import RandomIncidentDialog
from gui.sensitivity.view import SensitivityView
from tests.study.test_sweep import fork, fork_swept

LEFT = Qt.MouseButton.LeftButton


def finish(qtbot, window):
    qtbot.waitUntil(lambda: not window.workspace.busy, timeout=120_000)


@pytest.fixture
def view(window):
    window.workspace.adopt(to_document(fork()), modified=False)
    view = window.findChild(SensitivityView)
    window.show_view(view)
    return view


@pytest.fixture
def swept(view):
    view.show_sweep(fork_swept())
    return view


def test_clicking_a_point_adopts_its_weights_and_plan_and_can_be_undone(qtbot, window, view):
    qtbot.mouseClick(view.start_button, LEFT)
    assert view.start_button.text() == "Stop"
    finish(qtbot, window)
    assert view.results.table.rowCount() == 9
    chart, workspace = view.results.charts[0], window.workspace
    chart.grab()
    cautious = next(place for point, place in chart.places if point.weights[0] == 2)
    assert "Ideal survivors: 6.0\nWorst regret: 4.0" in chart.hover(cautious)
    qtbot.mouseClick(chart.view.viewport(), LEFT, pos=chart.view.mapFromScene(chart.pixel(cautious)))
    assert workspace.incident.settings.regret_weight > 0
    assert (workspace.plan.expected_survivors, workspace.stale) == (pytest.approx(6, abs=0.01), False)
    assert window.page is view
    workspace.history.undo()
    assert (workspace.incident, workspace.stale) == (fork(), True)


def test_after_an_edit_a_row_gives_its_weights_but_not_its_old_plan(qtbot, window, swept):
    workspace, table = window.workspace, swept.results.table
    workspace.edit(workspace.document.with_setting("Periods", 2.0), "Edit")
    assert swept.status.text().startswith("Out of date")
    table.setCurrentCell(8, 0)
    qtbot.keyClick(table, Qt.Key.Key_Return)
    settings = workspace.incident.settings
    assert (settings.regret_weight, settings.fairness_weight, workspace.plan) == (2, 1, None)


def test_it_exports_and_is_cleared_for_another_incident(qtbot, window, swept, user, tmp_path):
    user.paths.append(tmp_path / "sweep.xlsx")
    swept.export_action.trigger()
    finish(qtbot, window)
    assert openpyxl.load_workbook(tmp_path / "sweep.xlsx")["Sensitivity"].max_row == 4 + 9
    window.files.new()
    assert (swept.sweep, swept.export_action.isEnabled()) == (None, False)


def test_it_can_be_stopped(qtbot, window, view, user):
    window.workspace.edit(to_document(random_incident(10, 1)), "Edit")
    for _ in range(2):
        qtbot.mouseClick(view.start_button, LEFT)
    finish(qtbot, window)
    assert (view.sweep, user.errors, view.start_button.text()) == (None, [], "Try other weights")


def test_an_incident_with_errors_is_not_swept(qtbot, window, view):
    window.files.new()
    with qtbot.waitSignal(window.workspace.blocked):
        view.start()
    assert not window.workspace.busy


def test_new_random_incident(qtbot, window, monkeypatch):
    def fill_in(dialog):
        dialog.sites.setValue(3)
        dialog.seed.setValue(9)
        return QDialog.DialogCode.Accepted

    monkeypatch.setattr(RandomIncidentDialog, "exec", fill_in)
    next(action for action in window.menu("New").actions() if "Random" in action.text()).trigger()
    finish(qtbot, window)
    assert window.workspace.incident == random_incident(3, 9)


def test_the_page_joins_the_list_when_the_menu_asks_for_it(window):
    (action,) = (action for action in window.menu("Plan").actions() if "Sensitivity" in action.text())
    assert not action.isEnabled()
    window.files.new()
    window.turn_page(-1)
    assert not isinstance(window.page, SensitivityView)
    action.trigger()
    assert isinstance(window.page, SensitivityView) and not window.sidebar.currentItem().isHidden()
