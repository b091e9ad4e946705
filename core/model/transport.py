"""Carrying the rescued from sites to CTSs, in one scenario."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, NonNegativeReals, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from core.incident.arrays import GROUPS, Arrays
from core.model.trips import Trips


def add_flows(block: Block, trips: Trips) -> None:
    block.flow = Var(range(len(trips)), within=NonNegativeReals)


def flow_totals(block: Block, shape: tuple[int, ...], *keys: np.ndarray) -> Callable[..., LinearExpression]:
    """A function that gives the sum of the flows with the given keys."""
    flat = np.ravel_multi_index(keys, shape)
    order = np.argsort(flat, kind="stable")
    everything = list(block.flow.values())
    flows = [everything[k] for k in order.tolist()]
    edges = np.searchsorted(flat[order], np.arange(np.prod(shape) + 1)).tolist()
    _, groups, periods = shape

    def total(place: int, group: int, period: int) -> LinearExpression:
        cell = (place * groups + group) * periods + period
        return LinearExpression(flows[edges[cell] : edges[cell + 1]])

    return total


def add_departures(block: Block, arrays: Arrays, s: int, trips: Trips, may_wait: bool) -> None:
    shape = arrays.shares[s].shape
    sites, groups, periods = range(shape[0]), range(len(GROUPS)), range(arrays.periods)
    share, waiting, rescued = arrays.shares[s].tolist(), arrays.site_waiting.tolist(), block.rescued
    sent = flow_totals(block, shape, trips.site, trips.group, trips.period)
    if may_wait:
        block.site_queue = queue = Var(sites, groups, periods, within=NonNegativeReals)

    @block.Constraint(sites, groups, periods)
    def site_balance(_: Block, i: int, g: int, t: int) -> Any:
        """(5), (6) waiting before + γ[g]·x[i,t] = Σⱼ flow[i,j,g,t] + waiting after.

        In the published model nobody waits.
        """
        change = sent(i, g, t) - share[i][g][t] * rescued[i, t]
        if not may_wait:
            return change == 0
        if t == 0:
            return change + queue[i, g, t] == waiting[i][g]
        return change + queue[i, g, t] - queue[i, g, t - 1] == 0


def add_ambulances(block: Block, arrays: Arrays, trips: Trips) -> None:
    if arrays.ambulance_minutes is None:
        return
    offered, flows = arrays.ambulance_minutes.tolist(), list(block.flow.values())

    @block.Constraint(range(arrays.periods))
    def ambulance_time(_: Block, t: int) -> Any:
        """Σ 2·d′·flow leaving in t ≤ ambulances available × Patients per ambulance × Δ"""
        leaving = np.flatnonzero(trips.period == t)
        terms = zip(
            (2 * trips.minutes[leaving]).tolist(), map(flows.__getitem__, leaving.tolist()), strict=True
        )
        return (
            LinearExpression(list(map(MonomialTermExpression, terms))) <= offered[t]
            if len(leaving)
            else Constraint.Skip
        )
