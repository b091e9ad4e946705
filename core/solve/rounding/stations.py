"""Which temporary CTSs to set up, where only some may be."""

from itertools import product

import numpy as np

from core.solve.columns import decided
from core.solve.incumbent import objective_of
from core.solve.relaxation.estimates import Estimate, Relaxation

_NEGLIGIBLE = 3e-3  # of the objective, lost by making the choice whole
_MOST_SWAPS = 8


def choose_stations(
    relaxation: Relaxation, loose: Estimate, best_scores: np.ndarray, sar: np.ndarray | None = None
) -> tuple[np.ndarray, Estimate]:
    """Take those that a fractional estimate uses most. If that loses much, try swapping one for another."""
    arrays, teams = relaxation.model.arrays, loose.teams
    use = teams.in_use + 1e-3 * teams.medical @ arrays.urgency
    ranked = [j for j in np.argsort(-use, kind="stable").tolist() if arrays.optional[j]]
    chosen, others = ranked[: arrays.spare_temporary], ranked[arrays.spare_temporary :]
    if not ranked:
        return ~arrays.optional, loose

    def tried(stations: list[int]) -> tuple[float, np.ndarray, Estimate]:
        in_use = ~arrays.optional
        in_use[stations] = True
        estimate = relaxation.estimate(decided(relaxation.model, in_use, sar), (75, 100), loose)
        return objective_of(arrays, estimate.scores, best_scores), in_use, estimate

    best, ideal = tried(chosen), objective_of(arrays, loose.scores, best_scores)
    swaps = sorted(product(chosen, others), key=lambda swap: use[swap[0]] - use[swap[1]])
    for old, new in swaps[:_MOST_SWAPS]:
        if best[0] >= ideal - _NEGLIGIBLE * abs(ideal):
            break
        if old in chosen and new not in chosen:
            swapped = [new if j == old else j for j in chosen]
            if (result := tried(swapped))[0] > best[0]:
                best, chosen = result, swapped
    return best[1], best[2]
