"""The Pyomo model handed whole to HiGHS: what the search is measured against."""

import numpy as np

from core.control import Control
from core.incident.arrays import resolve
from core.model.matrix import compile_model
from core.solve.highs import Highs


def optimum(lp, integer=None):
    highs = Highs(lp, Control(), integer, mip_rel_gap=1e-7)
    highs.solve()
    return highs.objective()


def best_scores(model):
    return np.array([optimum(model.alone(s).lp) for s in range(len(model.trips))])


def whole_team_optimum(incident):
    model = compile_model(resolve(incident))
    return optimum(model.with_best_scores(best_scores(model)).lp, model.integer)
