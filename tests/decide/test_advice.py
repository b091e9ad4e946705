from dataclasses import replace

import pytest
from hypothesis import given, settings

from core.control import Control
from core.decide import gains, limits
from core.decide.gains import Gain, measure_gains
from core.decide.limits import Limit
from core.incident.records import Cts, CtsDetail, Link, Site, Team
from core.plan.verify import violations
from core.rehearsal.rehearse import rehearse
from core.solve.search import evaluate
from tests.decide.cases import incidents, ruled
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


def test_while_red_patients_queue_the_limit_is_treatment_as_the_rehearsal_finds():
    sites = (Site("School", 300, 20, waiting_red=40),)
    incident = replace(two_sites(), sites=sites, links=two_sites().links[:1])
    plan = ruled(incident)
    assert limits.headline(plan, limits.limits(plan)) == "Treatment limits survival most."
    sar, medical, _, _ = advice(incident)
    assert medical.clear > 5 and sar.clear <= 0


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


def with_radio(incident, orders):
    return rehearse(evaluate(incident, orders)).rehearsal.with_radio.expected


def test_more_rescue_gains_where_rescue_is_short():
    sar, medical, ambulance, sooner = advice(two_sites())
    assert sar.clear > 3 * medical.clear >= 0
    assert ambulance.text == sooner.text == "Doesn't apply"


def test_more_treatment_gains_where_treatment_is_short():
    sar, medical, _, _ = advice(SLOW_HOSPITAL)
    assert sar.clear < 0.5
    # It begins a patient every 30 minutes from the first arrivals on: three at most, each with 0.3 to 1.
    assert 1 < medical.clear < 3


def test_a_gain_is_what_a_rehearsal_with_the_help_shows():
    orders, vans = ruled(ONE_VAN).orders, replace(ONE_VAN, teams=(*TEAMS, Team("Van", "ambulance", 2)))
    gain = with_radio(vans, orders) - with_radio(ONE_VAN, orders)
    assert gain > 1
    assert advice(ONE_VAN)[2].clear == pytest.approx(gain, abs=0.3)


def test_a_cts_that_opens_sooner_treats_sooner():
    sooner = advice(replace(SLOW_HOSPITAL, ctss=(Cts("Hospital", "existing", 2, 2, opens_at=60),)))[3]
    assert sooner.request == "Open Hospital at +0:00, not +1:00"
    assert 1 < sooner.clear < 2.5


def test_more_rescue_that_only_puts_red_ahead_of_yellow_is_shown_as_a_loss():
    busy = replace(two_sites(), sites=(Site("School", 200, 20),), links=two_sites().links[:1])
    sar = advice(replace(busy, ctss=(Cts("Hospital", "existing", 6, 6),)))[0]
    assert sar.text.startswith("None (") and "lengthens the queues" in sar.how


@pytest.mark.parametrize(
    ("survivors", "margin", "text"),
    [(4.21, 0.8, "+4.2 ± 0.8"), (0.5, 0.8, "No clear gain (under 1.3)"), (-2, 0.8, "None (2.0 fewer)")],
)
def test_a_gain_within_its_margin_is_not_given_as_one(survivors, margin, text):
    assert Gain("", "", survivors, margin).text == text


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
