"""Between a compiled model's vector of columns and the plan's own terms."""

from dataclasses import replace

import numpy as np

from core.incident.capacity import NOBODY, rescuable
from core.model.compiled import Compiled, Lp
from core.plan.result import Flows, Outcome
from core.solve.routing.schedule import Deployment

SAR, MEDICAL, IN_USE = "teams.sar.at_work", "teams.medical.at_work", "teams.in_use"
SAR_BEGIN = "teams.sar.begin"


def outcome_at(model: Compiled, s: int, point: np.ndarray) -> Outcome:
    trips, people = model.trips[s], point[model.scenario_columns(s, "flow")]
    going = people > NOBODY
    flows = Flows(trips.site[going], trips.cts[going], trips.group[going], trips.period[going], people[going])
    rescued, treated = (point[model.scenario_columns(s, name)].clip(0) for name in ("rescued", "treated"))
    return Outcome(rescued, flows, treated)


def deployment_at(model: Compiled, point: np.ndarray) -> Deployment:
    return Deployment(*(point[model.columns[name]].clip(0) for name in (SAR, MEDICAL, IN_USE)))


def decided(
    model: Compiled,
    in_use: np.ndarray | None,
    sar: np.ndarray | None = None,
    medical: np.ndarray | None = None,
    rescued: np.ndarray | None = None,
) -> Lp:
    """The operational model's LP with these decisions fixed, and the columns that they rule out at zero.

    What is None stays free. `rescued` is [scenario, site, period], the most that may be freed.
    """
    if sar is not None and rescued is None:
        # To dig later gains nothing over waiting at the site, unless the share of red changes meanwhile.
        steady = np.ptp(model.arrays.red_share, axis=2, keepdims=True) == 0
        rescued = np.where(steady, rescuable(model.arrays, sar), np.inf)
    lp = replace(model.lp, lower=model.lp.lower.copy(), upper=model.lp.upper.copy())
    for name, values in ((IN_USE, in_use), (SAR, sar), (MEDICAL, medical)):
        if values is not None:
            lp.lower[model.columns[name]] = lp.upper[model.columns[name]] = values
            if name != IN_USE:
                lp.upper[model.columns[name.replace("at_work", "begin")]] = 0
    digging, staffed = lp.upper[model.columns[SAR]] > 0, lp.upper[model.columns[MEDICAL]] > 0
    if in_use is not None:
        staffed &= in_use[:, None]
    most = np.where(
        digging, np.full(model.arrays.casualties.shape, np.inf) if rescued is None else rescued, 0
    )
    most[most < NOBODY] = 0
    waiting = model.arrays.site_waiting.sum(axis=1, keepdims=True)
    staffed_later = staffed[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    for s, trips in enumerate(model.trips):
        supplied = most[s].cumsum(axis=1) + waiting > 0
        useful = supplied[trips.site, trips.period] & staffed_later[trips.cts, trips.arrival]
        lp.upper[model.scenario_columns(s, "flow")[~useful]] = 0
        lp.upper[model.scenario_columns(s, "rescued")] = most[s]
        lp.upper[model.scenario_columns(s, "site_queue").transpose(0, 2, 1)[~supplied]] = 0
        lp.upper[model.scenario_columns(s, "treated").transpose(0, 2, 1)[~staffed]] = 0
    return lp
