"""The relaxation, kept warm, on which decisions are tried out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.control import Control
from core.incident.capacity import can_treat
from core.model.compiled import ROUTES, Compiled, Lp
from core.plan.result import Outcome
from core.solve.columns import deployment_at, outcome_at
from core.solve.recourse.greedy import repaired
from core.solve.relaxation.lagrangian import Lagrangian
from core.solve.relaxation.pdhg import Pdhg
from core.solve.routing.schedule import Deployment


@dataclass(frozen=True, eq=False)
class Estimate:
    """Where the solver got to on one LP. Everything in it is an estimate."""

    relaxation: "Relaxation"
    x: np.ndarray
    y: np.ndarray
    balance: float
    weights: np.ndarray  # [scenario] its probability, and its share of the regret weight
    scores: np.ndarray  # [scenario]
    unstaffed: np.ndarray  # [scenario, cts, period] open, with no team allowed

    @cached_property
    def teams(self) -> Deployment:
        return deployment_at(self.relaxation.model, self.x)

    @cached_property
    def prices(self) -> np.ndarray:
        """[row] in units of its own scenario's score."""
        model, guess = self.relaxation.model, self.y.copy()
        arrays = model.arrays
        best_case = (arrays.survival[:, None] * can_treat(arrays, np.ones(1))).max(axis=2)
        rows = model.all_rows("treatment_capacity").reshape(best_case.shape)
        guess[rows[self.unstaffed]] = (best_case * self.weights[:, None, None])[self.unstaffed]
        mended = self.relaxation.lagrangian.mended(guess, self.weights)
        return mended / np.maximum(self.weights, 1e-9)[model.row_stage.clip(0)]

    @property
    def rescue_prices(self) -> np.ndarray:
        """[scenario, site, period] what one more person freed would add to that scenario's score."""
        return self.relaxation.lagrangian.of_rescue(self.prices)

    def outcomes(self, teams: Deployment) -> list[Outcome]:
        """Feasible, and a little short of the best for these teams."""
        model = self.relaxation.model
        wishes = (outcome_at(model, s, self.x) for s in range(len(self.scores)))
        return [repaired(model.arrays, s, teams, wish, exactly=False) for s, wish in enumerate(wishes)]


class Relaxation:
    def __init__(self, model: Compiled, control: Control) -> None:
        self.model, self.control = model, control
        self.limits = model.lp.row_upper  # for which a bound is valid
        self.lagrangian = Lagrangian(model, control)
        self._solver = Pdhg(model, control.check)

    def bound(self, estimate: Estimate) -> float:
        return self.lagrangian.bound(estimate.y, self.limits)

    def with_regret(self, estimate: Estimate) -> Estimate:
        """A start from an estimate that counted no regret, with its weight spread by probability."""
        arrays = self.model.arrays
        prices = estimate.y * (1 + arrays.settings.regret_weight)
        prices[self.model.all_rows("worst_regret")] = (
            arrays.settings.regret_weight * arrays.probability[arrays.probability > 0]
        )
        return replace(estimate, y=prices, weights=estimate.weights * (1 + arrays.settings.regret_weight))

    def estimate(
        self, lp: Lp, rounds: tuple[int, ...] = (100, 100), start: Estimate | None = None
    ) -> Estimate:
        """Go on from `start`, or the last estimate. `lp` is the model's, with other bounds."""
        model, solver = self.model, self._solver
        solver.lp = lp
        if start is not None:
            solver.x, solver.y, solver.balance = start.x, start.y, start.balance
        for steps in rounds:
            solver.advance(steps)
        regret_rows, scenarios = model.all_rows("worst_regret"), len(model.trips)
        weights = model.arrays.probability.copy()
        weights[weights > 0] += solver.y[regret_rows]
        # Each scenario's own Lagrangian: its score, corrected for what the point still has wrong.
        slack = solver.priced_slack()
        slack[regret_rows] = 0
        scores = np.bincount(model.column_stage - ROUTES, model.value * solver.x)[-scenarios:]
        scores += np.bincount(model.row_stage - ROUTES, slack)[-scenarios:] / np.maximum(weights, 1e-9)
        treated = model.all_columns("treated").reshape(model.arrays.walk_ins.shape)
        return Estimate(
            self,
            solver.x,
            solver.y,
            solver.balance,
            weights,
            scores,
            (lp.upper[treated[:, :, 0]] == 0) & model.arrays.is_open,
        )
