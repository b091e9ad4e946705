"""The search for an operational plan, once the first one stands. docs/performance.md explains the method."""

from collections.abc import Callable
from concurrent.futures import Executor, wait
from contextlib import closing
from dataclasses import replace

import numpy as np

from core.control import Control, Progress
from core.model.compiled import ROUTES, Compiled
from core.plan.result import Outcome, relative_gap
from core.solve.branch_and_bound import BranchAndBound
from core.solve.column_generation.decomposition import Decomposition
from core.solve.column_generation.pricing import MOST_STATES, SitePatterns
from core.solve.columns import decided
from core.solve.incumbent import Incumbent
from core.solve.local_search import LocalSearch
from core.solve.recourse.exact import best_outcomes
from core.solve.relaxation.best_scores import BestScore
from core.solve.relaxation.estimates import Estimate, Relaxation
from core.solve.rounding.stations import choose_stations
from core.solve.routing.schedule import Deployment, Schedule
from core.solve.size import THOROUGH_GAP

# A model's size is its number of columns, without those for routes.
_SMALL, _SMALL_GAP = 4000, 1.5e-3  # such a model is worth solving nearly to the end, whatever the gap
_MID, _WIDE = 20_000, 0.02  # with a wider gap, such a model is given to HiGHS at once
_LARGE = 60_000  # past branch and bound, and slow enough to need a draft
_HUGE = 1_000_000  # local search and exact flows would take longer than all the rest, for 0.2%
_STATES_A_COLUMN = 6  # below this, the sites' patterns are quicker than the relaxation
_GAP_FOR_TUNING = 0.045  # close enough for teams that the rehearsal is going to change
_MARGIN = 5e-4  # for the error in an estimate's estimate
_PROGRESS = 3e-4  # of the objective; a cycle that gains less has found nothing
_MOST_CYCLES, _MOST_CUTS, _MOST_DRAFT_CUTS = 12, 6, 4
_MORE_TRIES = 3  # cycles of the quick steps alone, where the gap is wide
_DRAFT_FIT = 0.01  # of the master's objective to the estimate of its mix


