"""A proven bound with whole SAR teams, by Lagrangian decomposition."""

import numpy as np

from core.solve.column_generation.pricing import SitePatterns, TeamPrices
from core.solve.columns import SAR, SAR_BEGIN
from core.solve.relaxation.lagrangian import Lagrangian
from core.solve.routing.marginal_values import falls_in_price


def whole_team_bound(
    lagrangian: Lagrangian,
    guess: np.ndarray,
    limits: np.ndarray,
    patterns: SitePatterns,
    team_prices: TeamPrices,
) -> float:
    """Each site earns what it can by its best pattern, and the teams earn what they can of its pay."""
    model, prices = lagrangian.model, lagrangian.mended(guess)
    earnings, _ = patterns.best(falls_in_price(lagrangian.of_rescue(prices)), team_prices)
    prices[model.all_rows("rescue_capacity")] = prices[model.all_rows("rescued_once")] = 0
    profit = lagrangian.profit(prices)
    profit[model.all_columns("rescued")] = 0
    profit[model.columns[SAR]], profit[model.columns[SAR_BEGIN]] = team_prices.work, team_prices.begin
    return float(prices @ limits + earnings.sum()) + lagrangian.best_teams(profit)
