import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from core.incident.schema import CTSS, SCENARIOS, SHEETS, SITES, TEAMS
from core.incident.tables import Document
from tests.gui.driving import column, open_village, paste, press, turn_to, type_in


@pytest.fixture(autouse=True)
def _village(window):
    open_village(window)


def test_a_row_is_typed_as_in_a_spreadsheet(window):
    grid = turn_to(window, SITES).grid
    press("Ctrl+Down", "Down")
    for text in ("Barn", "40.12345678", "29,5", "12"):
        type_in(text)
        press("Tab")
    type_in("8")
    press("Return")
    assert window.workspace.document[SITES].rows[3].cells[:5] == ("Barn", 40.12345678, 29.5, 12, 8)
    assert (grid.currentIndex().row(), grid.currentIndex().column()) == (4, 0)
    assert grid.lines.index(3, 1).data() == "40.12345678"


def test_escape_and_an_untouched_editor_change_nothing(window):
    turn_to(window, SITES, 0, 1)
    press("F2", "Return")
    type_in("99")
    press("Esc")
    assert not window.workspace.modified


def test_f2_continues_the_text_and_arrows_leave_a_cell_that_was_typed_over(window):
    turn_to(window, SITES, 0, 3)
    press("F2", "Left")
    type_in("5")
    press("Down")
    type_in("7")
    press("Right")
    type_in("9")
    press("Up")
    assert column(window, SITES, "casualties")[:2] == [650, 7]
    assert column(window, SITES, "rescue_rate")[1] == 9


def test_a_choice_is_completed_from_its_first_letter(window):
    turn_to(window, TEAMS, 1, 1)
    type_in("m")
    press("Return")
    assert column(window, TEAMS, "type")[1] == "medical"


def test_a_reference_is_picked_from_its_drop_down_by_keyboard(window):
    turn_to(window, TEAMS, 0, TEAMS.index("at"))
    press("Alt+Down", "Down", "Return")
    assert column(window, TEAMS, "at")[0] == "Çarşı"


def test_a_paste_adds_rows_and_is_one_step_to_undo(window):
    before = window.workspace.document
    turn_to(window, SITES, 2, 0)
    paste('"Hall, ""A"""\t40,5\t29,25\t10\t5\r\n=1+1\t40,6\t29,125\t20\t6\r\n')
    assert [row.cells[:4] for row in window.workspace.document[SITES].rows[2:]] == [
        ('Hall, "A"', 40.5, 29.25, 10),
        ("=1+1", 40.6, 29.125, 20),
    ]
    press("Ctrl+Z")
    assert window.workspace.document == before
    assert not window.workspace.modified
    press("Ctrl+Y")
    assert len(window.workspace.document[SITES].rows) == 4


def test_one_value_fills_the_selection(window):
    turn_to(window, SITES, 0, 4)
    press("Ctrl+Space")
    paste("15\n")
    assert column(window, SITES, "rescue_rate") == [15, 15, 15]


def test_a_pasted_header_row_says_where_its_columns_go(window):
    turn_to(window, SITES, 3, 0)
    paste("casualties\tSite\tRescue rate\n9\tBarn\t4\n")
    assert window.workspace.document[SITES].rows[3].cells[:5] == ("Barn", None, None, 9, 4)


def test_pasted_columns_that_do_not_fit_are_reported(window, user):
    turn_to(window, SITES, 0, len(SITES.columns) - 1)
    paste("1\t2\t3")
    assert "2 columns" in user.errors[0]


def test_cut_and_paste_move_a_block(window):
    turn_to(window, SITES, 0, 1, 1, 2)
    press("Ctrl+X")
    assert QApplication.clipboard().text().replace(",", ".") == "40.01\t29\n40.02\t29.02\n"
    assert column(window, SITES, "latitude") == [None, None, 40]
    turn_to(window, CTSS, 0, 2)
    press("Ctrl+V")
    assert column(window, CTSS, "longitude") == [29, 29.02]


def test_select_all_copies_the_rows_and_no_more(window):
    turn_to(window, SITES)
    press("Ctrl+A", "Ctrl+C")
    assert len(QApplication.clipboard().text().splitlines()) == 3


def test_rows_are_added_duplicated_filled_and_deleted_by_keyboard(window):
    turn_to(window, SITES, 1, 0)
    press("Ctrl+Shift+D", "Ctrl+=")
    assert column(window, SITES, "name") == ["Mill", "Çarşı", "Çarşı (2)", None, "007"]
    press("Right", "Ctrl+D")
    assert column(window, SITES, "latitude")[3] == 40.02
    press("Del")
    assert column(window, SITES, "latitude")[3] is None
    press("Shift+Up", "Ctrl+-")
    assert column(window, SITES, "name") == ["Mill", "Çarşı", "007"]


