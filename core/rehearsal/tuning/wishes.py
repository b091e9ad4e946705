"""What a coordinator wants of routes besides survivors, each priced in survivors."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from core.incident.arrays import Arrays
from core.incident.capacity import freed_so_far
from core.incident.roster import NOWHERE
from core.rehearsal.tuning.queues import Flow

# As shares of all the survivors.
_ALL_STOPS = 2e-3  # one more stop for every team
_ALL_CHANGES = 0.03  # changing the standing orders of every team
_ANY_CHANGE = 0.01  # changing them at all
# As shares of a patient's chance.
_FREED = 0.1  # the least that freeing someone is worth
_AS_WRITTEN = 0.02  # one whom the orders free if they are followed to the minute


class Routes(NamedTuple):
    """Each [team, period]."""

    sar: np.ndarray
    medical: np.ndarray


class Wishes:
    def __init__(self, arrays: Arrays, standing: Routes, survivors: float) -> None:
        self._arrays, self.standing = arrays, standing
        self._a_team = survivors / max(1, len(standing.sar) + len(standing.medical))
        self.any_change = _ANY_CHANGE * survivors
        self.change = _ALL_CHANGES * self._a_team  # of one team's standing orders
        worth = (arrays.urgency + arrays.urgency[0] * np.linspace(1, 0.5, arrays.periods)) / 2
        self._sooner = -_AS_WRITTEN * np.diff(worth, append=0)

    @contextmanager
    def standing_fast(self) -> Iterator[None]:
        """Meanwhile no gain is worth a change of the standing orders."""
        usual, self.change = self.change, 1e9
        try:
            yield
        finally:
            self.change = usual

    def changed(self, routes: Routes) -> int:
        """The teams that leave their standing orders."""
        return int(sum(map(_changed, routes, self.standing)))

    def of_medical(self, routes: np.ndarray) -> float:
        return -float(self._bother(routes, self.standing.medical))

    def of_sar(self, routes: np.ndarray) -> np.ndarray:
        """[set] for `routes` [set, team, period], against the first set.

        Without a worth on the orders as written, lists would leave the sites to the rule for idle teams.
        """
        arrays, counts = self._arrays, np.array([self._arrays.sar.counts(each) for each in routes])
        sets, sites = np.nonzero((counts != counts[0]).any(axis=2))
        more = freed_so_far(arrays, counts[sets, sites], sites) - freed_so_far(
            arrays, counts[0, sites], sites
        )
        written = np.bincount(sets, arrays.probability @ (more @ self._sooner), len(routes))
        bother = self._bother(routes, self.standing.sar)
        return written - (bother - bother[0])

    def _bother(self, routes: np.ndarray, standing: np.ndarray) -> np.ndarray:
        stops = ((routes != NOWHERE) & (np.diff(routes, prepend=NOWHERE) != 0)).sum(axis=(-1, -2))
        return _ALL_STOPS * self._a_team * stops + self.change * _changed(routes, standing)


def bounty(flow: Flow) -> np.ndarray:
    """[step, day, 1] what is added to the worth of freeing someone, so that digging slower never pays.

    Where red goes first and the CTSs are full, one more person freed displaces one with a better chance.
    """
    mean = np.vecdot(flow.freed, flow.prices.freed) / flow.freed.sum(axis=2)
    least = _FREED * flow.queues.sketch.worth.mean(axis=2)[:, flow.days.scenario]
    return (least - mean).clip(0).astype(flow.freed.dtype)[:, :, None]


def _changed(routes: np.ndarray, standing: np.ndarray) -> np.ndarray:
    return ((standing != NOWHERE) & (standing != routes)).any(axis=-1).sum(axis=-1)
