"""From the days that were played to the figures that are reported."""

import math

import numpy as np

from core.incident.arrays import Arrays
from core.plan.rehearsed import Rehearsal, Survivors

Played = list[tuple[float, np.ndarray]]  # each possible scenario's probability, and each day's survivors

_PLAN, _RULES = 0, (1, 2)
_Z = 1.96
_ENOUGH_PAIRS = 4  # fewer say too little of their own spread, and count as single days


class Tally:
    def __init__(self, arrays: Arrays) -> None:
        self._probability = arrays.probability
        self._totals: list[list[np.ndarray]] = [[] for _ in arrays.probability]  # [scenario][day][way, radio]
        self._survivors = np.zeros((len(arrays.probability), 1 + len(_RULES), 2, *arrays.survival.shape[1:]))
        self._arrivals = np.zeros(arrays.walk_ins.shape)

    def days(self, scenario: int) -> int:
        return len(self._totals[scenario])

    def add(self, scenario: int, survivors: np.ndarray, arrivals: np.ndarray) -> None:
        """`survivors` is [the plan and then each rule, without and with radio, group, period]."""
        self._totals[scenario].append(survivors.sum(axis=(2, 3)))
        self._survivors[scenario] += survivors
        self._arrivals[scenario] += arrivals

    def is_within(self, share: float) -> bool:
        """Whether the result of no plan with radio is known to within that share of it."""
        days = self._of(_RULES[-1], True)
        return _margin(days) <= share * expected_of(days)

    def rehearsal(self, complete: bool) -> Rehearsal:
        alone, radio = (max(_RULES, key=lambda rule: expected_of(self._of(rule, r))) for r in (False, True))

        def gain_margin(with_radio: bool) -> float:
            return gain_of(self._of(radio, True), self._of(_PLAN, with_radio))[1]

        return Rehearsal(
            orders_only=self._figures(_PLAN, False),
            with_radio=self._figures(_PLAN, True),
            no_plan=self._figures(alone, False),
            no_plan_with_radio=self._figures(radio, True),
            days=sum(map(len, self._totals)),
            complete=complete,
            gain_margins=(gain_margin(False), gain_margin(True)),
            arrivals=self._mean(self._arrivals),
        )

    def _of(self, way: int, radio: bool) -> Played:
        scenarios = zip(self._probability.tolist(), self._totals, strict=True)
        return [(p, np.array(days)[:, way, int(radio)]) for p, days in scenarios if p > 0]

    def _mean(self, sums: np.ndarray) -> np.ndarray:
        return np.array([total / max(1, self.days(s)) for s, total in enumerate(sums)])

    def _figures(self, way: int, radio: bool) -> Survivors:
        scenarios = self._of(way, radio)
        totals = np.concatenate([days for _, days in scenarios])
        weights = np.concatenate([np.full(len(days), p / len(days)) for p, days in scenarios])
        low, high = np.quantile(totals, [0.1, 0.9], weights=weights, method="inverted_cdf").tolist()
        by_period = self._mean(self._survivors[:, way, int(radio)])
        return Survivors(expected_of(scenarios), _margin(scenarios), low, high, by_period)


def expected_of(scenarios: Played) -> float:
    return float(sum(p * days.mean() for p, days in scenarios))


def gain_of(before: Played, after: Played) -> tuple[float, float]:
    """On the same days, in expected survivors, and its margin of error at 95% confidence."""
    gains = [(p, new - old) for (p, old), (_, new) in zip(before, after, strict=True)]
    return expected_of(gains), _margin(gains)


def _margin(scenarios: Played) -> float:
    variance = 0.0
    for p, days in scenarios:
        draws = days.reshape(-1, 2).mean(axis=1) if len(days) >= 2 * _ENOUGH_PAIRS else days
        variance += p**2 * draws.var(ddof=1) / len(draws)
    return _Z * math.sqrt(variance)
