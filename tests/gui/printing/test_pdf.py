import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from core.control import Control, Interrupted
from core.incident.records import Scenario, Team
from core.incident.tables import InputError
from core.plan.summary import summarise
from gui.printing import briefing
from gui.printing.pdf import write_orders_pdf
from tests.plans import FORMULA, MARKUP, UNUSUAL, by_hand, real_teams, solved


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
    headings = {"BRIEFING": "B", "GANTT": "G", "TRANSPORT": "T", "ASSIGNMENT": "A", "TREATMENT": "C"}
    return "".join(next(kind for words, kind in headings.items() if words in page) for page in pages)


def in_order(page, *texts):
    for text in texts:
        assert text in page
        page = page[page.index(text) :]


def test_a_briefing_the_charts_and_a_sheet_for_transport_and_each_team_and_cts(printed):
    pages = printed(real_teams())
    assert kinds(pages) == "BGGTAAAAAACCCC"
    in_order(
        pages[0],
        "Expected survivors Orders alone 12 6 to 18 on 8 days in 10",
        "The model's ideal 15 Not to be expected",
        "a radio and no plan: 2 more (+20.0%)",
        "Calm 75% 13 15 9 11",
    )
    in_order(
        pages[3],
        "VHF 7",
        "the ride or the wait, whichever is longer, add half the ride",
        "40 free beds in all 23:00 to 01:00 +1d 1 60 60 1 1",
        "Rides: Near (2 min*)",
        "Two to Near (2 min*), then one to",
        "Nearest open, staffed CTS",
        "All to Near (5 min)",
    )
    in_order(
        pages[5], "Base at 40.10000, 29.10000. Shift ends at 00:30 +1d.", "no list. Report to the coordinator"
    )
    assert "Van 1, Van 2, Van 3" in pages[9]
    in_order(
        pages[10],
        "40 free beds",
        "23:00 to 01:00 +1d Staff",
        f"Expected arrivals Casualties are sent here from {FORMULA} and {MARKUP}",
        "Whole plan 3 6 – – 9 12",
    )
    assert "Closed throughout" in pages[13]


def test_with_no_rehearsal_the_models_figures_are_not_called_expected(printed):
    pages = printed(by_hand())
    in_order(
        pages[0], "Not rehearsed", "The model's ideal in each scenario", "Calm 75% 16 2 14 19 0 96 0 115"
    )
    in_order(pages[-4], "Arrivals in the model's ideal, not rehearsed", "Whole plan 3 11 – – 14 19")


def test_one_teams_sheet_has_the_blocks_of_ics_204(printed):
    (page,) = printed(real_teams(), team="itfaiye")
    in_order(
        page,
        "1. Incident name Quake & <i>tide</i>",
        "2. Operational period 2027-02-06 23:00 to 2027-02-07 01:00",
        "3. Branch/Division/Group",
        "4. Operations Personnel",
        "5. Resources Assigned İtfaiye Leader =SUM(A1) Persons Contact <ch 4>",
        "Heavy gear",
        "6. Work Assignments",
        f"1. {FORMULA} 40.00000, 29.00000 23:00 to 00:00 +1d",
        f"When it is clear, or at 00:00 +1d, go on to site 2, {MARKUP}.",
        "Needs heavy gear · Room for 2 teams",
        "Set off by 00:00 +1d, a drive of 7 min",
        "Stay until it is clear. Then report to the coordinator",
        "Red and yellow 23:00 to 00:00 +1d Two to Near (2 min*), then one to",
        "40.02000, 29.01000",
        "7. Special Instructions",
        "Straight lines, not roads",
        "8. Communications: the coordinator VHF 7",
        "9. Prepared by",
    )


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
    assert kinds(pages).startswith("BGGGT")
    assert "more scenarios" in pages[0]
    assert all(f"Spare {n} " in pages[1] + pages[2] for n in range(1, 41))


def test_many_places_get_a_map_on_a_page_of_its_own(printed, monkeypatch):
    monkeypatch.setattr(briefing, "_FEW_PLACES", 5)
    in_order(printed(by_hand())[1], "Places and teams' moves", "Near")


@pytest.mark.parametrize("name", UNUSUAL)
def test_unusual_plans_print(name, printed):
    pages = printed(solved(name))
    assert all(f"{card.caption} {card.figure} " in pages[0] for card in summarise(solved(name)).cards)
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


@pytest.mark.skipif(sys.platform != "linux", reason="fonts are hidden through fontconfig")
def test_with_no_fonts_nothing_is_printed_and_the_cause_is_named(tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>", encoding="utf-8")
    code = "import sys, gui.printing.pdf as p, tests.plans as t; p.write_orders_pdf(t.by_hand(), sys.argv[1])"
    ended = subprocess.run(
        [sys.executable, "-c", code, tmp_path / "orders.pdf"],
        env=os.environ | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")},
        capture_output=True,
        text=True,
    )
    assert "orders.pdf was not saved: this computer has no fonts" in ended.stderr
    assert not (tmp_path / "orders.pdf").exists()


def test_stop_leaves_no_file(qapp, tmp_path):
    reports = []
    with pytest.raises(Interrupted):
        write_orders_pdf(
            by_hand(), tmp_path / "orders.pdf", control=Control(reports.append, lambda: len(reports) > 3)
        )
    assert not list(tmp_path.iterdir())
