"""Whole teams as near as the team rules allow to fractional ones."""

import numpy as np
from scipy import sparse

from core.control import Control
from core.model.compiled import Compiled, Lp
from core.solve.highs import Highs

_STEPS = (-np.inf, -2, -1, 0, 1, 2, 3, np.inf)  # from the target rounded down


def nearest_whole(
    model: Compiled,
    kind: str,
    target: np.ndarray,
    stiffness: np.ndarray,
    price: np.ndarray,
    most: np.ndarray,
    move_cost: float,
    control: Control,
) -> np.ndarray:
    """Maximise Σ price·n − stiffness·(n − target)² − move_cost·moves over [place, period] counts n ≤ most.

    The square is a chain of unit steps. The rules are those of a network, so the LP's answer is whole.
    """
    at_work, begin = (
        model.columns[f"teams.{kind}.at_work"].ravel(),
        model.columns[f"teams.{kind}.begin"].ravel(),
    )
    rows = np.concatenate([model.rows[f"teams.{kind}.beginning"], model.rows[f"teams.{kind}.headcount"]])
    counts, moves = model.lp.part(rows, at_work), model.lp.part(rows, begin)
    target, stiffness, price = target.ravel(), stiffness.ravel(), price.ravel()
    edges = np.clip(
        np.floor(target) + np.array(_STEPS)[:, None],
        counts.lower,
        np.maximum(counts.lower, np.minimum(counts.upper, most.ravel())),
    )
    slopes = price - stiffness * (edges[1:] + edges[:-1] - 2 * target)
    step, cell = np.nonzero(np.diff(edges, axis=0))
    lp = Lp(
        sparse.hstack([counts.matrix[:, cell], moves.matrix], format="csc"),
        np.concatenate([slopes[step, cell], np.full(len(begin), -move_cost)]),
        np.zeros(len(cell) + len(begin)),
        np.concatenate([np.diff(edges, axis=0)[step, cell], moves.upper]),
        counts.row_lower,
        counts.row_upper - counts.matrix @ counts.lower,
    )
    taken = Highs(lp, control, solver="simplex").solve()[: len(cell)]
    return np.rint(counts.lower + np.bincount(cell, taken, len(at_work))).astype(int).reshape(most.shape)
