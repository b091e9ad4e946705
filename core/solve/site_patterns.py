"""The best whole-team staffing of each site by itself, when a team's time has a price.

A pattern is the number of SAR teams at one site in each period. Finding the best is a dynamic program
over (teams at work, team-periods dug so far).
"""

import numpy as np

from core.incident.arrays import Arrays

MOST_STATES = 24_000_000  # over all sites and periods


class SitePatterns:
    def __init__(self, arrays: Arrays) -> None:
        self._arrays, roster = arrays, arrays.sar
        most_trapped = arrays.casualties[:, :, -1].max(axis=0)
        digs = np.divide(
            most_trapped, arrays.rescue_rate, out=np.zeros_like(most_trapped), where=arrays.rescue_rate > 0
        )
        # More team-periods than clear a site are no use, nor are more teams than that at once.
        useful = np.minimum(np.ceil(digs), roster.available.sum()).astype(int)
        size = np.ceil(1.5 ** np.ceil(np.log(np.maximum(useful, 1)) / np.log(1.5))).astype(int)
        self._batches = [(np.flatnonzero(size == most), most) for most in np.unique(size).tolist()]
        self.states = int(((size + 1) * (np.minimum(size, roster.movable.max()) + 1)).sum())

    def best(
        self, fall: np.ndarray, team_price: np.ndarray, move_cost: float = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """[site] the most that a pattern earns, and [site, period] that pattern.

        `fall` is [scenario, site, period]: what each person freed by then is worth in that period.
        `team_price` is [period]: the cost of a team at work or on its way.
        """
        earnings, counts = np.empty(fall.shape[1]), np.empty(fall.shape[1:], dtype=int)
        for sites, most in self._batches:
            earnings[sites], counts[sites] = self._best(sites, most, fall[:, sites], team_price, move_cost)
        return earnings, counts

    def _best(
        self, sites: np.ndarray, most: int, fall: np.ndarray, team_price: np.ndarray, move_cost: float
    ) -> tuple[np.ndarray, np.ndarray]:
        arrays, roster, move = self._arrays, self._arrays.sar, self._arrays.move
        teams, dug, each = (
            np.arange(min(most, roster.movable.max()) + 1),
            np.arange(most + 1),
            np.arange(len(sites)),
        )
        staying, joining = roster.staying[sites], roster.joining[sites]
        able = arrays.rescue_rate[sites, None, None] * (staying.cumsum(axis=1)[:, :, None] + dug)
        earns = np.einsum("sit,sitd->tid", fall, np.minimum(arrays.casualties[:, sites, :, None], able))
        moving = [
            move_cost + team_price[t - move : t].sum() if t >= move else 1 + earns[:, :, -1].sum()
            for t in range(arrays.periods)
        ]
        after = np.minimum(teams[:, None] + dug, most)

        # Backwards: worth[t] is [teams in period t, site, dug before t], moves into t left out.
        worth, later = [], np.zeros((len(teams), len(sites), len(dug)))
        for t in reversed(range(arrays.periods)):
            now = (later + earns[t])[teams[:, None, None], each[:, None], after[:, None]]
            now -= (team_price[t] * teams)[:, None, None]
            now[roster.movable[t] + 1 :] = -np.inf
            worth.append(now)
            # Fewer teams than are on the spot cost nothing, and each one more costs a move.
            fare = (moving[t] * teams)[:, None, None]
            later = np.maximum(_running_max(now), _running_max((now - fare)[::-1])[::-1] + fare)
            if joining[:, t].any():
                later = later[np.minimum(teams[:, None] + joining[:, t], teams[-1]), each]
        earnings = later[0, :, 0] - staying @ team_price

        counts, here, done = (
            np.empty(staying.shape, dtype=int),
            np.zeros(len(sites), int),
            np.zeros(len(sites), int),
        )
        for t, now in enumerate(reversed(worth)):
            begin = np.maximum(0, teams[:, None] - here - joining[:, t])
            counts[:, t] = here = (now[:, each, done] - moving[t] * begin).argmax(axis=0)
            done = np.minimum(done + here, most)
        return earnings, counts + staying

    def demands(self, sites: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[pattern, period] the teams at work or on their way, and [pattern] the moves."""
        roster, busy = self._arrays.sar, counts.astype(float)
        begin = np.maximum(0, np.diff(counts - roster.staying[sites], prepend=0) - roster.joining[sites])
        for ahead in range(1, min(self._arrays.move, roster.periods - 1) + 1):
            busy[:, :-ahead] += begin[:, ahead:]
        return busy, begin.sum(axis=1)


def _running_max(values: np.ndarray) -> np.ndarray:
    """Along the first axis. NumPy's own `accumulate` is several times slower there."""
    result = values.copy()
    for n in range(1, len(result)):
        np.maximum(result[n - 1], result[n], out=result[n])
    return result
