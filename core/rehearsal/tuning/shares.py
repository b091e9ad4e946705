"""Each site's shares, as smooth numbers that follow the marginal values and are then rounded to turns."""

import numpy as np

from core.rehearsal.tuning.queues import Flow, Queues, Routing
from core.rehearsal.tuning.sketch import REAL

_KNOTS = 7  # the moments between which a site's leanings change evenly
_NEARER = 8  # the leaning at first, for the shortest ride over the longest
_MEMORY = 0.7, 0.95  # Adam's


class Shares:
    """A site sends to each CTS in proportion to its teams × e^leaning, so that shares follow the teams."""

    def __init__(self, queues: Queues) -> None:
        self.queues, sketch, arrays = queues, queues.sketch, queues.sketch.arrays
        usable = arrays.usable[sketch.scenarios]
        # [period, scenario, site, cts] whether it is open and can be reached.
        self.works = (usable & np.moveaxis(arrays.is_open[sketch.scenarios], 2, 0)[:, :, None]).copy()
        ride = queues.ride.sum(axis=0) / usable.sum(axis=0).clip(1)
        self.start = (-_NEARER * ride / max(1, ride.max())).astype(REAL)
        knots = np.unique(sketch.period[np.linspace(0, len(sketch.period) - 1, _KNOTS + 1)[:-1].astype(int)])
        hats = [np.interp(np.arange(arrays.periods), knots, knot == knots) for knot in knots]
        self.basis = np.array([np.ones(arrays.periods), *(0.5 * hat for hat in hats)], REAL)  # [term, period]
        # [period of leaving, period] whose teams a patient meets.
        self.awaited = (np.eye(arrays.periods) + np.eye(arrays.periods, k=1)) / 2
        self.leaning, self._mean, self._square = np.zeros((3, len(self.basis), *ride.shape), REAL)
        self._steps = 0

    def routing(self, staff: np.ndarray) -> Routing:
        weights = np.exp(self.start + np.tensordot(self.basis, self.leaning, axes=(0, 0)))
        shares = (weights * (self.awaited @ staff.T).astype(REAL)[:, None])[:, None] * self.works
        shares /= (shares @ np.ones(len(staff), REAL) + 1e-30)[..., None]
        return Routing(self.queues, shares, staff)

    def staff_prices(self, flow: Flow) -> np.ndarray:
        """[cts, period] what one more team gains, counting the patients whom it draws."""
        drawn = _slopes(flow).sum(axis=1) / (self.awaited @ flow.routing.staff.T)
        return flow.staff_prices + drawn.T @ self.awaited

    def improve(self, flow: Flow, step: float) -> None:
        """One step of Adam (Kingma and Ba 2015), which is as long for a small share as for a large one."""
        slope, (first, second) = np.tensordot(self.basis, _slopes(flow), axes=1), _MEMORY
        self._steps += 1
        self._mean += (1 - first) * (slope - self._mean)
        self._square += (1 - second) * (slope**2 + 1e-20 - self._square)
        spread = np.sqrt(self._square / (1 - second**self._steps))
        self.leaning += step * self._mean / (1 - first**self._steps) / spread
        self.leaning.clip(-8, 8, out=self.leaning)


def _slopes(flow: Flow) -> np.ndarray:
    """[period, site, cts] the gain from a rise in the logarithm of each weight."""
    shares, prices = flow.routing.shares, flow.share_prices
    return (shares * (prices - np.vecdot(shares, prices)[..., None])).sum(axis=1)
