"""The ambulances and the CTSs as fluid queues, and the marginal value of everything that goes into them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.rehearsal.tuning.sketch import Sketch

_CHANCE = 0.35  # the queue that chance causes at half load, in patients
_FILLED = 0.85  # of an ambulance's seats after the first
_GATHERING = 0.25
_LAGS = 3  # rides are taken as a mixture of so many lengths
_TINY = 1e-12


class _Server:
    """One step of a queue that serves the urgent group first. Work is in minutes, [group, ...].

    What is served, s, solves (work − s)(capacity − s) = slack·s. That is min(work, capacity), rounded off so
    that a queue builds up before full load, as it does by chance.
    """

    def __init__(self, work: np.ndarray, capacity: np.ndarray, slack: np.ndarray) -> None:
        self.work, self.capacity = work.copy(), capacity
        self.work[1] += work[0]
        total = self.work + (capacity + slack)
        product = self.work * capacity
        self.root = np.sqrt(total * total - 4 * product)
        self.both = 2 * product / (total + self.root)  # the urgent, and then the two groups together
        self.served = self.both.copy()
        self.served[1] -= self.both[0]

    def prices(self, gain: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Of each group's work, of the capacity and of the slack, given the gain from serving a minute."""
        gain = gain.copy()
        gain[0] -= gain[1]
        gain /= self.root
        work = gain * (self.capacity - self.both)
        work[0] += work[1]
        capacity, slack = gain * (self.work - self.both), gain * self.both
        return work, capacity[0] + capacity[1], -slack[0] - slack[1]


@dataclass(frozen=True, eq=False)
class Prices:
    freed: np.ndarray  # [step, day of any scenario, site] one more person, on that day
    routing: np.ndarray  # [period, scenario, site, cts] expected
    staff: np.ndarray  # [cts, period] expected


class Queues:
    """Groups are in triage order here. The rescued who wait for an ambulance are served in proportion."""

    def __init__(self, sketch: Sketch) -> None:
        field, arrays, triage = sketch.field, sketch.arrays, list(sketch.field.triage)
        self.sketch, settings = sketch, arrays.settings

        def grouped(values: np.ndarray) -> np.ndarray:
            """From [step, scenario, place, group] to [step, group, scenario, day, place]."""
            return np.ascontiguousarray(values.transpose(0, 3, 1, 2)[:, triage, :, None])

        self.shares = grouped(sketch.by_step(arrays.shares))
        self.site_waiting = arrays.site_waiting.T[triage, None, None]
        self.minutes = field.treatment_minutes.T[triage, None, None]
        self.is_open = sketch.by_step(arrays.is_open)[:, :, None]
        rate = grouped(sketch.by_step(arrays.walk_ins * arrays.is_open[:, :, None])) / settings.period
        self.walk_ins = rate * sketch.length[:, None, None, None, None]
        self.walk_ins[0] += arrays.cts_waiting.T[triage, None, None]
        self.worth = grouped(sketch.worth[:, :, None])

        self.ride = np.where(arrays.usable, arrays.travel, 0)[sketch.scenarios]
        self.trip = 2 * self.ride / (1 + _FILLED * max(0, settings.patients_per_ambulance - 1))
        self.fleet = None if arrays.ambulances is None else arrays.ambulances[sketch.period] * sketch.length
        # Seats fill only as people wait at each site.
        nearest = (
            np.where(arrays.usable[sketch.scenarios], self.trip, self.trip.max()).min(axis=2).mean(axis=1)
        )
        busy = np.minimum(arrays.sar.available, len(arrays.rescue_rate))[sketch.period]
        waiting = _CHANCE + _GATHERING * busy * (1 - 1 / max(1, settings.patients_per_ambulance))
        self.fleet_slack = waiting[:, None, None] * nearest[:, None] + _TINY
        lags = np.linspace(0, max(1, self.ride.max()), _LAGS)
        self.mixture = (1 - abs(self.ride[:, :, None] - lags[:, None]) / lags[1]).clip(
            0
        )  # [s, site, lag, cts]
        starts, ends = sketch.edges[:-1], sketch.edges[1:]
        shifted = lags[:, None, None]
        overlap = np.minimum(ends[:, None], ends + shifted) - np.maximum(starts[:, None], starts + shifted)
        self.delay = np.hstack(list(overlap.clip(0) / sketch.length))  # [arrival step, lag × departure step]


