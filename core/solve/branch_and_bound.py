"""HiGHS's own branch and bound on the whole model, which has the time that is left while the gap is open."""

import math
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from core.control import Interrupted
from core.incident.arrays import Arrays
from core.incident.capacity import can_free, workload
from core.model.compiled import Compiled, Lp
from core.plan.result import relative_gap
from core.solve.columns import IN_USE, MEDICAL, SAR, deployment_at, outcome_at
from core.solve.highs import Branching, Highs
from core.solve.incumbent import Incumbent
from core.solve.local_search import LocalSearch
from core.solve.recourse.exact import best_outcomes
from core.solve.recourse.greedy import repaired
from core.solve.relaxation.estimates import Relaxation
from core.solve.relaxation.lagrangian import Lagrangian
from core.solve.routing.assignment import routes_from_moves
from core.solve.routing.schedule import Schedule

_NO_HEURISTICS = {
    "mip_allow_restart": False,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
}
_FEW_NODES = 100  # a count and not a time, so that the result is repeatable
_MOST_CHOICES = 10
_EARLY = 0.8  # the periods that hold this share of the chance to survive


class BranchAndBound:
    def __init__(
        self, relaxation: Relaxation, incumbent: Incumbent, search: LocalSearch, pool: Executor
    ) -> None:
        self._model, self._control = relaxation.model, relaxation.control
        self._incumbent, self._search, self._pool = incumbent, search, pool
        self._relaxation = relaxation
        self._teams = np.concatenate([self._model.columns[name].ravel() for name in (SAR, MEDICAL)])
        self._plain: Branching | None = None

    @cached_property
    def _lp(self) -> Lp:
        """Once the best scores are known."""
        return replace(self._model.lp, row_upper=self._relaxation.limits)

    def _parts(self) -> tuple[list[Lp], np.ndarray]:
        """The models that are searched one by one, and a bound on each.

        Half a CTS is what loosens the relaxation most, and HiGHS spends long on cuts before it branches. So
        where there are few choices of CTSs, each is a part.
        """
        model, relaxation = self._model, self._relaxation
        parts = [self._lp.fixed(model.columns[IN_USE], choice) for choice in _choices(model.arrays)]
        if len(parts) < 2:
            return parts or [self._lp], np.array([np.inf])
        bounds = np.empty(len(parts))
        for k, part in enumerate(parts):
            estimate = relaxation.estimate(part, (100, 100, 200, 300), self._search.guide)
            bounds[k] = Lagrangian(replace(model, lp=part), self._control).bound(estimate.y, part.row_upper)
        self._incumbent.tighten(bounds.max())
        return parts, bounds

    def start_plain(self, gap: float) -> None:
        """On the other core HiGHS goes its own way, which is now and then the quicker.

        What it finds counts only if time runs out, or the plan would depend on which came first.
        """
        self._plain = Branching(Highs(self._lp, self._control, self._model.integer, mip_rel_gap=0.9 * gap))

    def close(self) -> None:
        if self._plain is not None and self._control.must_end():
            point, bound = self._plain.result()
            self._incumbent.tighten(bound)
            if point is not None and self._lp.cost @ point > self._incumbent.current().objective + 1e-6:
                self._offer(point)
        elif self._plain is not None:
            self._plain.end()

    def run(self, gap: float, aim: float) -> None:
        """Until the plan is within `gap`, and for a few nodes until it is within the tighter `aim`."""
        model, incumbent, in_use = self._model, self._incumbent, self._model.columns[IN_USE]
        parts, bounds = self._parts()
        teams, best, reached = (
            incumbent.schedule.deployment(model.arrays),
            None,
            incumbent.current().objective,
        )
        near = incumbent.gap_of(reached) <= gap
        # Heuristics and restarts can take all the time at the root. A plain search of the same LP has them.
        options = _NO_HEURISTICS if near or (self._plain is not None and len(parts) == 1) else {}

        def is_enough(progress: Any) -> bool:
            left = relative_gap(max(reached, progress.mip_primal_bound), progress.mip_dual_bound)
            few_nodes = progress.mip_node_count < (1 if near else 4) * _FEW_NODES
            return left <= 0.9 * aim or (not few_nodes and (left <= 0.9 * gap or near))

        for k in np.argsort(-bounds, kind="stable").tolist():
            if relative_gap(reached, bounds[k]) <= 0.9 * aim or self._control.must_end():
                break
            highs = Highs(parts[k], self._control, model.integer, mip_rel_gap=0.9 * aim, **options)
            if (teams.in_use <= parts[k].upper[in_use]).all():
                highs.suggest(self._teams, np.concatenate([teams.sar.ravel(), teams.medical.ravel()]))
            point, bound = Branching(highs, is_enough).result()
            bounds[k] = min(bounds[k], bound)
            if point is not None and self._lp.cost @ point > reached + 1e-6:
                best, reached = point, self._lp.cost @ point
        incumbent.tighten(bounds.max())
        if best is not None:
            self._offer(best if self._control.must_end() else self._with_fewer_moves(best))
        self._control.check()

    def _with_fewer_moves(self, point: np.ndarray) -> np.ndarray:
        """Search again with a small cost on moves. The first search has none, or its bound would not hold.

        To be quick, the teams that are busy early on stay where they are.
        """
        model, arrays, preferences = self._model, self._model.arrays, self._incumbent.preferences
        lp = replace(self._lp, cost=model.lp.cost.copy())
        lp = lp.fixed(model.columns[IN_USE], point[model.columns[IN_USE]].round())
        rescued, treated = (point[model.all_columns(name)] for name in ("rescued", "treated"))
        busy = {
            "sar": rescued.reshape(arrays.casualties.shape) / np.maximum(can_free(arrays, np.ones(1)), 1e-9),
            "medical": workload(arrays, treated.reshape(arrays.walk_ins.shape)).sum(axis=2),
        }
        early = arrays.urgency.cumsum() <= _EARLY * arrays.urgency.sum()
        for kind, teams in busy.items():
            at_work = model.columns[f"teams.{kind}.at_work"]
            lp.lower[at_work] = np.maximum(lp.lower[at_work], np.ceil(teams.max(axis=0) - 1e-4) * early)
            lp.cost[model.columns[f"teams.{kind}.begin"]] = -getattr(preferences, kind).move.mean()
        highs = Highs(
            lp, self._control, model.integer, mip_rel_gap=1e-5, mip_max_nodes=_FEW_NODES, **_NO_HEURISTICS
        )
        highs.suggest(self._teams, point[self._teams].round())
        calmer, _ = Branching(highs).result()
        return (
            point
            if calmer is None or lp.cost @ calmer < lp.cost @ point - 1e-3 * abs(lp.cost @ point)
            else calmer
        )

    def _offer(self, point: np.ndarray) -> None:
        model, incumbent = self._model, self._incumbent
        schedule = _schedule_at(model, self._search, point)
        teams = schedule.deployment(model.arrays)
        wishes = enumerate(outcome_at(model, s, point) for s in range(len(model.trips)))
        incumbent.offer(
            schedule, [repaired(model.arrays, s, teams, wish, exactly=True) for s, wish in wishes]
        )
        with suppress(Interrupted):
            outcomes = best_outcomes(model, teams, self._pool, incumbent.control, point)
            incumbent.offer(schedule, outcomes, evaluated=True)


def _choices(arrays: Arrays) -> list[np.ndarray]:
    """Each way to set up as many CTSs as may be, or none if there are too many ways. A CTS never harms."""
    optional = np.flatnonzero(arrays.optional).tolist()
    spare = min(arrays.spare_temporary, len(optional))
    if math.comb(len(optional), spare) > _MOST_CHOICES:
        return []
    ctss = np.arange(len(arrays.optional))
    return [~arrays.optional | np.isin(ctss, chosen) for chosen in combinations(optional, spare)]


def _schedule_at(model: Compiled, search: LocalSearch, point: np.ndarray) -> Schedule:
    found, routes = deployment_at(model, point.round()), {}
    for kind, moves in model.moves.items():
        if moves.exact:
            flows = (model.columns[f"routes.{kind}.{name}"] for name in ("setting_out", "carrying_on"))
            whole = (point[columns].round().astype(int) for columns in flows)
            routes[kind] = routes_from_moves(getattr(model.arrays, kind), moves, *whole)
    return Schedule(
        search.sar_routes(found.sar.astype(int), routes.get("sar")),
        search.medical_routes(found.medical.astype(int), found.in_use > 0, routes.get("medical")),
        found.in_use > 0,
    )
