import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from core.incident.records import RoadClosure
from core.plan.outlook import Difference, in_brief
from core.plan.people import tallies
from core.plan.summary import quality, regret_column, summarise, summary_text
from core.plan.wording import closure_facts, folded, isolated, listed
from tests.incidents import with_settings
from tests.plans import PERSIAN, UNUSUAL, by_hand, real_teams, rehearsed, solved


def words(plan):
    return " ".join(summary_text(plan).split())


def test_the_text_leads_with_the_rehearsal_and_calls_the_models_figure_ideal():
    text = words(rehearsed())
    in_order = (
        "Expected survivors Orders alone 12 (6 to 18 on 8 days in 10) Orders with radio 14",
        "No plan, with radio 10",
        "Alone, these orders beat a coordinator who has a radio and no plan: 2 more (+20.0%)",
        "closed or not set up: 1 on average, and up to 3 in one scenario",
        "Calm 75% 13 15 9 11",
        "The model's ideal, not to be expected: 15 survivors",
        "Calm 75% 16 2 14 19 0 96 0 115",
        "average of 200 days played through patient by patient, red first",
        "Anyone still trapped or untreated when the plan ends counts as none",
        "“Flat” (from the Survival sheet): an assumption for a medical lead to confirm",
        "score",
    )
    places = [text.index(part) for part in in_order]
    assert places == sorted(places)
    assert "regret" not in text.lower()


@pytest.mark.parametrize(
    ("alone", "radio", "said"),
    [
        (
            8.0,
            10.4,
            "lose to a coordinator who has a radio and no plan: 2 fewer (−20.0%). With radio, they are level",
        ),
        (9.6, 11.0, "are level with a coordinator who has a radio and no plan. With radio, they beat that"),
        (10.0, 9.0, "With radio, they lose to that coordinator: 1 fewer (−10.0%)."),
    ],
)
def test_a_loss_is_a_loss_and_a_difference_inside_the_margin_is_level(alone, radio, said):
    summary = summarise(rehearsed(orders_only=alone, with_radio=radio))
    assert said in summary.verdict
    assert any("Tune teams by rehearsal" in warning for warning in summary.warnings) == ("lose" in said)


def test_a_radio_rule_that_does_harm_is_advised_against():
    assert "radio rule does worse" in words(rehearsed(orders_only=14.0, with_radio=11.0))
    assert "radio rule does worse" not in words(rehearsed(orders_only=14.0, with_radio=13.9))


def test_a_loss_of_less_than_one_person_is_still_a_loss():
    assert str(Difference(14.6, 15.4, 0.1)) == "under 1 fewer (−5.2%)"


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        (by_hand(), "Time ran out before these orders were rehearsed"),
        (replace(rehearsed(), rehearsal=None, status="within_gap"), "Time ran out before"),
        (replace(by_hand(), status="within_gap"), "These orders are not rehearsed"),
        (replace(by_hand(), status="searching"), "rehearsed when the search has ended"),
        (replace(by_hand(), failure="Memory ran out."), "the last plan that it had checked. Memory ran out."),
    ],
)
def test_with_no_rehearsal_nothing_is_expected(plan, said):
    assert said in words(plan)
    assert "Expected" not in words(plan)
    assert [card.figure for card in summarise(plan).cards] == ["–", "–", "–", "15"]
    assert in_brief(plan) == "not rehearsed; the model's ideal is 15 survivors"


def test_a_rehearsal_that_was_cut_short_says_so():
    assert "Time ran out after 200 rehearsed days" in words(rehearsed(complete=False))
    assert "Time ran out" not in words(rehearsed())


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
    assert f"By the model's own score, the plan is {said} the best possible." in quality(plan)


def test_score_that_tuning_gave_up_is_no_shortfall_and_a_lower_ideal_is_not_called_kinder():
    plan = rehearsed(with_radio=17.0)
    plan = replace(plan, incident=with_settings(plan.incident, tune_teams=True), bound=plan.objective * 1.3)
    assert "chosen for their expected survivors" in quality(plan) and "%" not in quality(plan)
    assert "at most 23.1% from" in quality(replace(plan, status="stopped"))
    assert "undervalues" in summarise(plan).ideal_note
    assert "kinder" in summarise(rehearsed()).ideal_note


def test_sites_that_no_team_is_sent_to_are_named():
    plan = rehearsed()
    assert "no team's list" not in words(plan)
    site, teams = plan.incident.sites[1], plan.sar_teams * [[1], [0]]
    said = f"On no team's list: {site.name}, with {site.casualties:g} reported trapped."
    assert said in words(replace(plan, sar_teams=teams))


def test_no_distance_is_claimed_without_a_bound():
    plan = replace(by_hand(), bound=None, status="stopped")
    assert "stopped" in summarise(plan).warnings[0]
    assert "%" not in quality(plan)


def test_regrets_are_upper_limits_until_the_best_scores_are_exact():
    plan = replace(by_hand(), best_scores=by_hand().scores + np.array([0.2, 1.2]))
    columns = [regret_column(p) for p in (plan, replace(plan, best_scores_exact=True))]
    assert [(c.heading, c.values) for c in columns] == [
        ("Regret at most", (1, 2, None)),
        ("Regret", (0, 1, None)),
    ]
    assert regret_column(replace(plan, best_scores=None)) is None


def test_the_published_model_says_what_it_ignored_and_withheld():
    text = words(replace(solved("published"), withheld=np.array([0.0, 10.0])))
    assert (
        "ignored these inputs: At, Stays, Max teams, Waiting red, Waiting yellow, ambulances and Team move"
        in text
    )
    assert "could save 4 more on average, and up to 10 in one scenario" in text
    assert "Expected" not in text
    real = replace(
        real_teams(), incident=with_settings(real_teams().incident, model="published"), rehearsal=None
    )
    assert "Team travel, teams' bases, Available until, Needs heavy gear and Free beds." in words(real)


@pytest.mark.parametrize("name", UNUSUAL)
def test_parts_add_up_to_everyone_in_the_incident(name):
    plan = solved(name)
    summary, arrays = summarise(plan), plan.arrays
    waiting = (arrays.site_waiting.sum() + arrays.cts_waiting.sum()) * (plan.model == "operational")
    assert [tally.casualties for tally in tallies(plan)[1]] == list(
        np.round(arrays.casualties[:, :, -1].sum(axis=1) + waiting)
    )
    assert sum(people for _, people in summary.fates) == summary.ideal.casualties


def test_a_closure_is_certain_only_if_it_holds_in_every_scenario():
    incident = by_hand().incident
    calm, other = (scenario.name for scenario in incident.scenarios)
    rows = [("Bridge", None), ("Ford", other), ("Pass", calm), ("Pass", other)]
    incident = replace(incident, road_closures=tuple(RoadClosure(n, 40, 29, scenario=s) for n, s in rows))
    assert closure_facts(incident) == []
    assert closure_facts(with_settings(incident, map_file="town.osm")) == [
        "Roads closed: Bridge and Pass.",
        "Roads that may be closed: Ford.",
    ]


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
