"""HiGHS's own branch and bound on the whole model, which closes the gap where the model is small."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from core.control import Control
from core.model.compiled import Compiled
from core.solve.columns import IN_USE, MEDICAL, SAR, deployment_at, outcome_at
from core.solve.highs import Highs
from core.solve.incumbent import Incumbent
from core.solve.local_search import LocalSearch
from core.solve.recourse.exact import best_outcomes
from core.solve.recourse.greedy import repaired
from core.solve.routing.assignment import routes_from_moves
from core.solve.routing.schedule import Schedule

# Unless asked to be thorough: a count of nodes and not a time, so that the result is repeatable, and no
# heuristics, since the search has already found a good plan.
_BRIEF = {
    "mip_max_nodes": 100,
    "mip_allow_restart": False,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
}


def branch_and_bound(
    model: Compiled,
    limits: np.ndarray,
    incumbent: Incumbent,
    search: LocalSearch,
    gap: float,
    thorough: bool,
    pool: Executor,
    control: Control,
) -> None:
    """Improve the plan and its bound. `limits` are the rows' upper limits for which a bound is valid."""
    arrays, teams = model.arrays, incumbent.schedule.deployment(model.arrays)
    whole = np.concatenate([model.columns[name].ravel() for name in (SAR, MEDICAL, IN_USE)])
    lp = replace(model.lp, row_upper=limits)
    highs = Highs(lp, control, model.integer, mip_rel_gap=0.9 * gap, **({} if thorough else _BRIEF))
    highs.suggest(whole, np.concatenate([teams.sar.ravel(), teams.medical.ravel(), teams.in_use]))
    highs.run()
    incumbent.tighten(highs.bound())
    if highs.has_solution() and highs.objective() > incumbent.current().objective + 1e-6:
        point = highs.values()
        if not control.must_end():
            point = _with_fewer_moves(model, incumbent, whole, point, control)
        found = deployment_at(model, point.round())
        in_use = found.in_use > 0
        sar, medical = (
            routes_from_moves(
                roster,
                moves,
                *(
                    point[model.columns[f"routes.{kind}.{name}"]].round().astype(int)
                    for name in ("setting_out", "carrying_on")
                ),
            )
            if (moves := model.moves.get(kind)) and moves.exact
            else None
            for kind, roster in (("sar", arrays.sar), ("medical", arrays.medical))
        )
        schedule = Schedule(
            search.sar_routes(found.sar.astype(int), sar),
            search.medical_routes(found.medical.astype(int), in_use, medical),
            in_use,
        )
        teams = schedule.deployment(arrays)
        if control.must_end():
            incumbent.offer(
                schedule,
                [
                    repaired(arrays, s, teams, outcome_at(model, s, point), exactly=False)
                    for s in range(len(model.trips))
                ],
            )
        else:
            incumbent.offer(schedule, best_outcomes(model, teams, pool, control, point), evaluated=True)
    control.check()


def _with_fewer_moves(
    model: Compiled, incumbent: Incumbent, whole: np.ndarray, point: np.ndarray, control: Control
) -> np.ndarray:
    """Search again with a small cost on moves. The first search has none, or its bound would not hold."""
    cost = model.lp.cost.copy()
    cost[model.columns["teams.sar.begin"]] = -incumbent.preferences.sar.move.mean()
    cost[model.columns["teams.medical.begin"]] = -incumbent.preferences.medical.move.mean()
    highs = Highs(replace(model.lp, cost=cost), control, model.integer, mip_rel_gap=1e-5, **_BRIEF)
    highs.suggest(whole, point[whole].round())
    highs.run()
    return highs.values() if highs.has_solution() else point
