"""One CTS's day."""

import heapq
import math
from bisect import bisect_right

import numpy as np

from core.incident.arrays import RED, YELLOW
from core.rehearsal.field import Day, Field

Shifts = list[tuple[float, float]]  # each from one minute until another, for one team


def shifts_of(teams: np.ndarray, minutes: list[float]) -> Shifts:
    """The unbroken spells of work that add up to so many teams in each period, the earliest first."""
    began: list[float] = []
    shifts: Shifts = []
    for minute, count in zip(minutes, [*teams.tolist(), 0], strict=True):
        while len(began) > count:
            shifts.append((began.pop(), minute))
        began += [minute] * (count - len(began))
    return sorted(shifts)


class Station:
    """It is played only as far as someone needs to know. Patients are announced as they set out."""

    def __init__(self, field: Field, day: Day, cts: int, shifts: Shifts) -> None:
        self.triage = field.triage
        self.minutes: list[float] = field.treatment_minutes[cts].tolist()
        self.beds = float(field.arrays.beds[cts])
        self.teams = list(shifts)  # a heap of (free from, leaves at)
        self.walk_ins = [[*(minute for minute, _ in queue), math.inf] for queue in day.walk_ins[cts]]
        self.work = 0.0  # the minutes of treatment that are queued here or on their way
        self.known_until = -math.inf  # when `work` and `beds` may next change
        # By group: a heap of (arrival, care), which ends with one who never comes.
        self.queues = [[*queue, (math.inf, 0.0)] for queue in day.walk_ins[cts]]
        # By group, the minute of each arrival by ambulance and of each treatment.
        self.brought: tuple[list[float], list[float]] = [], []
        self.started: tuple[list[float], list[float]] = [], []

    def announce(self, arrival: float, group: int, care: float) -> None:
        heapq.heappush(self.queues[group], (arrival, care))
        self.brought[group].append(arrival)
        self.known_until = -math.inf

    def is_full(self, now: float) -> bool:
        self.play(now)
        return self.beds < 1

    def report(self, now: float) -> None:
        """Bring `work` up to date."""
        self.play(now)
        brought, started, (red, yellow) = self.brought, self.started, self.walk_ins
        reds, yellows = bisect_right(red, now), bisect_right(yellow, now)
        self.work = (len(brought[RED]) + reds - len(started[RED])) * self.minutes[RED]
        self.work += (len(brought[YELLOW]) + yellows - len(started[YELLOW])) * self.minutes[YELLOW]
        arrival = min(self.queues[RED][0][0], self.queues[YELLOW][0][0])
        treatment = max(self.teams[0][0], arrival) if self.teams else math.inf
        self.known_until = min(treatment, red[reds], yellow[yellows])

    def play(self, now: float) -> None:
        """Begin every treatment that is due before now."""
        teams, (urgent, other) = self.teams, self.triage
        first, second = self.queues[urgent], self.queues[other]
        while teams and teams[0][0] < now and self.beds >= 1:
            start, leaves = teams[0]
            if first[0][0] <= start:
                group = urgent
            elif second[0][0] <= start:
                group = other
            else:
                group = urgent if first[0][0] <= second[0][0] else other
                start = self.queues[group][0][0]
                if start >= now:
                    return
            if start >= leaves:
                heapq.heappop(teams)
                continue
            care = heapq.heappop(self.queues[group])[1]
            heapq.heapreplace(teams, (start + care * self.minutes[group], leaves))
            self.started[group].append(start)
            self.beds -= 1


def survivors_at(field: Field, day: Day, stations: list[Station]) -> np.ndarray:
    """[group, period] by when their treatment starts."""
    survivors = []
    for group in (RED, YELLOW):
        starts = np.concatenate([station.started[group] for station in stations])
        chance = field.survival(day.scenario, starts)[group]
        survivors.append(np.bincount(field.period_of(starts), chance, field.arrays.periods))
    return np.array(survivors)


def arrivals_at(field: Field, stations: list[Station]) -> np.ndarray:
    """[cts, group, period] by ambulance."""
    ends = np.array(field.minutes)
    return np.diff([[np.sort(minutes).searchsorted(ends) for minutes in s.brought] for s in stations])
