"""A first plan for the published model, made without a solver."""

from dataclasses import replace

import numpy as np

from core.incident.arrays import GROUPS, Arrays
from core.incident.capacity import can_free, running_total, workload
from core.plan.result import Flows, Outcome, Plan


def first_published_plan(arrays: Arrays) -> Plan:
    """Each site has its share of SAR teams and sends everyone to the nearest CTS, staffed by its load."""
    sar = arrays.sar.available * arrays.proportional_shares
    ctss, scenarios = len(arrays.medical.places), range(len(arrays.probability))
    sent = [_to_nearest(arrays, s, sar) for s in scenarios]
    nobody = np.zeros((ctss, len(GROUPS), arrays.periods))
    outcomes = tuple(Outcome(rescued, flows, nobody) for rescued, flows in sent)
    plan = Plan(
        arrays.incident, sar, nobody.sum(axis=1), np.ones(ctss, dtype=bool), outcomes, resolved=arrays
    )

    patients, is_open = plan.arrivals + plan.walk_ins, arrays.is_open[:, :, None]
    expected = np.tensordot(arrays.probability, patients.mean(axis=3, keepdims=True) * is_open, 1)
    load = workload(arrays, expected) + 1e-9
    streams = load / load.sum(axis=(0, 1)) * arrays.medical.available
    capacity = streams / workload(arrays, np.ones(1)) * is_open
    treated = np.diff(running_total(patients.cumsum(axis=3), capacity), prepend=0).clip(0)

    def treating(amounts: np.ndarray) -> Plan:
        outcomes = tuple(
            replace(outcome, treated=amount) for outcome, amount in zip(plan.outcomes, amounts, strict=True)
        )
        return replace(plan, medical_teams=streams.sum(axis=1), stream_teams=streams, outcomes=outcomes)

    # The variance penalty may favour holding every scenario back to the worst one's survivors.
    full = treating(treated)
    worst = full.survivors[arrays.probability > 0].min()
    level = np.divide(worst, full.survivors, out=np.ones(len(scenarios)), where=full.survivors > worst)
    return max(full, treating(treated * level[:, None, None, None]), key=lambda plan: plan.objective)


def _to_nearest(arrays: Arrays, s: int, sar: np.ndarray) -> tuple[np.ndarray, Flows]:
    is_open = np.pad(arrays.is_open[s], ((0, 0), (0, 1)))
    nearest = np.full(sar.shape, -1)
    for t in range(arrays.periods):
        reachable = (
            arrays.usable[s] & is_open[np.arange(len(is_open)), np.minimum(t + arrays.lag[s], arrays.periods)]
        )
        nearest[:, t] = np.where(
            reachable.any(axis=1), np.where(reachable, arrays.travel[s], np.inf).argmin(axis=1), -1
        )
    capacity = can_free(arrays, sar * (nearest >= 0))
    rescued = np.diff(running_total(arrays.casualties[s], capacity), prepend=0).clip(0, capacity)
    people = rescued[:, None] * arrays.shares[s]
    site, group, period = np.nonzero(people)
    return rescued, Flows(site, nearest[site, period], group, period, people[site, group, period])
