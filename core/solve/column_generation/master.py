"""The restricted master problem.

The relaxation lets a tenth of a team clear a small site for a tenth of a move. Here each site mixes
whole-team patterns, and only the model's rules for SAR teams tie the sites together. Transport and
treatment enter as Benders cuts, one a scenario from each estimate. The mix gives a much tighter bound,
and choosing one pattern a site gives SAR routes close to it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from core.control import Control
from core.incident.capacity import freed_so_far
from core.model.compiled import Compiled, Lp
from core.solve.column_generation.pricing import SitePatterns, TeamPrices
from core.solve.columns import IN_USE, MEDICAL, SAR, SAR_BEGIN
from core.solve.highs import PRIMAL_SIMPLEX, Branching, Highs
from core.solve.relaxation.estimates import Estimate
from core.solve.routing.marginal_values import falls_in_price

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
    team_prices: TeamPrices

    @property
    def most_teams(self) -> np.ndarray:
        """Enough to free all of `rescued`."""
        return np.ceil(self.teams - 1e-7)


class Master:
    def __init__(
        self, model: Compiled, patterns: SitePatterns, move_cost: float, with_routes: bool, control: Control
    ) -> None:
        self._model, self._arrays, self._patterns = model, model.arrays, patterns
        self._move_cost, self._control = move_cost, control
        self._staff_columns = np.concatenate([model.columns[MEDICAL].ravel(), model.columns[IN_USE]])
        self._staff_entries = model.lp.matrix[:, self._staff_columns].tocoo()
        # The rules that tie the sites together: their entries for the patterns, and their other columns.
        ties = np.setdiff1d(model.rows_within("teams.sar."), model.rows["teams.sar.beginning"])
        routes = slice(None if with_routes else 0)
        ties = np.concatenate([ties, model.rows_within("routes.sar.")[routes]])
        self._work, self._begin = (
            model.lp.part(ties, model.columns[name].ravel()).matrix for name in (SAR, SAR_BEGIN)
        )
        self._ties = model.lp.part(ties, model.columns_within("routes.sar.")[routes])
        self._cuts: list[_Cut] = []
        self._sites = np.arange(len(self._arrays.rescue_rate))
        self._site, self._counts = self._sites, self._arrays.sar.staying  # of each pattern

    def add_patterns(self, counts: np.ndarray) -> None:
        """One for each site."""
        self._site, self._counts = (
            np.concatenate([self._site, self._sites]),
            np.vstack([self._counts, counts]),
        )

    def add_cut(self, estimate: Estimate, rescued: np.ndarray, kept: int | None = None) -> None:
        """`rescued` is [scenario, site, period]: the most that the estimate could free."""
        fall, entries, staff = (
            falls_in_price(estimate.rescue_prices),
            self._staff_entries,
            estimate.x[self._staff_columns],
        )
        by_staff = np.zeros((len(fall), len(staff)))
        stage = self._model.row_stage[entries.row].clip(0)  # the team rules have no price here
        np.subtract.at(by_staff, (stage, entries.col), entries.data * estimate.prices[entries.row])
        constant = estimate.scores - (fall * rescued.cumsum(axis=2)).sum(axis=(1, 2)) - by_staff @ staff
        self._cuts.append(_Cut(estimate.prices, fall, constant, by_staff, staff))
        del self._cuts[slice(-kept) if kept else slice(1, -_MOST_CUTS)]

    def _columns(self, site: np.ndarray, counts: np.ndarray) -> tuple[sparse.csc_array, np.ndarray]:
        """The master's entries and costs for these patterns."""
        periods, moves = self._arrays.periods, self._arrays.sar.beginnings(counts, site)
        so_far = freed_so_far(self._arrays, counts, site)
        yields = [-(cut.fall[:, site] * so_far).sum(axis=2) for cut in self._cuts]
        cells = (site[:, None] * periods + np.arange(periods)).ravel(), np.arange(len(site) + 1) * periods
        work, begin = (
            sparse.csc_array((teams.ravel(), *cells), shape=(self._work.shape[1], len(site)))
            for teams in (counts, moves)
        )
        parts = [
            sparse.csc_array(np.vstack([*yields, np.zeros((len(so_far), len(site)))])),
            self._work @ work + self._begin @ begin,
            sparse.eye_array(len(self._sites), format="csc")[:, site],
        ]
        return sparse.vstack(parts, format="csc"), -self._move_cost * moves.sum(axis=1)

    def _master(self, best_scores: np.ndarray, staff: np.ndarray | None) -> Lp:
        """Columns: V, regret, the ties' own, patterns. Rows: cuts, regrets, ties, one pattern a site."""
        arrays, scenarios, ties = self._arrays, len(best_scores), self._ties
        patterns, cost = self._columns(self._site, self._counts)
        # A scenario that can't happen has no regret, and an empty row.
        regrets = -np.hstack([np.eye(scenarios), np.ones((scenarios, 1))]) * (arrays.probability > 0)[:, None]
        scores = np.vstack([*[np.eye(scenarios, scenarios + 1)] * len(self._cuts), regrets])
        own = sparse.block_diag(
            [sparse.csc_array(scores), ties.matrix, sparse.csc_array((len(self._sites), 0))]
        )
        limits = [cut.constant + cut.by_staff @ (cut.staff if staff is None else staff) for cut in self._cuts]
        ones = np.ones(len(self._sites))
        row_upper = np.concatenate([*limits, -best_scores * (arrays.probability > 0), ties.row_upper, ones])
        row_lower = np.concatenate([np.full(len(row_upper) - len(ones), -np.inf), ones])
        cost = np.concatenate([arrays.probability, [-arrays.settings.regret_weight], ties.cost, cost])
        lower = np.where(np.arange(len(cost)) < scenarios, -np.inf, 0)
        upper = np.concatenate([np.full(scenarios + 1, np.inf), ties.upper, np.full(len(self._site), np.inf)])
        matrix = sparse.hstack([own, patterns], format="csc")
        return Lp(matrix, cost, lower, upper, row_lower, row_upper)

    def _team_prices(self, duals: np.ndarray, move_cost: float = 0) -> TeamPrices:
        """From the duals of all rows but the sites'."""
        of_ties, shape = duals[-self._work.shape[0] :], self._arrays.sar.staying.shape
        return TeamPrices(
            (of_ties @ self._work).reshape(shape), (of_ties @ self._begin).reshape(shape) + move_cost
        )

    def mix(
        self, best_scores: np.ndarray, medical: np.ndarray | None = None, in_use: np.ndarray | None = None
    ) -> Mix:
        """The best mix for these medical teams and CTSs, or else for those of each cut's own estimate."""
        staff = None if medical is None or in_use is None else np.concatenate([medical.ravel(), in_use])
        master, scenarios, sites = self._master(best_scores, staff), len(best_scores), len(self._sites)
        highs = Highs(master, self._control, solver="simplex", simplex_strategy=PRIMAL_SIMPLEX)
        cut_rows, falls = scenarios * len(self._cuts), np.array([cut.fall for cut in self._cuts])
        bound, centre = np.inf, None
        for pricing in range(_MOST_PRICINGS, -1, -1):
            shares, duals = highs.solve()[-len(self._site) :], highs.duals()
            # Pricing halfway to the best duals so far keeps them from swinging.
            tried = (duals if centre is None else (duals + centre) / 2)[: len(duals) - sites].clip(0)
            fall = np.einsum("ks,ksit->sit", tried[:cut_rows].reshape(-1, scenarios), falls)
            earnings, counts = self._patterns.best(fall, self._team_prices(tried, self._move_cost))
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
        teams, so_far = mixing @ counts, mixing @ freed_so_far(arrays, counts, site)
        *weights, regrets = duals[: -self._work.shape[0]].reshape(-1, scenarios)
        prices = sum(
            (
                cut.prices * weight[model.row_stage.clip(0)]
                for cut, weight in zip(self._cuts, weights, strict=True)
            ),
            np.zeros(1),
        )
        prices[model.all_rows("worst_regret")] = regrets[arrays.probability > 0]
        return Mix(teams, np.diff(so_far, prepend=0).clip(0), objective, prices, self._team_prices(duals))

    def whole(self) -> np.ndarray | None:
        """[site, period] teams from one pattern a site, as near the last mix's objective as is quick."""
        master = self._master(*self._last)
        integer = np.arange(len(master.cost)) >= len(master.cost) - len(self._site)
        highs = Highs(
            master, self._control, integer, mip_rel_gap=1.5e-3, mip_max_nodes=1, mip_allow_restart=False
        )
        point, _ = Branching(highs).result()
        self._control.check()
        if point is None:
            return None
        counts = np.zeros(self._arrays.sar.staying.shape, dtype=int)
        chosen = point[integer] > 0.5
        counts[self._site[chosen]] = self._counts[chosen]
        return counts
