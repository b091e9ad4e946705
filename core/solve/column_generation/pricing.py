"""The best whole-team staffing of each site by itself, when a team's time has a price.

A pattern is the number of SAR teams at one site in each period. Finding the best is a dynamic program
over (teams at work, team-periods dug so far).
"""

from dataclasses import dataclass

import numpy as np

from core.incident.capacity import can_free
from core.model.compiled import Compiled
from core.solve.columns import SAR, SAR_BEGIN

MOST_STATES = 24_000_000  # over all sites and periods


@dataclass(frozen=True, eq=False)
class TeamPrices:
    """[site, period] what a site pays for each team at work, and for each that begins there."""

    work: np.ndarray
    begin: np.ndarray


class SitePatterns:
    def __init__(self, model: Compiled) -> None:
        self._arrays = arrays = model.arrays
        self._most = (model.lp.upper[model.columns[SAR]] - arrays.sar.staying).astype(int)
        self._may_begin = model.lp.upper[model.columns[SAR_BEGIN]] > 0
        trapped, rate = arrays.casualties[:, :, -1].max(axis=0), can_free(arrays, np.ones(1))[:, 0]
        digs = np.divide(trapped, rate, out=np.zeros_like(trapped), where=rate > 0)
        # More team-periods than clear a site are no use, nor are more teams than that at once.
        useful = np.minimum(np.ceil(digs), self._most.sum(axis=1)).astype(int)
        size = np.ceil(1.5 ** np.ceil(np.log(np.maximum(useful, 1)) / np.log(1.5))).astype(int)
        self._batches = [(np.flatnonzero(size == most), most) for most in np.unique(size).tolist()]
        self.states = arrays.periods * int(
            ((size + 1) * (np.minimum(size, self._most.max(axis=1)) + 1)).sum()
        )

    def best(self, fall: np.ndarray, prices: TeamPrices) -> tuple[np.ndarray, np.ndarray]:
        """[site] the most that a pattern earns, and [site, period] that pattern.

        `fall` is [scenario, site, period]: what each person freed by then is worth in that period. No
        price may be negative.
        """
        earnings, counts = np.empty(fall.shape[1]), np.empty(fall.shape[1:], dtype=int)
        for sites, most in self._batches:
            earnings[sites], counts[sites] = self._best(sites, most, fall[:, sites], prices)
        return earnings, counts

    def _best(
        self, sites: np.ndarray, most: int, fall: np.ndarray, prices: TeamPrices
    ) -> tuple[np.ndarray, np.ndarray]:
        arrays, roster, room, wage = self._arrays, self._arrays.sar, self._most[sites], prices.work[sites]
        teams, dug, each = np.arange(min(most, room.max()) + 1), np.arange(most + 1), np.arange(len(sites))
        staying, joining = roster.staying[sites], roster.joining[sites]
        able = (
            can_free(arrays, staying.cumsum(axis=1), sites)[:, :, None]
            + can_free(arrays, dug, sites)[:, None]
        )
        earns = np.einsum("sit,sitd->tid", fall, np.minimum(arrays.casualties[:, sites, :, None], able))
        fares = np.where(self._may_begin[sites], prices.begin[sites], 1 + earns[:, :, -1].sum())
        after = np.minimum(teams[:, None] + dug, most)

        # Backwards: worth[t] is [teams in period t, site, dug before t], moves into t left out.
        worth, later = [], np.zeros((len(teams), len(sites), len(dug)))
        for t in reversed(range(arrays.periods)):
            now = (later + earns[t])[teams[:, None, None], each[:, None], after[:, None]]
            now -= np.where(teams[:, None] > room[:, t], np.inf, wage[:, t] * teams[:, None])[:, :, None]
            worth.append(now)
            # Fewer teams than are on the spot cost nothing, and each one more costs a move.
            fare = (fares[:, t] * teams[:, None])[:, :, None]
            later = np.maximum(_running_max(now), _running_max((now - fare)[::-1])[::-1] + fare)
            if joining[:, t].any():
                later = later[np.minimum(teams[:, None] + joining[:, t], teams[-1]), each]
        earnings = later[0, :, 0] - (staying * wage).sum(axis=1)

        counts, here, done = np.empty_like(staying), np.zeros(len(sites), int), np.zeros(len(sites), int)
        for t, now in enumerate(reversed(worth)):
            begin = np.maximum(0, teams[:, None] - here - joining[:, t])
            counts[:, t] = here = (now[:, each, done] - fares[:, t] * begin).argmax(axis=0)
            done = np.minimum(done + here, most)
        return earnings, counts + staying


def _running_max(values: np.ndarray) -> np.ndarray:
    """Along the first axis. NumPy's own `accumulate` is several times slower there."""
    result = values.copy()
    for n in range(1, len(result)):
        np.maximum(result[n - 1], result[n], out=result[n])
    return result
