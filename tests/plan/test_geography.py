from core.plan.geography import Geography, Presence
from tests.plans import by_hand


def test_teams_flows_and_blocked_roads_at_a_time():
    geography = Geography(by_hand())
    assert geography.presences(2)[0] == Presence("İtfaiye", place=1, origin=0, progress=0.5)
    assert geography.flows(1, 0) == [(0, 3, 0, 2), (0, 3, 1, 8)]
    assert [geography.blocked(s) for s in (0, 1)] == [([], 0), ([(0, 2)], 1)]
    assert geography.closed(0, 0).tolist() == [False] * 5 + [True]
