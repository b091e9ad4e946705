import shutil
import subprocess
from dataclasses import replace

import pytest

from core.control import Control, Interrupted
from core.incident.records import Scenario, Team
from core.incident.tables import InputError
from core.plan.summary import summarise
from gui.printing.pdf import write_orders_pdf
from tests.plans import FORMULA, MARKUP, UNUSUAL, by_hand, solved


@pytest.fixture
def printed(qapp, tmp_path):
    """Prints a plan, and gives the text of each page."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is absent")

    def pages(plan, **options):
        write_orders_pdf(plan, tmp_path / "orders.pdf", **options)
        command = ["pdftotext", "-raw", "-enc", "UTF-8", tmp_path / "orders.pdf", "-"]
        text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
        return [" ".join(page.split()) for page in text.split("\f")[:-1]]

    return pages


def kinds(pages):
    return "".join(
        next(k[0] for k in ("BRIEFING", "GANTT", "ASSIGNMENT", "CASUALTY") if k in page) for page in pages
    )


def test_a_briefing_the_charts_and_a_sheet_for_each_team_and_cts(printed):
    pages = printed(by_hand())
    assert kinds(pages) == "BGGAAAAACCCC"
    assert "Calm 75% 16 2 14 19 0 96 0 115" in pages[0]
    assert "Van 1, Van 2, Van 3" in pages[7]
    assert "23:00 to 01:00 +1d Staff" in pages[8]
    assert "Whole plan 3 11 – – 14 19" in pages[8]
    assert "Closed throughout" in pages[11]


def test_one_teams_sheet_has_the_blocks_of_ics_204(printed):
    (page,) = printed(by_hand(), team="itfaiye")
    for text in (
        "Incident name Quake & <i>tide</i>",
        "Operational period 2027-02-06 23:00 to 2027-02-07 01:00",
        "Resource İtfaiye",
        "Leader =SUM(A1) Contact <ch 4>",
        f"23:00 00:00 +1d Search and rescue {FORMULA} 40.00000, 29.00000",
        f"00:00 +1d 00:30 +1d Move to {MARKUP}",
        "RED and YELLOW 23:00 to 00:00 +1d Near *",
        "40.02000, 29.01000",
        "Prepared by",
        "Approved by",
    ):
        assert text in page


@pytest.mark.parametrize(
    ("paper", "size"), [("A4", b"595.000000 842.000000"), ("letter", b"612.000000 792.000000")]
)
def test_the_paper(paper, size, qapp, tmp_path):
    write_orders_pdf(by_hand(), tmp_path / "orders.pdf", "Staff", paper)
    assert b"/MediaBox [0 0 " + size in (tmp_path / "orders.pdf").read_bytes()


def test_the_briefing_keeps_to_one_page_and_the_chart_runs_on(printed):
    plan = by_hand()
    scenarios = tuple(Scenario(f"Scenario {n} with a long name", 1 / 60, 0.2) for n in range(60))
    teams = (*plan.incident.teams, Team("Spare", "SAR", 40))
    incident = replace(plan.incident, scenarios=scenarios, teams=teams, links=(), cts_details=())
    pages = printed(
        replace(plan, incident=incident, outcomes=plan.outcomes[:1] * 60, best_scores=None), paper="Letter"
    )
    assert kinds(pages).startswith("BGGGA")
    assert "more scenarios" in pages[0]
    assert all(f"Spare {n} " in pages[1] + pages[2] for n in range(1, 41))


@pytest.mark.parametrize("name", UNUSUAL)
def test_unusual_plans_print(name, printed):
    pages = printed(solved(name))
    assert f"Expected survivors {summarise(solved(name)).expected.survivors} " in pages[0]
    assert kinds(pages).count("A") == (0 if name in ("published", "no teams") else 7)
    assert kinds(pages).count("C") == 2


def test_a_wrong_team_or_paper_is_refused(tmp_path):
    for plan, options, said in (
        (by_hand(), {"team": "Staf"}, "Did you mean “Staff”"),
        (by_hand(), {"paper": "A5"}, "A4 or Letter"),
        (solved("published"), {"team": "Ward"}, "gives no orders"),
    ):
        with pytest.raises(InputError, match=said):
            write_orders_pdf(plan, tmp_path / "orders.pdf", **options)


def test_a_name_that_no_font_can_print_is_reported(qapp, tmp_path):
    plan, unassigned = by_hand(), "Camp \U0002ebe0\U00030f00"
    incident = replace(plan.incident, teams=(*plan.incident.teams, Team(unassigned, "SAR")))
    (warning,) = write_orders_pdf(replace(plan, incident=incident), tmp_path / "orders.pdf", unassigned)
    assert "no font" in warning
    assert "Near" not in warning


def test_stop_leaves_no_file(qapp, tmp_path):
    reports = []
    with pytest.raises(Interrupted):
        write_orders_pdf(
            by_hand(), tmp_path / "orders.pdf", control=Control(reports.append, lambda: len(reports) > 3)
        )
    assert not list(tmp_path.iterdir())
