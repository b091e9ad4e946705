"""The relaxation, kept warm, on which lineups are tried out."""

from dataclasses import dataclass

import numpy as np

from core.model.matrix import GOAL, Compiled
from core.plan.result import Outcome
from core.solve.control import Control
from core.solve.first_order import FirstOrder
from core.solve.playing import Deployment, follow
from core.solve.points import decided, deployment_at, outcome_at
from core.solve.prices import Prices


@dataclass(frozen=True, eq=False)
class Trial:
    """Where the solver got to with some decisions fixed. Its scores are estimates."""

    x: np.ndarray
    y: np.ndarray
    teams: Deployment
    weights: np.ndarray  # [scenario] its probability, and its share of the regret weight
    scores: np.ndarray


class Workbench:
    def __init__(self, model: Compiled, control: Control) -> None:
        self.model = model
        self.solver = FirstOrder(model, control.check)
        self.prices = Prices(model, control)

    def attempt(
        self,
        steps: tuple[int, ...],
        in_use: np.ndarray | None = None,
        sar: np.ndarray | None = None,
        medical: np.ndarray | None = None,
        start: Trial | None = None,
    ) -> Trial:
        """Go on from `start`, or the last trial, with these decisions fixed. Teams need `in_use` fixed too."""
        model, solver = self.model, self.solver
        solver.lp = model.lp if in_use is None else decided(model, in_use, sar, medical)
        if start is not None:
            solver.x, solver.y = start.x, start.y
        for count in steps:
            solver.advance(count)
        regret_rows, scenarios = model.all_rows("worst_regret"), len(model.trips)
        weights = model.arrays.probability.copy()
        weights[weights > 0] += solver.y[regret_rows]
        # Each scenario's own Lagrangian: its score, corrected for what the point still has wrong.
        slack = solver.priced_slack()
        slack[regret_rows] = 0
        scores = np.bincount(model.column_stage - GOAL, model.value * solver.x)[-scenarios:]
        scores += np.bincount(model.row_stage - GOAL, slack)[-scenarios:] / np.maximum(weights, 1e-9)
        return Trial(solver.x, solver.y, deployment_at(model, solver.x), weights, scores)

    def rescue_prices(self, trial: Trial) -> np.ndarray:
        """[scenario, site, period] what one more person freed would add to that scenario's score."""
        guess, unstaffed = trial.y.copy(), np.tile(trial.teams.medical.ravel() < 1e-3, len(trial.weights))
        guess[self.model.all_rows("treatment_capacity")[unstaffed]] = 1e9
        return self.prices.of_rescue(self.prices.mended(guess, trial.weights)) / _by_scenario(trial.weights)

    def staff_prices(self, trial: Trial) -> np.ndarray:
        """[scenario, cts, period] the same for one more medical team."""
        prices = trial.y[self.model.all_rows("treatment_capacity")].reshape(self.model.arrays.is_open.shape)
        return prices / _by_scenario(trial.weights)

    def outcomes(self, trial: Trial, teams: Deployment) -> list[Outcome]:
        model = self.model
        return [
            follow(model.arrays, s, teams, outcome_at(model, s, trial.x), False)
            for s in range(len(model.trips))
        ]


def _by_scenario(weights: np.ndarray) -> np.ndarray:
    return np.maximum(weights, 1e-9)[:, None, None]
