"""Whole SAR teams, site by site: a Dantzig–Wolfe decomposition.

The relaxation lets a tenth of a team clear a small site for a tenth of a move. Here each site mixes
whole-team patterns, and only the head count ties the sites together. Transport and treatment enter
as cuts, one a scenario from each trial. The mix gives a much tighter bound, and choosing one pattern
a site gives SAR routes close to it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from core.control import Control
from core.model.matrix import Compiled, Lp
from core.solve.highs import PRIMAL_SIMPLEX, Highs
from core.solve.points import IN_USE, MEDICAL
from core.solve.site_patterns import SitePatterns
from core.solve.workbench import Trial
from core.solve.worth import falls_in_price, freed

_CLOSE = 4e-4  # of the mix to its own bound
_MOST_PRICINGS, _MOST_CUTS, _PATTERNS_A_SITE = 40, 8, 5


@dataclass(frozen=True, eq=False)
class _Cut:
    """V[s] ≤ constant[s] + Σ fall[s]·freed so far + by_staff[s]·(medical teams and CTS choice)"""

    prices: np.ndarray  # [row]
    fall: np.ndarray
    constant: np.ndarray
    by_staff: np.ndarray
    staff: np.ndarray


@dataclass(frozen=True, eq=False)
class Mix:
    teams: np.ndarray  # [site, period], fractional
    rescued: np.ndarray  # [scenario, site, period]
    objective: float  # as the cuts see it
    prices: np.ndarray  # [row] of the whole model
    team_price: np.ndarray  # [period]

    @property
    def most_teams(self) -> np.ndarray:
        """Enough to free all of `rescued`."""
        return np.ceil(self.teams - 1e-7)


class Hull:
    def __init__(self, model: Compiled, patterns: SitePatterns, move_cost: float, control: Control) -> None:
        self._model, self._arrays, self._patterns = model, model.arrays, patterns
        self._move_cost, self._control = move_cost, control
        self._staff_columns = np.concatenate([model.columns[MEDICAL].ravel(), model.columns[IN_USE]])
        self._staff_entries = model.lp.matrix[:, self._staff_columns].tocoo()
        self._cuts: list[_Cut] = []
        self._sites = np.arange(len(self._arrays.rescue_rate))
        self._site, self._counts = self._sites, self._arrays.sar.staying  # of each pattern

    def add_patterns(self, counts: np.ndarray) -> None:
        """One for each site."""
        self._site, self._counts = (
            np.concatenate([self._site, self._sites]),
            np.vstack([self._counts, counts]),
        )

    def add_cut(self, trial: Trial, rescued: np.ndarray) -> None:
        """`rescued` is [scenario, site, period]: the most that the trial could free."""
        fall, entries, staff = (
            falls_in_price(trial.rescue_prices),
            self._staff_entries,
            trial.x[self._staff_columns],
        )
        by_staff = np.zeros((len(fall), len(staff)))
        stage = self._model.row_stage[entries.row].clip(0)  # the team rules have no price here
        np.subtract.at(by_staff, (stage, entries.col), entries.data * trial.prices[entries.row])
        constant = trial.scores - (fall * rescued.cumsum(axis=2)).sum(axis=(1, 2)) - by_staff @ staff
        self._cuts.append(_Cut(trial.prices, fall, constant, by_staff, staff))
        del self._cuts[1:-_MOST_CUTS]

    def _columns(self, site: np.ndarray, counts: np.ndarray) -> tuple[sparse.csc_array, np.ndarray]:
        """The master's entries and costs for these patterns."""
        arrays = self._arrays
        so_far = freed(arrays.casualties[:, site], arrays.rescue_rate[site, None] * counts)
        yields = [-(cut.fall[:, site] * so_far).sum(axis=2) for cut in self._cuts]
        busy, moves = self._patterns.demands(site, counts)
        dense = np.vstack([*yields, np.zeros((len(so_far), len(site))), busy.T])
        one_each = sparse.csc_array(
            (np.ones(len(site)), (site, np.arange(len(site)))), shape=(len(self._sites), len(site))
        )
        return sparse.vstack([sparse.csc_array(dense), one_each], format="csc"), -self._move_cost * moves

    def _master(self, best_scores: np.ndarray, staff: np.ndarray | None) -> Lp:
        """Columns: V, regret, patterns. Rows: cuts, regrets, head counts, one pattern a site."""
        arrays, scenarios = self._arrays, len(best_scores)
        patterns, cost = self._columns(self._site, self._counts)
        cut_rows = scenarios * len(self._cuts)
        head = np.zeros((patterns.shape[0], scenarios + 1))
        head[:cut_rows, :-1] = np.tile(np.eye(scenarios), (len(self._cuts), 1))
        head[cut_rows : cut_rows + scenarios] = np.hstack([-np.eye(scenarios), -np.ones((scenarios, 1))])
        limits = [cut.constant + cut.by_staff @ (cut.staff if staff is None else staff) for cut in self._cuts]
        regrets = np.where(arrays.probability > 0, -best_scores, 1e9)
        row_upper = np.concatenate([*limits, regrets, arrays.sar.available, np.ones(len(self._sites))])
        row_lower = np.where(np.arange(len(row_upper)) < len(row_upper) - len(self._sites), -np.inf, 1)
        cost = np.concatenate([arrays.probability, [-arrays.settings.regret_weight], cost])
        lower = np.where(np.arange(len(cost)) <= scenarios, -np.inf, 0)
        matrix = sparse.hstack([sparse.csc_array(head), patterns], format="csc")
        return Lp(matrix, cost, lower, np.full(len(cost), np.inf), row_lower, row_upper)

    def mix(
        self, best_scores: np.ndarray, medical: np.ndarray | None = None, in_use: np.ndarray | None = None
    ) -> Mix:
        """The best mix for these medical teams and CTSs, or else for those of each cut's own trial."""
        staff = None if medical is None or in_use is None else np.concatenate([medical.ravel(), in_use])
        master, scenarios, sites = self._master(best_scores, staff), len(best_scores), len(self._sites)
        highs = Highs(master, self._control, solver="simplex", simplex_strategy=PRIMAL_SIMPLEX)
        cut_rows, falls = scenarios * len(self._cuts), np.array([cut.fall for cut in self._cuts])
        bound, centre = np.inf, None
        for pricing in range(_MOST_PRICINGS, -1, -1):
            shares, duals = highs.solve()[scenarios + 1 :], highs.duals()
            # Pricing halfway to the best duals so far keeps them from swinging.
            tried = (duals if centre is None else (duals + centre) / 2)[: len(duals) - sites].clip(0)
            fall = np.einsum("ks,ksit->sit", tried[:cut_rows].reshape(-1, scenarios), falls)
            earnings, counts = self._patterns.best(fall, tried[cut_rows + scenarios :], self._move_cost)
            if (value := tried @ master.row_upper[: len(tried)] + earnings.sum()) < bound or centre is None:
                bound, centre = value, np.concatenate([tried, duals[len(tried) :]])
            if bound - highs.objective() <= _CLOSE * abs(bound) + 1e-9 or not pricing:
                break
            entries, cost = self._columns(self._sites, counts)
            new = np.flatnonzero(cost - entries.T @ duals > 1e-7)
            self._site, self._counts = (
                np.concatenate([self._site, new]),
                np.vstack([self._counts, counts[new]]),
            )
            none = np.zeros(0)
            highs.add_columns(
                Lp(entries[:, new], cost[new], np.zeros(len(new)), np.full(len(new), np.inf), none, none)
            )
        assert centre is not None
        mix = self._mixed(shares, highs.objective(), centre[: len(centre) - sites])
        # Keep the patterns that are in the mix or nearly so, and the empty ones.
        entries, cost = self._columns(self._site, self._counts)
        promise = cost - entries.T @ duals + shares
        kept = np.union1d(self._sites, np.argsort(-promise, kind="stable")[: _PATTERNS_A_SITE * sites + 100])
        self._site, self._counts, self._last = self._site[kept], self._counts[kept], (best_scores, staff)
        return mix

    def _mixed(self, shares: np.ndarray, objective: float, duals: np.ndarray) -> Mix:
        model, arrays, scenarios = self._model, self._arrays, len(self._arrays.probability)
        used = np.flatnonzero(shares > 1e-7)
        site, counts, shares = self._site[used], self._counts[used], shares[used, None]
        mixing = (self._sites[:, None] == site) * shares.T  # [site, pattern]
        teams = mixing @ counts
        so_far = mixing @ freed(arrays.casualties[:, site], arrays.rescue_rate[site, None] * counts)
        *weights, regrets = duals[: -arrays.periods].reshape(-1, scenarios)
        prices = sum(
            (
                cut.prices * weight[model.row_stage.clip(0)]
                for cut, weight in zip(self._cuts, weights, strict=True)
            ),
            np.zeros(1),
        )
        prices[model.all_rows("worst_regret")] = regrets[arrays.probability > 0]
        return Mix(teams, np.diff(so_far, prepend=0).clip(0), objective, prices, duals[-arrays.periods :])

    def whole(self) -> np.ndarray | None:
        """[site, period] teams from one pattern a site, as near the last mix's objective as is quick."""
        master = self._master(*self._last)
        integer = np.isfinite(master.lower)
        highs = Highs(
            master, self._control, integer, mip_rel_gap=1.5e-3, mip_max_nodes=1, mip_allow_restart=False
        )
        highs.run()
        self._control.check()
        if not highs.has_solution():
            return None
        counts = np.zeros(self._arrays.sar.staying.shape, dtype=int)
        chosen = highs.values()[integer] > 0.5
        counts[self._site[chosen]] = self._counts[chosen]
        return counts
