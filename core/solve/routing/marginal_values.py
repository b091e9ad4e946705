"""What teams are worth at each place, as the router sees it: simple enough to work out in microseconds."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from core.incident.arrays import Arrays, most_from_then_on
from core.incident.capacity import can_free, freed_so_far

_NEEDED = 1e8  # more than the router pays for any idleness


class MarginalValues(Protocol):
    may_return: bool  # whether two spells at one place are worth the sum of their gains

    def value(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """What these places yield with [place, period] teams: one figure, or one a scenario."""

    def appraise(self, change: np.ndarray) -> float:
        """The worth of the whole plan once its yield has changed by this much."""

    def gains(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """[place, last period, first period] what one more team adds by a spell of work."""


def falls_in_price(prices: np.ndarray) -> np.ndarray:
    """Σ price·freed in a period = Σ fall in price·freed so far. No price is left below a later one."""
    return -np.diff(most_from_then_on(prices), append=0)


class Digging:
    """SAR teams: each person freed has a price, and a site runs out sooner in a milder scenario."""

    may_return = False

    def __init__(
        self,
        arrays: Arrays,
        prices: np.ndarray,
        weights: np.ndarray,
        objective: Callable[[np.ndarray], float] | None = None,
    ) -> None:
        """`prices` is [scenario, site, period]. Routes are proposed by the scenarios' `weights`, and
        judged by the `objective` of the change in their scores, if there is one.
        """
        self._arrays, self._weights, self._objective = arrays, weights, objective
        self._fall = falls_in_price(prices)
        self._periods = np.arange(arrays.periods)
        self._since = self._periods[:, None] - self._periods  # [period, first period]

    def value(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return (self._fall[:, places] * freed_so_far(self._arrays, counts, places)).sum(axis=(1, 2))

    def appraise(self, change: np.ndarray) -> float:
        return float(self._weights @ change) if self._objective is None else self._objective(change)

    def gains(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        left = self._arrays.casualties[:, places] - freed_so_far(self._arrays, counts, places)
        extra = np.minimum(left[..., None], can_free(self._arrays, self._periods + 1, places)[:, None])
        # [place, period, length − 1] what having dug that long adds in that period
        adds = np.einsum("spt,sptk->ptk", self._fall[:, places] * self._weights[:, None, None], extra)
        afterwards = adds.sum(axis=1, keepdims=True) - adds.cumsum(axis=1)
        so_far = slice(None), self._periods[:, None], self._since
        return (adds[so_far] * (self._since >= 0)).cumsum(axis=1) + afterwards[so_far]


class Staffing:
    """A team is worth `price` where the count is at its `target`, and `fall` less for each team beyond.

    The first `needed` teams are worth more than anything else, and no team is worth less than nothing.
    All the arrays are [place, period].
    """

    may_return = True

    def __init__(
        self,
        price: np.ndarray,
        room: np.ndarray,
        target: np.ndarray | int = 0,
        fall: np.ndarray | float = 0,
        needed: np.ndarray | int = 0,
    ) -> None:
        nth = np.arange(room.max(initial=0) + 1)[:, None, None]
        self._next = np.maximum(price - fall * (nth + 0.5 - target), 1e-3 * price) + _NEEDED * (nth < needed)
        self._total, self._periods = self._next.cumsum(axis=0) - self._next, np.arange(price.shape[1])

    def value(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return self._total[counts, places[:, None], self._periods].sum()

    def appraise(self, change: np.ndarray) -> float:
        return float(change)

    def gains(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        each = self._next[counts, places[:, None], self._periods]
        total = each.cumsum(axis=1)
        return total[:, :, None] - (total - each)[:, None]