class OperationalSearch:
    """No step depends on the clock, so a search that ends by itself always ends at the same plan."""

    def __init__(self, model: Compiled, incumbent: Incumbent, pool: Executor, control: Control) -> None:
        self._incumbent, self._pool, self._whole_time = incumbent, pool, control
        self._arrays, self._size = model.arrays, int((model.column_stage != ROUTES).sum())
        # The time for the exact flows is kept back, unless the search needs it more.
        flows_take = 0.2 + 1e-5 * self._size
        reserve = flows_take if flows_take < control.remaining() / 4 and self._size <= _HUGE else 0
        self._control = replace(control, deadline=control.deadline - reserve)
        self._gap = min(self._arrays.settings.gap, _SMALL_GAP if self._size <= _SMALL else 1)
        settings = self._arrays.settings
        self._gap_for_tuning = _GAP_FOR_TUNING * (settings.tune_teams and settings.gap >= THOROUGH_GAP)
        self._model, self._relaxation = model, Relaxation(model, self._control)
        self._search = LocalSearch(self._relaxation, incumbent)
        self._patterns = SitePatterns(model)
        self._sites: Decomposition | None = None
        self._has_routes = "sar" in model.moves
        self._has_orders = bool(self._arrays.incident.standing_orders)

    def run(self, start: Schedule | None) -> None:
        """`start` holds the standing orders or the last plan, if there are any."""
        gap = max(self._arrays.settings.gap, self._gap_for_tuning)
        branching = BranchAndBound(self._relaxation, self._incumbent, self._search, self._pool)
        with closing(branching):
            try:
                self._find_best_scores()
                if self._sites is None:
                    self._relax_and_round(start)
                if self._is_wide():
                    branching.start_plain(gap)
                self._improve(start)
            finally:
                self._finish()
            aim = self._gap if self._size <= _SMALL else gap
            if self._size <= _LARGE and self._incumbent.gap_of(self._incumbent.current().objective) > aim:
                self._incumbent.announce("Closing the gap")
                branching.run(gap, aim)

    def _relax_and_round(self, start: Schedule | None) -> None:
        search, relaxation = self._search, self._relaxation
        relaxed = relaxation.estimate(relaxation.model.lp, (150,))
        self._incumbent.tighten(relaxation.bound(relaxed))
        self._incumbent.announce("Making the teams whole")
        search.steer_by(relaxed)
        if start is not None:
            search.consider(start, relaxed)
            # Orders that are already out and within the gap are left alone.
            if not (self._has_orders and self._close_enough()):
                search.reroute_sar()
        if not self._close_enough():
            self._round(relaxed)

    def _improve(self, start: Schedule | None) -> None:
        search = self._search
        if not self._close_enough() and self._patterns.states <= MOST_STATES:
            self._decompose()
        if self._size <= _HUGE or self._has_routes:
            self._cycle()
        if search.schedule is not start:
            search.untangle()
        if not self._close_enough() and self._size <= _LARGE:
            search.consider_rule_of_thumb()
        if start is not None and self._has_orders:
            search.restore(start)

    def _is_wide(self) -> bool:
        """Whether it is a mid-sized model whose relaxation is far from any plan so far."""
        gap = self._incumbent.gap_of(self._search.objective)
        return self._size <= _MID and gap > max(_WIDE, self._gap, self._gap_for_tuning)

    def _close_enough(self) -> bool:
        return self._incumbent.gap_of(self._search.objective) <= self._gap - min(_MARGIN, self._gap / 2)

    def _find_best_scores(self) -> None:
        """First roughly, and then exactly. One thread meanwhile gets on with what it can do without them."""
        incumbent, relaxation, model = self._incumbent, self._relaxation, self._model
        self._control.report(Progress("Working out the best that each scenario allows"))
        bests = [BestScore(model, s, most, self._control) for s, most in enumerate(incumbent.best_scores)]

        def together(first: Callable[[], None], step: Callable[[BestScore], None]) -> None:
            work = [self._pool.submit(first), *(self._pool.submit(step, best) for best in bests)]
            wait(work)
            incumbent.best_scores = np.array([best.value for best in bests])
            incumbent.best_scores_exact = all(best.exact for best in bests)
            for future in work:
                future.result()

        together(self._draft_medical_teams, BestScore.rough_out)
        incumbent.targets = np.array([best.rough for best in bests])
        relaxation.model = model.with_best_scores(incumbent.targets)
        together(self._relax_or_draft_sar_teams, BestScore.refine)
        incumbent.targets = incumbent.best_scores
        relaxation.model = model.with_best_scores(incumbent.targets)
        # A bound must hold for the lowest that the best scores can be.
        relaxation.limits = model.with_best_scores(np.array([best.lower for best in bests])).lp.row_upper

    def _draft_medical_teams(self) -> None:
        """Better medical teams and flows for the first plan's SAR teams, with no regard to regret."""
        if self._size <= _LARGE:
            return
        search, first, model = self._search, self._incumbent.schedule, self._model
        self._relaxation.model = model = replace(model, lp=model.lp.fixed(model.columns["goal.regret"], 0))
        loose = self._relaxation.estimate(
            decided(model, first.in_use, self._arrays.sar.counts(first.sar)), (30, 40, 60)
        )
        search.steer_by(loose)
        if not self._has_orders:
            first = replace(first, medical=search.rounded_medical(loose.teams.medical, first.in_use))
        search.consider(first, loose, (50, 100))

    def _relax_or_draft_sar_teams(self) -> None:
        search, relaxation = self._search, self._relaxation
        if self._size <= _LARGE or self._patterns.states > min(MOST_STATES, _STATES_A_COLUMN * self._size):
            start = relaxation.with_regret(search.guide) if self._size > _LARGE else None
            relaxation.estimate(relaxation.model.lp, (50, 50, 100, 100, 150), start)
            return
        search.steer_by(relaxation.with_regret(search.guide))
        self._sites = sites = Decomposition(relaxation, search, self._patterns, self._incumbent, False)
        for _ in range(_MOST_DRAFT_CUTS):
            if sites.add_cut((50, 75)) <= _DRAFT_FIT:
                break
        if not self._has_orders or relative_gap(search.objective, sites.mix.objective) > self._gap:
            sites.round(mend=False)

    def _round(self, relaxed: Estimate) -> None:
        search, relaxation = self._search, self._relaxation
        in_use, loose = choose_stations(relaxation, relaxed, self._incumbent.targets)
        medical = search.rounded_medical(loose.teams.medical, in_use)
        search.consider(Schedule(search.rounded_sar(loose.teams.sar), medical, in_use), loose)
        if not self._close_enough() and self._incumbent.gap_of(search.objective) < 1.6 * self._gap:
            search.reroute_sar()
            if not self._close_enough():
                relaxed = relaxation.estimate(relaxation.model.lp, (200, 200), relaxed)
                self._incumbent.tighten(relaxation.bound(relaxed))
                search.steer_by(relaxed)

    def _decompose(self) -> None:
        """Mix the sites' patterns with everything else fractional, for a bound and then a schedule."""
        relaxation, search, huge = self._relaxation, self._search, self._size > _HUGE
        rounds: tuple[int, ...] = (100, 100)
        with_routes, kept = self._has_routes and not huge, None
        if with_routes:  # good patterns halve that master's work, and beside it a close estimate costs little
            search.reroute_sar()
            search.reroute_sar()
            rounds, kept = (100, 100, 200, 300), 1
        if with_routes or self._sites is None:
            self._sites = Decomposition(relaxation, search, self._patterns, self._incumbent, with_routes)
        elif huge:  # a draft's rough cuts would blur the bound
            kept = 3
        else:
            self._sites.start_again(relaxation.estimate(relaxation.model.lp, (50, 100, 100, 150)))
        for cut in range(_MOST_CUTS // 2 if huge or with_routes else _MOST_CUTS):
            apart = self._sites.add_cut(rounds, None if cut else kept)
            self._incumbent.tighten(bound := self._sites.bound())
            if self._close_enough() or (huge and self._has_routes):  # there, only the router can gain
                return
            if with_routes:
                apart = max(apart, relative_gap(self._sites.mix.objective, bound) / 2)
            if apart <= max(self._gap / 4, 1e-3):
                break
        self._incumbent.announce("Improving the plan")
        self._sites.round(mend=with_routes)

    def _cycle(self) -> None:
        search, sites, stale = self._search, self._sites, 0
        steps = [search.reroute_sar, search.restaff]
        patience = 3 if self._arrays.settings.gap < THOROUGH_GAP else 1
        # With routes, to choose patterns would take ten times as long.
        slow_steps = [] if sites is None or self._has_routes else [sites.choose_patterns]
        if self._has_routes:
            steps, patience = [search.reroute_sar, *steps], patience + 1
        # Where the gap is wide, the quick steps are worth many tries, and the rest is left to HiGHS.
        wide = self._is_wide() and not self._gap_for_tuning
        for cycle in range(_MOST_CYCLES):
            before = search.merit
            for step in steps if wide and cycle % (1 + _MORE_TRIES) else [*slow_steps, *steps]:
                if self._close_enough() or self._incumbent.gap_of(search.objective) <= self._gap_for_tuning:
                    return
                step()
            stale = stale + 1 if search.merit - before <= _PROGRESS * abs(before) else 0
            if stale >= patience + _MORE_TRIES * wide:
                return

    def _finish(self) -> None:
        """Give the best schedule its exact flows."""
        incumbent, search, model = self._incumbent, self._search, self._relaxation.model
        if self._size > _HUGE:
            return
        if search.merit > -np.inf:
            teams = search.schedule.deployment(self._arrays)
            outcomes = best_outcomes(model, teams, self._pool, self._whole_time, search.estimate.x)
            incumbent.offer(search.schedule, outcomes, evaluated=True)
        if not incumbent.evaluated:
            outcomes = exact_outcomes(
                model, incumbent.schedule.deployment(self._arrays), self._pool, self._whole_time
            )
            incumbent.offer(incumbent.schedule, outcomes, evaluated=True)


def exact_outcomes(model: Compiled, teams: Deployment, pool: Executor, control: Control) -> list[Outcome]:
    """A rough answer comes first. It shows which flows matter, and halves the time of the exact one."""
    control.check()
    rough = Relaxation(model, control).estimate(
        decided(model, teams.in_use, teams.sar, teams.medical), (30, 40, 60, 70)
    )
    return best_outcomes(model, teams, pool, control, rough.x)
