from itertools import product

import numpy as np
import pytest
from hypothesis import given

from core.incident.arrays import resolve
from core.solve.site_patterns import SitePatterns
from tests.incidents import with_settings
from tests.solve.strategies import small_incidents


@given(small_incidents)
def test_the_best_pattern_is_the_best_of_them_all(incident):
    arrays = resolve(with_settings(incident, periods=min(4, incident.settings.periods)))
    rng, roster, move = np.random.default_rng(1), arrays.sar, arrays.move
    fall, team_price = rng.random(arrays.casualties.shape) / 10, rng.random(arrays.periods)

    def earned(i, movable):
        begin = np.maximum(0, np.diff(movable, prepend=0) - roster.joining[i])
        if begin[:move].any():
            return -np.inf
        teams = movable + roster.staying[i]
        so_far = np.minimum(arrays.casualties[:, i], arrays.rescue_rate[i] * teams.cumsum())
        moving = sum(count * team_price[t - move : t].sum() for t, count in enumerate(begin) if count)
        return (fall[:, i] * so_far).sum() - teams @ team_price - moving

    earnings, counts = SitePatterns(arrays).best(fall, team_price)
    for i in range(len(incident.sites)):
        best = max(
            earned(i, np.array(movable)) for movable in product(*(range(n + 1) for n in roster.movable))
        )
        assert earnings[i] == pytest.approx(best)
        assert earned(i, counts[i] - roster.staying[i]) == pytest.approx(best)
