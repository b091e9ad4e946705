"""Carrying the rescued from sites to CTSs, in one scenario."""

from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, NonNegativeReals, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from core.model.scenario import Scenario
from core.model.sums import totals


def add_flows(scenario: Scenario) -> None:
    scenario.block.flow = Var(range(len(scenario.trips)), within=NonNegativeReals)


def add_departures(scenario: Scenario, may_wait: bool) -> None:
    block, arrays, trips = scenario.block, scenario.arrays, scenario.trips
    shape = arrays.shares.shape[1:]
    sites, groups, periods = map(range, shape)
    share, waiting, rescued = (
        scenario.parameter("share", arrays.shares),
        arrays.site_waiting.tolist(),
        block.rescued,
    )
    sent = totals(block.flow, shape, trips.site, trips.group, trips.period)
    if may_wait:
        block.site_queue = queue = Var(sites, groups, periods, within=NonNegativeReals)

    @block.Constraint(sites, groups, periods)
    def site_balance(_: Block, i: int, g: int, t: int) -> Any:
        """(5), (6) waiting before + γ[g]·x[i,t] = Σⱼ flow[i,j,g,t] + waiting after.

        In the published model nobody waits.
        """
        freed = share[i, g, t] * rescued[i, t]
        if not may_wait:
            return sent(i, g, t) == freed
        return sent(i, g, t) + queue[i, g, t] == freed + (queue[i, g, t - 1] if t else waiting[i][g])


def add_ambulances(scenario: Scenario) -> None:
    block, arrays, trips = scenario.block, scenario.arrays, scenario.trips
    if arrays.ambulance_minutes is None:
        return
    offered, flows = arrays.ambulance_minutes.tolist(), list(block.flow.values())
    links, link = np.unique(trips.site * len(arrays.medical.places) + trips.cts, return_inverse=True)
    minutes = np.where(arrays.usable, 2 * arrays.travel, 0).reshape(len(arrays.usable), -1)[:, links]
    there_and_back = list(scenario.parameter("there_and_back", minutes).values())

    @block.Constraint(range(arrays.periods))
    def ambulance_time(_: Block, t: int) -> Any:
        """Σ 2·d′·flow leaving in t ≤ ambulances available × Patients per ambulance × Δ"""
        leaving = np.flatnonzero(trips.period == t)
        if not len(leaving):
            return Constraint.Skip
        terms = (
            map(there_and_back.__getitem__, link[leaving].tolist()),
            map(flows.__getitem__, leaving.tolist()),
        )
        return LinearExpression(list(map(MonomialTermExpression, zip(*terms, strict=True)))) <= offered[t]
