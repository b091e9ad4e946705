"""The search for an operational plan, once the first one stands."""

from concurrent.futures import Executor

import numpy as np

from core.model.matrix import Compiled, compile_model
from core.plan.result import Outcome
from core.solve.assignment import routes_from_counts
from core.solve.best_scores import BestScore
from core.solve.control import Control, Progress
from core.solve.highs import Highs
from core.solve.improve import Improver, log
from core.solve.lineup import Lineup, medical_room, without_gaps
from core.solve.playing import Deployment, follow
from core.solve.points import decided, deployment_at, outcome_at
from core.solve.quick import staff_value, urgency
from core.solve.record import Record
from core.solve.recourse import best_recourse
from core.solve.workbench import Workbench

_SMALL = 4000  # columns that HiGHS's own branch and bound deals with in a moment


def best_outcomes(
    model: Compiled, teams: Deployment, pool: Executor, control: Control, hint: np.ndarray | None = None
) -> list[Outcome]:
    """The best that each scenario allows these teams, on the full model."""
    lp = decided(model, teams.in_use, teams.sar, teams.medical)

    def best(s: int) -> Outcome:
        wish = outcome_at(model, s, best_recourse(model, lp, s, control, hint))
        return follow(model.arrays, s, teams, wish, exactly=True)

    return list(pool.map(best, range(len(model.trips))))


def improve(record: Record, pool: Executor, control: Control) -> None:
    arrays, settings = record.arrays, record.arrays.settings
    control.report(Progress("Building the model"))
    model = compile_model(arrays, control.check)
    log("built", control.elapsed())
    control.report(Progress("Working out the best that each scenario allows"))
    bests = [BestScore(model, s, ceiling, control) for s, ceiling in enumerate(record.best_scores)]
    list(pool.map(BestScore.rough_out, bests))
    log("rough", control.elapsed())
    list(pool.map(BestScore.refine, bests))
    log("refined", control.elapsed(), [b._solver and b._solver.steps for b in bests])
    record.best_scores, record.best_scores_exact = np.array([best.value for best in bests]), True
    model = model.with_best_scores(record.best_scores)
    bench = Workbench(model, control)
    relaxed = bench.attempt((50, 50, 100, 100, 150, 150))
    record.tighten(bench.prices.bound(relaxed.y))
    log("relaxed", control.elapsed(), record.bound)
    search = Improver(bench, record, relaxed)
    search.round_relaxation()
    for turn in range(int(__import__("os").environ.get("N", 3))):
        search.redirect_diggers(1)
        search.redirect_diggers(0.5)
        search.restaff()
    record.offer(
        search.lineup, best_outcomes(model, search.lineup.deployment(arrays), pool, control, search.trial.x)
    )
    log("exact", control.elapsed())
    if len(model.value) <= _SMALL:
        highs = Highs(model.lp, control, model.integer, mip_rel_gap=min(settings.gap, 1e-4))
        highs.run()
        teams = deployment_at(model, highs.values().round())
        in_use = teams.in_use > 0
        sar = routes_from_counts(arrays.sar, arrays.move, teams.sar.astype(int), record.habits.sar)
        medical = routes_from_counts(
            arrays.medical, arrays.move, teams.medical.astype(int), record.habits.medical
        )
        lineup = Lineup(
            without_gaps(
                arrays.sar,
                arrays.move,
                sar,
                urgency(arrays) * np.ones(teams.sar.shape),
                np.full(teams.sar.shape, len(sar)),
                record.habits.sar,
            ),
            without_gaps(
                arrays.medical,
                arrays.move,
                medical,
                staff_value(arrays),
                medical_room(arrays, in_use),
                record.habits.medical,
            ),
            in_use,
        )
        record.offer(lineup, best_outcomes(model, lineup.deployment(arrays), pool, control))
        record.tighten(highs.solver.getInfo().mip_dual_bound)
