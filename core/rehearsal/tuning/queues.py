"""The ambulances and the CTSs as fluid queues, and the marginal value of everything that goes into them.

Arrays are [step, group, scenario, day, place] unless they say otherwise, with groups in triage order.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.rehearsal.tuning.sketch import REAL, Days, Sketch

_CHANCE = 0.35  # the queue that chance causes at half load, in patients
_GATHERING = 0.25  # those who wait at a busy site before a second seat is filled
_RUSH = 200  # minutes of full load, at whose end each ambulance has half a trip still to drive
_LAGS = 3  # rides are taken as a mixture of so many lengths
_MOST_CELLS = 16_000  # days × sites in one flow, beyond which it no longer fits the processor's cache
_TINY = 1e-9


class _Server:
    """One step of a queue that serves the urgent group first. Work is in minutes, [group, ...].

    What is served, s, solves (work − s)(capacity − s) = slack·s. That is min(work, capacity), rounded off so
    that a queue builds up before full load, as it does by chance.
    """

    def __init__(self, work: np.ndarray, capacity: np.ndarray, slack: np.ndarray) -> None:
        self.work, self.capacity = work.copy(), capacity
        self.work[1] += work[0]
        excess = self.work - (capacity - slack)
        self.root = np.sqrt(excess * excess + 4 * capacity * slack) + _TINY
        # The urgent, and then the two groups together.
        self.both = self.work * (2 * capacity) / (self.work + (capacity + slack) + self.root)
        self.served = self.both.copy()
        self.served[1] -= self.both[0]

    def prices(self, gain: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each group's work, given the gain from a minute of it; and a factor for the capacity's."""
        factor = gain.copy()
        factor[0] -= gain[1]
        factor /= self.root
        work = factor * (self.capacity - self.both)
        work[0] += work[1]
        return work, factor


@dataclass(frozen=True, eq=False)
class Prices:
    freed: np.ndarray  # [step, day of any scenario, site] one more person, on that day
    waiting: np.ndarray  # one more minute of an ambulance's work, [step, group, scenario, day]
    leaving: np.ndarray  # one more who sets out; the places are lag × CTS
    served: np.ndarray  # at each CTS, the factor of `_Server.prices`


class Queues:
    """What every flow of a sketch needs. The rescued who wait for an ambulance are served in proportion."""

    def __init__(self, sketch: Sketch) -> None:
        field, arrays, triage = sketch.field, sketch.arrays, list(sketch.field.triage)
        self.sketch, settings = sketch, arrays.settings

        def grouped(values: np.ndarray) -> np.ndarray:
            """From [step, scenario, place, group]."""
            return np.ascontiguousarray(values.transpose(0, 3, 1, 2)[:, triage, :, None], REAL)

        self.shares = grouped(sketch.by_step(arrays.shares))
        self.site_waiting = arrays.site_waiting.T[triage, None, None]
        self.minutes = field.treatment_minutes.T[triage, None, None].astype(REAL)
        self.open_for = (sketch.by_step(arrays.is_open) * sketch.length[:, None, None])[:, :, None].astype(
            REAL
        )
        self.walk_ins = (
            grouped(sketch.by_step(arrays.walk_ins)) * self.open_for[:, None] / REAL(settings.period)
        )
        self.walk_ins[0] += arrays.cts_waiting.T[triage, None, None]
        self.worth = grouped(sketch.worth[:, :, None])

        usable, seats = arrays.usable[sketch.scenarios], max(1, settings.patients_per_ambulance)
        self.ride = np.where(usable, arrays.travel[sketch.scenarios], 0).astype(REAL)
        self.trip = self.ride * REAL(2 / seats)
        nearest = np.where(usable, self.ride, self.ride.max()).min(axis=2).mean(axis=1)[:, None]
        self.fleet = None
        if arrays.ambulances is not None:
            minutes = arrays.ambulances[sketch.period] * sketch.length
            self.fleet = (minutes[:, None, None] * (1 + nearest / _RUSH)).astype(REAL)
        busy = np.minimum(arrays.sar.available, len(arrays.rescue_rate))[sketch.period]
        waiting = _CHANCE + _GATHERING * busy * (1 - 1 / seats)
        self.fleet_slack = (waiting[:, None, None] * 2 * nearest / seats + _TINY).astype(REAL)

        lags = np.linspace(0, max(1, self.ride.max()), _LAGS, dtype=REAL)
        # [scenario, site, lag, cts]
        self.mixture = (1 - abs(self.ride[:, :, None] - lags[:, None]) / lags[1]).clip(0)
        starts, ends, shifted = sketch.edges[:-1], sketch.edges[1:], lags[:, None, None]
        overlap = np.minimum(ends[:, None], ends + shifted) - np.maximum(starts[:, None], starts + shifted)
        # [step of arrival, lag × step of departure]
        self.delay = np.hstack(list(overlap.clip(0) / sketch.length), dtype=REAL)


