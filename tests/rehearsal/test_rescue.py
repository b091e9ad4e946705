"""Each rule of a SAR team's orders. A rescue takes 10 minutes and a move 30."""

import math
from dataclasses import replace

import pytest

from core.incident.records import Site, SiteDetail, Team
from core.plan.result import Order
from core.rehearsal.rescue import in_proportion, lists_of, no_lists, quickest_first, rescue
from tests.rehearsal.cases import even_day, field_of, go_on

A, B, C = range(3)
END = math.inf
ONE, TWO = [Team("Dig", "SAR")], [Team("Dig", "SAR", 2)]


def sites(*people, **changes):
    return [
        replace(Site(name, n, 6), **changes.get(name, {})) for name, n in zip("ABC", people, strict=False)
    ]


def freed(field, lists, rule=quickest_first):
    found = rescue(field, even_day(field), lists, rule, go_on)
    return [("ABC"[site], round(minute)) for site, minute in zip(found.site, found.minute, strict=True)]


def test_a_team_goes_on_as_soon_as_its_site_is_clear():
    assert freed(field_of(sites(2, 1), teams=ONE), [[(A, 180), (B, END)]]) == [
        ("A", 40),
        ("A", 50),
        ("B", 90),
    ]


def test_a_team_whose_time_is_up_finishes_the_one_it_has_begun():
    assert freed(field_of(sites(9, 1), teams=ONE), [[(A, 45), (B, END)]])[:3] == [
        ("A", 40),
        ("A", 50),
        ("B", 90),
    ]


def test_the_last_order_lasts_until_the_site_is_clear():
    field = field_of(sites(1, 6), teams=ONE)
    orders = [
        Order("Dig", "A", "work", 30, 60),
        Order("Dig", "B", "move", 60, 90),
        Order("Dig", "B", "work", 90, 120),
    ]
    assert lists_of(field.arrays, orders) == [[(A, 60), (B, END)]]
    assert freed(field, lists_of(field.arrays, orders))[-1] == ("B", 130)


def test_a_site_that_is_known_to_be_clear_is_skipped():
    lists = [[(A, 120), (B, 180), (C, END)], [(B, END)]]
    field = field_of(sites(3, 1, 1), teams=[*ONE, Team("Local", "SAR", at="B", stays=True)])
    assert freed(field, lists)[-1] == ("C", 100)


def test_an_empty_site_costs_the_move_until_someone_has_seen_it():
    assert freed(field_of(sites(0, 1), teams=ONE), [[(A, 120), (B, END)]]) == [("B", 70)]


def test_a_move_waits_until_there_is_room():
    field = field_of(sites(6, 0, A={"max_teams": 1}), teams=TWO)
    minutes = [minute for _, minute in freed(field, [[(A, 45), (B, END)], [(A, END)]])]
    assert minutes == [40, 50, 90, 100, 110, 120]


@pytest.mark.parametrize(("rule", "first"), [(quickest_first, "B"), (in_proportion, "A")])
def test_a_team_without_a_list_goes_by_the_rule(rule, first):
    field = field_of(sites(20, 5, B={"rescue_rate": 30}), teams=ONE)
    assert freed(field, no_lists(field.arrays), rule)[0][0] == first


def test_teams_on_their_way_count_for_the_rule():
    assert freed(field_of(sites(6, 5), teams=TWO), [[], []])[:2] == [("A", 40), ("B", 40)]


def test_only_heavy_gear_is_sent_where_it_is_needed():
    places = sites(9, 1, A={"needs_heavy_gear": True})
    assert freed(field_of(places, teams=ONE), [[]]) == [("B", 40)]
    assert freed(field_of(places, teams=[Team("Dig", "SAR", heavy_gear=True)]), [[]])[0] == ("A", 40)


def test_a_team_works_only_in_its_shift():
    team = Team("Dig", "SAR", available_from=50, available_until=100)  # the periods from 60 to 120
    assert freed(field_of(sites(9), teams=[team]), [[]]) == [("A", 100), ("A", 110), ("A", 120)]


def test_a_team_that_stays_never_leaves_and_digs_again_when_more_are_reported():
    field = field_of(
        sites(1, 5),
        teams=[Team("Dig", "SAR", at="A", stays=True)],
        site_details=(SiteDetail("A", None, 120, 2),),
    )
    assert freed(field, no_lists(field.arrays)) == [("A", 10), ("A", 130)]


def test_a_move_by_road_is_not_rounded_and_follows_the_scenarios_damage():
    places = [Site("A", 0, 6, 40, 29), Site("B", 1, 6, 40.05, 29)]
    field = field_of(places, teams=[Team("Dig", "SAR", at="A")], settings={"team_travel": "by road"})
    incident = field.arrays.incident
    damaged = replace(incident, scenarios=(replace(incident.scenarios[0], road_damage=0.5),))
    field = replace(field, arrays=replace(field.arrays, incident=damaged))
    drive = field.arrays.sar.drive[A, B] * (1 + 0.5 * incident.settings.damage_delay)
    assert drive > 10 and freed(field, [[(B, END)]]) == [("B", round(40 + drive))]
