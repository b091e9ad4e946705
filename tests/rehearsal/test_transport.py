"""Each rule of the ambulances and the CTSs. A ride and a treatment take 10 minutes by default."""

from dataclasses import replace

import numpy as np
import pytest

from core.incident.records import Cts, CtsDetail, Link, Site, Team
from core.plan.rehearsed import SendTo
from core.rehearsal.rescue import quickest_first, rescue
from core.rehearsal.transport import Care
from tests.rehearsal.cases import even_day, field_of, go_on

RED, YELLOW = 0, 1
X, Y, Z = (Cts(name, "existing", 6, 6) for name in "XYZ")


def waiting(yellow=0, red=0, name="A"):
    return Site(name, 0, 6, waiting_red=red, waiting_yellow=yellow)


def order(*turns, fallback=None, start=0, end=240, group="yellow"):
    return SendTo("A", group, start, end, turns, fallback)


def played(field, send_to=(), radio=False, staff=1):
    day, teams = even_day(field), np.broadcast_to(staff, field.arrays.is_open.shape[1:])
    return Care(field, teams, send_to).play(day, rescue(field, day, [], quickest_first, go_on), radio, go_on)


def brought(*args, **options):
    return [sum(map(len, station.brought)) for station in played(*args, **options)]


def test_ambulances_keep_to_the_shares():
    field = field_of([waiting(9)], [X, Y, Z], rides=[20, 30, 5])
    assert brought(field, [order(("X", 2), ("Y", 1))]) == [6, 3, 0]


def test_each_group_and_span_has_its_own_order():
    field = field_of(
        [waiting(4, red=1)], [X, Y, Z], [Team("Van", "ambulance")], settings={"patients_per_ambulance": 1}
    )
    orders = [order(("X", 1), end=60), order(("Y", 1), start=60), order(("Z", 1), group="red")]
    assert brought(field, orders) == [2, 2, 1]


@pytest.mark.parametrize(
    "fault",
    [{"cts_details": (CtsDetail("X", open=False),)}, {"links": (Link("A", "X", "Only", damage=1),)}],
)
def test_a_cts_that_is_closed_or_cut_off_gives_way_to_the_shares_the_fallback_and_the_nearest(fault):
    field = field_of([waiting(4)], [X, Y, Z], rides=[5, 20, 10], **fault)
    assert brought(field, [order(("X", 3), ("Y", 1), fallback="Z")]) == [0, 4, 0]
    assert brought(field, [order(("X", 1), fallback="Y")]) == [0, 4, 0]
    assert brought(field, [order(("X", 1))]) == [0, 0, 4]
    assert brought(field, [order(("X", 1))], staff=[[1], [1], [0]]) == [0, 4, 0]


def test_the_radio_weighs_the_wait_against_the_ride():
    """X costs max(10, wait) + 5 and Y 45, so X takes patients until they would wait 40 minutes."""
    field = field_of([waiting(6)], [X, Y], rides=[10, 29])
    assert brought(field, [order(("Y", 1))], radio=True) == [4, 2]
    assert brought(field, radio=True, staff=[[2], [1]]) == [6, 0]


def test_an_ambulance_takes_red_first_fills_its_seats_and_is_back_after_twice_the_ride():
    sites = [waiting(2), waiting(1, red=1, name="B")]
    field = field_of(sites, teams=[Team("Van", "ambulance")], settings={"patients_per_ambulance": 2})
    assert played(field)[0].brought == ([10], [10, 30, 30])


def test_an_ambulance_drives_only_in_its_shift():
    van = Team("Van", "ambulance", available_from=30, available_until=60)
    field = field_of([waiting(9)], teams=[van], settings={"patients_per_ambulance": 1})
    assert played(field)[0].brought[YELLOW] == [40, 60]


def test_patients_wait_at_the_site_until_some_cts_is_staffed():
    assert played(field_of([waiting(1)]), staff=[0, 0, 1, 1, 1, 1, 1, 1])[0].brought[YELLOW] == [70]


@pytest.mark.parametrize(
    ("triage", "starts"), [("red first", ([10], [0, 20])), ("yellow first", ([20], [0, 10]))]
)
def test_a_team_treats_one_at_a_time_by_the_triage_order(triage, starts):
    field = field_of([waiting(red=1)], [replace(X, waiting_yellow=2)], settings={"triage_order": triage})
    assert played(field)[0].started == starts


def test_a_medical_team_keeps_to_its_times():
    field = field_of(ctss=[replace(X, waiting_yellow=20)])
    assert played(field, staff=[0, 1, 0, 0, 0, 0, 0, 2])[0].started[YELLOW] == [
        30,
        40,
        50,
        *sorted([210, 220, 230] * 2),
    ]


@pytest.mark.parametrize("radio", [False, True])
def test_a_cts_treats_no_more_than_its_beds_and_is_then_passed_over(radio):
    van, settings = Team("Van", "ambulance"), {"patients_per_ambulance": 1}
    field = field_of([waiting(5)], [replace(X, free_beds=2), Y], [van], [10, 20], settings=settings)
    stations = played(field, [order(("X", 1), fallback="Y")], radio)
    assert [len(station.started[YELLOW]) for station in stations] == [2, 3]
