"""The search for an operational plan, once the first one stands. docs/performance.md explains the method."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from core.control import Control, Progress
from core.model.matrix import Compiled
from core.plan.orders import team_counts
from core.solve.best_scores import BestScore
from core.solve.branching import branch_and_bound
from core.solve.hull import Hull
from core.solve.improve import Improver
from core.solve.lineup import Lineup
from core.solve.points import decided
from core.solve.record import Record, objective_of
from core.solve.recourse import best_outcomes
from core.solve.site_patterns import MOST_STATES, SitePatterns
from core.solve.stations import choose_stations
from core.solve.workbench import Trial, Workbench
from core.solve.worth import rescuable

_SMALL = 4000  # columns; such a model is worth solving nearly to the end, whatever the gap asked for
_SMALL_GAP = 1.5e-3
_THOROUGH_GAP, _THOROUGH_COLUMNS = 5e-3, 60_000  # a tighter gap asks for branch and bound on larger models
_MARGIN = 5e-4  # for the error in a trial's estimate
_PROGRESS = 3e-4  # of the objective; a cycle that gains less has found nothing
_MOST_CYCLES, _MOST_HULL_TRIALS = 12, 6


class OperationalSearch:
    """No step depends on the clock, so a search that ends by itself always ends at the same plan."""

    def __init__(self, model: Compiled, record: Record, pool: Executor, control: Control) -> None:
        self._model, self._record, self._pool, self._control = model, record, pool, control
        self._arrays, self._small = model.arrays, len(model.value) <= _SMALL
        self._gap = min(self._arrays.settings.gap, _SMALL_GAP if self._small else 1)
        self._improver: Improver | None = None

    def run(self, start: Lineup | None) -> None:
        """`start` holds the standing orders or the last plan, if there are any."""
        record, control = self._record, self._control
        control.report(Progress("Working out the best that each scenario allows"))
        bests = [BestScore(self._model, s, ceiling, control) for s, ceiling in enumerate(record.best_scores)]
        list(self._pool.map(BestScore.rough_out, bests))
        refined = [self._pool.submit(best.refine) for best in bests]
        self._model = self._model.with_best_scores(np.array([best.rough for best in bests]))
        self._bench = Workbench(self._model, control)
        relaxed = self._bench.attempt(self._model.lp, (50, 50, 100, 100, 150))
        try:
            for future in refined:
                future.result()
        finally:
            record.best_scores = np.array([best.value for best in bests])
            record.best_scores_exact = all(best.exact for best in bests)
        # A bound must hold for the lowest that the best scores can be.
        self._limits = self._model.with_best_scores(np.array([best.lower for best in bests])).lp.row_upper
        self._bench.model = self._model = self._model.with_best_scores(record.best_scores)
        relaxed = self._bench.attempt(self._model.lp, (150,))
        record.tighten(self._bench.prices.bound(relaxed.y, self._limits))
        record.announce("Making the teams whole")
        self._improver = Improver(self._bench, record, relaxed)
        if start is not None:
            self._improver.consider(start, relaxed)
            # Orders that are already out and within the gap are left alone.
            if not (self._arrays.incident.standing_orders and self._close_enough(self._improver)):
                self._improver.redirect_diggers()
        if start is None or not self._close_enough(self._improver):
            self._search(self._improver, relaxed)
            self._improver.untangle()
        self._improver.consider_rule_of_thumb()
        if start is not None and self._arrays.incident.standing_orders:
            self._improver.restore(start)
        self._branch(self._improver)

    def _close_enough(self, improver: Improver) -> bool:
        return self._record.gap_of(improver.objective) <= self._gap - min(_MARGIN, self._gap / 2)

    def _search(self, improver: Improver, relaxed: Trial) -> None:
        in_use, loose = choose_stations(self._bench, relaxed, self._record.best_scores)
        sar, medical = (
            improver.rounded_sar(loose.teams.sar),
            improver.rounded_medical(loose.teams.medical, in_use),
        )
        improver.consider(Lineup(sar, medical, in_use), loose)
        if not self._close_enough(improver) and self._record.gap_of(improver.objective) < 1.6 * self._gap:
            improver.redirect_diggers()
            if not self._close_enough(improver):
                relaxed = self._bench.attempt(self._model.lp, (200, 200), relaxed)
                self._record.tighten(self._bench.prices.bound(relaxed.y, self._limits))
        hull, patterns = None, SitePatterns(self._arrays)
        if not self._close_enough(improver) and patterns.states * self._arrays.periods <= MOST_STATES:
            hull, loose = self._open_hull(improver, patterns, relaxed)
        stale = 0
        for _ in range(_MOST_CYCLES):
            before = improver.merit
            if hull is not None and not self._close_enough(improver):
                self._choose_patterns(improver, hull)
            if not self._close_enough(improver):
                improver.redirect_diggers()
            if not self._close_enough(improver):
                loose = improver.restaff(improver.lineup.sar, improver.lineup.in_use, loose)
            stale = stale + 1 if improver.merit - before <= _PROGRESS * abs(before) else 0
            if stale >= (3 if self._arrays.settings.gap < _THOROUGH_GAP else 1):
                break

    def _open_hull(self, improver: Improver, patterns: SitePatterns, relaxed: Trial) -> tuple[Hull, Trial]:
        """Mix the sites' patterns with everything else fractional, for a bound and then a lineup."""
        record, arrays, trial = self._record, self._arrays, relaxed
        hull = Hull(self._model, patterns, float(record.habits.sar.move.mean()), self._control)
        hull.add_patterns(improver.trial.teams.sar.astype(int))
        hull.add_cut(relaxed, rescuable(arrays, relaxed.teams.sar))
        mix = hull.mix(record.best_scores)
        for _ in range(_MOST_HULL_TRIALS):
            lp = decided(self._model, None, mix.most_teams, rescued=mix.rescued)
            trial = self._bench.attempt(lp, start=trial)
            hull.add_cut(trial, mix.rescued)
            mix = hull.mix(record.best_scores)
            for guess in (mix.prices, trial.y):
                record.tighten(
                    self._bench.prices.whole_sar_bound(guess, self._limits, patterns, mix.team_price)
                )
            if self._close_enough(improver):
                return hull, trial
            overrated = mix.objective - objective_of(arrays, trial.scores, record.best_scores)
            if overrated <= max(self._gap / 4, 1e-3) * abs(mix.objective):
                break
        counts = hull.whole()
        sar = improver.rounded_sar(mix.teams) if counts is None else improver.sar_routes(counts)
        in_use, trial = choose_stations(self._bench, trial, record.best_scores, team_counts(arrays.sar, sar))
        return hull, improver.restaff(sar, in_use, trial)

    def _choose_patterns(self, improver: Improver, hull: Hull) -> None:
        """New SAR routes for the medical teams as they stand."""
        arrays, lineup, trial = self._arrays, improver.lineup, improver.trial
        teams = lineup.deployment(arrays)
        hull.add_patterns(teams.sar)
        hull.add_cut(trial, rescuable(arrays, teams.sar))
        mix = hull.mix(self._record.best_scores, teams.medical, teams.in_use)
        trial = self._bench.attempt(
            decided(self._model, teams.in_use, mix.most_teams, teams.medical, mix.rescued), start=trial
        )
        hull.add_cut(trial, mix.rescued)
        mix = hull.mix(self._record.best_scores, teams.medical, teams.in_use)
        if (counts := hull.whole()) is not None and (
            tried := improver.consider(replace(lineup, sar=improver.sar_routes(counts)), trial)
        ):
            hull.add_cut(tried, rescuable(arrays, tried.teams.sar))

    def _branch(self, improver: Improver) -> None:
        thorough = self._arrays.settings.gap < _THOROUGH_GAP and len(self._model.value) <= _THOROUGH_COLUMNS
        if not (self._small or thorough) or self._close_enough(improver):
            return
        self.finish(self._control)
        self._improver = None
        if self._record.gap_of(self._record.current().objective) > self._gap:
            self._record.announce("Closing the gap")
            branch_and_bound(
                self._model,
                self._limits,
                self._record,
                improver,
                self._gap,
                thorough,
                self._pool,
                self._control,
            )

    def finish(self, control: Control) -> None:
        """Give the best lineup its exact flows. `control` may allow more time than the search had."""
        record, improver = self._record, self._improver
        if improver is not None and improver.merit > -np.inf and not record.evaluated:
            teams = improver.lineup.deployment(self._arrays)
            record.offer(
                improver.lineup,
                best_outcomes(self._model, teams, self._pool, control, improver.trial.x),
                evaluated=True,
            )
        if not record.evaluated:
            teams = record.lineup.deployment(self._arrays)
            record.offer(
                record.lineup, best_outcomes(self._model, teams, self._pool, control), evaluated=True
            )
