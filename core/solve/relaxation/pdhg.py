"""A quick, approximate solver for the operational model's relaxation.

It is the primal-dual hybrid gradient method with Halpern's anchoring and reflection (Lu & Yang, 2024).
HiGHS has such a method too, but scales the matrix without knowing what its rows mean. Told the natural
size of each variable and price, the method needs a tenth of the steps. Nothing that it returns is
trusted: bounds come from `lagrangian`, and plans from `recourse`.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from core.model.compiled import ROUTES, Compiled
from core.model.trips import ride_ranks
from core.solve.relaxation.scaling import column_sizes, row_sizes

_SINGLE = np.float32
_FIRST_BALANCE = 0.7  # of the prices' steps against the variables'
_FOLLOW, _FOLLOW_PRICES = 3, 2  # how far a size grows with the present value
_FLOWS_A_QUEUE = 3  # worked on in one round
_STRAGGLERS = 0.01  # of those freed at a site: so few left count as none


class Pdhg:
    """Holds a point (x, y) of a model, and improves it a round at a time."""

    def __init__(self, model: Compiled, check: Callable[[], None]) -> None:
        self.model, self._check = model, check
        self.lp = model.lp  # may be replaced between rounds by one with other bounds or limits
        self._row_size, self._column_size = row_sizes(model), column_sizes(model)
        self._flows = model.all_columns("flow")
        self._queues = model.all_columns("site_queue")
        scenarios, *shape = model.arrays.shares.shape
        # [flow] the site queue that it leaves
        self._departure = np.concatenate(
            [
                np.ravel_multi_index((s, t.site, t.group, t.period), (scenarios, *shape)).astype(np.int32)
                for s, t in enumerate(model.trips)
            ]
        )
        self._queue_price = self._row_size[model.all_rows("site_balance")]
        self.x = np.clip(np.zeros(len(self.lp.cost)), self.lp.lower, self.lp.upper)
        self.y = np.zeros(len(self.lp.row_upper))
        self.balance = _FIRST_BALANCE
        self.steps = 0

    def estimate(self) -> float:
        """The Lagrangian at this point, which nears the optimum much sooner than the objective does."""
        return float(self.lp.cost @ self.x + self.priced_slack().sum())

    def priced_slack(self) -> np.ndarray:
        """[row] its price times what is left of its limit."""
        return self.y * np.where(self.y != 0, self.lp.row_upper - self.lp.matrix @ self.x, 0)

    def _occupied(self) -> np.ndarray:
        """[site queue] whether people could be waiting there, or could have been one period before."""
        arrays = self.model.arrays
        most = self.lp.upper[self.model.all_columns("rescued")].reshape(arrays.casualties.shape)
        freed = np.minimum(most, arrays.casualties)[:, :, None] * arrays.shares
        sent = np.bincount(self._departure, self.x[self._flows], freed.size).reshape(freed.shape)
        so_far = freed.cumsum(axis=3) + arrays.site_waiting[:, :, None]
        occupied = (so_far - sent.cumsum(axis=3) + sent > _STRAGGLERS * so_far) | (freed > 0)
        occupied[..., 1:] |= occupied[..., :-1]
        return (occupied | np.isinf(most)[:, :, None]).ravel()

    def _working_columns(self) -> np.ndarray:
        """All free columns but empty queues, and the flows that are idle and least promising."""
        working, occupied = (
            (self.lp.lower < self.lp.upper) & (self.model.column_stage != ROUTES),
            self._occupied(),
        )
        working[self._queues] &= occupied
        flows = np.flatnonzero(working[self._flows] & occupied[self._departure])
        budget = _FLOWS_A_QUEUE * (int(occupied.sum()) + len(self.model.all_rows("cts_balance")))
        if len(flows) > budget:
            if self.steps == 0:
                ranks = [ride_ranks(self.model.arrays, s, trips) for s, trips in enumerate(self.model.trips)]
                promise = -np.concatenate(ranks)[flows]
            else:
                profit = (
                    -(self.y @ self.lp.matrix)[self._flows[flows]] / self._queue_price[self._departure[flows]]
                )
                promise = self.x[self._flows[flows]] + profit
            flows = flows[np.argpartition(-promise, budget)[:budget]]
        working[self._flows] = False
        working[self._flows[flows]] = True
        return np.flatnonzero(working)

    def advance(self, steps: int) -> None:
        lp, columns = self.lp, self._working_columns()
        resting = np.clip(0, lp.lower, lp.upper)
        resting[columns] = 0
        matrix = lp.matrix[:, columns]
        # Pock & Chambolle's diagonal steps, for the problem measured in natural sizes.
        size = self._column_size[columns] + _FOLLOW * np.abs(self.x[columns])
        absolute = _with_entries(matrix.T, np.abs(matrix.data))
        row_size = (self._row_size + _FOLLOW_PRICES * np.abs(self.y)) * np.isfinite(lp.row_upper)
        row_sums, column_sums = absolute.T @ size, absolute @ row_size
        rows = np.flatnonzero(row_sums * row_size)
        row_step = 0.99 * self.balance * row_size[rows] / row_sums[rows]
        column_step = 0.99 / self.balance * size / np.maximum(column_sums, 1e-9)
        matrix, limits = matrix[rows], (lp.row_upper - lp.matrix @ resting)[rows]
        lower, upper = lp.lower[columns].astype(_SINGLE), lp.upper[columns].astype(_SINGLE)
        x, y = np.clip(self.x[columns].astype(_SINGLE), lower, upper), self.y[rows].astype(_SINGLE)
        floor = np.where(np.isinf(lp.row_lower[rows]), -y, -np.inf)
        primal = _Side(matrix.T, -column_step, matrix.T @ y - lp.cost[columns], lower - x)
        dual = _Side(matrix.tocsr(), row_step, matrix @ x - limits, floor)
        moved_x, moved_y = _moves(primal, dual, upper - x, steps, self._check)

        self.steps += steps
        far_x, far_y = (moved_x**2 / column_step).sum(), (moved_y**2 / row_step).sum()
        if far_x > 0 and far_y > 0:  # balance the two sides' progress
            self.balance *= float(np.clip(far_y / far_x / 2, 1e-2, 1e2)) ** 0.35
        self.x, self.y = resting, np.zeros_like(self.y)
        self.x[columns], self.y[rows] = np.clip(x + moved_x, lower, upper), y + moved_y


class _Side:
    """The variables or the prices. `slope` is the gradient at the start, and `least` the lowest move."""

    def __init__(
        self, matrix: sparse.csr_array, step: np.ndarray, slope: np.ndarray, least: np.ndarray
    ) -> None:
        scaled = (matrix.data * np.repeat(step, np.diff(matrix.indptr))).astype(_SINGLE)
        self._matrix = _with_entries(matrix, scaled)
        self._push, self.least = (step * slope).astype(_SINGLE), least.astype(_SINGLE)

    def stepped(self, own: np.ndarray, other: np.ndarray) -> np.ndarray:
        new = self._matrix @ other
        new += self._push
        new += own
        return np.maximum(new, self.least, out=new)


def _moves(
    primal: _Side, dual: _Side, most: np.ndarray, steps: int, check: Callable[[], None]
) -> tuple[np.ndarray, np.ndarray]:
    """Measured from the round's start, so that anchoring is one multiplication."""
    point = np.zeros(len(most) + len(dual.least), _SINGLE)
    x, y = point[: len(most)], point[len(most) :]
    for step in range(1, steps + 1):
        if step % 16 == 0:
            check()
        new_x = primal.stepped(x, y)
        _reflect(x, np.minimum(new_x, most, out=new_x))
        new_y = dual.stepped(y, x)
        _reflect(y, new_y)
        point *= _SINGLE(step / (step + 1))
    return new_x, new_y


def _with_entries(matrix: sparse.csr_array, entries: np.ndarray) -> sparse.csr_array:
    """Quicker than SciPy's arithmetic, which would sort and copy the indices."""
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)


def _reflect(point: np.ndarray, through: np.ndarray) -> None:
    np.subtract(through, point, out=point)
    point += through
