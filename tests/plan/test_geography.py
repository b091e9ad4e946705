from dataclasses import replace

import numpy as np
import pytest

from core.incident.travel import distances_km
from core.plan.geography import Geography, Presence
from tests.plans import by_hand


@pytest.mark.parametrize("shift", [0, 150.99])
def test_distances_on_the_map_are_true_across_the_date_line_too(shift):
    def moved(places):
        return tuple(
            replace(place, longitude=(place.longitude + shift + 180) % 360 - 180) for place in places
        )

    incident = by_hand().incident
    geography = Geography(
        replace(by_hand(), incident=replace(incident, sites=moved(incident.sites), ctss=moved(incident.ctss)))
    )
    apart = np.linalg.norm(geography.points[:2, None] - geography.points[2:], axis=2)
    assert apart == pytest.approx(distances_km(incident.sites, incident.ctss), rel=1e-3)
    assert (geography.points[1] > geography.points[0]).all()


def test_teams_flows_and_blocked_roads_at_a_time():
    geography = Geography(by_hand())
    assert geography.presences(2)[0] == Presence("İtfaiye", place=1, origin=0, progress=0.5)
    assert geography.flows(1, 0) == [(0, 3, 0, 2), (0, 3, 1, 8)]
    assert [geography.blocked(s) for s in (0, 1)] == [([], 0), ([(0, 2)], 1)]
    assert geography.closed(0, 0).tolist() == [False] * 5 + [True]
