import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from core.plan.summary import summarise, summary_text
from core.plan.wording import folded, isolated, listed
from tests.plans import PERSIAN, UNUSUAL, by_hand, solved


def words(plan):
    return " ".join(summary_text(plan).split())


def test_the_text_gives_the_figures_and_what_they_mean():
    text = words(by_hand())
    assert "Expected survivors: 15 (12 to 16 over 2 scenarios)" in text
    assert "Calm 75% 16 2 14 19 0 96 0 115" in text
    assert "Anyone still trapped or untreated when the plan ends counts as none" in text
    assert "“Flat” (from the Survival sheet): an assumption for a medical lead to confirm" in text
    assert "closed or not set up: 1 expected, and up to 3 in one scenario" in text


@pytest.mark.parametrize(
    ("gap", "said"),
    [
        (0.01201, "at most 1.3% from"),
        (0.02, "at most 2% from"),
        (1e-5, "at most 0.1% from"),
        (0, "proven to be"),
    ],
)
def test_the_gap_is_rounded_up_and_is_the_scores(gap, said):
    plan = replace(by_hand(), bound=by_hand().objective / (1 - gap))
    assert f"The plan's score is {said} the best possible." in summarise(plan).quality


def test_no_distance_is_claimed_without_a_bound():
    quality = summarise(replace(by_hand(), bound=None, status="stopped")).quality
    assert "stopped" in quality
    assert "%" not in quality


def test_regrets_are_upper_limits_until_the_best_scores_are_exact():
    plan = replace(by_hand(), best_scores=by_hand().scores + np.array([0.2, 1.2]))
    columns = [summarise(p).columns[-1] for p in (plan, replace(plan, best_scores_exact=True))]
    assert [(c.heading, c.values) for c in columns] == [
        ("Regret at most", (1, 2, None)),
        ("Regret", (0, 1, None)),
    ]
    assert summarise(replace(plan, best_scores=None)).columns[-1].heading == "Casualties"


def test_the_published_model_says_what_it_ignored_and_withheld():
    text = words(replace(solved("published"), withheld=np.array([0.0, 10.0])))
    assert (
        "ignored these inputs: At, Stays, Max teams, Waiting red, Waiting yellow, ambulances and Team move"
        in text
    )
    assert "could save 4 more on average, and up to 10 in one scenario" in text


@pytest.mark.parametrize("name", UNUSUAL)
def test_parts_add_up_to_everyone_in_the_incident(name):
    plan = solved(name)
    summary, arrays = summarise(plan), plan.arrays
    waiting = (arrays.site_waiting.sum() + arrays.cts_waiting.sum()) * (plan.model == "operational")
    assert [tally.casualties for tally in summary.scenarios] == list(
        np.round(arrays.casualties[:, :, -1].sum(axis=1) + waiting)
    )
    assert sum(people for _, people in summary.fates) == summary.expected.casualties


def test_names_in_sentences():
    assert [listed(list(names), most=3) for names in ("", "A", "AB", "ABCDE")] == [
        "",
        "A",
        "A and B",
        "A, B, C and 2 more",
    ]
    assert (isolated("Çarşı"), isolated(PERSIAN)) == ("Çarşı", f"\u2068{PERSIAN}\u2069")
    assert listed(["High, day", "High, night"]) == "High, day; High, night"
    assert folded("ÇARŞI") == folded("Çarşı") == "carsi"


def test_the_command_lines_results_need_no_slow_import():
    code = "import sys, core.plan.summary, core.exchange.plan_json; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"pandas", "scipy", "pyomo", "highspy", "openpyxl", "PySide6"} & set(loaded)
