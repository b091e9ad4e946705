"""Solving the published model: one LP, with tangents added under its variance until they fit."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from core.control import Control, Progress
from core.model.compiled import Compiled
from core.model.matrix import compile_model, compile_tangents
from core.plan.result import Outcome, Plan
from core.plan.verify import verified
from core.solve.columns import outcome_at
from core.solve.highs import Highs

_GAP = 2e-4  # a tighter fit costs next to nothing, so a wider setting is not used
_FIRST_RATIO = 1.25  # between neighbouring tangent points at the start
_MOST_ROUNDS = 50


class PublishedSearch:
    def __init__(self, first: Plan) -> None:
        self.plan = first

    def run(self, pool: Executor, control: Control) -> None:
        arrays = self.plan.arrays
        control.report(Progress("Building the model"))
        model = compile_model(arrays, control.check)
        control.report(Progress("Solving the published model"))
        highs = Highs(model.lp, control, solver="ipx")
        points, gap = _first_points(model), min(_GAP, arrays.settings.gap)
        for _ in range(_MOST_ROUNDS):
            if points:
                highs.add_rows(compile_tangents(model, points))
            point = highs.solve()
            highs.configure(solver="simplex")
            plan = verified(self._plan_at(model, point))
            self.plan = plan = replace(
                plan, bound=max(highs.objective(), plan.objective), seconds=control.elapsed()
            )
            control.report(Progress("Fitting the variance", plan=plan))
            if (plan.gap or 0) <= gap or arrays.settings.variance_weight == 0:
                break
            points = list(enumerate(point[model.columns["goal.deviation"]].tolist()))
        control.report(Progress("Working out what the penalties withhold"))
        most = np.array(
            list(pool.map(lambda s: _most_survivors(model, s, point, control), range(len(model.trips))))
        )
        self.plan = replace(plan, withheld=np.maximum(0, most - plan.survivors))

    def _plan_at(self, model: Compiled, point: np.ndarray) -> Plan:
        streams = point[model.columns["teams.streams"]].clip(0)
        outcomes: list[Outcome] = [outcome_at(model, s, point) for s in range(len(model.trips))]
        sar = point[model.columns["teams.sar"]].clip(0)
        return replace(
            self.plan,
            sar_teams=sar,
            medical_teams=streams.sum(axis=1),
            stream_teams=streams,
            outcomes=tuple(outcomes),
        )


def _first_points(model: Compiled) -> list[tuple[int, float]]:
    """Deviations in geometric steps, up to one whose penalty would outweigh every survivor."""
    arrays = model.arrays
    if arrays.settings.variance_weight == 0:
        return []
    most = (arrays.casualties[:, :, -1].sum(axis=1) + arrays.walk_ins.sum(axis=(1, 2, 3))).max()
    sizes = 0.05 * _FIRST_RATIO ** np.arange(np.log(20 * np.sqrt(10 * most + 1)) / np.log(_FIRST_RATIO))
    return [(s, sign * size) for s in range(len(model.trips)) for size in sizes.tolist() for sign in (-1, 1)]


def _most_survivors(model: Compiled, s: int, point: np.ndarray, control: Control) -> float:
    """What the same teams reach in a scenario without the two penalties."""
    rows = np.flatnonzero(model.row_stage == s)
    rows = np.setdiff1d(rows, [model.scenario_rows(s, name) for name in ("survivor_count", "yellow_quota")])
    teams = np.concatenate([model.columns[name].ravel() for name in ("teams.sar", "teams.streams")])
    lp = replace(model.lp.fixed(teams, point[teams].clip(0)), cost=np.maximum(model.value, 0))
    columns = np.concatenate([teams, np.flatnonzero(model.column_stage == s)])
    highs = Highs(lp.part(rows, columns), control, solver="ipx")
    highs.solve()
    return highs.objective()
