"""Queues and treatment at the CTSs, in one scenario."""

from typing import Any

import numpy as np
from pyomo.core import Block, NonNegativeReals, Var, quicksum

from core.incident.arrays import GROUPS, RED, YELLOW, Arrays
from core.model.scenario import Scenario


def add_queues(scenario: Scenario, in_use: Var | None) -> None:
    """`in_use` is None in the published model, which uses every CTS and starts with empty queues."""
    block, arrays = scenario.block, scenario.arrays
    shape = arrays.walk_ins.shape[1:]
    ctss, groups, periods = map(range, shape)
    walk_ins = scenario.parameter("walk_ins", arrays.walk_ins * arrays.is_open[:, :, None])
    waiting = (arrays.cts_waiting * (in_use is not None)).tolist()
    optional = [in_use is not None and choice for choice in arrays.optional.tolist()]
    arriving = scenario.flows_by("arriving", "cts", "group", "arrival")
    # A closed CTS treats nobody.
    most = scenario.parameter("most_treated", np.where(arrays.is_open, np.inf, 0))
    block.treated = treated = Var(ctss, groups, periods, bounds=lambda _, j, g, t: (0, most[j, t]))
    block.cts_queue = queue = Var(ctss, groups, periods, within=NonNegativeReals)

    @block.Constraint(ctss, groups, periods)
    def cts_balance(_: Block, j: int, g: int, t: int) -> Any:
        """(8), (9) queue before + arrivals + walk-ins·u[j] while open = treated + queue after"""
        before = queue[j, g, t - 1] if t else waiting[j][g]
        walking_in = (
            walk_ins[j, g, t] * in_use[j] if in_use is not None and optional[j] else walk_ins[j, g, t]
        )
        return treated[j, g, t] + queue[j, g, t] == arriving(j, g, t) + before + walking_in


def add_shared_streams(block: Block, arrays: Arrays, medical_teams: Var) -> None:
    effort, treated = (1 / arrays.treatment_rate).tolist(), block.treated

    @block.Constraint(range(len(effort)), range(arrays.periods))
    def treatment_capacity(_: Block, j: int, t: int) -> Any:
        """red treated / red rate + yellow treated / yellow rate ≤ teams at the CTS"""
        red, yellow = effort[j][RED] * treated[j, RED, t], effort[j][YELLOW] * treated[j, YELLOW, t]
        return red + yellow - medical_teams[j, t] <= 0


def add_beds(block: Block, arrays: Arrays) -> None:
    @block.Constraint(np.flatnonzero(np.isfinite(arrays.beds)).tolist())
    def free_beds(_: Block, j: int) -> Any:
        """Σ treated[j,g,t] over the whole plan ≤ Free beds"""
        treated = (block.treated[j, g, t] for g in range(len(GROUPS)) for t in range(arrays.periods))
        return quicksum(treated) <= float(arrays.beds[j])


def add_separate_streams(block: Block, arrays: Arrays, stream_teams: Var) -> None:
    rate, treated = arrays.treatment_rate.tolist(), block.treated

    @block.Constraint(range(len(rate)), range(len(GROUPS)), range(arrays.periods))
    def stream_capacity(_: Block, j: int, g: int, t: int) -> Any:
        """(10), (11) treated[j,g,t] ≤ the stream's rate × its teams"""
        return treated[j, g, t] - rate[j][g] * stream_teams[j, g, t] <= 0
