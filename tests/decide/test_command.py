import json

import openpyxl
import pytest

from core.exchange.workbook import read_workbook, write_workbook
from core.incident.validation import checked, to_document
from main import main
from tests.incidents import two_sites, with_settings


@pytest.fixture
def step(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_workbook(to_document(with_settings(two_sites(), incident_time="14:00")), tmp_path / "first.xlsx")
    return ["advance", "first.xlsx", "--plan", "plan.json", "--scenario", "Only"]


@pytest.mark.parametrize("to", ["30", "14:30"])
def test_solve_advance_and_solve_again(step, tmp_path, capsys, to):
    assert main(["solve", "first.xlsx", "--json", "plan.json"]) == 0
    assert main([*step, "--to", to, "--out", "next.xlsx"]) == 0
    assert "105 still trapped" in " ".join(capsys.readouterr().out.split())
    assert main(["solve", "next.xlsx", "--json", "next.json"]) == 0
    assert json.loads((tmp_path / "next.json").read_bytes())["expected_survivors"] == pytest.approx(6.8)


def test_a_plan_solved_with_other_settings_needs_them_again(step, tmp_path, capsys):
    main(["solve", "first.xlsx", "--json", "plan.json", "--set", "Periods=4", "--time-limit", "9"])
    command = [*step, "--to", "30", "--out", "next.xlsx"]
    assert main(command) == 2
    assert 'give the same here: --set "Periods=4"' in capsys.readouterr().err
    assert not (tmp_path / "next.xlsx").exists()
    assert main([*command, "--set", "Periods=4"]) == 0
    assert checked(read_workbook(tmp_path / "next.xlsx")).settings.end == 120


def test_advance_says_how_the_workbook_was_read(step, tmp_path, capsys):
    workbook = openpyxl.load_workbook(tmp_path / "first.xlsx")
    workbook["Sites"]["A4"], workbook["Sites"]["D4"] = "Total", 115
    workbook.save(tmp_path / "first.xlsx")
    main(["solve", "first.xlsx", "--json", "plan.json"])
    capsys.readouterr()
    assert main([*step, "--to", "30", "--out", "next.xlsx"]) == 0
    assert "Notice: Sites!A4" in capsys.readouterr().err


def test_the_earlier_incident_is_never_replaced(step, tmp_path, capsys):
    main(["solve", "first.xlsx", "--json", "plan.json"])
    before = (tmp_path / "first.xlsx").read_bytes()
    assert main([*step, "--to", "30", "--out", str(tmp_path / "first.xlsx")]) == 2
    assert "would overwrite the earlier incident" in capsys.readouterr().err
    assert (tmp_path / "first.xlsx").read_bytes() == before


@pytest.mark.parametrize(
    ("out", "words"), [("next.csv", "next.xlsx"), ("nowhere/next.xlsx", "folder that exists")]
)
def test_an_output_that_cannot_be_written_is_bad_input(step, capsys, out, words):
    assert main([*step, "--to", "30", "--out", out]) == 2
    assert words in capsys.readouterr().err
