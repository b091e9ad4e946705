"""Where each site sends its casualties in one scenario, in whole people."""

from dataclasses import dataclass

import numpy as np

from core.plan.people import whole_series
from core.plan.result import Plan

FEWEST = 0.01  # a smaller flow is the solver's noise


@dataclass(frozen=True, eq=False)
class FlowTable:
    """A row for each site, group and CTS between which anyone is sent, in that order."""

    site: np.ndarray
    group: np.ndarray
    cts: np.ndarray
    travel: np.ndarray  # minutes
    people: np.ndarray  # [row, period] leaving; whole, and adding up along rows and columns
    used: np.ndarray  # [row, period] also true where less than one person rounds to none


def flow_table(plan: Plan, scenario: int) -> FlowTable:
    flows = plan.outcomes[scenario].flows
    shape = len(plan.incident.sites), 2, len(plan.incident.ctss)
    links, row = np.unique(
        np.ravel_multi_index((flows.site, flows.group, flows.cts), shape), return_inverse=True
    )
    exact = np.zeros((len(links), plan.arrays.periods))
    np.add.at(exact, (row, flows.period), flows.people)
    kept = exact.max(axis=1, initial=0) >= FEWEST
    site, group, cts = np.unravel_index(links[kept], shape)
    exact = exact[kept]
    people = np.zeros(exact.shape, dtype=int)
    for g in range(2):
        people[group == g] = whole_series(exact[group == g])
    used = (exact >= FEWEST) | (people > 0)
    return FlowTable(site, group, cts, plan.arrays.travel[scenario, site, cts], people, used)
