import subprocess
import sys
from pathlib import Path

import openpyxl
from PySide6.QtWidgets import QCommandLinkButton, QMessageBox

import core
import resources
from core.exchange.workbook import read_workbook, write_workbook
from core.incident.schema import SITES, TEAMS
from core.incident.validation import checked, validate
from core.plan.verify import violations
from tests.gui.driving import click, open_village, paste, press, turn_to, type_in

PATIENCE = 120_000


def test_open_edit_solve_stop_solve_again_and_export(qtbot, window, user, tmp_path):
    workspace, header = window.workspace, window.header
    user.paths.append(resources.EXAMPLE)
    press("Ctrl+O")
    workspace.edit(workspace.document.with_setting("Periods", 72.0), "Make it long enough to stop")
    turn_to(window, SITES, 0, SITES.index("casualties"))
    type_in("120")  # Solve takes it in, with no Enter

    with qtbot.waitSignal(workspace.plan_changed, timeout=PATIENCE):
        click(header.solve)
    assert workspace.plan.status == "searching" and workspace.plan.incident.sites[0].casualties == 120
    assert window.page.name == "Summary"
    assert header.elapsed.isVisible() and not header.solve.isEnabled()
    with qtbot.waitSignal(workspace.solved, timeout=PATIENCE):
        click(header.stop)
    assert workspace.plan.status == "stopped" and not violations(workspace.plan)

    turn_to(window, TEAMS, 0, TEAMS.index("count"))
    paste("5")
    window.show_view(window.editor.settings)
    window.editor.settings.reveal("periods")
    type_in("2")
    window.show_plan()
    assert window.banner.isVisible()
    with qtbot.waitSignal(workspace.solved, timeout=PATIENCE):
        press("F5")
    assert workspace.plan.status in ("within_gap", "settled") and not window.banner.isVisible()

    user.paths.append(tmp_path / "plan.xlsx")
    press("Ctrl+E")
    qtbot.waitUntil(lambda: not workspace.busy, timeout=PATIENCE)
    exported = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert any("Central Fire 5" in row for sheet in exported for row in sheet.values)
    assert not user.errors


def test_a_plan_is_out_of_date_only_while_its_inputs_differ(window, village_plan):
    open_village(window)
    window.workspace.show_plan(village_plan)
    turn_to(window, SITES, 0, 3)
    press("Alt+Shift+Up")
    assert window.workspace.modified and not window.workspace.stale
    for text in ("61", "many"):
        paste(text)
        assert window.workspace.stale
        press("Ctrl+Z")
        assert not window.workspace.stale


def test_the_empty_window_leads_to_the_example(window):
    buttons = window.welcome.findChildren(QCommandLinkButton)
    assert len(buttons) == 3 and not window.menus.solve.isEnabled()
    click(buttons[2])
    assert window.page.sheet is SITES and window.page.isVisible()
    assert window.workspace.path is None and not window.workspace.modified


def test_the_example_is_a_whole_incident_with_no_problems():
    document = read_workbook(resources.EXAMPLE)
    assert validate(document) == [] and document.findings == ()
    assert (len(checked(document).sites), len(checked(document).scenarios)) == (25, 4)


def test_the_example_finds_its_map_when_it_is_saved_elsewhere(tmp_path):
    write_workbook(read_workbook(resources.EXAMPLE), tmp_path / "mine.xlsx")
    assert checked(read_workbook(tmp_path / "mine.xlsx")).road_times


def test_about_says_that_it_is_not_validated(window):
    window.menus.about.trigger()
    assert core.DISCLAIMER in window.findChild(QMessageBox).text()


def test_the_keyboard_reaches_every_listed_page(window):
    open_village(window)
    seen = []
    while window.page not in seen:
        seen.append(window.page)
        press("Ctrl+PgDown")
    unlisted = 1  # Sensitivity
    assert len(seen) == window.sidebar.incident.childCount() + window.sidebar.plan.childCount() - unlisted


def test_no_two_commands_share_a_shortcut(window):
    keys = [
        key.toString()
        for action in window.findChildren(type(window.menus.save))
        for key in action.shortcuts()
    ]
    assert len(keys) == len(set(keys))


def test_the_application_solves_without_loading_the_solver_into_the_window():
    script = (
        "import sys, resources\n"
        "from PySide6.QtWidgets import QApplication\n"
        "from gui import app\n"
        "from gui.shell import files\n"
        "files.WORTH_KEEPING_SECONDS = 1e9\n"
        "class Window(app.MainWindow):\n"
        "    def __init__(self):\n"
        "        super().__init__()\n"
        "        self.workspace.file_changed.connect(self.workspace.solve)\n"
        "        self.workspace.plan_changed.connect(lambda: self.workspace.plan and self.close())\n"
        "app.MainWindow = Window\n"
        "print(app.run(resources.EXAMPLE), {'pyomo', 'highspy'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert result.stdout.strip() == "0 set()", result.stderr
