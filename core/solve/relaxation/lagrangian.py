"""From any guess at the operational model's dual prices to a proven bound.

For any prices y of the right signs, y·limits + max (cost − Aᵀy)·x is at least the optimum. The maximum
is infinite if an unbounded column shows a profit, so the guess is first mended: a person in a queue
is priced at the best that can still be done with them, from the CTSs back to the rubble. Every flow
of the whole model is priced, whatever was pruned while the guess was made.
"""

import numpy as np

from core.control import Control
from core.incident.arrays import most_from_then_on
from core.model.compiled import ROUTES, TEAMS, Compiled
from core.solve.highs import Highs


class Lagrangian:
    def __init__(self, model: Compiled, control: Control) -> None:
        self.model, self._control = model, control
        lp = model.lp
        self._teams = np.flatnonzero(np.isin(model.column_stage, (TEAMS, ROUTES)))
        self._team_problem: Highs | None = None
        self._chain = []
        by_row = lp.matrix.tocsr()
        for name, can_wait in (("cts_balance", True), ("site_balance", True), ("rescue_capacity", False)):
            rows = model.all_rows(name)
            entries = by_row[rows]
            # The ways out of such a row all have a coefficient of 1, and each row has at least one.
            ways_out = (entries.data > 0) & np.isinf(lp.upper[entries.indices])
            starts = np.concatenate([[0], ways_out.cumsum()])[entries.indptr[:-1]]
            columns = entries.indices[ways_out]
            self._chain.append((rows, lp.matrix[:, columns].T, lp.cost[columns], starts, can_wait))

    def mended(self, guess: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """With `weights`, the prices on regret are taken as they stand, which is no use for a bound."""
        model, arrays = self.model, self.model.arrays
        prices = np.where(np.isinf(model.lp.row_lower), np.maximum(guess, 0), guess)
        prices[model.row_stage < 0] = 0
        if weights is None:
            weights, regret_rows = arrays.probability.copy(), model.all_rows("worst_regret")
            if len(regret_rows):
                shares = prices[regret_rows] + 1e-12
                prices[regret_rows] = arrays.settings.regret_weight * shares / shares.sum()
                weights[weights > 0] += prices[regret_rows]
        fairness = model.all_rows("fairness")
        prices[fairness] = np.minimum(prices[fairness], arrays.settings.fairness_weight * weights)
        for rows, ways_out, cost, starts, can_wait in self._chain:
            prices[rows] = 0
            best = np.maximum.reduceat(cost - ways_out @ prices, starts).clip(0).reshape(-1, arrays.periods)
            prices[rows] = (most_from_then_on(best) if can_wait else best).ravel()
        return prices

    def bound(self, guess: np.ndarray, limits: np.ndarray) -> float:
        """No plan does better, even with fractional teams. `limits` are the rows' upper limits."""
        prices = self.mended(guess)
        return float(prices @ limits) + self.best_teams(self.profit(prices))

    def profit(self, prices: np.ndarray) -> np.ndarray:
        return self.model.lp.cost - self.model.lp.matrix.T @ prices

    def best_teams(self, profit: np.ndarray) -> float:
        """The most that the columns can make at this [column] profit."""
        model, lp = self.model, self.model.lp
        if (profit[np.isinf(lp.upper)] > 1e-9).any() or (profit[np.isinf(lp.lower)] < -1e-9).any():
            return np.inf
        if self._team_problem is None:
            self._team_problem = Highs(
                lp.part(np.flatnonzero(np.isin(model.row_stage, (TEAMS, ROUTES))), self._teams), self._control
            )
        self._team_problem.set_costs(profit[self._teams])
        self._team_problem.solve()
        return self._team_problem.objective()

    def of_rescue(self, prices: np.ndarray) -> np.ndarray:
        """[scenario, site, period] what one more person freed there and then is worth."""
        shares = self.model.arrays.shares
        return (prices[self.model.all_rows("site_balance")].reshape(shares.shape) * shares).sum(axis=2)
