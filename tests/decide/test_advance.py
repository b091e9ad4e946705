from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.decide.advance import advance
from core.decide.changes import changed_orders
from core.decide.rows import with_cells
from core.incident.arrays import resolve
from core.incident.records import Cts, Link, SiteDetail, Team
from core.incident.schema import SITE_DETAILS, SITES, TEAMS
from core.incident.tables import InputError, OwnSheet, Row
from core.incident.validation import checked, to_document
from core.plan.orders import orders_from_routes, routes_from_orders
from core.plan.result import Order
from core.plan.verify import violations
from core.solve.search import evaluate, solve
from tests.decide.cases import incidents, ruled
from tests.incidents import two_sites, village, with_settings


@pytest.fixture(scope="module")
def plan():
    return ruled(village())


def following(plan, minute, scenario=None, extend=0):
    scenario = scenario or plan.incident.scenarios[0].name
    return checked(advance(to_document(plan.incident), plan, minute, scenario, extend).document)


def carried_on(incident):
    """The plan of an incident's standing orders."""
    arrays = resolve(incident)
    work = [Order(o.team, o.place, "work", o.from_minute, o.until_minute) for o in incident.standing_orders]
    return evaluate(incident, orders_from_routes(arrays, *routes_from_orders(arrays, work)))


@given(incidents(), st.data())
def test_everyone_is_accounted_for_over_two_steps(incident, data):
    document = to_document(incident)
    for _ in range(2):
        plan = ruled(checked(document))
        before, settings = plan.arrays, plan.incident.settings
        period = data.draw(st.integers(0, settings.periods - 1))
        s = data.draw(st.integers(0, len(incident.scenarios) - 1))
        document = advance(document, plan, settings.minute(period), incident.scenarios[s].name, 60).document
        after = resolve(checked(document))

        longer = resolve(with_settings(plan.incident, periods=period + after.periods))
        rescued = plan.rescued[s, :, :period].sum(axis=1)[:, None]
        total = np.maximum(longer.casualties[..., period:], rescued)
        assert after.casualties + rescued == pytest.approx(total, abs=0.011)
        assert after.walk_ins == pytest.approx(longer.walk_ins[..., period:], abs=1e-4)
        for unchanged in ("red_share", "is_open", "survival"):
            assert getattr(after, unchanged) == pytest.approx(getattr(longer, unchanged)[..., period:])

        freed = (plan.rescued[s, :, None] * before.shares[s])[..., :period].sum(axis=(0, 2))
        came = plan.walk_ins[s, ..., :period].sum(axis=(0, 2))
        waited, waiting = (a.site_waiting.sum(axis=0) + a.cts_waiting.sum(axis=0) for a in (before, after))
        treated = plan.treated[s, ..., :period].sum(axis=(0, 2))
        assert waiting + treated == pytest.approx(waited + freed + came, abs=0.011)
        assert list(checked(document).team_rows) == list(incident.team_rows)


@given(incidents(), st.data())
def test_the_remaining_orders_can_still_be_carried_out(incident, data):
    plan = ruled(incident)
    period = data.draw(st.integers(0, incident.settings.periods - 1))
    rest = carried_on(following(plan, incident.settings.minute(period)))
    assert violations(rest) == []
    assert changed_orders(rest) == []
    assert (rest.sar_teams == plan.sar_teams[:, period:]).all()
    assert (rest.medical_teams == plan.medical_teams[:, period:]).all()


def test_the_past_and_the_next_plan_add_up_to_the_whole():
    plan = solve(two_sites())
    rest = solve(following(plan, 30))
    assert [site.casualties for site in rest.incident.sites] == [5, 100]
    assert rest.expected_survivors == pytest.approx(15.8 - 10 * 0.9)
    assert changed_orders(rest) == []


def test_a_team_on_the_move_is_at_its_destination_from_its_arrival():
    incident = with_settings(
        replace(two_sites(), teams=(Team("Fire", "SAR", 2, at="School"),)), team_move=60, periods=5
    )
    orders = (
        Order("Fire 1", "School", "work", 0, 150),
        Order("Fire 2", "School", "work", 0, 30),
        Order("Fire 2", "Market", "move", 30, 90),
        Order("Fire 2", "Market", "work", 90, 150),
    )
    plan = evaluate(incident, orders)
    assert following(plan, 30).teams == incident.teams
    assert following(plan, 60).teams == (
        Team("Fire 1", "SAR", at="School"),
        Team("Fire 2", "SAR", 1, 90, "Market"),
    )


def test_a_move_cut_short_by_the_horizon_still_takes_its_time():
    incident = with_settings(
        replace(two_sites(), teams=(Team("Late", "SAR", available_from=60),)), team_move=60
    )
    (team,) = following(ruled(incident), 90, extend=60).teams
    assert (team.at, team.available_from) == ("Market", 120)


def test_people_on_the_road_join_the_queue_that_they_are_heading_for():
    links = (Link("School", "Hospital", travel=20), Link("Market", "Hospital", travel=20))
    (hospital,) = following(solve(replace(two_sites(), links=links)), 30).ctss
    assert (hospital.waiting_red, hospital.waiting_yellow) == (2, 8)


