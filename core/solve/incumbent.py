"""The best operational plan so far, and what has been proven about it."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.control import Control, Progress
from core.incident.arrays import Arrays
from core.plan.orders import orders_from_routes
from core.plan.result import Outcome, Plan, relative_gap
from core.plan.verify import verified
from core.solve.routing.schedule import Preferences, Schedule

_TOLERANCE = 1e-5  # the solvers' own
_log = logging.getLogger(__name__)


def objective_of(arrays: Arrays, scores: np.ndarray, best_scores: np.ndarray) -> float:
    regret = max(0, (best_scores - scores)[arrays.probability > 0].max())
    return float(arrays.probability @ scores - arrays.settings.regret_weight * regret)


class Incumbent:
    schedule: Schedule
    plan: Plan
    evaluated = False

    def __init__(
        self, arrays: Arrays, preferences: Preferences, ceilings: np.ndarray, control: Control
    ) -> None:
        self.arrays, self.preferences, self.control = arrays, preferences, control
        self.best_scores, self.best_scores_exact = ceilings, False
        self.targets = np.zeros_like(ceilings)  # what the search measures regret against: nothing, at first
        self._bounds: list[float] = []
        self._has_plan = False

    def objective(self, scores: np.ndarray) -> float:
        return objective_of(self.arrays, scores, self.targets)

    def merit(self, schedule: Schedule, scores: np.ndarray) -> float:
        """The objective, less what the coordinator's preferences cost."""
        return self.objective(scores) - self.preferences.cost(self.arrays, schedule)

    def offer(self, schedule: Schedule, outcomes: Sequence[Outcome], evaluated: bool = False) -> bool:
        """Check and keep this plan if it is better. `evaluated` says that its flows are the best."""
        teams = schedule.deployment(self.arrays)
        plan = Plan(
            self.arrays.incident,
            teams.sar,
            teams.medical,
            teams.in_use,
            tuple(outcomes),
            resolved=self.arrays,
        )
        rivals = self._has_plan and not (evaluated and schedule is self.schedule)
        if rivals and self.merit(schedule, plan.scores) <= self.merit(self.schedule, self.plan.scores):
            return False
        self.plan = verified(
            replace(plan, orders=orders_from_routes(self.arrays, schedule.sar, schedule.medical))
        )
        self.schedule, self._has_plan, self.evaluated = schedule, True, evaluated
        return True

    def tighten(self, bound: float) -> None:
        if np.isfinite(bound):
            self._bounds.append(bound)

    @property
    def bound(self) -> float | None:
        """The lowest. One that a checked plan exceeds is a fault, and proves nothing."""
        reached = objective_of(self.arrays, self.plan.scores, np.maximum(self.best_scores, self.plan.scores))
        while self._bounds and (lowest := min(self._bounds)) < reached - _TOLERANCE * (1 + abs(reached)):
            _log.error("A bound of %g lies below a plan that scores %g, and is dropped.", lowest, reached)
            self._bounds.remove(lowest)
        return min(self._bounds, default=None)

    def gap_of(self, objective: float) -> float:
        return np.inf if (bound := self.bound) is None else relative_gap(objective, bound)

    def current(self, status: str = "searching") -> Plan:
        plan = replace(
            self.plan,
            status=status,
            seconds=self.control.elapsed(),
            best_scores=np.maximum(self.best_scores, self.plan.scores),
            best_scores_exact=self.best_scores_exact,
        )
        return plan if (bound := self.bound) is None else replace(plan, bound=max(bound, plan.objective))

    def announce(self, message: str) -> None:
        self.control.report(Progress(message, plan=self.current()))
