"""Ways of changing a lineup, each kept if it seems a gain."""

import numpy as np

from core.plan.orders import team_counts
from core.solve.assignment import routes_from_counts
from core.solve.lineup import Lineup, medical_room, without_gaps
from core.solve.points import MEDICAL, decided
from core.solve.quick import any_digging, staff_value, urgency
from core.solve.record import Record, objective_of
from core.solve.rounding import nearest_whole
from core.solve.router import Router
from core.solve.workbench import Trial, Workbench
from core.solve.worth import Digging

_STIFFNESS = 0.2  # of a team's full worth: what rounding pays for being one team off
import os


def log(*a):
    if os.environ.get("FH"):
        print(*a, flush=True)


class Improver:
    """Holds the best lineup by estimated scores, and tells the record of each new one."""

    lineup: Lineup
    trial: Trial

    def __init__(self, bench: Workbench, record: Record, relaxed: Trial) -> None:
        self._bench, self._record, self._relaxed = bench, record, relaxed
        self._arrays, self._habits = record.arrays, record.habits
        self._random = np.random.default_rng(0)
        self._prices = relaxed.rescue_prices + any_digging(self._arrays)
        self._tried: set[bytes] = set()
        self.merit = -np.inf

    @property
    def objective(self) -> float:
        return objective_of(self._arrays, self.trial.scores, self._record.best_scores)

    def consider(self, lineup: Lineup, start: Trial) -> Trial | None:
        """Try a lineup out, unless that was done before."""
        key = lineup.sar.tobytes() + lineup.medical.tobytes() + lineup.in_use.tobytes()
        if key in self._tried:
            return None
        self._tried.add(key)
        teams = lineup.deployment(self._arrays)
        trial = self._bench.attempt(
            decided(self._bench.model, teams.in_use, teams.sar, teams.medical), (100, 150), start
        )
        self._prices += 0.3 * (trial.rescue_prices + any_digging(self._arrays) - self._prices)
        log(
            f"   {self._record.control.elapsed():.2f}",
            __import__("sys")._getframe(1).f_code.co_name,
            f"merit {self._record.merit(lineup, trial.scores):.2f} obj {objective_of(self._arrays, trial.scores, self._record.best_scores):.2f} bound {self._record.bound:.2f}",
            round(self._bench._solver.balance, 3),
        )
        if (merit := self._record.merit(lineup, trial.scores)) > self.merit:
            self.lineup, self.trial, self.merit = lineup, trial, merit
            if self._record.offer(lineup, trial.outcomes(teams)):
                self._record.announce("Improving the plan")
        return trial

    def rounded_sar(self, teams: np.ndarray) -> np.ndarray:
        arrays = self._arrays
        stiffness = _STIFFNESS * max(arrays.rescue_rate.mean(), 0.1) * urgency(arrays) * np.ones_like(teams)
        return self.sar_routes(self._nearest("sar", teams, stiffness, 0.5, np.full(teams.shape, np.inf)))

    def sar_routes(self, counts: np.ndarray) -> np.ndarray:
        """Routes with these counts at least, and no team idle."""
        arrays, frictions = self._arrays, self._habits.sar
        routes = routes_from_counts(arrays.sar, arrays.move, counts, frictions)
        router = Router(
            arrays.sar, arrays.move, routes, Digging(arrays, self._prices, self._relaxed.weights), frictions
        )
        router.extend(self._record.control.must_end)
        everywhere = np.full(counts.shape, len(routes))
        return without_gaps(
            arrays.sar, arrays.move, router.routes, self._prices.mean(axis=0), everywhere, frictions
        )

    def medical_routes(self, counts: np.ndarray, in_use: np.ndarray) -> np.ndarray:
        arrays, frictions = self._arrays, self._habits.medical
        routes = routes_from_counts(arrays.medical, arrays.move, counts, frictions)
        return without_gaps(
            arrays.medical, arrays.move, routes, staff_value(arrays), medical_room(arrays, in_use), frictions
        )

    def rounded_medical(self, teams: np.ndarray, in_use: np.ndarray, eagerness: float = 0.5) -> np.ndarray:
        return self.medical_routes(self._whole_medical(teams, in_use, eagerness), in_use)

    def _whole_medical(self, teams: np.ndarray, in_use: np.ndarray, eagerness: float) -> np.ndarray:
        stiffness, room = _STIFFNESS * staff_value(self._arrays), medical_room(self._arrays, in_use)
        return self._nearest("medical", teams, stiffness, eagerness, room)

    def _nearest(
        self, kind: str, teams: np.ndarray, stiffness: np.ndarray, eagerness: float, room: np.ndarray
    ) -> np.ndarray:
        """`eagerness` tips the rounding towards having every team at work."""
        move_cost = getattr(self._habits, kind).move.mean()
        return nearest_whole(
            self._bench.model,
            kind,
            teams,
            stiffness,
            eagerness * stiffness,
            room,
            move_cost,
            self._record.control,
        )

    def restaff(self, sar: np.ndarray, in_use: np.ndarray, start: Trial) -> Trial:
        """Let the medical teams divide around these SAR routes, and make them whole again.

        Each dive settles the CTSs that rounding changes least, and lets the rest make up for it.
        """
        arrays, model = self._arrays, self._bench.model
        lp = decided(model, in_use, team_counts(arrays.sar, sar))
        first = loose = self._bench.attempt(lp, (100, 100), start)
        log(f"   loose {objective_of(arrays, loose.scores, self._record.best_scores):.2f}")
        dives = int(os.environ.get("D", 2))
        eagerness = self._random.random()
        for dive in range(1, dives + 1):
            counts = self._whole_medical(loose.teams.medical, in_use, eagerness)
            error = (
                np.abs(counts - loose.teams.medical)
                @ urgency(arrays)
                * self._random.uniform(0.5, 1.5, len(counts))
            )
            unsettled = np.flatnonzero(error > 0.05 * urgency(arrays).sum())
            if len(unsettled) < 2:
                break
            if os.environ.get("DIVE") == "t":
                mask = np.zeros(counts.shape, bool)
                mask[:, : int(arrays.periods * 0.5 * dive / dives)] = True
                lp = lp.fixed(model.columns[MEDICAL][mask], counts[mask])
            else:
                settled = unsettled[np.argsort(error[unsettled])[: -(-len(unsettled) // (dives + 2 - dive))]]
                lp = lp.fixed(model.columns[MEDICAL][settled], counts[settled])
            loose = self._bench.attempt(lp, (100,))
        self.consider(
            Lineup(sar, self.rounded_medical(loose.teams.medical, in_use, eagerness), in_use), loose
        )
        return first

    def redirect_diggers(self) -> None:
        """Plan the SAR teams again, one or three at a time, at prices averaged over the trials so far."""
        arrays, scores, best = self._arrays, self.trial.scores, self._record.best_scores
        worth = Digging(
            arrays,
            self._prices,
            self._relaxed.weights,
            lambda change: objective_of(arrays, scores + change, best),
        )
        router = Router(arrays.sar, arrays.move, self.lineup.sar, worth, self._habits.sar)
        teams = router.movable
        for k in self._random.permutation(teams).tolist():
            self._record.control.check()
            router.rebuild([k])
            group = self._random.choice(teams, min(3, len(teams)), replace=False)
            router.rebuild(group.tolist(), since=int(self._random.integers(arrays.periods) // 2))
        self.consider(Lineup(router.routes, self.lineup.medical, self.lineup.in_use), self.trial)

    def restore(self, start: Lineup) -> None:
        """Give teams their orders from the start again, where the change has gained too little."""
        arrays, scores, best = self._arrays, self.trial.scores, self._record.best_scores
        worth = Digging(
            arrays,
            self._prices,
            self._relaxed.weights,
            lambda change: objective_of(arrays, scores + change, best),
        )
        router = Router(arrays.sar, arrays.move, self.lineup.sar, worth, self._habits.sar)
        for k in np.tile(router.movable, 2).tolist():
            router.substitute(k, start.sar[k])
        self.consider(Lineup(router.routes, self.lineup.medical, self.lineup.in_use), self.trial)
        self.consider(Lineup(self.lineup.sar, start.medical, start.in_use), self.trial)
