"""Each site's shares, as smooth numbers that follow the marginal values and are then rounded to turns."""

import numpy as np

from core.rehearsal.tuning.queues import Flow, Prices
from core.rehearsal.tuning.sketch import Sketch

_KNOTS = 7  # the moments between which a site's leanings change evenly
_NEARER = 8  # the leaning at first, for the shortest ride over the longest
_FOLLOW = 1
_MEMORY = 0.7, 0.95  # Adam's


class Shares:
    """A site sends to each CTS in proportion to its teams × e^leaning, so that shares follow the teams."""

    def __init__(self, sketch: Sketch) -> None:
        arrays = sketch.arrays
        self.sketch = sketch
        usable = arrays.usable[sketch.scenarios]
        self.works = usable & np.moveaxis(arrays.is_open[sketch.scenarios], 2, 0)[:, :, None]
        ride = np.where(usable, arrays.travel[sketch.scenarios], 0).sum(axis=0) / usable.sum(axis=0).clip(1)
        self.start = -_NEARER * ride / max(1, ride.max())
        knots = np.unique(sketch.period[np.linspace(0, len(sketch.period) - 1, _KNOTS + 1)[:-1].astype(int)])
        hats = [np.interp(np.arange(arrays.periods), knots, knot == knots) for knot in knots]
        self.basis = np.array([np.ones(arrays.periods), *(0.5 * hat for hat in hats)])  # [term, period]
        # [period of leaving, period] whose teams a patient meets.
        self.awaited = (np.eye(arrays.periods) + np.eye(arrays.periods, k=1)) / 2
        self.leaning = np.zeros((len(self.basis), *ride.shape))
        self._mean, self._square, self._steps = np.zeros_like(self.leaning), np.zeros_like(self.leaning), 0

    def routing(self, staff: np.ndarray) -> np.ndarray:
        """[period, scenario, site, cts] the share of those who leave then."""
        weights = np.exp(self.start + np.tensordot(self.basis, self.leaning, axes=(0, 0)))
        routing = (weights * (self.awaited @ staff.T)[:, None] ** _FOLLOW)[:, None] * self.works
        routing /= routing.sum(axis=3, keepdims=True) + 1e-300
        return routing

    def staff_prices(self, flow: Flow) -> np.ndarray:
        """[cts, period] what one more team gains by drawing more patients."""
        staff = flow.staff[self.sketch.firsts, 0, 0]
        return (
            self.awaited.T
            @ (_FOLLOW * self.slopes(flow.routing, flow.prices).sum(axis=1) / (self.awaited @ staff))
        ).T

    def slopes(self, routing: np.ndarray, prices: Prices) -> np.ndarray:
        """[period, site, cts] the gain from a rise in the logarithm of each weight."""
        mean = np.vecdot(routing, prices.routing)[..., None]
        return (routing * (prices.routing - mean)).sum(axis=1)

    def improve(self, slopes: np.ndarray, step: float) -> None:
        """One step of Adam (Kingma and Ba 2015), which is as long for a small share as for a large one."""
        slope, (first, second) = np.tensordot(self.basis, slopes, axes=1), _MEMORY
        self._steps += 1
        self._mean += (1 - first) * (slope - self._mean)
        self._square += (1 - second) * (slope**2 - self._square)
        spread = np.sqrt(self._square / (1 - second**self._steps))
        self.leaning += step * self._mean / (1 - first**self._steps) / (spread + 1e-14)
        self.leaning.clip(-12, 12, out=self.leaning)
