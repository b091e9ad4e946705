from dataclasses import replace

import pytest
from hypothesis import given, settings

from core.control import Control
from core.decide import gains, limits
from core.decide.gains import measure_gains, replan_gains
from core.decide.limits import Limit
from core.incident.records import Cts, CtsDetail, Link, Site, Team
from core.plan.verify import violations
from core.solve.search import evaluate, solve
from tests.decide.cases import at_the_market, incidents, ruled
from tests.incidents import two_sites

TEAMS = two_sites().teams
SLOW_HOSPITAL = replace(two_sites(), ctss=(Cts("Hospital", "existing", 2, 2),))
ONE_VAN = replace(
    two_sites(),
    teams=(*TEAMS, Team("Van", "ambulance")),
    links=(Link("School", "Hospital", travel=10), Link("Market", "Hospital", travel=10)),
)
CUT_OFF = replace(two_sites(), sites=(Site("School", 0, 9, waiting_red=30),), links=())


def advice(incident):
    return measure_gains(ruled(incident), control=Control()).gains


def replanned(plan):
    return replan_gains(plan, measure_gains(plan, control=Control()), control=Control()).gains


@pytest.mark.parametrize(
    ("incident", "limit", "words"),
    [
        (two_sites(), Limit.RESCUE, "still trapped"),
        (SLOW_HOSPITAL, Limit.TREATMENT, "the medical teams are fully used"),
        (ONE_VAN, Limit.TRANSPORT, "the ambulances are fully used"),
        (CUT_OFF, Limit.TRANSPORT, "About 30 people are waiting at sites, and no usable road"),
    ],
)
def test_the_limit_is_named(incident, limit, words):
    plan = ruled(incident)
    found = limits.limits(plan)
    assert found.tolist() == [[limit] * 3]
    assert limits.headline(plan, found) == f"{limit.name.capitalize()} limits survival most."
    (sentence,) = limits.sentences(plan, found)
    assert sentence.startswith("+0:00 to +1:30") and words in sentence


def test_rescue_counts_too_while_only_red_patients_queue():
    sites = (Site("School", 300, 20, waiting_red=40),)
    plan = ruled(replace(two_sites(), sites=sites, links=two_sites().links[:1]))
    found = limits.limits(plan)
    assert limits.headline(plan, found) == "Rescue limits survival most, then treatment."
    assert limits.sentences(plan, found)[0].endswith(
        "Few of them are yellow, so faster rescue would help too."
    )


def test_those_left_at_a_closed_cts_are_named_and_are_no_sign_of_too_few_teams():
    closed = Cts("Clinic", "existing", 40, 40, waiting_red=30)
    details = (CtsDetail("Clinic", open=False),)
    plan = ruled(replace(two_sites(), ctss=(*two_sites().ctss, closed), cts_details=details))
    found = limits.limits(plan)
    assert found.tolist() == [[Limit.RESCUE] * 3]
    assert limits.headline(plan, found) == "Rescue limits survival most."
    assert (
        "About 30 people are left untreated where a CTS is closed: Clinic."
        in limits.sentences(plan, found)[1]
    )


def test_the_limit_changes_with_time():
    plan = ruled(
        replace(
            two_sites(),
            sites=(Site("School", 8, 8),),
            ctss=(Cts("Hospital", "existing", 40, 40, opens_at=30),),
            links=two_sites().links[:1],
        )
    )
    assert limits.limits(plan).tolist() == [[Limit.TREATMENT, Limit.NOTHING, Limit.NOTHING]]


def test_more_rescue_gains_where_rescue_is_short():
    sar, medical, ambulance, sooner = advice(two_sites())
    # The hospital treats 10 a period, and is kept full: 10 · (0.9 + 0.8 + 0.7) at most.
    assert sar.best == pytest.approx(24 - 15.8, abs=0.5)
    assert medical.text.startswith("Within the solver's noise")
    assert ambulance.text == sooner.text == "Doesn't apply"


def test_more_treatment_gains_where_treatment_is_short():
    sar, medical, _, _ = advice(SLOW_HOSPITAL)
    assert sar.best == 0
    assert medical.sure == pytest.approx(1 + 0.9 + 0.8)
    assert medical.text == "+2.7"


def test_another_ambulance_carries_three_more_a_period():
    ambulance = advice(ONE_VAN)[2]
    assert 0 < ambulance.sure <= 3 * (1 + 0.9 + 0.8)


def test_a_cts_that_opens_sooner_treats_sooner():
    sooner = advice(replace(SLOW_HOSPITAL, ctss=(Cts("Hospital", "existing", 2, 2, opens_at=60),)))[3]
    assert sooner.request == "Open Hospital at +0:00, not +1:00"
    assert sooner.best == pytest.approx(1 + 0.9, abs=0.02)


def test_a_gain_that_needs_other_orders_is_found_by_a_new_plan():
    # Nobody is sent to the school, which reaches only the tent, until the tent opens in time.
    incident = replace(
        two_sites(),
        sites=(Site("School", 90, 20), Site("Market", 90, 2)),
        ctss=(Cts("Hospital", "existing", 20, 20), Cts("Tent", "temporary", 20, 20, opens_at=90)),
        links=(Link("School", "Tent", travel=5), Link("Market", "Hospital", travel=5)),
    )
    sooner = replanned(solve(incident))[3]
    assert sooner.sure == pytest.approx(0, abs=0.01)
    assert sooner.replanned == pytest.approx(10 * (0.9 + 0.8) - (0.9 + 0.8 + 0.7), abs=1.5)
    assert sooner.text.endswith("with a new plan; no clear gain without")


def test_what_a_poor_plan_leaves_undone_is_not_credited_to_more_help():
    poor = replace(at_the_market(two_sites()), bound=15.8)
    assert replanned(poor)[1].best == 0


def test_stop_gives_what_has_been_measured():
    reports = []
    result = measure_gains(ruled(two_sites()), control=Control(reports.append, lambda: len(reports) > 2))
    assert not result.complete
    assert [gain.request for gain in result.gains] == ["One more SAR team"]


@settings(max_examples=12)
@given(incidents())
def test_every_trial_can_be_carried_out(incident):
    plan = ruled(incident)
    assert limits.sentences(plan, limits.limits(plan))
    for option in gains.options(plan):
        for trial in option.candidates[-1:]:
            assert violations(evaluate(trial.incident, trial.orders, in_use=plan.in_use)) == []
