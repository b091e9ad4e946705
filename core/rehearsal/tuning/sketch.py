"""The days and the time steps of the fluid rehearsal."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from core.incident.arrays import Arrays
from core.rehearsal.field import TUNING, Field

REAL = np.float32  # precise enough, and twice as quick
_SAMPLES = 256  # of each site's count, in each scenario
_STEPS = 40
_SHORTEST_STEP = 7.5  # minutes


@dataclass(frozen=True, eq=False)
class Days:
    """Equally many of each of the sketch's scenarios."""

    scenario: np.ndarray  # [day] its number in the sketch
    weight: np.ndarray  # [day]
    trapped: np.ndarray  # [day, site] by the end


class Sketch:
    def __init__(self, field: Field, most_scenarios: int) -> None:
        arrays = field.arrays
        self.field, self.arrays = field, arrays
        self.scenarios, self.probability = _sample(arrays.probability, most_scenarios)
        counts = _steps_by_period(arrays)
        self.period = np.repeat(np.arange(arrays.periods), counts)  # [step]
        self.length = arrays.settings.period / counts[self.period]
        self.edges = field.minutes[0] + np.concatenate([[0], self.length.cumsum()])
        self.firsts = counts.cumsum() - counts  # [period] its first step
        added = np.diff(arrays.casualties[self.scenarios], prepend=0).clip(0).transpose(2, 0, 1)
        self._reported = added.sum(axis=0)
        self.growth = added / self._reported.clip(1e-12)  # [period, scenario, site] the share reported then
        self._bands: dict[int, np.ndarray] = {}

    def by_step(self, values: np.ndarray) -> np.ndarray:
        """From an array of the incident's, [scenario, ..., period], to [step, scenario, ...]."""
        return np.moveaxis(values[self.scenarios], -1, 0)[self.period]

    @cached_property
    def worth(self) -> np.ndarray:
        """[step, scenario, group] of a treatment: the chance of survival."""
        middles = self.edges[:-1] + self.length / 2
        return np.array([self.field.survival(s, middles) for s in self.scenarios]).transpose(2, 0, 1)

    def days(self, about: int, random: np.random.Generator) -> Days:
        """A site's counts over a scenario's days are the means of equally likely bands, in a random order.

        However few the days, no site then looks larger or smaller than it is.
        """
        each = max(2, about // len(self.scenarios))
        if each not in self._bands:
            self._bands[each] = self._banded(each)
        trapped = random.permuted(self._bands[each], axis=1).reshape(len(self.scenarios) * each, -1)
        scenario = np.repeat(np.arange(len(self.scenarios)), each)
        return Days(scenario, self.probability[scenario] / each, trapped)

    def _banded(self, bands: int) -> np.ndarray:
        """[scenario, band, site]"""
        mean, sigma, samples = (
            self._reported[:, None],
            self.field.report_error,
            (_SAMPLES // bands + 1) * bands,
        )
        normal = np.array([[NormalDist().inv_cdf((k + 0.5) / samples)] for k in range(samples)])
        counts = np.random.default_rng([TUNING]).poisson(mean * np.exp(sigma * normal - sigma**2 / 2))
        means = np.sort(counts, axis=1).reshape(len(mean), bands, samples // bands, -1).mean(axis=2)
        return means * mean / means.mean(axis=1, keepdims=True).clip(1e-12)


def _steps_by_period(arrays: Arrays) -> np.ndarray:
    """[period] more while more can be saved."""
    chance = arrays.probability @ arrays.survival.sum(axis=1) + 1e-9
    most = max(1, arrays.settings.period // _SHORTEST_STEP)
    return np.rint(_STEPS * chance / chance.sum()).clip(1, most).astype(int)


def _sample(probability: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """The scenarios that can happen, or an even spread of them if they are many, with their weights."""
    possible = np.flatnonzero(probability > 0)
    if len(possible) <= most:
        return possible, probability[possible]
    marks = (np.arange(most) + 0.5) / most * probability.sum()
    chosen, counts = np.unique(probability.cumsum().searchsorted(marks), return_counts=True)
    return chosen, counts / most