@pytest.mark.parametrize(
    ("answer", "sites", "at"),
    [("Remove the references too", 2, None), ("Keep them", 2, "Mill"), (None, 3, "Mill")],
)
def test_deleting_a_site_that_is_referred_to_asks_first(window, user, answer, sites, at):
    turn_to(window, SITES)
    user.answers.append(answer)
    press("Ctrl+-")
    assert "1 row in Teams" in user.questions[0]
    assert (len(column(window, SITES, "name")), column(window, TEAMS, "at")[0]) == (sites, at)


def test_a_click_on_a_header_sorts_and_a_second_reverses(window):
    header = turn_to(window, SITES).grid.horizontalHeader()
    spot = QPoint(header.sectionViewportPosition(3) + 20, 10)
    for expected in ([20, 35, 60], [60, 35, 20]):
        QTest.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=spot)
        assert column(window, SITES, "casualties") == expected


def test_edits_under_a_filter_touch_only_the_rows_in_sight(window):
    page = turn_to(window, TEAMS)
    press("Ctrl+F")
    type_in("medical")
    press("Return")
    page.grid.go_to(0, 1)
    paste("SAR\t7\nSAR\t8\nSAR\t9\n")
    assert column(window, TEAMS, "count") == [2, 1, 7, 8, 3, 9]
    assert page.model.rows == [2, 3, 5]


def test_a_rename_and_its_references_are_one_step(window):
    turn_to(window, SITES)
    press("Backspace")
    type_in("Barn")
    press("Return")
    assert column(window, TEAMS, "at")[0] == "Barn"
    turn_to(window, CTSS)
    press("Ctrl+Z")
    assert (column(window, SITES, "name")[0], column(window, TEAMS, "at")[0]) == ("Mill", "Mill")
    assert window.page.sheet is SITES


def test_what_is_half_typed_does_not_leak_into_the_next_incident(window):
    turn_to(window, SITES)
    type_in("Barn")
    open_village(window)
    QApplication.processEvents()
    assert not window.workspace.modified


def test_one_action_fills_in_the_six_scenarios(window):
    window.editor.six_scenarios.trigger()
    assert len(column(window, SCENARIOS, "name")) == 6
    assert window.page.sheet is SCENARIOS


def test_headers_show_units_and_explain_themselves(window):
    model = turn_to(window, SITES).model
    assert model.headerData(4, Qt.Orientation.Horizontal) == "Rescue rate\n(per hour)"
    assert "one SAR team frees" in model.headerData(4, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)


def test_every_table_takes_every_command_while_empty(window, user):
    window.workspace.adopt(Document(), modified=False)
    for sheet in SHEETS:
        turn_to(window, sheet)
        press("Ctrl+X", "Ctrl+V", "Ctrl+D", "Ctrl+Shift+D", "Ctrl+-", "Alt+Shift+Up", "Ctrl+Space", "Del")
    assert not window.workspace.modified
    assert not user.errors


def test_a_reference_is_picked_from_the_names_that_match_what_is_typed(window):
    grid = turn_to(window, TEAMS, 1, TEAMS.index("at")).grid
    type_in("il")
    press("Down", "Tab")
    assert column(window, TEAMS, "at")[1] == "Mill"
    assert grid.currentIndex().column() == TEAMS.index("stays")


def test_ctrl_and_shift_with_arrows_select_to_the_edges(window):
    grid = turn_to(window, SITES, 1, 3).grid
    press("Ctrl+Shift+Down", "Ctrl+Shift+Left")
    assert grid.selected() == ([1, 2], [0, 1, 2, 3])


def test_a_text_too_long_for_a_cell_is_refused_whether_pasted_or_typed(window, user):
    turn_to(window, TEAMS, 0, TEAMS.index("leader"))
    paste("a" * 32_768)
    press("F2", "Ctrl+V", "Return")
    assert ["32,768 characters" in error for error in user.errors] == [True, True]
    assert not window.workspace.modified


def test_a_full_table_takes_no_more_rows(window, user):
    turn_to(window, SCENARIOS)
    paste("".join(f"S{n}\n" for n in range(200)))
    full = window.workspace.document
    press("Ctrl+Shift+D", "Ctrl+=")
    turn_to(window, SCENARIOS, 200)
    paste("One more")
    type_in("x")
    press("Return")
    assert ["the limit is 200" in error for error in user.errors] == [True] * 4
    assert window.workspace.document == full


def test_a_number_copied_here_is_not_taken_for_thousands(window):
    turn_to(window, SITES, 0, 3)
    paste("1.2340")
    press("Ctrl+C", "Down", "Ctrl+V")
    assert column(window, SITES, "casualties")[:2] == [1.234, 1.234]
