import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from core.exchange.workbook import write_workbook
from core.incident.doubts import NO_POSITION, TIMES_OF_DAY
from core.incident.schema import CTSS, SCENARIOS, SETTINGS, SITES, TEAMS
from tests.gui.driving import click, column, open_village, paste, press, turn_to, type_in


@pytest.fixture(autouse=True)
def _village(window):
    open_village(window)


def listed(window):
    model = window.editor.problems.model
    return [model.index(n).data() for n in range(model.rowCount())]


def test_a_bad_cell_is_marked_and_its_problem_leads_to_it_through_a_filter(window):
    page = turn_to(window, SITES, 1, 3)
    paste("<b>many</b>")
    assert "&lt;b&gt;many" in page.model.index(1, 3).data(Qt.ItemDataRole.ToolTipRole)
    assert listed(window)[0].startswith('Sites, row 3 (Çarşı): Casualties is "<b>many</b>"')
    page.filter.setText("mill")
    turn_to(window, CTSS)
    problems = window.editor.problems.list
    spot = problems.visualRect(problems.model().index(0)).center()
    QTest.mouseClick(problems.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    assert window.page is page
    assert page.grid.currentIndex().data() == "<b>many</b>"


def test_an_error_blocks_solve_and_is_shown(window):
    page = turn_to(window, SITES, 2, 3)
    type_in("-4")
    press("F5")
    assert not window.workspace.busy
    assert page.grid.currentIndex().data() == "-4"
    assert "1 error" in window.header.guidance.text()


def test_a_warning_does_not_block(window):
    turn_to(window, CTSS, 1, CTSS.index("opens_at"))
    paste("9000")
    assert {problem.severity for problem in window.workspace.problems} == {"warning"}
    assert window.editor.problems.isVisible()
    assert window.header.guidance.text().startswith("Ready")


def test_a_suggestion_is_taken_in_one_click(window):
    turn_to(window, TEAMS, 0, TEAMS.index("at"))
    paste("Mil")
    click(window.editor.problems.suggestion)
    assert column(window, TEAMS, "at")[0] == "Mill"


def test_probabilities_are_rescaled_in_one_click(window):
    turn_to(window, SCENARIOS, 0, 1)
    paste("10%\n30%\n")
    click(window.editor.problems.rescale)
    assert column(window, SCENARIOS, "probability") == [0.25, 0.75]
    assert window.workspace.incident


def test_notices_from_reading_stay_until_dismissed(window, tmp_path):
    path = tmp_path / "totals.xlsx"
    write_workbook(window.workspace.document, path)
    workbook = openpyxl.load_workbook(path)
    workbook["Sites"]["A5"], workbook["Sites"]["D5"] = "Total", 115
    workbook.save(path)
    window.files.open(path)
    assert any("Total" in text for text in listed(window))
    click(window.editor.problems.dismiss)
    assert listed(window) == []


def test_a_setting_is_typed_checked_and_undone_in_the_form(window):
    form = window.editor.settings
    window.show_view(form)
    form.reveal("periods")
    type_in("12")
    press("Return")
    assert window.workspace.incident.settings.periods == 12
    form.reveal("period")
    type_in("soon")
    turn_to(window, SITES)
    press("F8")
    assert window.page is form
    assert form.fields["period"].editor.hasFocus()
    press("Ctrl+Z", "Ctrl+Z")
    assert not window.workspace.modified
    assert form.fields["periods"].editor.text() == "8"


def test_the_model_is_chosen_from_a_list(window):
    window.show_view(window.editor.settings)
    window.editor.settings.reveal("model")
    press("Down")
    assert window.workspace.incident.settings.model == "published"


def test_a_misspelt_setting_can_be_reached_and_removed(window):
    workspace = window.workspace
    workspace.edit(workspace.document.with_setting("Time limt", 5.0), "Add a setting")
    press("F8")
    assert window.page.sheet is SETTINGS
    press("Ctrl+-")
    assert workspace.incident


def test_times_of_day_are_mended_at_once_and_shown_beside_their_minutes(window):
    page = turn_to(window, TEAMS, 0, TEAMS.index("available_from"))
    workspace, form = window.workspace, window.editor.settings
    workspace.edit(workspace.document.with_setting("Incident time", None), "Clear it")
    paste("06:30\n07:00\n")
    assert "give Incident time" in listed(window)[0]
    workspace.edit(workspace.document.with_setting("Incident time", "04:17"), "Set it")
    click(window.editor.problems.remedies[TIMES_OF_DAY])
    assert column(window, TEAMS, "available_from")[:2] == [133, 163]
    assert page.model.time_of_day(0, TEAMS.index("available_from")) == "06:30"
    window.show_view(form)
    form.reveal("start")
    type_in("05:17")
    press("Return")
    assert workspace.incident.settings.start == 60


def test_positions_of_0_0_are_cleared_at_once(window):
    turn_to(window, SITES, 0, 1)
    paste("0\t0\n0\t0\n")
    click(window.editor.problems.remedies[NO_POSITION])
    assert column(window, SITES, "longitude")[:2] == [None, None]


def test_a_yes_or_no_setting_is_chosen_from_a_list(window):
    window.show_view(window.editor.settings)
    window.editor.settings.reveal("tune_teams")
    press("Up")
    assert window.workspace.incident.settings.tune_teams
