"""Rounds of the master problem: cuts for it, a bound from it, and whole SAR teams near its mix."""

from dataclasses import replace

import numpy as np

from core.incident.capacity import rescuable
from core.solve.column_generation.master import Master
from core.solve.column_generation.pricing import SitePatterns, TeamPrices
from core.solve.columns import SAR, SAR_BEGIN, decided
from core.solve.incumbent import Incumbent
from core.solve.local_search import LocalSearch
from core.solve.relaxation.estimates import Estimate, Relaxation
from core.solve.relaxation.lagrangian import Lagrangian
from core.solve.rounding.stations import choose_stations
from core.solve.routing.marginal_values import falls_in_price


class Decomposition:
    def __init__(
        self,
        relaxation: Relaxation,
        search: LocalSearch,
        patterns: SitePatterns,
        incumbent: Incumbent,
        with_routes: bool,
    ) -> None:
        """The first cut is the estimate that the search steers by.

        The teams' routes make the bound much tighter, and the master ten times slower.
        """
        self._relaxation, self._search, self._patterns = relaxation, search, patterns
        self._incumbent, self._arrays, self._estimate = incumbent, incumbent.arrays, search.guide
        move_cost = float(incumbent.preferences.sar.move.mean())
        self._master = Master(relaxation.model, patterns, move_cost, with_routes, relaxation.control)
        for counts in search.recent_sar:
            self._master.add_patterns(counts)
        self._master.add_cut(self._estimate, rescuable(self._arrays, self._estimate.teams.sar))
        self.mix = self._master.mix(incumbent.targets)

    def add_cut(self, rounds: tuple[int, ...], kept: int | None = None) -> float:
        """Try the mix out and mix again, with only so many cuts `kept`. Returns how far apart the two are."""
        lp = decided(self._relaxation.model, None, self.mix.most_teams, rescued=self.mix.rescued)
        self._estimate = self._relaxation.estimate(lp, rounds, self._estimate)
        self._master.add_cut(self._estimate, self.mix.rescued, kept)
        self.mix = self._master.mix(self._incumbent.targets)
        apart = abs(self.mix.objective - self._incumbent.objective(self._estimate.scores))
        return apart / max(abs(self.mix.objective), 1e-9)

    def start_again(self, relaxed: Estimate) -> None:
        """From the relaxation, with the patterns found so far."""
        self._estimate = relaxed
        self._master.add_cut(relaxed, rescuable(self._arrays, relaxed.teams.sar), kept=1)
        self.mix = self._master.mix(self._incumbent.targets)

    def bound(self) -> float:
        lagrangian, limits = self._relaxation.lagrangian, self._relaxation.limits
        return min(
            whole_team_bound(lagrangian, guess, limits, self._patterns, self.mix.team_prices)
            for guess in (self.mix.prices, self._estimate.y)
        )

    def round(self, mend: bool) -> None:
        """Let the search consider the whole teams nearest to the mix."""
        search = self._search
        search.steer_by(self._estimate)
        sar = search.rounded_sar(self.mix.teams)
        sar = search.mended_sar(sar) if mend else sar
        in_use, loose = choose_stations(
            self._relaxation, self._estimate, self._incumbent.targets, self._arrays.sar.counts(sar)
        )
        search.restaff(sar, in_use, loose)

    def choose_patterns(self) -> None:
        """One pattern a site, for the medical teams as they stand."""
        arrays, master, search = self._arrays, self._master, self._search
        schedule, estimate = search.schedule, search.estimate
        teams = schedule.deployment(arrays)
        master.add_patterns(teams.sar)
        master.add_cut(estimate, rescuable(arrays, teams.sar))
        mix = master.mix(self._incumbent.targets, teams.medical, teams.in_use)
        lp = decided(self._relaxation.model, teams.in_use, mix.most_teams, teams.medical, mix.rescued)
        estimate = self._relaxation.estimate(lp, start=estimate)
        master.add_cut(estimate, mix.rescued)
        master.mix(self._incumbent.targets, teams.medical, teams.in_use)
        if (counts := master.whole()) is not None and (
            tried := search.consider(replace(schedule, sar=search.sar_routes(counts)), estimate)
        ):
            master.add_cut(tried, rescuable(arrays, tried.teams.sar))


def whole_team_bound(
    lagrangian: Lagrangian, guess: np.ndarray, limits: np.ndarray, patterns: SitePatterns, pay: TeamPrices
) -> float:
    """Each site earns what it can by its best pattern, and the teams earn what they can of its pay."""
    model, prices = lagrangian.model, lagrangian.mended(guess)
    earnings, _ = patterns.best(falls_in_price(lagrangian.of_rescue(prices)), pay)
    prices[model.all_rows("rescue_capacity")] = prices[model.all_rows("rescued_once")] = 0
    profit = lagrangian.profit(prices)
    profit[model.all_columns("rescued")] = 0
    profit[model.columns[SAR]], profit[model.columns[SAR_BEGIN]] = pay.work, pay.begin
    return float(prices @ limits + earnings.sum()) + lagrangian.best_teams(profit)
