import pytest

from core.exchange.workbook import read_workbook, write_workbook
from core.incident.schema import SITES, TEAMS
from core.incident.validation import checked, to_document
from main import main
from tests.exchange.lists import FAULTS
from tests.incidents import village


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.xlsx"


def run(name, out, *more):
    return main(["import", str(FAULTS / name), "--out", str(out), *map(str, more)])


def test_a_new_incident_is_written_with_cells_still_to_fill_in(out, capsys):
    assert run("subtotals.csv", out) == 0
    document, notes = read_workbook(out), capsys.readouterr().err
    assert sum(document[SITES].values("casualties")) == 55
    assert document.setting("Team travel") == "by road"
    assert 'Casualties from "Injured"' in notes and "Skipped as totals" in notes and "Rescue rate" in notes


def test_the_incident_that_is_written_over_is_kept(out):
    write_workbook(to_document(village()), out)
    assert run("teams-clock.csv", out, "--into", out, "--set", "Incident time=04:17", "--how", "replace") == 0
    assert read_workbook(out)[TEAMS].values("available_from") == [133, 613]
    assert run("site-header.csv", out) == 0
    kept = [checked(read_workbook(path)) for path in out.parent.glob("*.xlsx") if path != out]
    assert village() in kept


def test_the_guesses_can_be_overruled(out, capsys):
    assert run("utm.csv", out) == 0
    assert "--utm-zone" in capsys.readouterr().err
    assert (
        run("utm.csv", out, "--utm-zone", "35N", "--column", "Casualties=", "--value", "Rescue rate=8") == 0
    )
    assert read_workbook(out)[SITES].rows[0].cells[1:5] == pytest.approx((38.407167, 27.128628, None, 8))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--table", "Hospitals"], "not one of Sites"),
        (["--column", "Casualties=Hurt"], 'no "Hurt"'),
        (["--value", "Speed=3"], "must be one of"),
        (["--utm-zone", "99N"], "no zone"),
        (["--how", "update-only"], "Nothing was imported"),
    ],
)
def test_a_refusal_writes_nothing(out, capsys, flags, cause):
    assert run("utm.csv", out, *flags) == 2
    assert cause in capsys.readouterr().err and not out.exists()
