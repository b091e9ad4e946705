"""The days and the time steps of the fluid rehearsal. Its arrays begin [step, scenario, day]."""

from functools import cached_property
from statistics import NormalDist

import numpy as np

from core.incident.arrays import Arrays
from core.rehearsal.field import TUNING, Field

_DAYS = 48
_MOST_SCENARIOS = 8
_STEPS = 44
_SHORTEST_STEP = 7.5  # minutes


class Sketch:
    def __init__(self, field: Field) -> None:
        arrays = field.arrays
        self.field, self.arrays = field, arrays
        self.scenarios, self.probability = _sample(arrays.probability)
        self.days = _DAYS // len(self.scenarios)  # of each scenario
        self.weight = np.repeat(self.probability / self.days, self.days)  # [day of any scenario]
        counts = steps_by_period(arrays)
        self.period = np.repeat(np.arange(arrays.periods), counts)  # [step]
        self.length = arrays.settings.period / counts[self.period]
        self.edges = field.minutes[0] + np.concatenate([[0], self.length.cumsum()])
        self.firsts = counts.cumsum() - counts  # [period] its first step

    def by_step(self, values: np.ndarray) -> np.ndarray:
        """From an array of the incident's, [scenario, ..., period], to [step, scenario, ...]."""
        return np.moveaxis(values[self.scenarios], -1, 0)[self.period]

    @cached_property
    def worth(self) -> np.ndarray:
        """[step, scenario, group] of a treatment: the chance of survival."""
        middles = self.edges[:-1] + self.length / 2
        chance = np.array([self.field.survival(s, middles) for s in self.scenarios]).transpose(2, 0, 1)
        return chance

    def trapped(self, draw: int) -> np.ndarray:
        """[period, day of any scenario, site] cumulative. Each site's reports err evenly over the days."""
        random, sigma = np.random.default_rng([TUNING, draw]), self.field.report_error
        added = np.diff(self.arrays.casualties[self.scenarios], prepend=0).clip(0).transpose(2, 0, 1)
        shape = len(self.scenarios), self.days, added.shape[2]
        ranks = random.random(shape).argsort(axis=1) * 64 + random.integers(64, size=shape)
        normal = np.array([NormalDist().inv_cdf((k + 0.5) / (64 * self.days)) for k in range(64 * self.days)])
        factor = np.exp(sigma * normal[ranks] - sigma**2 / 2)
        people = random.poisson(added[:, :, None] * factor).cumsum(axis=0)
        return people.reshape(len(added), -1, shape[2]).astype(float)


def steps_by_period(arrays: Arrays) -> np.ndarray:
    """[period] more while more can be saved."""
    chance = arrays.probability @ arrays.survival.sum(axis=1) + 1e-9
    most = max(1, arrays.settings.period // _SHORTEST_STEP)
    return np.rint(_STEPS * chance / chance.sum()).clip(1, most).astype(int)


def _sample(probability: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The scenarios that can happen, or an even spread of them if they are many, with their weights."""
    possible = np.flatnonzero(probability > 0)
    if len(possible) <= _MOST_SCENARIOS:
        return possible, probability[possible]
    marks = (np.arange(_MOST_SCENARIOS) + 0.5) / _MOST_SCENARIOS * probability.sum()
    chosen, counts = np.unique(probability.cumsum().searchsorted(marks), return_counts=True)
    return chosen, counts / _MOST_SCENARIOS
