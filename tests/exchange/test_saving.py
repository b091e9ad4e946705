import json
import pickle
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.workbook.defined_name import DefinedName

from core.exchange.document_json import document_from_json, document_to_json
from core.exchange.files import SaveError
from core.exchange.formats import spreadsheet
from core.exchange.workbook import add_incident_sheets, losses_on_save, read_workbook, write_workbook
from core.incident.cells import parse_cell
from core.incident.schema import SCENARIOS, SETTING_COLUMNS, SETTINGS, SHEETS, SITES, TEAMS
from core.incident.tables import Document, InputError, Row
from core.incident.validation import checked, errors_in, to_document
from tests.exchange.spreadsheets import clean_sheets, rewritten, saved, strict, workbook_of
from tests.incidents import village

SAMPLES = Path(__file__).with_name("samples")


def reloaded(document, folder):
    write_workbook(document, folder / "copy.xlsx")
    return read_workbook(folder / "copy.xlsx")


def test_an_incident_is_saved_exactly(tmp_path):
    incident = village()
    incident = replace(
        incident, sites=(replace(incident.sites[0], casualties=0.1 + 0.2), *incident.sites[1:])
    )
    assert checked(reloaded(to_document(incident), tmp_path)) == incident
    assert losses_on_save(tmp_path / "copy.xlsx") == []


@given(st.lists(st.text(st.characters(exclude_categories=["Cs"]), max_size=8), min_size=3, max_size=3))
@example(["=1+1", "<b>x</b> &", "007"])
@example(["a_x0041_b", "a\x01\r\nb", "TRUE"])
def test_text_stays_that_text(tmp_path_factory, texts):
    table = Document()[TEAMS]
    leader = TEAMS.columns[TEAMS.index("leader")]
    table = table.with_rows(table.new_row(name="x", leader=parse_cell(leader, text)) for text in texts)
    folder = tmp_path_factory.mktemp("text")
    assert reloaded(Document().with_table(table), folder)[TEAMS] == table


