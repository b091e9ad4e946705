"""What teams are worth at each place, as the router sees it: simple enough to work out in microseconds."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from core.incident.arrays import Arrays, most_from_then_on

# Orders of magnitude that rank what no gain in survivors may outweigh.
NO_ROOM, _NEEDED, IDLE = -1e13, 1e8, -1e5


class Worth(Protocol):
    may_return: bool  # whether two spells at one place are worth the sum of their gains

    def value(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """What these places yield with [place, period] teams: one figure, or one a scenario."""

    def appraise(self, change: np.ndarray) -> float:
        """The worth of the whole plan once its yield has changed by this much."""

    def gains(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """[start, place, length − 1] what one more team adds by a spell of work."""


def freed(casualties: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """The running total of those freed when teams dig as fast as they can. Periods are the last axis."""
    possible = capacity.cumsum(axis=-1)
    return possible + np.minimum.accumulate(np.minimum(casualties - possible, 0), axis=-1)


def rescuable(arrays: Arrays, teams: np.ndarray) -> np.ndarray:
    """[scenario, site, period] those freed when [site, period] teams dig as fast as they can."""
    return np.diff(freed(arrays.casualties, arrays.rescue_rate[:, None] * teams), prepend=0).clip(0)


def falls_in_price(prices: np.ndarray) -> np.ndarray:
    """Σ price·freed in a period = Σ fall in price·freed so far. No price is left below a later one."""
    return -np.diff(most_from_then_on(prices), append=0)


def _spell_ends(periods: int) -> np.ndarray:
    """[start, length − 1] a spell's last period, held inside the horizon."""
    return np.minimum(np.arange(periods)[:, None] + np.arange(periods), periods - 1)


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
        self.weights, self._objective = weights, objective
        self._casualties, self._rate = arrays.casualties, arrays.rescue_rate[:, None]
        self._fall = falls_in_price(prices)
        self._lengths = np.arange(1, arrays.periods + 1)
        self._ends = _spell_ends(arrays.periods)

    def _freed(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return freed(self._casualties[:, places], self._rate[places] * counts)

    def value(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return (self._fall[:, places] * self._freed(places, counts)).sum(axis=(1, 2))

    def appraise(self, change: np.ndarray) -> float:
        return float(self.weights @ change) if self._objective is None else self._objective(change)

    def gains(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        left = self._casualties[:, places] - self._freed(places, counts)
        extra = np.minimum(left[..., None], (self._rate[places] * self._lengths)[:, None])
        # [place, period, length − 1] what having dug that long adds in that period
        adds = np.einsum("spt,sptk->ptk", self._fall[:, places] * self.weights[:, None, None], extra)
        afterwards = adds.sum(axis=1, keepdims=True) - adds.cumsum(axis=1)
        last = (slice(None), self._ends, self._lengths - 1)
        return (adds[last].cumsum(axis=2) + afterwards[last]).transpose(1, 0, 2)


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
        most = int(room.max(initial=0))
        nth = np.arange(most + 1)[:, None, None]
        self._next = np.maximum(price - fall * (nth + 0.5 - target), 1e-3 * price) + _NEEDED * (nth < needed)
        self._next[nth >= room] = NO_ROOM
        self._total = np.concatenate([np.zeros((1, *price.shape)), self._next.cumsum(axis=0)])
        self._periods, self._ends = np.arange(price.shape[1]), _spell_ends(price.shape[1])

    def value(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return self._total[counts, places[:, None], self._periods].sum()

    def appraise(self, change: np.ndarray) -> float:
        return float(change)

    def gains(self, places: np.ndarray, counts: np.ndarray) -> np.ndarray:
        each = self._next[counts, places[:, None], self._periods]
        return each[:, self._ends].cumsum(axis=2).transpose(1, 0, 2)
