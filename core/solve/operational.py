"""The search for an operational plan, once the first one stands. docs/performance.md explains the method."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from core.control import Control, Progress
from core.incident.capacity import rescuable
from core.model.compiled import ROUTES, Compiled
from core.plan.result import Outcome
from core.solve.branch_and_bound import branch_and_bound
from core.solve.column_generation.bound import whole_team_bound
from core.solve.column_generation.master import Master
from core.solve.column_generation.pricing import MOST_STATES, SitePatterns
from core.solve.columns import decided
from core.solve.incumbent import Incumbent, objective_of
from core.solve.local_search import LocalSearch
from core.solve.recourse.exact import best_outcomes
from core.solve.relaxation.best_scores import BestScore
from core.solve.relaxation.estimates import Estimate, Relaxation
from core.solve.rounding.stations import choose_stations
from core.solve.routing.schedule import Deployment, Schedule

_SMALL = 4000  # columns; such a model is worth solving nearly to the end, whatever the gap asked for
_SMALL_GAP = 1.5e-3
_THOROUGH_GAP, _THOROUGH_COLUMNS = 5e-3, 60_000  # a tighter gap asks for branch and bound on larger models
_MARGIN = 5e-4  # for the error in an estimate's estimate
_PROGRESS = 3e-4  # of the objective; a cycle that gains less has found nothing
_MOST_CYCLES, _MOST_MASTER_ESTIMATES = 12, 6


class OperationalSearch:
    """No step depends on the clock, so a search that ends by itself always ends at the same plan."""

    def __init__(self, model: Compiled, incumbent: Incumbent, pool: Executor, control: Control) -> None:
        self._model, self._incumbent, self._pool, self._control = model, incumbent, pool, control
        self._arrays, self._small = model.arrays, (model.column_stage != ROUTES).sum() <= _SMALL
        self._gap = min(self._arrays.settings.gap, _SMALL_GAP if self._small else 1)
        self._search: LocalSearch | None = None

    def run(self, start: Schedule | None) -> None:
        """`start` holds the standing orders or the last plan, if there are any."""
        control = self._control
        reserve = min(0.2 + 2e-5 * len(self._model.value), control.remaining() / 4)
        self._control = replace(control, deadline=control.deadline - reserve)
        try:
            self._run(start)
        finally:
            self.finish(control)

    def _run(self, start: Schedule | None) -> None:
        incumbent, control = self._incumbent, self._control
        control.report(Progress("Working out the best that each scenario allows"))
        bests = [
            BestScore(self._model, s, ceiling, control) for s, ceiling in enumerate(incumbent.best_scores)
        ]
        list(self._pool.map(BestScore.rough_out, bests))
        refined = [self._pool.submit(best.refine) for best in bests]
        self._model = self._model.with_best_scores(np.array([best.rough for best in bests]))
        self._relaxation = Relaxation(self._model, control)
        relaxed = self._relaxation.estimate(self._model.lp, (50, 50, 100, 100, 150))
        try:
            for future in refined:
                future.result()
        finally:
            incumbent.best_scores = np.array([best.value for best in bests])
            incumbent.best_scores_exact = all(best.exact for best in bests)
        # A bound must hold for the lowest that the best scores can be.
        self._limits = self._model.with_best_scores(np.array([best.lower for best in bests])).lp.row_upper
        self._relaxation.model = self._model = self._model.with_best_scores(incumbent.best_scores)
        relaxed = self._relaxation.estimate(self._model.lp, (150,))
        incumbent.tighten(self._relaxation.lagrangian.bound(relaxed.y, self._limits))
        incumbent.announce("Making the teams whole")
        self._search = LocalSearch(self._relaxation, incumbent, relaxed)
        if start is not None:
            self._search.consider(start, relaxed)
            # Orders that are already out and within the gap are left alone.
            if not (self._arrays.incident.standing_orders and self._close_enough(self._search)):
                self._search.reroute_sar()
        if start is None or not self._close_enough(self._search):
            self._improve(self._search, relaxed)
            self._search.untangle()
        self._search.consider_rule_of_thumb()
        if start is not None and self._arrays.incident.standing_orders:
            self._search.restore(start)
        self._branch(self._search)

    def _close_enough(self, search: LocalSearch) -> bool:
        return self._incumbent.gap_of(search.objective) <= self._gap - min(_MARGIN, self._gap / 2)

    def _improve(self, search: LocalSearch, relaxed: Estimate) -> None:
        in_use, loose = choose_stations(self._relaxation, relaxed, self._incumbent.best_scores)
        sar, medical = (
            search.rounded_sar(loose.teams.sar),
            search.rounded_medical(loose.teams.medical, in_use),
        )
        search.consider(Schedule(sar, medical, in_use), loose)
        if not self._close_enough(search) and self._incumbent.gap_of(search.objective) < 1.6 * self._gap:
            search.reroute_sar()
            if not self._close_enough(search):
                relaxed = self._relaxation.estimate(self._model.lp, (200, 200), relaxed)
                self._incumbent.tighten(self._relaxation.lagrangian.bound(relaxed.y, self._limits))
        master, patterns = None, SitePatterns(self._model)
        if not self._close_enough(search) and patterns.states <= MOST_STATES:
            master, loose = self._open_master(search, patterns, relaxed)
        stale = 0
        for _ in range(_MOST_CYCLES):
            before = search.merit
            if master is not None and not self._close_enough(search):
                self._choose_patterns(search, master)
            if not self._close_enough(search):
                search.reroute_sar()
            if not self._close_enough(search):
                loose = search.restaff(search.schedule.sar, search.schedule.in_use, loose)
            stale = stale + 1 if search.merit - before <= _PROGRESS * abs(before) else 0
            if stale >= (3 if self._arrays.settings.gap < _THOROUGH_GAP else 1):
                break

    def _open_master(
        self, search: LocalSearch, patterns: SitePatterns, relaxed: Estimate
    ) -> tuple[Master, Estimate]:
        """Mix the sites' patterns with everything else fractional, for a bound and then a schedule."""
        incumbent, arrays, estimate = self._incumbent, self._arrays, relaxed
        master = Master(self._model, patterns, float(incumbent.preferences.sar.move.mean()), self._control)
        master.add_patterns(search.estimate.teams.sar.astype(int))
        master.add_cut(relaxed, rescuable(arrays, relaxed.teams.sar))
        mix = master.mix(incumbent.best_scores)
        for _ in range(_MOST_MASTER_ESTIMATES):
            lp = decided(self._model, None, mix.most_teams, rescued=mix.rescued)
            estimate = self._relaxation.estimate(lp, start=estimate)
            master.add_cut(estimate, mix.rescued)
            mix = master.mix(incumbent.best_scores)
            for guess in (mix.prices, estimate.y):
                incumbent.tighten(
                    whole_team_bound(
                        self._relaxation.lagrangian, guess, self._limits, patterns, mix.team_prices
                    )
                )
            if self._close_enough(search):
                return master, estimate
            overrated = mix.objective - objective_of(arrays, estimate.scores, incumbent.best_scores)
            if overrated <= max(self._gap / 4, 1e-3) * abs(mix.objective):
                break
        counts = master.whole()
        sar = search.rounded_sar(mix.teams) if counts is None else search.sar_routes(counts)
        in_use, estimate = choose_stations(
            self._relaxation, estimate, incumbent.best_scores, arrays.sar.counts(sar)
        )
        return master, search.restaff(sar, in_use, estimate)

    def _choose_patterns(self, search: LocalSearch, master: Master) -> None:
        """New SAR routes for the medical teams as they stand."""
        arrays, schedule, estimate = self._arrays, search.schedule, search.estimate
        teams = schedule.deployment(arrays)
        master.add_patterns(teams.sar)
        master.add_cut(estimate, rescuable(arrays, teams.sar))
        mix = master.mix(self._incumbent.best_scores, teams.medical, teams.in_use)
        estimate = self._relaxation.estimate(
            decided(self._model, teams.in_use, mix.most_teams, teams.medical, mix.rescued), start=estimate
        )
        master.add_cut(estimate, mix.rescued)
        mix = master.mix(self._incumbent.best_scores, teams.medical, teams.in_use)
        if (counts := master.whole()) is not None and (
            tried := search.consider(replace(schedule, sar=search.sar_routes(counts)), estimate)
        ):
            master.add_cut(tried, rescuable(arrays, tried.teams.sar))

    def _branch(self, search: LocalSearch) -> None:
        thorough = self._arrays.settings.gap < _THOROUGH_GAP and len(self._model.value) <= _THOROUGH_COLUMNS
        if not (self._small or thorough) or self._close_enough(search):
            return
        self.finish(self._control)
        self._search = None
        if self._incumbent.gap_of(self._incumbent.current().objective) > self._gap:
            self._incumbent.announce("Closing the gap")
            branch_and_bound(
                self._model,
                self._limits,
                self._incumbent,
                search,
                self._gap,
                thorough,
                self._pool,
                self._control,
            )

    def finish(self, control: Control) -> None:
        """Give the best schedule its exact flows. `control` may allow more time than the search had."""
        incumbent, search = self._incumbent, self._search
        if search is not None and search.merit > -np.inf and not incumbent.evaluated:
            teams = search.schedule.deployment(self._arrays)
            incumbent.offer(
                search.schedule,
                best_outcomes(self._model, teams, self._pool, control, search.estimate.x),
                evaluated=True,
            )
        if not incumbent.evaluated:
            teams = incumbent.schedule.deployment(self._arrays)
            incumbent.offer(
                incumbent.schedule, exact_outcomes(self._model, teams, self._pool, control), evaluated=True
            )


def exact_outcomes(model: Compiled, teams: Deployment, pool: Executor, control: Control) -> list[Outcome]:
    """A rough answer comes first. It shows which flows matter, and halves the time of the exact one."""
    rough = Relaxation(model, control).estimate(
        decided(model, teams.in_use, teams.sar, teams.medical), (50, 50, 100, 100)
    )
    return best_outcomes(model, teams, pool, control, rough.x)
