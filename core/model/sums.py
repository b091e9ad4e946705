"""Sums over sparse variables."""

from collections.abc import Callable

import numpy as np
from pyomo.core import Var
from pyomo.core.expr import LinearExpression


def totals(
    variable: Var, shape: tuple[int, ...], *keys: np.ndarray, weights: np.ndarray | None = None
) -> Callable[..., LinearExpression]:
    """A function that gives the sum of the members with given keys, each of which is below `shape`."""
    flat, terms = np.ravel_multi_index(keys, shape), list(variable.values())
    if weights is not None:
        terms = [weight * member for weight, member in zip(weights.tolist(), terms, strict=True)]
    order = np.argsort(flat, kind="stable")
    terms = [terms[k] for k in order.tolist()]
    edges = np.searchsorted(flat[order], np.arange(np.prod(shape) + 1))
    starts, ends = edges[:-1].reshape(shape), edges[1:].reshape(shape)
    return lambda *cell: LinearExpression(terms[starts[cell] : ends[cell]])
