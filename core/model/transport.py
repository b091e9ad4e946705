"""Carrying the rescued from sites to CTSs, in one scenario."""

from typing import Any

from pyomo.core import Block, NonNegativeReals, Var

from core.model.scenario import Scenario


def add_flows(scenario: Scenario) -> None:
    if scenario.trips is not None:
        scenario.block.flow = Var(range(len(scenario.trips)), within=NonNegativeReals)


def add_departures(scenario: Scenario, may_wait: bool) -> None:
    block, arrays = scenario.block, scenario.arrays
    sites, groups, periods = map(range, arrays.shares.shape[1:])
    share, waiting = scenario.parameter("share", arrays.shares), arrays.site_waiting.tolist()
    sent, rescued = scenario.flows_by("sent", "site", "group", "period"), block.rescued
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
    block, arrays = scenario.block, scenario.arrays
    if arrays.ambulance_minutes is None:
        return
    offered = arrays.ambulance_minutes.tolist()
    driving = scenario.flows_by("driving", "period", weights=2 * arrays.travel)

    @block.Constraint(range(arrays.periods))
    def ambulance_time(_: Block, t: int) -> Any:
        """Σ 2·d′·flow leaving in t ≤ ambulances available × Patients per ambulance × Δ"""
        return driving(t) <= offered[t]
