"""HiGHS's own branch and bound on the whole model, which closes the gap where the model is small."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from core.control import Control
from core.model.matrix import Compiled
from core.solve.highs import Highs
from core.solve.improve import Improver
from core.solve.lineup import Lineup
from core.solve.playing import follow
from core.solve.points import IN_USE, MEDICAL, SAR, deployment_at, outcome_at
from core.solve.record import Record
from core.solve.recourse import best_outcomes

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
    record: Record,
    improver: Improver,
    gap: float,
    thorough: bool,
    pool: Executor,
    control: Control,
) -> None:
    """Improve the record's plan and bound. `limits` are the rows' upper limits for which a bound is valid."""
    arrays, teams = model.arrays, record.lineup.deployment(model.arrays)
    whole = np.concatenate([model.columns[name].ravel() for name in (SAR, MEDICAL, IN_USE)])
    lp = replace(model.lp, row_upper=limits)
    highs = Highs(lp, control, model.integer, mip_rel_gap=0.9 * gap, **({} if thorough else _BRIEF))
    highs.suggest(whole, np.concatenate([teams.sar.ravel(), teams.medical.ravel(), teams.in_use]))
    highs.run()
    record.tighten(highs.bound())
    if highs.has_solution() and highs.objective() > record.current().objective + 1e-6:
        point = highs.values()
        if not control.must_end():
            point = _with_fewer_moves(model, record, whole, point, control)
        found = deployment_at(model, point.round())
        in_use = found.in_use > 0
        lineup = Lineup(
            improver.sar_routes(found.sar.astype(int)),
            improver.medical_routes(found.medical.astype(int), in_use),
            in_use,
        )
        teams = lineup.deployment(arrays)
        if control.must_end():
            record.offer(
                lineup,
                [
                    follow(arrays, s, teams, outcome_at(model, s, point), exactly=False)
                    for s in range(len(model.trips))
                ],
            )
        else:
            record.offer(lineup, best_outcomes(model, teams, pool, control), evaluated=True)
    control.check()


def _with_fewer_moves(
    model: Compiled, record: Record, whole: np.ndarray, point: np.ndarray, control: Control
) -> np.ndarray:
    """Search again with a small cost on moves. The first search has none, or its bound would not hold."""
    cost = model.lp.cost.copy()
    cost[model.columns["teams.sar.begin"]] = -record.habits.sar.move.mean()
    cost[model.columns["teams.medical.begin"]] = -record.habits.medical.move.mean()
    highs = Highs(replace(model.lp, cost=cost), control, model.integer, mip_rel_gap=1e-5, **_BRIEF)
    highs.suggest(whole, point[whole].round())
    highs.run()
    return highs.values() if highs.has_solution() else point