class Routing:
    """The `shares` [period, scenario, site, cts] of those who leave then, and the `staff` [cts, period]."""

    def __init__(self, queues: Queues, shares: np.ndarray, staff: np.ndarray) -> None:
        self.queues, self.shares, self.staff = queues, shares, staff
        self.trip = np.vecdot(shares, queues.trip)[:, :, None]
        self.reach = (shares @ np.ones(shares.shape[3], REAL))[:, :, None]
        self.lagged = (shares[:, :, :, None] * queues.mixture).reshape(*shares.shape[:3], -1)
        self.teams = staff.T[queues.sketch.period][:, None, None].astype(REAL)
        self.capacity = self.teams * queues.open_for
        self.slack = _CHANCE * queues.minutes[1] * np.minimum(1, self.teams) + _TINY


class Flow:
    """What follows from those `freed` [step, day of any scenario, site]."""

    def __init__(self, routing: Routing, days: Days, freed: np.ndarray) -> None:
        self.routing, self.days, self.freed, self.queues = routing, days, freed, routing.queues
        shares = self.queues.shares
        self._carry(freed.reshape(len(freed), 1, shares.shape[2], -1, freed.shape[2]) * shares)
        self._treat()
        survivors = (self.treated @ np.ones(self.treated.shape[4], REAL)) * self.queues.worth[..., 0]
        self.survivors = survivors.sum(axis=(0, 1), dtype=float)  # [scenario, day]
        self.value = float(self.survivors.mean(axis=1) @ self.queues.sketch.probability)

    def values_if(self, freed: list[np.ndarray]) -> np.ndarray:
        """The value with each of these instead. They are played as further days, which is quicker."""
        (steps, _, sites), (scenarios, days) = self.freed.shape, self.survivors.shape
        values, together = [np.zeros(0)], max(1, _MOST_CELLS // self.freed[0].size)
        for first in range(0, len(freed), together):
            some = [each.reshape(steps, scenarios, days, sites) for each in freed[first : first + together]]
            flow = Flow(self.routing, self.days, np.concatenate(some, axis=2).reshape(steps, -1, sites))
            values.append(
                self.queues.sketch.probability @ flow.survivors.reshape(scenarios, -1, days).mean(axis=2)
            )
        return np.concatenate(values)

    def sent_by_period(self) -> np.ndarray:
        """[period, scenario, site] on average."""
        return np.add.reduceat(self.sent.sum(axis=1).mean(axis=2), self.queues.sketch.firsts)

    def _carry(self, waiting: np.ndarray) -> None:
        queues, routing, (steps, *shape, _) = self.queues, self.routing, waiting.shape
        waiting[0] += queues.site_waiting
        self.waiting, self.sent = waiting, np.empty_like(waiting)
        self.pools: list[tuple[_Server, np.ndarray]] = []
        leaving = np.empty((steps, *shape, routing.lagged.shape[3]), REAL)
        for step, p in enumerate(queues.sketch.period.tolist()):
            sent = np.multiply(waiting[step], routing.reach[p], out=self.sent[step])
            if queues.fleet is not None:
                work = np.vecdot(waiting[step], routing.trip[p]) + _TINY
                pool = _Server(work, queues.fleet[step], queues.fleet_slack[step])
                self.pools.append((pool, work))
                sent *= (pool.served / work)[..., None]
            if step + 1 < steps:
                waiting[step + 1] += waiting[step] - sent
            np.matmul(sent, routing.lagged[p], out=leaving[step])
        by_lag = np.moveaxis(leaving.reshape(steps, *shape, _LAGS, -1), 4, 0)
        self.arrivals = (queues.delay @ by_lag.reshape(_LAGS * steps, -1)).reshape(by_lag.shape[1:])

    def _treat(self) -> None:
        queues, routing = self.queues, self.routing
        work = (self.arrivals + queues.walk_ins) * queues.minutes
        self.stations: list[_Server] = []
        for step in range(len(work)):
            if step:
                work[step] += work[step - 1] - self.stations[-1].served
            self.stations.append(_Server(work[step], routing.capacity[step], routing.slack[step]))
        self.treated = np.array([station.served for station in self.stations]) / queues.minutes
        self.worth, beds = queues.worth, queues.sketch.arrays.beds.astype(REAL)
        if np.isfinite(beds).any():  # one more patient takes the bed of the last
            wanted = self.treated.sum(axis=1, keepdims=True)
            admitted = ((beds - wanted.cumsum(axis=0) + wanted) / (abs(wanted) + _TINY)).clip(0, 1)
            full = wanted.cumsum(axis=0) > beds
            last = full & (full.cumsum(axis=0) == 1)
            mean = (self.treated * queues.worth).sum(axis=1, keepdims=True) / (abs(wanted) + _TINY)
            admitted[~full] = 1
            self.worth = (queues.worth - (last * mean).sum(axis=0)) * admitted
            self.treated *= admitted

    @cached_property
    def prices(self) -> Prices:
        """By going back through the steps."""
        queues, routing, shape = self.queues, self.routing, self.arrivals.shape
        steps, worth = len(self.arrivals), self.worth / queues.minutes
        queued, served = np.zeros((steps + 1, *shape[1:]), REAL), np.empty(shape, REAL)
        for step in reversed(range(steps)):
            work, served[step] = self.stations[step].prices(worth[step] - queued[step + 1])
            np.add(queued[step + 1], work, out=queued[step])
        by_lag = (queues.delay.T @ (queued[:-1] * queues.minutes).reshape(steps, -1)).reshape(_LAGS, *shape)
        leaving = np.moveaxis(by_lag, 0, 4).reshape(*shape[:4], -1)

        waiting, freed = np.zeros(self.waiting.shape[1:], REAL), np.empty_like(self.waiting)
        minute = np.zeros(shape[:4], REAL)
        for step, p in reversed(list(enumerate(queues.sketch.period.tolist()))):
            gain = leaving[step] @ routing.lagged[p].swapaxes(1, 2) - waiting * routing.reach[p]
            if self.pools:
                pool, work = self.pools[step]
                mean, share = np.vecdot(gain, self.waiting[step]) / work, pool.served / work
                minute[step] = pool.prices(mean)[0] - mean * share
                gain *= share[..., None]
                gain += minute[step, ..., None] * routing.trip[p]
            waiting = np.add(waiting, gain, out=freed[step])
        freed *= queues.shares
        return Prices((freed[:, 0] + freed[:, 1]).reshape(self.freed.shape), minute, leaving, served)

    @cached_property
    def share_prices(self) -> np.ndarray:
        """[period, scenario, site, cts] the expected gain from a rise in each share."""
        queues, sketch, prices = self.queues, self.queues.sketch, self.prices
        found = np.empty(self.routing.shares.shape, REAL)
        for p, steps in enumerate(map(slice, sketch.firsts, [*sketch.firsts[1:], None])):
            sent, leaving, waiting, minute = (
                np.moveaxis(a[steps], 2, 0).reshape(a.shape[2], -1, a.shape[4])
                for a in (self.sent, prices.leaving, self.waiting, prices.waiting[..., None])
            )
            lagged = (sent.swapaxes(1, 2) @ leaving).reshape(queues.mixture.shape)
            found[p] = (lagged * queues.mixture).sum(axis=2) + waiting.swapaxes(1, 2) @ minute * queues.trip
        return found * (sketch.probability / self.survivors.shape[1]).astype(REAL)[:, None, None]

    @cached_property
    def staff_prices(self) -> np.ndarray:
        """[cts, period] the expected gain from one more team, for the same patients."""
        queues, sketch = self.queues, self.queues.sketch
        work, both = np.array([(station.work, station.both) for station in self.stations]).swapaxes(0, 1)
        slack = _CHANCE * queues.minutes[1] * (self.routing.teams < 1)
        gain = self.prices.served * ((work - both) * queues.open_for[:, None] - both * slack[:, None])
        by_step = self.days.weight @ gain.sum(axis=1).reshape(len(gain), -1, gain.shape[4])
        return np.add.reduceat(by_step, sketch.firsts).T
