"""Digging people out, in one scenario."""

from typing import Any

import numpy as np
from pyomo.core import Block, NonNegativeReals, Var, quicksum

from core.model.scenario import Scenario


def add_rescue(scenario: Scenario, sar_teams: Var) -> None:
    block, arrays = scenario.block, scenario.arrays
    sites, periods, rate = range(len(arrays.sar.places)), range(arrays.periods), arrays.rescue_rate.tolist()
    block.rescued = rescued = Var(sites, periods, within=NonNegativeReals)

    @block.Constraint(sites, periods)
    def rescue_capacity(_: Block, i: int, t: int) -> Any:
        """(3) x[i,t] ≤ rescue rate × SAR teams at i"""
        return rescued[i, t] - rate[i] * sar_teams[i, t] <= 0

    # Casualties never fall, so the limit need only be stated just before each rise and at the end.
    before_rises = np.diff(arrays.casualties, append=np.inf) > 0
    anywhere = before_rises.any(axis=0)
    casualties = scenario.parameter(
        "casualties", np.where(before_rises, arrays.casualties, np.inf)[:, anywhere]
    )
    cells = np.argwhere(anywhere).tolist()

    @block.Constraint(range(len(cells)))
    def rescued_once(_: Block, k: int) -> Any:
        """(2) Σ(τ ≤ t) x[i,τ] ≤ TC[i,t]"""
        i, t = cells[k]
        return quicksum(rescued[i, earlier] for earlier in periods[: t + 1]) <= casualties[k]
