import pytest
from openpyxl import load_workbook

from core.exchange.workbook import write_workbook
from core.incident.validation import to_document
from main import main
from tests.incidents import two_sites, village

WRITERS = {
    "solve": "solve first.xlsx --out",
    "template": "template",
    "generate": "generate --sites 2 --out",
    "advance": "advance first.xlsx --plan plan.json --to 30 --scenario Only --out",
}


@pytest.fixture(autouse=True)
def first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_workbook(to_document(two_sites()), "first.xlsx")


def run(command, out):
    if command == "advance":
        main(["solve", "first.xlsx", "--json", "plan.json"])
    return main([*WRITERS[command].split(), out])


@pytest.mark.parametrize("command", WRITERS)
def test_an_incident_that_is_written_over_is_kept_however_often_the_command_runs(tmp_path, capsys, command):
    write_workbook(to_document(village()), "other.xlsx")
    before = (tmp_path / "other.xlsx").read_bytes()
    assert [run(command, "other.xlsx") for _ in range(3)] == [0, 0, 0]
    (kept,) = [path for path in tmp_path.glob("other.kept-*.xlsx") if path.read_bytes() == before]
    assert f"is kept as {kept.name}" in capsys.readouterr().err


def test_an_exported_plan_is_simply_replaced_unless_someone_nameless_has_worked_on_it(tmp_path):
    run("solve", "plan.xlsx")
    run("solve", "plan.xlsx")
    assert not list(tmp_path.glob("plan.*.xlsx"))
    workbook = load_workbook("plan.xlsx")
    workbook["Sites"]["D2"], workbook.properties.lastModifiedBy = 99, ""
    workbook.save("plan.xlsx")
    run("solve", "plan.xlsx")
    assert [load_workbook(kept)["Sites"]["D2"].value for kept in tmp_path.glob("plan.*.xlsx")] == [99]


@pytest.mark.parametrize("command", WRITERS)
def test_a_workbook_is_not_written_under_another_kinds_name(tmp_path, capsys, command):
    assert run(command, "result.pdf") == 2
    assert "Name it result.xlsx" in capsys.readouterr().err
    assert not (tmp_path / "result.pdf").exists()
