import pytest

from core.plan.geography import Geography, Presence, Ride
from tests.plans import by_hand, rehearsed


def test_teams_rides_and_blocked_roads_at_a_time():
    geography = Geography(by_hand())
    assert geography.presences(2)[0] == Presence("İtfaiye", place=1, origin=0, progress=0.5)
    assert geography.rides(1)[:2] == [Ride(0, 3, 0, 0, 2), Ride(0, 3, 1, 0, 8)]
    assert [geography.blocked(s) for s in (0, 1)] == [([], 0), ([(0, 2)], 1)]
    assert geography.closed(0, 0).tolist() == [False] * 5 + [True]


def test_rides_go_as_ordered_and_pass_over_a_cts_that_is_cut_off():
    geography = Geography(rehearsed())
    calm, rough = (
        {r.cts: r.people for r in geography.rides(s) if (r.group, r.period) == (1, 0)} for s in (0, 1)
    )
    assert calm == pytest.approx({2: 16 / 3, 3: 8 / 3})
    assert rough == {3: 8}
