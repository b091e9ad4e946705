"""Sums over sparse variables."""

from collections.abc import Callable

import numpy as np
from pyomo.core import Var
from pyomo.core.expr import LinearExpression


def totals(variable: Var, shape: tuple[int, ...], *keys: np.ndarray) -> Callable[..., LinearExpression]:
    """A function that gives the sum of the members with three given keys, each of which is below `shape`."""
    flat = np.ravel_multi_index(keys, shape)
    order = np.argsort(flat, kind="stable")
    members = list(map(list(variable.values()).__getitem__, order.tolist()))
    edges = np.searchsorted(flat[order], np.arange(np.prod(shape) + 1)).tolist()
    _, seconds, thirds = map(int, shape)

    def total(first: int, second: int, third: int) -> LinearExpression:
        cell = (first * seconds + second) * thirds + third
        return LinearExpression(members[edges[cell] : edges[cell + 1]])

    return total
