from dataclasses import replace

from hypothesis import given

from core.incident.arrays import resolve
from core.incident.records import Cts, CtsDetail, Link, Site, Team
from core.incident.roster import NOWHERE
from core.plan.rule_of_thumb import rule_routes
from core.plan.verify import violations
from tests.decide.cases import incidents, ruled
from tests.incidents import two_sites, with_settings


def routes(settings=(), **tables):
    incident = with_settings(replace(two_sites(), **tables), **dict(settings))
    return [array.tolist() for array in rule_routes(resolve(incident))]


@given(incidents())
def test_it_keeps_every_rule(incident):
    assert violations(ruled(incident)) == []


def test_sar_teams_are_shared_in_proportion_to_casualties():
    sar, _, _ = routes(
        sites=(Site("School", 300, 10), Site("Market", 100, 10)),
        teams=(Team("Fire", "SAR", 8), Team("Ward", "medical")),
    )
    assert sorted(route[0] for route in sar) == [0] * 6 + [1] * 2


def test_a_team_moves_on_when_its_site_is_clear():
    sites = (Site("School", 20, 20), Site("Market", 15, 20))
    sar, _, _ = routes({"team_move": 30, "periods": 6}, sites=sites)
    assert sar == [[NOWHERE, 0, 0, NOWHERE, 1, 1]]


def test_nobody_digs_where_nobody_can_be_carried_from_while_there_is_other_work():
    sar, _, _ = routes(sites=(Site("School", 40, 20), Site("Market", 100, 20)), links=two_sites().links[:1])
    assert sar == [[0, 0, 0]]


def test_medical_teams_follow_the_load_within_max_teams():
    ctss = (
        Cts("Hospital", "existing", 5, 5),
        Cts("Clinic", "existing", 5, 5),
        Cts("Small", "existing", 5, 5, max_teams=1),
    )
    walk_ins = tuple(
        CtsDetail(cts.name, yellow_walk_ins=rate) for cts, rate in zip(ctss, (300, 100, 900), strict=True)
    )
    _, medical, _ = routes(ctss=ctss, cts_details=walk_ins, teams=(Team("Medics", "medical", 5),))
    assert sorted(route[0] for route in medical) == [0, 0, 0, 1, 2]


def test_a_medical_team_leaves_a_cts_that_closes():
    ctss = (Cts("Hospital", "existing", 5, 5), Cts("Clinic", "existing", 5, 5))
    details = (
        CtsDetail("Hospital", None, 0, None, 50, 50),
        CtsDetail("Hospital", None, 30, False),
        CtsDetail("Clinic", None, 0, None, 9, 9),
    )
    _, medical, _ = routes(ctss=ctss, cts_details=details, teams=(Team("Medics", "medical", at="Hospital"),))
    assert medical == [[0, 1, 1]]


def test_the_temporary_cts_chosen_is_the_one_that_serves_those_cut_off():
    ctss = (
        *two_sites().ctss,
        Cts("Near the school", "temporary", 9, 9),
        Cts("Near the market", "temporary", 9, 9),
    )
    links = (
        two_sites().links[0],
        Link("School", ctss[1].name, travel=1),
        Link("Market", ctss[2].name, travel=20),
    )
    assert routes({"max_temporary": 1}, ctss=ctss, links=links)[2] == [True, False, True]
