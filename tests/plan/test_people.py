import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.plan.people import Tally, _tally, tallies, whole, whole_series
from tests.plans import by_hand

amounts = st.one_of(st.floats(0, 3000), st.integers(0, 40).map(lambda quarters: quarters / 4))


@pytest.mark.parametrize(
    ("people", "rounded"), [(0.49, 0), (0.5, 1), (2.5, 3), (2.4999999999, 3), (-1e-9, 0)]
)
def test_halves_go_up(people, rounded):
    assert whole(people) == rounded


def test_tallies_of_a_plan_worked_by_hand():
    expected, (calm, rough) = tallies(by_hand())
    assert calm == Tally(red=2, yellow=14, lost=3, untreated=0, trapped=96, turned_away=0, rescued=19)
    assert (rough.survivors, rough.treated, rough.untreated, rough.turned_away) == (12, 15, 4, 3)
    assert (calm.casualties, rough.casualties) == (115, 118)
    assert (expected.survivors, expected.casualties) == (15, 116)


@settings(max_examples=300)
@given(st.lists(amounts, min_size=7, max_size=7))
def test_every_figure_is_within_one_person_and_the_totals_are_the_nearest(parts):
    tally = _tally(np.array(parts))
    assert np.abs(np.array(list(vars(tally).values())) - parts).max() < 1
    assert tally.survivors == whole(parts[0] + parts[1])
    assert tally.casualties == whole(sum(parts[:6]))


@given(st.lists(amounts, min_size=6, max_size=6))
def test_a_series_keeps_its_total_and_each_row_its_own(people):
    exact = np.reshape(people, (2, 3))
    rounded = whole_series(exact)
    assert rounded.sum() == whole(exact.sum())
    assert np.abs(rounded - exact).max() < 1
    assert np.abs(rounded.sum(axis=1) - exact.sum(axis=1)).max() < 1


def test_small_flows_are_spread_over_time_and_not_lost():
    assert whole_series(np.full(10, 0.3)).tolist() == [0, 1, 0, 0, 1, 0, 0, 0, 1, 0]
