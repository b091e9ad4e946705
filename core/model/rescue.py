"""Digging people out, in one scenario."""

from typing import Any

import numpy as np
from pyomo.core import Block, NonNegativeReals, Var, quicksum

from core.incident.arrays import Arrays


def add_rescue(block: Block, arrays: Arrays, s: int, sar_teams: Var) -> None:
    sites, periods = range(len(arrays.sar.places)), range(arrays.periods)
    rate, casualties = arrays.rescue_rate.tolist(), arrays.casualties[s].tolist()
    block.rescued = rescued = Var(sites, periods, within=NonNegativeReals)

    @block.Constraint(sites, periods)
    def rescue_capacity(_: Block, i: int, t: int) -> Any:
        """(3) x[i,t] ≤ rescue rate × SAR teams at i"""
        return rescued[i, t] - rate[i] * sar_teams[i, t] <= 0

    # Casualties never fall, so the limit need only be stated just before each rise and at the end.
    before_rises = np.argwhere(np.diff(arrays.casualties[s], append=np.inf) > 0)

    @block.Constraint(list(map(tuple, before_rises.tolist())))
    def rescued_once(_: Block, i: int, t: int) -> Any:
        """(2) Σ(τ ≤ t) x[i,τ] ≤ TC[i,t]"""
        return quicksum(rescued[i, earlier] for earlier in periods[: t + 1]) <= casualties[i][t]
