"""Ways of changing a lineup, each kept if it seems a gain."""

from dataclasses import replace

import numpy as np

from core.plan.orders import team_counts
from core.plan.rule_of_thumb import rule_routes
from core.solve.assignment import routes_from_counts
from core.solve.lineup import Lineup, medical_room, without_gaps
from core.solve.points import decided
from core.solve.quick import any_digging, staff_value, urgency
from core.solve.record import Record, objective_of
from core.solve.rounding import nearest_whole
from core.solve.router import Router, returns
from core.solve.workbench import Trial, Workbench
from core.solve.worth import Digging

_STIFFNESS = 0.2  # of a team's full worth: what rounding pays for being one team off
_STEADINESS = 10  # times a move's cost, so that rounding doesn't follow every ripple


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
        arrays, frictions, room = self._arrays, self._habits.medical, medical_room(self._arrays, in_use)
        routes = routes_from_counts(arrays.medical, arrays.move, np.minimum(counts, room), frictions)
        return without_gaps(arrays.medical, arrays.move, routes, staff_value(arrays), room, frictions)

    def rounded_medical(self, teams: np.ndarray, in_use: np.ndarray, eagerness: float = 0.5) -> np.ndarray:
        stiffness, room = _STIFFNESS * staff_value(self._arrays), medical_room(self._arrays, in_use)
        return self.medical_routes(self._nearest("medical", teams, stiffness, eagerness, room), in_use)

    def _nearest(
        self, kind: str, teams: np.ndarray, stiffness: np.ndarray, eagerness: float, room: np.ndarray
    ) -> np.ndarray:
        """`eagerness` tips the rounding towards having every team at work."""
        move_cost = _STEADINESS * getattr(self._habits, kind).move.mean()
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
        """Let the medical teams divide around these SAR routes, and round them with a new bias."""
        lp = decided(self._bench.model, in_use, team_counts(self._arrays.sar, sar))
        loose = self._bench.attempt(lp, start=start)
        medical = self.rounded_medical(loose.teams.medical, in_use, eagerness=self._random.random())
        self.consider(Lineup(sar, medical, in_use), loose)
        return loose

    def _router(self) -> Router:
        """For the SAR routes as they stand, at prices averaged over the trials so far."""
        arrays, scores, best = self._arrays, self.trial.scores, self._record.best_scores
        worth = Digging(
            arrays,
            self._prices,
            self._relaxed.weights,
            lambda change: objective_of(arrays, scores + change, best),
        )
        return Router(arrays.sar, arrays.move, self.lineup.sar, worth, self._habits.sar)

    def redirect_diggers(self) -> None:
        """Plan the SAR teams again, one or three at a time."""
        router = self._router()
        for k in self._random.permutation(router.movable).tolist():
            self._record.control.check()
            router.rebuild([k])
            group = self._random.choice(router.movable, min(3, len(router.movable)), replace=False)
            router.rebuild(group.tolist(), since=int(self._random.integers(self._arrays.periods) // 2))
        self.consider(replace(self.lineup, sar=router.routes), self.trial)

    def untangle(self) -> None:
        """Plan again each SAR team that goes back to a site that it has left."""
        router = self._router()
        for k in router.movable.tolist():
            if returns(self._arrays.sar, k, router.routes[k]):
                router.rebuild([k])
        self.consider(replace(self.lineup, sar=router.routes), self.trial)

    def consider_rule_of_thumb(self) -> None:
        """So that no finished plan is worse than the rule that it is compared with."""
        sar, medical, in_use = rule_routes(self._arrays)
        counts = team_counts(self._arrays.sar, sar), team_counts(self._arrays.medical, medical)
        self.consider(
            Lineup(self.sar_routes(counts[0]), self.medical_routes(counts[1], in_use), in_use), self.trial
        )

    def restore(self, start: Lineup) -> None:
        """Give teams their orders from the start again, where the change has gained too little."""
        router = self._router()
        for k in np.tile(router.movable, 2).tolist():
            router.substitute(k, start.sar[k])
        self.consider(replace(self.lineup, sar=router.routes), self.trial)
        self.consider(replace(start, sar=self.lineup.sar), self.trial)
