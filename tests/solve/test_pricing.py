from itertools import product

import numpy as np
import pytest
from hypothesis import given

from core.incident.arrays import resolve
from core.model.matrix import compile_model
from core.solve.column_generation.pricing import SitePatterns, TeamPrices
from core.solve.columns import SAR, SAR_BEGIN
from tests.incidents import with_settings
from tests.solve.strategies import small_incidents


@given(small_incidents)
def test_the_best_pattern_is_the_best_of_them_all(incident):
    model = compile_model(resolve(with_settings(incident, periods=min(4, incident.settings.periods))))
    arrays, rng = model.arrays, np.random.default_rng(1)
    roster, most = arrays.sar, model.lp.upper[model.columns[SAR]].astype(int)
    fall, prices = rng.random(arrays.casualties.shape) / 10, TeamPrices(*rng.random((2, *most.shape)))

    def earned(i, movable):
        begin = np.maximum(0, np.diff(movable, prepend=0) - roster.joining[i])
        if begin[model.lp.upper[model.columns[SAR_BEGIN]][i] == 0].any():
            return -np.inf
        teams = movable + roster.staying[i]
        so_far = np.minimum(arrays.casualties[:, i], arrays.rescue_rate[i] * teams.cumsum())
        return (fall[:, i] * so_far).sum() - teams @ prices.work[i] - begin @ prices.begin[i]

    earnings, counts = SitePatterns(model).best(fall, prices)
    for i in range(len(incident.sites)):
        best = max(
            earned(i, np.array(movable))
            for movable in product(*(range(n + 1) for n in most[i] - roster.staying[i]))
        )
        assert earnings[i] == pytest.approx(best)
        assert earned(i, counts[i] - roster.staying[i]) == pytest.approx(best)