def test_no_name_becomes_a_formula(tmp_path):
    table = Document()[SITES]
    write_workbook(Document().with_table(table.with_rows([table.new_row(name="=1+1")])), tmp_path / "a.xlsx")
    cell = load_workbook(tmp_path / "a.xlsx")["Sites"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_invalid_data_is_still_invalid_after_a_save(tmp_path):
    sheets = clean_sheets()
    sheets["Sites"][1][1:] = "#DIV/0!", "=A1", "1,234", "many"
    sheets["Teams"][1][2:4] = True, date(2027, 2, 6)
    sheets["Settings"][2][1] = "=2*12"
    workbook = workbook_of(sheets)
    workbook["Sites"].merge_cells("D4:D5")
    document = read_workbook(saved(workbook, tmp_path))
    before = [problem.message for problem in errors_in(document)]
    assert len(before) == 8
    assert [problem.message for problem in errors_in(reloaded(document, tmp_path))] == before


OWN_VALUES = ["007", 1.5, True, datetime(2027, 2, 6, 4, 17), time(4, 17), timedelta(hours=30), " spaced "]


def with_own_parts():
    sheets = clean_sheets()
    headers = [f"Mine {n}" for n in range(len(OWN_VALUES))]
    sheets["Sites"][0] += headers
    sheets["Sites"][1] += OWN_VALUES
    sheets = {"Notes": [["Radio", 7], [], OWN_VALUES, ["=B1*2", "=SUM(Sites!D:D)", "=Trapped*2"]]} | sheets
    workbook = workbook_of(sheets)
    workbook["Notes"]["A1"].font = Font(bold=True)
    workbook.defined_names["Trapped"] = DefinedName("Trapped", attr_text="Sites!$D$2")
    return workbook


def test_own_columns_and_sheets_survive_save_as(tmp_path):
    original = saved(with_own_parts(), tmp_path)
    document = read_workbook(original)
    original.unlink()
    assert reloaded(document, tmp_path)[SITES] == document[SITES]
    workbook = load_workbook(tmp_path / "copy.xlsx")
    assert workbook.sheetnames == [*(sheet.name for sheet in SHEETS if sheet.since == 1), "Notes"]
    assert [cell.value for cell in workbook["Sites"][2][7:]] == OWN_VALUES
    notes = workbook["Notes"]
    assert [cell.value for cell in notes[3]] == OWN_VALUES
    assert [cell.value for cell in notes[4][:3]] == ["=B1*2", "=SUM(Sites!D:D)", "=Trapped*2"]
    assert notes["A1"].font.bold


def test_a_formula_is_never_left_pointing_at_moved_cells(tmp_path):
    path = saved(with_own_parts(), tmp_path)
    document = read_workbook(path)
    document = document.with_table(document[SITES].with_rows(reversed(document[SITES].rows)))
    assert "On Notes: formulas that use cells which will move" in "".join(losses_on_save(path, document))
    write_workbook(document, path)
    assert [cell.data_type for cell in load_workbook(path)["Notes"][4][:3]] == ["f", "s", "s"]


@pytest.mark.parametrize("suffix", ["xlsx", "xlsm", "xls", "ods"])
def test_every_format_is_saved_as_the_same_incident_with_its_own_sheets_values(tmp_path, suffix):
    document = read_workbook(SAMPLES / f"untidy.{suffix}")
    copy = reloaded(document, tmp_path)
    assert (checked(copy), copy.own_sheets) == (checked(document), document.own_sheets)
    assert losses_on_save(tmp_path / "copy.xlsx") == []


def test_own_sheets_of_a_strict_workbook_keep_their_values(tmp_path):
    path = rewritten(saved(clean_sheets() | {"Notes": [["Radio", 7]]}, tmp_path), strict)
    assert losses_on_save(path) == ["On Notes: any formulas and formatting (the values are kept)"]
    assert reloaded(read_workbook(path), tmp_path).own_sheets[0].rows == (("Radio", 7),)


def test_an_own_sheet_under_one_of_our_names_is_kept_beside_ours(tmp_path):
    document = read_workbook(saved(clean_sheets() | {"survival": [["Ask the doctor"]]}, tmp_path))
    assert reloaded(document, tmp_path).own_sheets[0].rows == (("Ask the doctor",),)


def test_what_a_save_would_lose(tmp_path):
    assert losses_on_save(tmp_path / "absent.xlsx") == losses_on_save(saved(clean_sheets(), tmp_path)) == []
    lost = "\n".join(losses_on_save(SAMPLES / "untidy.xlsx"))
    for loss in ("formulas", "formatting", "On Sites: the rows above", "Total row", "merged cells"):
        assert loss in lost
    write_workbook(to_document(village()), tmp_path / "ours.xlsx")
    workbook = load_workbook(tmp_path / "ours.xlsx")
    workbook["Teams"]["A2"].font = Font(color="FFFF0000")
    workbook["CTSs"]["A2"].comment = Comment("Roof cracked", "")
    assert [loss[:18] for loss in losses_on_save(saved(workbook, tmp_path))] == [
        "On CTSs: notes on ",
        "On Teams: formatti",
    ]


def test_a_save_keeps_the_previous_version_and_its_own_format(tmp_path):
    write_workbook(to_document(village()), tmp_path / "a.xlsx")
    write_workbook(Document(), tmp_path / "a.xlsx")
    assert checked(read_workbook(tmp_path / "a.previous.xlsx")) == village()
    with pytest.raises(SaveError, match=r"Save it as a\.xlsx"):
        write_workbook(Document(), tmp_path / "a.ods")


@pytest.mark.parametrize("sheet", ["Sites", "Notes"])
def test_what_excels_extensions_hold_is_listed_as_lost(tmp_path, sheet):
    workbook = workbook_of(clean_sheets() | {"Notes": [["Radio", 7]]})
    part = f"sheet{workbook.sheetnames.index(sheet) + 1}.xml"
    extensions = "".join(
        f'<ext uri="{{{n}}}" xmlns:x14="urn:x14"><x14:{name}/></ext>'
        for n, name in enumerate(("dataValidations", "sparklineGroups", "novelty"))
    )
    end = f"<extLst>{extensions}</extLst></worksheet>"
    path = saved(workbook, tmp_path)
    rewritten(path, lambda name, xml: xml.replace("</worksheet>", end) if name.endswith(part) else xml)
    assert losses_on_save(path) == [
        f"On {sheet}: drop-downs and input rules that use another sheet",
        f"On {sheet}: sparklines",
        f"On {sheet}: features of newer versions of Excel",
    ]


def test_an_incident_with_too_many_rows_is_saved_and_opens_to_be_mended(tmp_path):
    document = to_document(village())
    document = document.with_table(document[SCENARIOS].with_rows(document[SCENARIOS].rows * 101))
    copy = reloaded(document, tmp_path)
    assert copy[SCENARIOS] == document[SCENARIOS]
    assert "Scenarios has 202 rows; the limit is 200." in [error.message for error in errors_in(copy)]


def test_what_could_not_be_opened_again_is_not_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(SaveError, match=r"a\.xlsx was not saved.* too large"):
        write_workbook(to_document(village()), tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())


def test_text_is_never_cut_short(tmp_path):
    table = Document()[TEAMS]
    fits, too_long = (
        Document().with_table(table.with_rows([table.new_row(name="Fire", leader="x" * length)]))
        for length in (32_767, 32_768)
    )
    assert reloaded(fits, tmp_path)[TEAMS] == fits[TEAMS]
    with pytest.raises(SaveError, match="Teams!G2: This text has 32,768 characters"):
        reloaded(too_long, tmp_path)


def test_the_template(tmp_path):
    assert reloaded(Document(), tmp_path)[SETTINGS].values("setting") == [c.header for c in SETTING_COLUMNS]
    workbook = load_workbook(tmp_path / "copy.xlsx")
    for sheet in SHEETS:
        header = workbook[sheet.name][1]
        assert tuple(cell.value for cell in header) == sheet.headers
        assert all(
            column.help in cell.comment.text for column, cell in zip(sheet.columns, header, strict=True)
        )
        assert workbook[sheet.name].freeze_panes == "B2"
    lists = {str(rule.sqref)[0]: rule.formula1 for rule in workbook["Teams"].data_validations.dataValidation}
    assert lists["B"] == '"SAR,medical,ambulance"' and "'Sites'!" in lists["E"]


def test_an_incident_can_be_read_from_a_workbook_that_it_was_added_to(tmp_path):
    workbook = Workbook()
    add_incident_sheets(workbook, to_document(village()))
    assert checked(read_workbook(saved(workbook, tmp_path))) == village()


@pytest.mark.parametrize(
    "copied",
    [
        lambda d: pickle.loads(pickle.dumps(d)),
        lambda d: document_from_json(json.loads(json.dumps(document_to_json(d)))),
    ],
)
def test_a_copy_for_recovery_loses_nothing(tmp_path, copied):
    document = read_workbook(saved(with_own_parts(), tmp_path))
    copy = copied(document)
    assert (copy, copy.source, copy[SITES].address(1, 3)) == (document, document.source, "D3")
    assert copy[SITES].rows[0].cells[-2].value == timedelta(hours=30)
    assert copy[SETTINGS].sheet is SETTINGS


def test_a_kept_copy_outlives_a_new_column_but_not_damage():
    stored = document_to_json(to_document(village()))
    sites = stored["tables"]["Sites"]
    sites["columns"], sites["rows"] = sites["columns"][:5], [row[:5] for row in sites["rows"]]
    assert document_from_json(stored)[SITES].rows[0] == Row(("Mill", 40.01, 29, 60, 16, *[None] * 4))
    for wrong, cause in (({"format": 3}, "newer"), (stored | {"tables": 3}, "damaged")):
        with pytest.raises(InputError, match=cause):
            document_from_json(wrong)
