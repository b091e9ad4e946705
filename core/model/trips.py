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


@dataclass(frozen=True, eq=False)
class TripTotal:
    """A way of adding up the flows: by some fields of their trips, perhaps with a weight for each link."""

    arrays: Arrays
    keys: tuple[str, ...]
    weights: np.ndarray | None  # [scenario, site, cts]

    @property
    def shape(self) -> tuple[int, ...]:
        _, sites, ctss = self.arrays.usable.shape
        sizes = {"site": sites, "cts": ctss, "group": len(GROUPS)}
        return tuple(sizes.get(key, self.arrays.periods) for key in self.keys)

    def cells(self, trips: Trips) -> list[np.ndarray]:
        return [getattr(trips, key) for key in self.keys]

    def factors(self, s: int, trips: Trips) -> np.ndarray:
        return np.ones(len(trips)) if self.weights is None else self.weights[s, trips.site, trips.cts]


def possible_trips(arrays: Arrays, s: int) -> Trips:
    """(7) A flow exists only on a usable link, arriving inside the horizon, at a CTS open at arrival."""
    site, cts = np.nonzero(arrays.usable[s])
    arrival = np.arange(arrays.periods) + arrays.lag[s, site, cts][:, None]
    inside = arrival < arrays.periods
    exists = inside & arrays.is_open[s, cts[:, None], arrival * inside]
    group, ride, period = np.nonzero(np.stack([exists] * len(GROUPS)))
    columns = site[ride], cts[ride], group, period, arrival[ride, period]
    return Trips(*(column.astype(np.int32) for column in columns))


def ride_ranks(arrays: Arrays, s: int, trips: Trips) -> np.ndarray:
    """[trip] 0 for the shortest ride from its site or to its CTS, 1 for the next, and so on."""
    minutes = np.where(arrays.usable[s] & arrays.is_open[s].any(axis=1), arrays.travel[s], np.inf)
    ranks = (minutes.argsort(axis=axis, kind="stable").argsort(axis=axis) for axis in (0, 1))
    return np.minimum(*ranks)[trips.site, trips.cts]
