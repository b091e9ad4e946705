"""The flows that can exist in a scenario."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.incident.arrays import GROUPS, Arrays


@dataclass(frozen=True, eq=False)
class Trips:
    """Parallel arrays, with an entry for each link, group and period of departure."""

    site: np.ndarray
    cts: np.ndarray
    group: np.ndarray
    period: np.ndarray
    arrival: np.ndarray
    minutes: np.ndarray

    def __len__(self) -> int:
        return len(self.site)

    @cached_property
    def rank(self) -> np.ndarray:
        """0 for the shortest trip from its site or to its CTS in that period, 1 for the next, and so on."""
        ranks = []
        for place in (self.site, self.cts):
            cell = (place * len(GROUPS) + self.group) * (self.period.max(initial=0) + 1) + self.period
            order = np.lexsort((self.minutes, cell))
            rank = np.empty(len(self))
            rank[order] = np.arange(len(self)) - np.searchsorted(cell[order], cell[order])
            ranks.append(rank)
        return np.minimum(*ranks)


def possible_trips(arrays: Arrays, s: int) -> Trips:
    """(7) A flow exists only on a usable link, arriving inside the horizon, at a CTS open at arrival."""
    site, cts = np.nonzero(arrays.usable[s])
    arrival = np.arange(arrays.periods) + arrays.lag[s, site, cts][:, None]
    inside = arrival < arrays.periods
    link, period = np.nonzero(inside & arrays.is_open[s][cts[:, None], arrival * inside])
    group = np.repeat(np.arange(len(GROUPS)), len(link))
    link, period = np.tile(link, len(GROUPS)), np.tile(period, len(GROUPS))
    return Trips(
        site[link], cts[link], group, period, arrival[link, period], arrays.travel[s, site, cts][link]
    )
