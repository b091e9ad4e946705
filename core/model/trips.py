"""The flows that can exist."""

from dataclasses import dataclass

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

    def __len__(self) -> int:
        return len(self.site)

    def only(self, which: np.ndarray) -> "Trips":
        return Trips(
            self.site[which], self.cts[which], self.group[which], self.period[which], self.arrival[which]
        )


def possible_trips(arrays: Arrays) -> tuple[Trips, np.ndarray]:
    """Those of any scenario, and [scenario, trip] whether each exists there.

    (7) A flow exists only on a usable link, arriving inside the horizon, at a CTS open at arrival.
    """
    periods, shape = arrays.periods, (*arrays.usable.shape[1:], arrays.periods)
    usable = arrays.usable & (arrays.lag < periods)
    rides = np.unique(np.ravel_multi_index((*np.nonzero(usable)[1:], arrays.lag[usable]), shape))
    site, cts, lag = np.unravel_index(rides, shape)
    arrival = np.arange(periods) + lag[:, None]
    inside = arrival < periods
    exists = (usable[:, site, cts] & (arrays.lag[:, site, cts] == lag))[:, :, None] & inside
    exists &= arrays.is_open[:, cts[:, None], arrival * inside]
    ride, period = (np.tile(index, len(GROUPS)) for index in np.nonzero(exists.any(axis=0)))
    group = np.repeat(np.arange(len(GROUPS)), len(ride) // len(GROUPS))
    columns = site[ride], cts[ride], group, period, arrival[ride, period]
    return Trips(*(column.astype(np.int32) for column in columns)), exists[:, ride, period]


def ride_ranks(arrays: Arrays, s: int, trips: Trips) -> np.ndarray:
    """[trip] 0 for the shortest ride from its site or to its CTS, 1 for the next, and so on."""
    minutes = np.where(arrays.usable[s] & arrays.is_open[s].any(axis=1), arrays.travel[s], np.inf)
    ranks = (minutes.argsort(axis=axis, kind="stable").argsort(axis=axis) for axis in (0, 1))
    return np.minimum(*ranks)[trips.site, trips.cts]
