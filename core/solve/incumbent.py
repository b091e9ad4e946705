"""The best operational plan so far, and what has been proven about it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.control import Control, Progress
from core.incident.arrays import Arrays
from core.incident.records import Incident
from core.plan.orders import orders_from_routes
from core.plan.result import Outcome, Plan, relative_gap
from core.plan.verify import verified
from core.solve.routing.schedule import Preferences, Schedule


def objective_of(arrays: Arrays, scores: np.ndarray, best_scores: np.ndarray) -> float:
    regret = max(0, (best_scores - scores)[arrays.probability > 0].max())
    return float(arrays.probability @ scores - arrays.settings.regret_weight * regret)


class Incumbent:
    schedule: Schedule
    plan: Plan
    evaluated = False

    def __init__(
        self,
        incident: Incident,
        arrays: Arrays,
        preferences: Preferences,
        ceilings: np.ndarray,
        control: Control,
    ) -> None:
        self.incident, self.arrays, self.preferences, self.control = incident, arrays, preferences, control
        self.best_scores, self.best_scores_exact = ceilings, False
        self.bound: float | None = None
        self._has_plan = False

    def merit(self, schedule: Schedule, scores: np.ndarray) -> float:
        """The objective, less what the coordinator's preferences cost."""
        return objective_of(self.arrays, scores, self.best_scores) - self.preferences.cost(
            self.arrays, schedule
        )

    def offer(self, schedule: Schedule, outcomes: Sequence[Outcome], evaluated: bool = False) -> bool:
        """Check and keep this plan if it is better. `evaluated` says that its flows are the best."""
        teams = schedule.deployment(self.arrays)
        plan = Plan(
            self.incident, teams.sar, teams.medical, teams.in_use, tuple(outcomes), resolved=self.arrays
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
        if np.isfinite(bound) and (self.bound is None or bound < self.bound):
            self.bound = bound

    def gap_of(self, objective: float) -> float:
        return np.inf if self.bound is None else relative_gap(objective, self.bound)

    def current(self, status: str = "searching") -> Plan:
        plan = replace(
            self.plan,
            status=status,
            seconds=self.control.elapsed(),
            best_scores=np.maximum(self.best_scores, self.plan.scores),
            best_scores_exact=self.best_scores_exact,
        )
        return plan if self.bound is None else replace(plan, bound=max(self.bound, plan.objective))

    def announce(self, message: str) -> None:
        self.control.report(Progress(message, plan=self.current()))