class Flow:
    """What follows from those freed [step, day, site], the routing and the medical teams [cts, period]."""

    def __init__(self, queues: Queues, freed: np.ndarray, routing: np.ndarray, staff: np.ndarray) -> None:
        self.queues, sketch = queues, queues.sketch
        self.routing, self.staff = routing, staff.T[sketch.period][:, None, None]
        self.trip = np.einsum("psij,sij->psi", routing, queues.trip)[:, :, None]
        self.reach = routing.sum(axis=3)[:, :, None]
        self.lagged = (routing[:, :, :, None] * queues.mixture).reshape(*routing.shape[:3], -1)
        self._carry(freed.reshape(len(freed), 1, len(sketch.scenarios), sketch.days, -1) * queues.shares)
        self._treat()
        self.value = float(
            (self.treated.sum(axis=4) * queues.worth[..., 0]).sum(axis=(0, 1)).ravel() @ sketch.weight
        )

    def sent_by_period(self) -> np.ndarray:
        """[period, scenario, site] on average."""
        return np.add.reduceat(self.sent.sum(axis=1).mean(axis=2), self.queues.sketch.firsts)

    def _carry(self, waiting: np.ndarray) -> None:
        queues = self.queues
        waiting[0] += queues.site_waiting
        self.waiting, self.sent, self.pools = waiting, np.empty_like(waiting), []
        leaving = []
        for step, p in enumerate(queues.sketch.period.tolist()):
            sent = np.multiply(waiting[step], self.reach[p], out=self.sent[step])
            if queues.fleet is not None:
                work = np.vecdot(waiting[step], self.trip[p]) + _TINY
                pool = _Server(work, queues.fleet[step], queues.fleet_slack[step])
                self.pools.append((pool, work))
                sent *= (pool.served / work)[..., None]
            if step + 1 < len(waiting):
                waiting[step + 1] += waiting[step]
                waiting[step + 1] -= sent
            leaving.append(sent @ self.lagged[p])
        by_lag = np.moveaxis(np.array(leaving).reshape(*waiting.shape[:4], _LAGS, -1), 4, 0)
        self.arrivals = (queues.delay @ by_lag.reshape(_LAGS * len(waiting), -1)).reshape(by_lag.shape[1:])

    def _treat(self) -> None:
        queues = self.queues
        work = (self.arrivals + queues.walk_ins) * queues.minutes
        capacity = self.staff * queues.is_open * queues.sketch.length[:, None, None, None]
        slack = _CHANCE * queues.minutes[1] * np.minimum(1, self.staff) + _TINY
        self.stations, left = [], 0.0
        for step in range(len(work)):
            work[step] += left
            self.stations.append(_Server(work[step], capacity[step], slack[step]))
            left = work[step] - self.stations[-1].served
        self.treated = np.array([station.served for station in self.stations]) / queues.minutes
        self.worth, beds = queues.worth, queues.sketch.arrays.beds
        if np.isfinite(beds).any():  # one more patient takes the bed of the last
            wanted = self.treated.sum(axis=1, keepdims=True)
            admitted = ((beds - wanted.cumsum(axis=0) + wanted) / (wanted + _TINY)).clip(0, 1)
            last = (admitted < 1) & ((admitted < 1).cumsum(axis=0) == 1)
            mean = (self.treated * queues.worth).sum(axis=1, keepdims=True) / (wanted + _TINY)
            self.worth = (queues.worth - (last * mean).sum(axis=0)) * admitted
            self.treated *= admitted

    @cached_property
    def prices(self) -> Prices:
        queues, sketch = self.queues, self.queues.sketch
        queued, staff = np.zeros((len(self.stations) + 1, *self.arrivals.shape[1:])), []
        worth, slack_each = self.worth / queues.minutes, _CHANCE * queues.minutes[1] * (self.staff < 1)
        for step in reversed(range(len(self.stations))):
            work, capacity, slack = self.stations[step].prices(worth[step] - queued[step + 1])
            queued[step] = queued[step + 1] + work
            staff.append(capacity * (queues.is_open[step] * sketch.length[step]) + slack * slack_each[step])
        steps, shape = len(staff), self.arrivals.shape
        by_step = sketch.weight @ np.array(staff[::-1]).reshape(steps, -1, shape[-1])
        by_lag = (queues.delay.T @ (queued[:-1] * queues.minutes).reshape(steps, -1)).reshape(_LAGS, *shape)
        leaving = np.moveaxis(by_lag, 0, 4).reshape(*shape[:4], -1)

        waiting, freed = np.zeros(self.waiting.shape[1:]), np.empty_like(self.waiting)
        lagged, trip = np.zeros(self.lagged.shape), np.zeros(self.lagged.shape[:3])
        for step, p in reversed(list(enumerate(sketch.period.tolist()))):
            gain = leaving[step] @ self.lagged[p].swapaxes(1, 2) - waiting * self.reach[p]
            lagged[p] += _days_last(self.sent[step]) @ _days_last(leaving[step]).swapaxes(1, 2)
            if self.pools:
                pool, work = self.pools[step]
                mean, share = np.vecdot(gain, self.waiting[step]) / work, pool.served / work
                minute = (pool.prices(mean)[0] - mean * share)[..., None]
                trip[p] += (minute * self.waiting[step]).sum(axis=(0, 2))
                gain = gain * share[..., None] + minute * self.trip[p]
            waiting = np.add(waiting, gain, out=freed[step])
        routing = np.einsum("psilj,silj->psij", lagged.reshape(-1, *queues.mixture.shape), queues.mixture)
        routing += trip[..., None] * queues.trip
        freed *= queues.shares
        return Prices(
            freed=(freed[:, 0] + freed[:, 1]).reshape(steps, len(sketch.weight), -1),
            routing=routing * (sketch.probability / sketch.days)[:, None, None],
            staff=np.add.reduceat(by_step, sketch.firsts).T,
        )


def _days_last(values: np.ndarray) -> np.ndarray:
    """From [group, scenario, day, place] to [scenario, place, group × day]."""
    return values.transpose(1, 3, 0, 2).reshape(values.shape[1], values.shape[3], -1)
