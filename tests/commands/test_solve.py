import json
from dataclasses import replace

import pytest

from core.commands import solve
from core.exchange.workbook import read_workbook, write_workbook
from core.incident.validation import checked, to_document
from main import main
from tests.incidents import village
from tests.plans import by_hand, rehearsed


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command in a folder of its own, with a search that ends at once with the given plan."""
    monkeypatch.chdir(tmp_path)
    write_workbook(to_document(by_hand().incident), tmp_path / "incident.xlsx")

    def run(*flags, plan=None):
        monkeypatch.setattr(solve, "solve", lambda *_, **__: plan or rehearsed())
        return main(["solve", "incident.xlsx", *flags])

    return run


@pytest.mark.parametrize(
    ("flag", "name"), [("--out", "plan.pdf"), ("--pdf", "plan.xlsx"), ("--json", "p.csv")]
)
def test_a_name_of_another_kind_of_file_is_refused(run, flag, name, tmp_path, capsys):
    assert run(flag, name) == 2
    assert f"{flag}: this writes" in capsys.readouterr().err
    assert not (tmp_path / name).exists()


def test_an_incident_that_is_in_the_way_is_kept_however_often_the_command_runs(run, tmp_path):
    write_workbook(to_document(village()), tmp_path / "other.xlsx")
    assert [run("--out", "other.xlsx") for _ in range(2)] == [0, 0]
    (kept,) = tmp_path.glob("other.*.xlsx")
    assert checked(read_workbook(kept)) == village()


def test_the_map_is_written_in_each_format_for_one_team(run, tmp_path):
    assert run("--geojson", "m.geojson", "--kml", "m.kml", "--gpx", "m.gpx", "--team", "Staff") == 0
    assert json.loads((tmp_path / "m.geojson").read_bytes())["name"].endswith(": Staff")
    assert b"<kml" in (tmp_path / "m.kml").read_bytes() and b"<gpx" in (tmp_path / "m.gpx").read_bytes()
    assert run("--json", "plan.json", "--team", "Staff") == 2


def test_after_a_late_failure_the_last_plan_is_written_with_the_cause(run, tmp_path, capsys):
    assert run("--json", "plan.json", plan=replace(by_hand(), failure="Memory ran out.")) == 0
    assert "Memory ran out." in capsys.readouterr().err
    assert json.loads((tmp_path / "plan.json").read_bytes())["failure"] == "Memory ran out."


def test_a_file_that_fails_does_not_cost_the_others(run, tmp_path, capsys, monkeypatch):
    def out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(solve, "write_plan_json", out_of_memory)
    assert run("--json", "plan.json", "--out", "plan.xlsx") == 1
    assert "plan.json was not saved: there is not enough memory." in capsys.readouterr().err
    assert (tmp_path / "plan.xlsx").exists()
