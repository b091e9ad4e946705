import openpyxl
import pytest

from core.control import Control, Interrupted
from core.exchange.plan_workbook import write_plan_workbook
from core.exchange.workbook import read_workbook
from core.incident.validation import checked
from core.plan.summary import summarise
from tests.plans import FORMULA, KOREAN, MARKUP, UNUSUAL, by_hand, real_teams, solved


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "plan.xlsx"
    write_plan_workbook(real_teams(), path)
    return openpyxl.load_workbook(path)


def rows(sheet):
    return [[value for value in row if value is not None] for row in sheet.values]


def test_the_sheets_hold_the_plan(exported):
    assert exported.sheetnames[:8] == [
        "Summary",
        "Orders",
        "Send to",
        "Gantt by team",
        "Gantt by place",
        "Flows",
        "Scenario results",
        "Sites",
    ]
    assert rows(exported["Summary"])[3] == ["12 survivors expected, 14 with radio"]
    assert ["No plan, with radio", 10, 5, 15] in rows(exported["Summary"])
    assert ["Calm", 0.75, 16, 2, 14, 19, 0, 96, 0, 115, 2, 19, "Flat"] in rows(exported["Scenario results"])
    assert rows(exported["Send to"])[4][3] == f"Two to Near (2\xa0min*), then one to {KOREAN} (6\xa0min)"
    move = [
        "İtfaiye",
        "SAR",
        "00:00 +1d",
        "00:30 +1d",
        "move",
        MARKUP,
        40.01,
        29.03,
        60,
        90,
        "=SUM(A1)",
        "<ch 4>",
        7,
    ]
    assert move in rows(exported["Orders"])
    assert rows(exported["Orders"])[6][-1] == "Needs heavy gear. Room for 2 teams"
    assert ["Rough", FORMULA, KOREAN, "yellow", 6, 12, 8, 4] in rows(exported["Flows"])
    assert [FORMULA, 1, 1] in rows(exported["Gantt by place"])


def test_a_name_too_long_for_its_bar_gets_a_code_that_is_explained(exported):
    grid = rows(exported["Gantt by team"])
    assert ["İtfaiye (heavy gear)", FORMULA, "→", "S2"] in grid
    assert ["S2", MARKUP] in grid


def test_no_text_becomes_a_formula(exported):
    kinds = {
        cell.data_type
        for sheet in exported
        for row in sheet
        for cell in row
        if str(cell.value).startswith("=")
    }
    assert kinds == {"s"}


def test_every_sheet_is_set_up_for_printing(exported):
    for sheet in exported:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.orientation, sheet.page_setup.fitToHeight) == ("landscape", 0)
    assert exported["Orders"].print_title_rows == "$4:$4"


@pytest.mark.parametrize("name", UNUSUAL)
def test_the_export_agrees_with_the_summary_and_opens_as_its_incident(name, tmp_path):
    plan, path = solved(name), tmp_path / "plan.xlsx"
    write_plan_workbook(plan, path)
    workbook = openpyxl.load_workbook(path)
    assert all(list(fate) in rows(workbook["Summary"]) for fate in summarise(plan).fates)
    assert ("Orders" in workbook) == (name != "published")
    assert checked(read_workbook(path)) == plan.incident


def test_stop_leaves_the_old_file(tmp_path):
    path, reports = tmp_path / "plan.xlsx", []
    path.write_bytes(b"old")
    with pytest.raises(Interrupted):
        write_plan_workbook(by_hand(), path, control=Control(reports.append, lambda: len(reports) > 2))
    assert path.read_bytes() == b"old"
    assert 0 < reports[-1].fraction < 1
