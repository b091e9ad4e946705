"""The ambulances' day: who is carried where, and so who is treated when."""

import heapq
import math
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Iterable

import numpy as np

from core.incident.arrays import GROUPS
from core.incident.roster import NOWHERE, roster_of
from core.plan.rehearsed import SendTo
from core.rehearsal.field import Day, Field
from core.rehearsal.rescue import Freed
from core.rehearsal.treatment import Station, shifts_of

_Span = tuple[int, dict[int, float], int]  # an order's number, its shares by CTS, and its fallback


class Care:
    """What stands ready for the rescued: the ambulances, the medical teams [cts, period] and `send_to`."""

    def __init__(self, field: Field, medical_teams: np.ndarray, send_to: Iterable[SendTo] = ()) -> None:
        arrays, minutes = field.arrays, field.minutes
        self.field = field
        at_work = medical_teams.astype(int) * arrays.is_open
        self.shifts = [[shifts_of(teams, minutes) for teams in scenario] for scenario in at_work]
        # [scenario][period][cts]
        self.teams = at_work.transpose(0, 2, 1).tolist()
        self.is_open = arrays.is_open.transpose(0, 2, 1).tolist()
        fleet = roster_of(arrays.incident, "ambulance")
        self.fleet = sorted((minutes[a], minutes[b]) for a, b in zip(fleet.first, fleet.last, strict=True))
        site, cts = ({name: p for p, name in enumerate(r.places)} for r in (arrays.sar, arrays.medical))
        self.spans: dict[tuple[int, int, int], _Span] = {}  # by site, group and period
        for number, order in enumerate(send_to):
            shares = {cts[name]: share for name, share in order.shares.items()}
            span = number, shares, NOWHERE if order.fallback is None else cts[order.fallback]
            for period in range(*np.searchsorted(minutes, [order.start_minute, order.end_minute])):
                self.spans[site[order.site], GROUPS.index(order.group), period] = span

    def play(self, day: Day, freed: Freed, radio: bool, check: Callable[[], None]) -> list[Station]:
        """The CTSs at the end of the day."""
        transport = _Transport(self, day, freed, radio)
        for period in range(self.field.arrays.periods):
            check()
            transport.play(period)
        for station in transport.stations:
            check()
            station.play(self.field.minutes[-1])
        return transport.stations


class _Transport:
    def __init__(self, care: Care, day: Day, freed: Freed, radio: bool) -> None:
        field, s = care.field, day.scenario
        self.care, self.field, self.freed, self.radio, self.scenario = care, field, freed, radio, s
        self.rides = field.rides[s]
        self.stations = [Station(field, day, j, shifts) for j, shifts in enumerate(care.shifts[s])]
        self.unlimited = field.arrays.ambulances is None
        self.fleet = [(field.minutes[0], math.inf)] if self.unlimited else list(care.fleet)  # (free, off)
        self.seats = 1 if self.unlimited else field.arrays.settings.patients_per_ambulance
        self.trips = 0
        self.gone = [False] * len(freed.minute)
        # Who waits, by group: anywhere, at each site, and with nowhere to go in this period.
        self.lines: tuple[deque[int], ...] = deque(), deque()
        self.at_site: dict[tuple[int, int], deque[int]] = defaultdict(deque)
        self.stuck: tuple[list[int], ...] = [], []
        self.joined = 0
        self.taken: dict[int, dict[int, int]] = {}  # by order, the ambulances sent to each CTS

    def play(self, period: int) -> None:
        now, end = self.field.minutes[period : period + 2]
        self.period = period
        self.teams, self.is_open = (
            self.care.teams[self.scenario][period],
            self.care.is_open[self.scenario][period],
        )
        freed, fleet, gone, lines = self.freed, self.fleet, self.gone, self.lines
        first, second = (lines[group] for group in self.field.triage)
        for line, stuck in zip(lines, self.stuck, strict=True):
            line.extendleft(reversed(stuck))
            stuck.clear()
        cut_off = set()
        while fleet:
            free, off = fleet[0]
            if free > now:
                now = free
            if not first and not second:
                if self.joined == len(gone):
                    return
                now = max(now, freed.minute[self.joined])
            if now >= end:
                return
            if now >= off:
                heapq.heappop(fleet)
                continue
            joined = bisect_right(freed.minute, now, self.joined)
            for person in range(self.joined, joined):
                lines[freed.group[person]].append(person)
                self.at_site[freed.site[person], freed.group[person]].append(person)
            self.joined = joined
            person = (first or second).popleft()
            if gone[person]:
                continue
            site, group = key = freed.site[person], freed.group[person]
            cts = (
                NOWHERE
                if key in cut_off
                else self._by_radio(site, now)
                if self.radio
                else self._by_orders(*key, now)
            )
            if cts == NOWHERE:
                cut_off.add(key)
                self.stuck[group].append(person)
                continue
            ride = self.rides[site][cts]
            self._load(site, group, cts, now + ride)
            if not self.unlimited:
                heapq.heapreplace(fleet, (now + 2 * ride, off))

    def _load(self, site: int, leading: int, cts: int, arrival: float) -> None:
        """Seats of 2.5 are 2 and 3 in turn."""
        seats = int((self.trips + 1) * self.seats) - int(self.trips * self.seats) or 1
        self.trips += 1
        for group in (leading, 1 - leading):
            line = self.at_site[site, group]
            if line and seats and (group == leading or self._may_share(site, group, leading, cts)):
                while line and seats:
                    person = line.popleft()
                    self.gone[person] = True
                    self.stations[cts].announce(arrival, group, self.freed.care[person])
                    seats -= 1

    def _may_share(self, site: int, group: int, leading: int, cts: int) -> bool:
        """Whether the other group's orders lead to this CTS too."""
        span = None if self.radio else self.care.spans.get((site, group, self.period))
        return (
            span is None
            or cts in span[1]
            or not any(j in self.rides[site] and self.is_open[j] for j in span[1])
        )

    def _admits(self, cts: int, now: float) -> bool:
        station = self.stations[cts]
        return self.is_open[cts] and (station.beds == math.inf or not station.is_full(now))

    def _by_orders(self, site: int, group: int, now: float) -> int:
        rides = self.rides[site]
        if span := self.care.spans.get((site, group, self.period)):
            number, shares, fallback = span
            if possible := [j for j in shares if j in rides and self._admits(j, now)]:
                if len(possible) == 1:
                    return possible[0]
                taken = self.taken.setdefault(number, dict.fromkeys(shares, 0))
                best = min(possible, key=lambda j: (taken[j] + 0.5) / shares[j])
                taken[best] += 1
                return best
            if fallback in rides and self._admits(fallback, now):
                return fallback
        return next((j for j in rides if self.teams[j] and self._admits(j, now)), NOWHERE)

    def _by_radio(self, site: int, now: float) -> int:
        best, least, teams = NOWHERE, math.inf, self.teams
        for cts, ride in self.rides[site].items():
            if 1.5 * ride >= least:
                break
            if teams[cts]:
                station = self.stations[cts]
                if now >= station.known_until:
                    station.report(now)
                wait = station.work / teams[cts]
                cost = (wait if wait > ride else ride) + ride / 2
                if cost < least and station.beds >= 1:
                    best, least = cts, cost
        return best
