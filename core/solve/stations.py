"""Which temporary CTSs to set up, where only some may be."""

from itertools import product

import numpy as np

from core.solve.points import decided
from core.solve.quick import urgency
from core.solve.record import objective_of
from core.solve.workbench import Trial, Workbench

_NEGLIGIBLE = 3e-3  # of the objective, lost by making the choice whole
_MOST_SWAPS = 8


def choose_stations(
    bench: Workbench, loose: Trial, best_scores: np.ndarray, sar: np.ndarray | None = None
) -> tuple[np.ndarray, Trial]:
    """Take those that a fractional trial uses most. If that loses much, try swapping one for another."""
    arrays, teams = bench.model.arrays, loose.teams
    use = teams.in_use + 1e-3 * teams.medical @ urgency(arrays)
    ranked = [j for j in np.argsort(-use, kind="stable").tolist() if arrays.optional[j]]
    chosen, others = ranked[: arrays.spare_temporary], ranked[arrays.spare_temporary :]
    if not ranked:
        return ~arrays.optional, loose

    def tried(stations: list[int]) -> tuple[float, np.ndarray, Trial]:
        in_use = ~arrays.optional
        in_use[stations] = True
        trial = bench.attempt(decided(bench.model, in_use, sar), (75, 100), loose)
        return objective_of(arrays, trial.scores, best_scores), in_use, trial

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
