"""One incident solved over a grid of its model's two weights."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from core.control import Control, Interrupted, Progress
from core.incident.arrays import RED
from core.incident.records import Incident, Settings
from core.incident.schema import SETTING_COLUMNS, Column
from core.plan.result import Plan
from core.plan.wording import percent
from core.solve.search import solve
from core.study.variants import only_scenario, with_settings

Weights = tuple[float, float]

PAPER_WEIGHTS = (1, 10, 100)
GRIDS: dict[str, dict[str, tuple[float, ...]]] = {
    "operational": {"regret_weight": (0, 0.5, 2), "fairness_weight": (0, 0.5, 1)},
    "published": {"variance_weight": PAPER_WEIGHTS, "quota_weight": PAPER_WEIGHTS},
}

EXPECTED, REGRET, RED_SURVIVORS = "Ideal survivors", "Worst regret", "Red survivors"
MEANINGS = {
    "operational": "Regret is how far a plan's score in a scenario falls below the best possible for it. "
    "The score depends on the fairness weight, so compare regrets at the same one.",
    "published": "Regret is how many more would survive a scenario if it were known and nothing penalised.",
}


@dataclass(frozen=True)
class Point:
    """A plan with its figures worked out, which on a large incident would hold up the window."""

    plan: Plan
    expected_survivors: float
    worst_regret: float | None
    red_survivors: float
    gap: float | None

    @classmethod
    def of(cls, plan: Plan, worst_regret: float | None) -> "Point":
        red = float(plan.arrays.probability @ plan.survivors_by_period[:, RED].sum(axis=1))
        return cls(plan, plan.expected_survivors, worst_regret, red, plan.gap)

    @property
    def weights(self) -> Weights:
        return weights_of(self.plan.incident.settings)

    @property
    def label(self) -> str:
        pairs = zip(weight_columns(self.plan.incident.settings), self.weights, strict=True)
        return ", ".join(f"{column.header} {weight:g}" for column, weight in pairs)

    @property
    def figures(self) -> list[str]:
        """Ideal survivors, worst regret and red survivors. Tenths tell close plans apart."""
        values = self.expected_survivors, self.worst_regret, self.red_survivors
        return ["" if value is None else f"{value:,.1f}" for value in values]


@dataclass(frozen=True)
class Sweep:
    incident: Incident
    points: tuple[Point, ...] = ()

    @property
    def tally(self) -> str:
        return f"{len(self.points)} of {len(grid(self.incident.settings))} plans made"

    @property
    def caveat(self) -> str:
        """How far the points can be trusted."""
        gaps = [point.gap for point in self.points if point.gap is not None]
        if len(gaps) < len(self.points):
            return f"{self.tally}. Time ran out before some were shown to be good: raise the time limit."
        most = math.ceil(1000 * max(gaps, default=0)) / 1000
        text = f"{self.tally}, each at most {percent(most)} from the best. Smaller differences may be noise."
        plans = [point.plan for point in self.points]
        if any(plan.model == "operational" and not plan.best_scores_exact for plan in plans):
            text += " Regrets are upper limits."
        return text

    def fits(self, incident: Incident | None) -> bool:
        """Whether an incident differs from the swept one in its weights at most."""
        if incident is None or incident.settings.model != self.incident.settings.model:
            return False
        return with_weights(incident, weights_of(self.incident.settings)) == self.incident


@dataclass(frozen=True)
class SweepProgress(Progress):
    sweep: Sweep | None = None  # the points so far


def weight_columns(settings: Settings) -> list[Column]:
    by_key = {column.key: column for column in SETTING_COLUMNS}
    return [by_key[key] for key in GRIDS[settings.model]]


def weights_of(settings: Settings) -> Weights:
    first, second = (getattr(settings, key) for key in GRIDS[settings.model])
    return first, second


def with_weights(incident: Incident, weights: Weights) -> Incident:
    return with_settings(incident, **dict(zip(GRIDS[incident.settings.model], weights, strict=True)))


def grid(settings: Settings) -> list[Weights]:
    """The incident's own weights, then the rest of the grid."""
    first, second = GRIDS[settings.model].values()
    return list(dict.fromkeys([weights_of(settings), *product(first, second)]))


def sweep(incident: Incident, *, control: Control) -> Sweep:
    """Each solve has the incident's time limit. After Stop, the result has the points that were finished."""
    result, total = Sweep(incident), len(grid(incident.settings))
    with suppress(Interrupted):
        for result in _sweeps(incident, control):
            control.report(SweepProgress(result.tally, len(result.points) / total, sweep=result))
    return result


def _sweeps(incident: Incident, control: Control) -> Iterator[Sweep]:
    yield Sweep(incident)
    foreseen = _foreseen_survivors(incident, control) if incident.settings.model == "published" else None
    plans: list[Plan] = []
    for weights in grid(incident.settings):
        plans.append(solve_fully(with_weights(incident, weights), control))
        if foreseen is None:
            best = [_best_for(plan, plans) for plan in plans]
            points = [Point.of(plan, plan.worst_regret) for plan in best]
        else:
            points = [Point.of(plan, _worst_shortfall(plan, foreseen)) for plan in plans]
        yield Sweep(incident, tuple(sorted(points, key=lambda point: point.weights)))


def solve_fully(incident: Incident, control: Control) -> Plan:
    """Raises Interrupted on Stop, since a plan cut short would pass for a result."""

    control.check()
    plan = solve(incident, control=control.part(), rehearse=False)
    control.check()
    return plan


def _best_for(plan: Plan, plans: list[Plan]) -> Plan:
    """The best at this plan's weights among those with its fairness weight, whose scores are comparable.

    This keeps the search's luck from showing as a trade-off between survivors and regret.
    """
    rivals = [
        replace(
            other,
            incident=plan.incident,
            best_scores=plan.best_scores,
            best_scores_exact=plan.best_scores_exact,
            bound=plan.bound,
            status=plan.status,
        )
        for other in plans
        if other.incident.settings.fairness_weight == plan.incident.settings.fairness_weight
    ]
    return max([plan, *rivals], key=lambda rival: rival.objective)


def _foreseen_survivors(incident: Incident, control: Control) -> np.ndarray:
    """[scenario] the published model's survivors if the scenario were known, with no penalties."""
    free = with_weights(incident, (0, 0))
    return np.array(
        [solve_fully(only_scenario(free, s), control).expected_survivors for s in incident.scenarios]
    )


def _worst_shortfall(plan: Plan, foreseen: np.ndarray) -> float:
    return max(0.0, float((foreseen - plan.survivors)[plan.arrays.probability > 0].max()))
