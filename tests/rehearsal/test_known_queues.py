"""The drawn days against what theory says of them."""

import math

import numpy as np
import pytest

from core.incident.records import Cts, CtsDetail, Site, Team
from core.rehearsal.field import REPORTED
from core.rehearsal.rescue import quickest_first, rescue
from core.rehearsal.transport import Care
from core.rehearsal.treatment import Station
from tests.rehearsal.cases import field_of, go_on

LONG = {"period": 60_000, "periods": 8}  # minutes


def mean_waits(red, yellow, teams=1, care=None):
    """Of each group's walk-ins, who come so many an hour and take 10 minutes on average."""
    field = field_of(cts_details=(CtsDetail("X", red_walk_ins=red, yellow_walk_ins=yellow),), settings=LONG)
    day = field.day(REPORTED, 0, 0)
    for queue in day.walk_ins[0] if care else ():
        queue[:] = [(minute, care()) for minute, _ in queue]
    station = Station(field, day, 0, [(0, math.inf)] * teams)
    station.play(math.inf)
    groups = zip(station.started, day.walk_ins[0], strict=True)
    return [np.mean(started) - np.mean([minute for minute, _ in came]) for started, came in groups if came]


def test_one_team_gives_the_pollaczek_khinchine_wait():
    """ρ (1 + 1/4) / (2 (1 − ρ)) treatments, for a gamma of shape 4."""
    assert mean_waits(0, 3.6) == [pytest.approx(10 * 0.6 * 1.25 / 0.8, rel=0.05)]


def test_red_first_gives_cobhams_waits():
    residual = 10 * 0.6 * 1.25 / 2
    assert mean_waits(1.2, 2.4) == pytest.approx([residual / 0.8, residual / 0.8 / 0.4], rel=0.05)


def test_two_teams_give_erlangs_wait_when_treatment_is_exponential():
    """ρ² / (1 − ρ²) treatments."""
    care = np.random.default_rng(0).exponential
    assert mean_waits(0, 7.2, 2, care) == [pytest.approx(10 * 0.36 / 0.64, rel=0.07)]


def test_one_ambulance_is_a_queue_with_a_fixed_service_time():
    """A thousand teams free people as if at random. The wait is ρ / (2 (1 − ρ)) round trips."""
    teams = [Team("Dig", "SAR", 1000, at="A", stays=True), Team("Van", "ambulance")]
    settings = LONG | {"patients_per_ambulance": 1}
    field = field_of([Site("A", 50_000, 0.0015)], teams=teams, settings=settings)
    day = field.day(REPORTED, 0, 0)
    freed = rescue(field, day, [[]] * 1000, quickest_first, go_on)
    (station,) = Care(field, np.ones((1, 8))).play(day, freed, False, go_on)
    arrivals = station.brought[1]
    assert np.mean(np.subtract(arrivals, freed.minute[: len(arrivals)])) == pytest.approx(10 + 10, rel=0.05)


def test_a_team_frees_what_renewal_theory_says():
    """t / mean − 1/4 by time t, for a gamma of shape 2."""
    field = field_of([Site("A", 100, 1)], teams=[Team("Dig", "SAR", at="A")])
    days = (field.day(REPORTED, 0, number) for number in range(400))
    counts = [len(rescue(field, day, [[]], quickest_first, go_on).minute) for day in days]
    assert np.mean(counts) == pytest.approx(4 - 0.25, abs=0.15)


def test_the_trapped_are_poisson_with_a_lognormal_factor_of_mean_one():
    field = field_of([Site(str(i), 20, 6) for i in range(2000)], settings={"report_error": 0.5})
    counts = np.concatenate([field.day(REPORTED, 0, number).trapped[:, -1] for number in range(4)])
    assert counts.mean() == pytest.approx(20, rel=0.015)
    assert counts.var() == pytest.approx(20 + 400 * (math.exp(0.25) - 1), rel=0.08)


def test_nobody_walks_in_while_a_cts_is_closed():
    details = (CtsDetail("X", yellow_walk_ins=600),)
    field = field_of(ctss=[Cts("X", "existing", 6, 6, opens_at=120)], cts_details=details)
    minutes = [minute for minute, _ in field.day(REPORTED, 0, 0).walk_ins[0][1]]
    assert min(minutes) >= 120 and len(minutes) == pytest.approx(1200, rel=0.1)
