"""What release 1.0.0 stored still opens, whole, and programs written against it still run.

That release wrote the files in 1.0.0/, from a made-up village. Never write them again with a later one.
"""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import load_workbook

from core.exchange.plan_json import read_plan_json, write_plan_json
from core.exchange.workbook import losses_on_save, read_workbook, write_workbook
from core.incident.records import Cts, Incident, Scenario, Settings, Site, SiteDetail, StandingOrder, Team
from core.incident.schema import CTSS, SETTINGS, SITES, TEAMS
from core.incident.validation import checked, validate
from core.plan.result import Order
from core.solve.search import solve
from core.study.journal import read_journal
from core.study.trials import Trial
from tests.gui.conftest import home, user, window  # noqa: F401

STORED = Path(__file__).with_name("1.0.0")
VILLAGE = Incident(
    sites=(
        Site("Mill", 60, 16, 40.01, 29, waiting_red=2),
        Site("Çarşı", 35, 20, 40.02, 29.02),
        Site("007", 20, 12, 40, 29.03),
    ),
    ctss=(
        Cts("Clinic", "existing", 10, 16, 40.012, 29.012, max_teams=2, waiting_yellow=3),
        Cts("Field", "temporary", 8, 12, 40.003, 29.024, opens_at=60),
    ),
    teams=(
        Team("Fire", "SAR", 2, at="Mill"),
        Team("Army", "SAR", available_from=60),
        Team("Ward", "medical", at="Clinic", stays=True),
        Team("Medics", "medical", 2),
        Team("Van", "ambulance", 3),
    ),
    scenarios=(Scenario("Mild", 0.6, 0.2, 0.6, 0.1), Scenario("Severe", 0.4, 0.4, 1.2, 0.4)),
    settings=Settings(name="Village", incident_time="04:15", periods=8),
)
SURVIVORS, OBJECTIVE = 45.174359879, 41.361175997


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(path)}


def own_column(document, sheet, header):
    index = len(sheet.columns) + document[sheet].extra_headers.index(header)
    return [row.cells[index] for row in document[sheet].rows]


def test_a_workbook():
    document = read_workbook(STORED / "small.xlsx")
    assert checked(document) == VILLAGE
    assert [*document.findings, *validate(document)] == []


def test_a_workbook_from_advance():
    incident = checked(read_workbook(STORED / "advanced.xlsx"))
    assert incident.settings == replace(VILLAGE.settings, start=60, periods=6)
    assert incident.sites[0] == Site("Mill", 48, 16, 40.01, 29, waiting_red=0.74, waiting_yellow=3.2)
    assert [(cts.waiting_yellow, cts.set_up) for cts in incident.ctss] == [(7.58, False), (0, True)]
    assert [team.at for team in incident.teams] == ["Mill", "007", None, "Clinic", "Clinic", "Field", None]
    assert incident.site_details == (SiteDetail("Mill", "Mild", casualties=12, based_on=48),)
    assert len(incident.standing_orders) == 6
    assert incident.standing_orders[2] == StandingOrder("Army", "Çarşı", 90, 240)


@pytest.mark.parametrize("name", ["small.xlsx", "advanced.xlsx"])
def test_a_workbook_is_saved_again_cell_for_cell(tmp_path, name):
    write_workbook(read_workbook(STORED / name), tmp_path / name)
    assert cells(tmp_path / name) == cells(STORED / name)
    assert losses_on_save(STORED / name) == []


def assert_own_parts_are_settled(document):
    assert checked(document).ctss[0].free_beds == 12
    assert checked(document).sites == VILLAGE.sites and checked(document).settings.map_file is None
    assert own_column(document, SITES, "Max teams") == ["two or three", "ask the engineer", 1]
    assert own_column(document, TEAMS, "Heavy gear") == ["crane", "none", None, None, None]
    assert document[CTSS].extra_headers == ()
    assert "wall map, room 2" in document[SETTINGS].values("value")
    (sheet,) = document.own_sheets
    assert sheet.rows == (("Road", "Since", "Reported by"), ("Quay Street", "05:10", "Fire 1"))


def test_own_columns_and_sheets_with_names_that_format_2_took(tmp_path):
    document = read_workbook(STORED / "own.xlsx")
    assert_own_parts_are_settled(document)
    assert "CTSs!L1: The column Free beds is now part of the workbook" in "".join(map(str, document.findings))
    write_workbook(document, tmp_path / "again.xlsx")
    assert_own_parts_are_settled(read_workbook(tmp_path / "again.xlsx"))


def test_a_saved_plan():
    plan = read_plan_json(STORED / "plan.json")
    assert plan.incident == VILLAGE
    assert (plan.expected_survivors, plan.objective) == pytest.approx((SURVIVORS, OBJECTIVE))
    assert list(plan.survivors) == pytest.approx([43.52970346, 47.641344508])
    assert plan.orders[3] == Order("Fire 2", "007", "work", 60, 240)


def test_a_saved_plan_keeps_its_figures_whatever_own_columns_it_holds(tmp_path):
    stored = json.loads((STORED / "plan.json").read_bytes())
    ctss = stored["incident"]["tables"]["CTSs"]
    ctss["extra_headers"], ctss["rows"] = ["Free beds"], [[*row, 1.0] for row in ctss["rows"]]
    (tmp_path / "plan.json").write_text(json.dumps(stored), encoding="utf-8")
    plan = read_plan_json(tmp_path / "plan.json")
    assert (plan.incident, plan.expected_survivors) == (VILLAGE, pytest.approx(SURVIVORS))


def test_unsaved_work(window, user, home):  # noqa: F811
    folder = shutil.copytree(STORED / "unsaved", home / "recovery" / "cut-off")
    shutil.copy(STORED / "plan.json", folder)
    user.answers.append("Restore")
    assert window.recovery.offer()
    workspace = window.workspace
    assert (window.files.name, workspace.modified) == ("Village, second report", True)
    assert_own_parts_are_settled(workspace.document)
    assert "Free beds is now part" in "".join(map(str, workspace.document.findings))
    assert (workspace.plan.expected_survivors, workspace.stale) == (pytest.approx(SURVIVORS), True)


def test_a_study_journal():
    done = read_journal(STORED / "solves.jsonl")
    assert {trial: figures["objective"] for trial, figures in done.items()} == {
        Trial(2, 1, "operational"): pytest.approx(203.294325551),
        Trial(2, 1, "published", 10, 10): pytest.approx(279.221727802),
    }


def test_a_program_written_against_it(tmp_path):
    plan = solve(checked(read_workbook(STORED / "small.xlsx")))
    write_plan_json(plan, tmp_path / "plan.json")
    assert read_plan_json(tmp_path / "plan.json").objective == pytest.approx(OBJECTIVE, rel=0.01)
    old, new = (json.loads((folder / "plan.json").read_bytes()) for folder in (STORED, tmp_path))
    assert new["format"] == 1 and new.keys() >= old.keys()
    assert new["scenarios"]["Mild"].keys() >= old["scenarios"]["Mild"].keys()
    assert new["orders"][0].keys() >= old["orders"][0].keys()
