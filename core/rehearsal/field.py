"""An incident in continuous time, and the days that are drawn from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from core.incident.arrays import RED, YELLOW, Arrays
from core.incident.survival import survival_at

REPORTED, TUNING, CHOOSING = range(3)  # separate series of days, so that no figure flatters the tuning


@dataclass(frozen=True, eq=False)
class Day:
    """Everything that chance decides. People are numbered: the trapped, site by site, then those waiting."""

    scenario: int
    trapped: np.ndarray  # [site, period] cumulative
    first: np.ndarray  # [site] the number of the first one trapped there
    effort: list[float]  # [trapped person] the time to free them, as a multiple of the mean
    redness: np.ndarray  # [trapped person] uniform: they are red if it is below the red share
    waiting: np.ndarray  # [site, group] at the start
    care: np.ndarray  # [person] the time to treat them, as a multiple of the mean
    walk_ins: list[list[list[tuple[float, float]]]]  # [cts][group] (minute, care) in order, waiting included


@dataclass(frozen=True, eq=False)
class Field:
    """What holds on the day. The factors are for asking what follows if the incident's figures are wrong."""

    arrays: Arrays
    report_error: float
    red_first: bool
    rescue_speed: float = 1
    treatment_speed: float = 1
    decline: float = 1  # how fast the chance of survival falls

    @classmethod
    def of(cls, arrays: Arrays) -> "Field":
        return cls(arrays, arrays.settings.report_error, arrays.settings.triage_order == "red first")

    @property
    def triage(self) -> tuple[int, int]:
        return (RED, YELLOW) if self.red_first else (YELLOW, RED)

    @cached_property
    def minutes(self) -> list[float]:
        """The start of each period, and the end of the last."""
        return [float(self.arrays.settings.minute(t)) for t in range(self.arrays.periods + 1)]

    @cached_property
    def rescue_rate(self) -> np.ndarray:
        """[site] a team, a minute."""
        return self.arrays.rescue_rate * self.rescue_speed / self.arrays.settings.period

    @cached_property
    def treatment_minutes(self) -> np.ndarray:
        """[cts, group] the mean."""
        return self.arrays.settings.period / (self.arrays.treatment_rate * self.treatment_speed)

    @cached_property
    def expected(self) -> np.ndarray:
        """[period, site] the casualties, as far as anyone knows on the day."""
        return np.tensordot(self.arrays.probability, self.arrays.casualties, axes=1).T.copy()

    @cached_property
    def moves(self) -> np.ndarray:
        """[scenario, origin, site] a SAR team's minutes; infinite where there is no route."""
        settings, drive = self.arrays.settings, self.arrays.sar.drive
        damage = np.array([scenario.road_damage for scenario in self.arrays.incident.scenarios])
        moves = settings.team_move + drive * (1 + settings.damage_delay * damage[:, None, None])
        sites = np.arange(drive.shape[1])
        moves[:, sites, sites] = 0
        return moves

    @cached_property
    def rides(self) -> list[list[dict[int, float]]]:
        """[scenario][site] the minutes to each CTS that can be reached, the nearest first."""
        travel = np.where(self.arrays.usable, self.arrays.travel, np.inf)
        return [[dict(_nearest_first(row)) for row in scenario] for scenario in travel]

    def survival(self, scenario: int, minutes: np.ndarray) -> np.ndarray:
        """[group, minute]"""
        incident = self.arrays.incident
        return survival_at(
            incident.scenarios[scenario].survival_curve, incident.survival, minutes * self.decline
        )

    def period_of(self, minutes: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.minutes[1:-1], minutes, side="right")

    def day(self, series: int, scenario: int, number: int) -> Day:
        """Days come in pairs, 0 and 1 and so on, whose reports err in opposite directions."""
        arrays, sigma = self.arrays, self.report_error
        reports = np.random.default_rng([series, scenario, number // 2, 0])
        people, door = (np.random.default_rng([series, scenario, number, part]) for part in (1, 2))
        error = (-1) ** number * sigma * reports.standard_normal(len(arrays.rescue_rate)) - sigma**2 / 2
        added = np.diff(arrays.casualties[scenario], prepend=0).clip(0)
        trapped = people.poisson(added * np.exp(error)[:, None]).cumsum(axis=1)
        count, waiting = int(trapped[:, -1].sum()), _whole(people, arrays.site_waiting)
        return Day(
            scenario=scenario,
            trapped=trapped,
            first=trapped[:, -1].cumsum() - trapped[:, -1],
            effort=people.gamma(2, 1 / 2, count).tolist(),
            redness=people.random(count),
            waiting=waiting,
            care=people.gamma(4, 1 / 4, count + waiting.sum()),
            walk_ins=self._walk_ins(door, scenario),
        )

    def _walk_ins(self, random: np.random.Generator, scenario: int) -> list[list[list[tuple[float, float]]]]:
        arrays = self.arrays
        counts = random.poisson(arrays.walk_ins[scenario] * arrays.is_open[scenario, :, None])
        counts = np.dstack([_whole(random, arrays.cts_waiting), counts]).reshape(-1, arrays.periods + 1)
        queue, column = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), arrays.periods + 1)
        periods = np.where(column == 0, 0, column - random.random(len(column)))
        minutes = self.minutes[0] + arrays.settings.period * periods[np.lexsort((periods, queue))]
        people = list(zip(minutes.tolist(), random.gamma(4, 1 / 4, len(minutes)).tolist(), strict=True))
        ends = [0, *counts.sum(axis=1).cumsum().tolist()]
        queues = [people[a:b] for a, b in pairwise(ends)]
        return [queues[q : q + 2] for q in range(0, len(queues), 2)]


def _nearest_first(rides: np.ndarray) -> Iterator[tuple[int, float]]:
    order = np.argsort(rides, kind="stable")[: np.isfinite(rides).sum()]
    return zip(order.tolist(), rides[order].tolist(), strict=True)


def _whole(random: np.random.Generator, people: np.ndarray) -> np.ndarray:
    """Whole people, with the same mean."""
    return np.floor(people + random.random(people.shape)).astype(int)