def test_a_temporary_cts_that_has_been_left_still_counts_towards_the_limit():
    tents = (Cts("Tent", "temporary", 9, 9), Cts("Other tent", "temporary", 9, 9))
    incident = with_settings(replace(two_sites(), ctss=two_sites().ctss + tents), max_temporary=1)
    orders = (Order("Medics", "Tent", "work", 0, 30), Order("Medics", "Hospital", "work", 30, 90))
    arrays = resolve(following(evaluate(incident, orders), 60))
    assert arrays.optional.tolist() == [False, False, True]
    assert arrays.spare_temporary == 0


@pytest.mark.parametrize("reported", [0, 5, 70])
def test_a_correction_in_sites_reaches_every_scenario(reported):
    incident = replace(village(), site_details=(SiteDetail("Mill", "Mild", 200, 56),))
    document = advance(to_document(incident), ruled(incident), 30, "Mild").document
    # 16 of Mild's 36 and of Severe's 72 are out, and Mild has 20 more to come.
    assert resolve(checked(document)).casualties[:, 0, [0, -1]].tolist() == [[20, 40], [56, 56]]
    document = with_cells(document, checked(document), SITES, lambda site: {"casualties": float(reported)})
    severe = {0: 0, 5: 14, 70: 56 + 2 * 50}[reported]
    expected = [[reported, reported + 20], [severe, severe]]
    assert resolve(checked(document)).casualties[:, 0, [0, -1]] == pytest.approx(np.array(expected))


def test_the_users_own_columns_and_sheets_carry_over():
    incident = replace(village(), site_details=(SiteDetail("Mill", casualties=50),))
    document = replace(to_document(incident), own_sheets=(OwnSheet("Log", (("Called",),)),))
    for sheet in (TEAMS, SITE_DETAILS):
        rows = (Row((*row.cells, "note")) for row in document[sheet].rows)
        document = document.with_table(replace(document[sheet].with_rows(rows), extra_headers=("Notes",)))
    after = advance(document, ruled(incident), 120, "Severe").document
    assert after.own_sheets == document.own_sheets
    assert {row.cells[-1] for row in after[TEAMS].rows} == {"note"}
    assert after[SITE_DETAILS].rows[0].cells[-1] == "note"


def test_a_minute_inside_a_period_goes_on_to_its_end(plan):
    step = advance(to_document(plan.incident), plan, 61, " severe")
    settings = checked(step.document).settings
    assert (step.scenario, settings.start, settings.end) == ("Severe", 90, 240)
    assert any("run on to 05:45 (minute 90)" in note for note in step.notes)


def test_a_site_that_shows_as_clear_but_holds_people_in_another_scenario_is_named(plan):
    step = advance(to_document(plan.incident), plan, 120, "Mild")
    after = resolve(checked(step.document))
    mild, severe = after.casualties[..., 0]
    doubtful = (mild == 0) & (severe > 1)
    assert doubtful.any() and not doubtful.all()
    (note,) = (note for note in step.notes if "show 0" in note)
    assert [site in note for site in after.sar.places] == doubtful.tolist()


def test_an_extension_is_rounded_up_to_whole_periods(plan):
    settings = following(plan, 240, extend=45).settings
    assert (settings.start, settings.end) == (240, 300)


@pytest.mark.parametrize(
    ("minute", "scenario", "extend", "words"),
    [
        (-1, "Mild", 0, "outside the plan"),
        (241, "Mild", 60, "outside the plan"),
        (float("nan"), "Mild", 0, "outside the plan"),
        (215, "Mild", 0, "No period is left"),
        (60, "Mild", -30, "can be extended by 0 to"),
        (60, "Mild", float("inf"), "can be extended by 0 to"),
        (60, "Wild", 0, "The scenarios are “Mild” and “Severe”"),
    ],
)
def test_a_step_that_makes_no_sense_is_refused(plan, minute, scenario, extend, words):
    with pytest.raises(InputError, match=words):
        following(plan, minute, scenario, extend)


def test_a_plan_for_other_inputs_is_refused(plan):
    incident = village()
    edited = replace(incident, sites=(replace(incident.sites[0], casualties=61), *incident.sites[1:]))
    with pytest.raises(InputError, match="Sites, Mill: Casualties 60 → 61"):
        advance(to_document(edited), plan, 60, "Mild")
    with pytest.raises(InputError, match="published model"):
        advance(
            to_document(incident),
            replace(plan, incident=with_settings(incident, model="published")),
            60,
            "Mild",
        )


def test_sorted_rows_and_the_solvers_settings_are_no_other_inputs(plan):
    incident = with_settings(village(), time_limit=5, gap=0.2, regret_weight=2)
    turned = replace(
        incident, **{key: getattr(incident, key)[::-1] for key in ("sites", "ctss", "teams", "scenarios")}
    )
    after, expected = checked(advance(to_document(turned), plan, 90, "Mild").document), following(plan, 90)
    for key in ("sites", "ctss", "teams", "scenarios", "site_details"):
        assert set(getattr(after, key)) == set(getattr(expected, key))
    assert after.settings.time_limit == 5
