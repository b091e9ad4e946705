"""Queues and treatment at the CTSs, in one scenario."""

from typing import Any

import numpy as np
from pyomo.core import Block, NonNegativeReals, Var

from core.incident.arrays import GROUPS, RED, YELLOW, Arrays
from core.model.transport import flow_totals
from core.model.trips import Trips


def add_queues(block: Block, arrays: Arrays, s: int, trips: Trips, in_use: Var | None) -> None:
    """`in_use` is None in the published model, which uses every CTS and starts with empty queues."""
    shape = arrays.walk_ins[s].shape
    ctss, groups, periods = range(shape[0]), range(len(GROUPS)), range(arrays.periods)
    is_open = arrays.is_open[s].tolist()
    walk_ins = (arrays.walk_ins[s] * arrays.is_open[s][:, None]).tolist()
    waiting = (np.zeros(shape[:2]) if in_use is None else arrays.cts_waiting).tolist()
    optional = [in_use is not None and choice for choice in arrays.optional.tolist()]
    arriving = flow_totals(block, shape, trips.cts, trips.group, trips.arrival)
    # A closed CTS treats nobody.
    block.treated = treated = Var(
        ctss, groups, periods, bounds=lambda _, j, g, t: (0, None if is_open[j][t] else 0)
    )
    block.cts_queue = queue = Var(ctss, groups, periods, within=NonNegativeReals)

    @block.Constraint(ctss, groups, periods)
    def cts_balance(_: Block, j: int, g: int, t: int) -> Any:
        """(8), (9) queue before + arrivals + walk-ins·u[j] while open = treated + queue after"""
        before = queue[j, g, t - 1] if t else waiting[j][g]
        walking_in = walk_ins[j][g][t] * (in_use[j] if in_use is not None and optional[j] else 1)
        return treated[j, g, t] + queue[j, g, t] - before - walking_in - arriving(j, g, t) == 0


def add_shared_streams(block: Block, arrays: Arrays, medical_teams: Var) -> None:
    effort, treated = (1 / arrays.treatment_rate).tolist(), block.treated

    @block.Constraint(range(len(effort)), range(arrays.periods))
    def treatment_capacity(_: Block, j: int, t: int) -> Any:
        """red treated / red rate + yellow treated / yellow rate ≤ teams at the CTS"""
        red, yellow = effort[j][RED] * treated[j, RED, t], effort[j][YELLOW] * treated[j, YELLOW, t]
        return red + yellow - medical_teams[j, t] <= 0


def add_separate_streams(block: Block, arrays: Arrays, stream_teams: Var) -> None:
    rate, treated = arrays.treatment_rate.tolist(), block.treated

    @block.Constraint(range(len(rate)), range(len(GROUPS)), range(arrays.periods))
    def stream_capacity(_: Block, j: int, g: int, t: int) -> Any:
        """(10), (11) treated[j,g,t] ≤ the stream's rate × its teams"""
        return treated[j, g, t] - rate[j][g] * stream_teams[j, g, t] <= 0
