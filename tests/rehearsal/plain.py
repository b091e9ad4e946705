"""A plain simulator of a JSON result's orders, which shares no code with the rehearsal.

Everything is a process on one clock: a generator that yields the minutes to wait, or a list to wait in.
"""

import heapq
import itertools
import random
from collections import Counter, defaultdict

import numpy as np

from core.incident.roster import roster_of
from core.incident.survival import survival_at

GROUPS = ("red", "yellow")


def expected_survivors(arrays, result, radio, days, literal=False):
    means = [
        np.mean([Day(arrays, result, s, radio, day, literal).survivors() for day in range(days)])
        for s in range(len(arrays.probability))
    ]
    return float(arrays.probability @ means)


class Day:
    """`literal` takes the other reading wherever the rules allow two: see docs/rehearsal.md."""

    def __init__(self, arrays, result, s, radio, seed, literal=False):
        self.a, self.s, self.radio, self.result, self.literal = arrays, s, radio, result, literal
        self.incident, self.settings, self.random = (
            arrays.incident,
            arrays.settings,
            random.Random(seed * 99 + s),
        )
        self.now, self.clock, self.order = self.settings.start, [], itertools.count()
        self.sites, self.ctss = list(arrays.sar.places), list(arrays.medical.places)
        self.triage = (0, 1) if self.settings.triage_order == "red first" else (1, 0)
        sigma, draws = self.settings.report_error, np.random.default_rng([seed // 2, s])
        factor = np.exp((-1) ** seed * sigma * draws.standard_normal(len(self.sites)) - sigma**2 / 2)
        added = np.diff(arrays.casualties[s], prepend=0).clip(0) * factor[:, None]
        self.trapped = np.random.default_rng([seed, s, 1]).poisson(added).cumsum(axis=1)
        self.expected = np.tensordot(arrays.probability, arrays.casualties, 1)
        self.begun, self.freed, self.teams, self.clear = Counter(), Counter(), Counter(), {}
        self.roadside, self.queues = ([], []), defaultdict(int)
        self.coming, self.treated, self.starts = Counter(), Counter(), ([], [])
        self.sent, self.waits = defaultdict(Counter), defaultdict(list)
        self.send_to = defaultdict(list)
        for order in result["send_to"]:
            self.send_to[self.sites.index(order["site"]), GROUPS.index(order["group"])].append(order)

    def survivors(self):
        a, minute = self.a, self.settings.minute
        work = defaultdict(list)
        for order in sorted(self.result["orders"], key=lambda order: order["start_minute"]):
            if order["activity"] == "work":
                work[order["team"]].append(order)
        for (i, g), people in np.ndenumerate(a.site_waiting):
            self.roadside[g].extend([i] * int(people + self.random.random()))
        for (j, g), people in np.ndenumerate(a.cts_waiting):
            self.queues[j, g] = int(people + self.random.random())
            if a.walk_ins[self.s, j, g].any():
                self.start(self.walk_ins(j, g))
        for k, name in enumerate(a.sar.names):
            self.start(self.dig(k, work[name]), minute(a.sar.first[k]))
        for order in itertools.chain(*(work[name] for name in a.medical.names)):
            self.start(
                self.treat(self.ctss.index(order["place"]), order["end_minute"]), order["start_minute"]
            )
        fleet = roster_of(self.incident, "ambulance")
        for first, last in (
            [(0, a.periods)] if a.ambulances is None else zip(fleet.first, fleet.last, strict=True)
        ):
            self.start(self.drive(minute(last)), minute(first))
        for t in range(1, a.periods):
            self.start(self.wake_all(), minute(t))
        while self.clock and self.clock[0][0] < self.settings.end:
            self.now, _, process = heapq.heappop(self.clock)
            if isinstance(wait := next(process, None), list):
                wait.append(process)
            elif wait is not None:
                self.start(process, self.now + wait)
        curve = self.incident.scenarios[self.s].survival_curve
        return sum(
            survival_at(curve, self.incident.survival, np.array(self.starts[g]))[g].sum() for g in (0, 1)
        )

    @property
    def t(self):
        return int((self.now - self.settings.start) / self.settings.period + 1e-9)

    def start(self, process, minute=None):
        heapq.heappush(self.clock, (self.now if minute is None else minute, next(self.order), process))

    def wake(self, key):
        for process in self.waits.pop(key, ()):
            self.start(process)

    def wake_all(self):
        for key in list(self.waits):
            self.wake(key)
        yield None

    def is_clear(self, i):
        return self.expected[i, self.t] <= self.clear.get(i, -1)

    def move(self, here, i):
        slowed = 1 + self.settings.damage_delay * self.incident.scenarios[self.s].road_damage
        return 0 if here == i else self.settings.team_move + self.a.sar.drive[here, i] * slowed

    def quickest(self, k, here):
        best, most, roster = None, 0, self.a.sar
        for i in [here] if roster.stays[k] else range(len(self.sites)):
            rate, expected = self.a.rescue_rate[i] / self.settings.period, self.expected[i, self.t]
            if (
                rate
                and expected
                and roster.fits[k, i]
                and not self.is_clear(i)
                and self.teams[i] < roster.max_teams[i]
            ):
                w = max(expected - self.freed[i], expected / 4) / (self.teams[i] + 1)
                if (merit := w / (w / rate + self.move(here, i))) > most:
                    best, most = i, merit
        return best

    def dig(self, k, orders):
        roster = self.a.sar
        here, off = roster.origin[k], self.settings.minute(roster.last[k])
        while self.now < off:
            if orders:
                i, until = (
                    self.sites.index(orders[0]["place"]),
                    orders[0]["end_minute"] if orders[1:] else off,
                )
                if self.is_clear(i) or not self.a.rescue_rate[i] or (until <= self.now and not self.literal):
                    orders.pop(0)
                    continue
            else:
                i, until = self.quickest(k, here), off
            if i is None or self.teams[i] >= roster.max_teams[i]:
                yield self.waits["room"]
                continue
            orders, self.teams[i] = orders[1:], self.teams[i] + 1
            yield min(self.move(here, i), off - self.now)
            here = i
            while self.now < until and self.begun[i] < self.trapped[i, self.t]:
                self.begun[i] += 1
                yield self.random.gammavariate(2, self.settings.period / self.a.rescue_rate[i] / 2)
                self.freed[i] += 1
                self.roadside[int(self.random.random() >= self.a.red_share[self.s, i, self.t])].append(i)
                self.wake("ambulance")
            if self.begun[i] >= self.trapped[i, self.t]:
                self.clear[i] = self.expected[i, self.t]
            self.teams[i] -= 1
            self.wake("room")

    def destination(self, i, g):
        """The CTS, and the counter of the order that names it."""
        a, s, t = self.a, self.s, self.t
        ride, staff = a.travel[s, i], {j: self.result["medical_teams"][c][t] for j, c in enumerate(self.ctss)}
        able = [j for j in staff if a.usable[s, i, j] and a.is_open[s, j, t]]
        able = [j for j in able if self.literal or self.treated[j] + 1 <= a.beds[j]]

        def delay(j):
            work = sum((self.queues[j, h] + self.coming[j, h]) / a.treatment_rate[j, h] for h in (0, 1))
            return max(ride[j], work * self.settings.period / staff[j]) + ride[j] / 2

        for order in () if self.radio else self.send_to[i, g]:
            if order["start_minute"] <= self.now < order["end_minute"]:
                sent, shares = (
                    self.sent[id(order)],
                    {self.ctss.index(c): x for c, x in order["shares"].items()},
                )
                if named := [j for j in shares if j in able]:
                    return max(named, key=lambda j: shares[j] * (sent.total() + 1) - sent[j]), sent
                if order["fallback"] and self.ctss.index(order["fallback"]) in able:
                    return self.ctss.index(order["fallback"]), Counter()
        return min(
            (j for j in able if staff[j]), key=delay if self.radio else ride.item, default=None
        ), Counter()

    def drive(self, off):
        unlimited = self.a.ambulances is None
        while self.now < off:
            patients = ((i, g) for g in self.triage for i in dict.fromkeys(self.roadside[g]))
            trips = ((i, g, *self.destination(i, g)) for i, g in patients)
            if (trip := next((trip for trip in trips if trip[2] is not None), None)) is None:
                yield self.waits["ambulance"]
                continue
            (i, g, j, sent), aboard = trip, []
            shares = (g, 1 - g) if not self.literal or self.destination(i, 1 - g)[0] == j else (g,)
            sent[j] += 1
            for h in shares:
                while i in self.roadside[h] and len(aboard) < (
                    1 if unlimited else self.settings.patients_per_ambulance
                ):
                    self.roadside[h].remove(i)
                    self.coming[j, h] += 1
                    aboard.append(h)
            self.start(self.arrive(j, aboard), self.now + self.a.travel[self.s, i, j])
            yield 0 if unlimited else 2 * self.a.travel[self.s, i, j]

    def arrive(self, j, groups):
        for g in groups:
            self.coming[j, g] -= 1
            self.queues[j, g] += 1
        self.wake(j)
        yield None

    def walk_ins(self, j, g):
        most = self.a.walk_ins[self.s, j, g].max()
        while True:
            yield self.random.expovariate(most / self.settings.period)
            if (
                self.a.is_open[self.s, j, self.t]
                and self.random.random() * most < self.a.walk_ins[self.s, j, g, self.t]
            ):
                self.queues[j, g] += 1
                self.wake(j)

    def treat(self, j, until):
        while self.now < until and self.treated[j] + 1 <= self.a.beds[j]:
            g = next((g for g in self.triage if self.queues[j, g]), None)
            if g is None or not self.a.is_open[self.s, j, self.t]:
                yield self.waits[j]
                continue
            self.queues[j, g] -= 1
            self.treated[j] += 1
            self.starts[g].append(self.now)
            yield self.random.gammavariate(4, self.settings.period / self.a.treatment_rate[j, g] / 4)
