"""From the relaxation to whole teams, and from there to better ones."""

import numpy as np

from core.plan.orders import team_counts
from core.solve.assignment import routes_from_counts
from core.solve.lineup import Lineup, medical_room, without_gaps
from core.solve.quick import any_digging, staff_value, urgency
from core.solve.record import Record, objective_of
from core.solve.rounding import nearest_whole
from core.solve.router import Router
from core.solve.workbench import Trial, Workbench
from core.solve.worth import Digging

_STEPS = (100, 100)
import os


def log(*a):
    if os.environ.get("FH"):
        print(*a, flush=True)


class Improver:
    """Holds one lineup with its estimated scores, and replaces it by each change that seems a gain."""

    lineup: Lineup
    trial: Trial
    merit: float

    def __init__(self, bench: Workbench, record: Record, relaxed: Trial) -> None:
        self._bench, self._record, self._relaxed = bench, record, relaxed
        self._arrays, self._habits = record.arrays, record.habits
        self._random = np.random.default_rng(0)
        self._prices = bench.rescue_prices(relaxed) + any_digging(self._arrays)
        self.merit = -np.inf

    def consider(self, lineup: Lineup, start: Trial | None = None, steps: tuple[int, ...] = _STEPS) -> bool:
        teams = lineup.deployment(self._arrays)
        self._last = trial = self._bench.attempt(steps, teams.in_use, teams.sar, teams.medical, start)
        merit = self._record.merit(lineup, trial.scores)
        log(
            f"   {self._record.control.elapsed():.2f} merit {merit / self._record.bound:.4f} obj {objective_of(self._arrays, trial.scores, self._record.best_scores) / self._record.bound:.4f}",
            (self._record.best_scores - trial.scores).round(1),
            round(self._bench.solver._weight, 3),
        )
        if merit <= self.merit:
            return False
        self.lineup, self.trial, self.merit = lineup, trial, merit
        return True

    def round_relaxation(self) -> None:
        arrays, bench, relaxed = self._arrays, self._bench, self._relaxed
        in_use = ~arrays.optional
        for _ in range(2 if arrays.optional.any() else 0):
            share = relaxed.teams.in_use + 1e-3 * relaxed.teams.medical @ urgency(arrays)
            in_use = ~arrays.optional
            in_use[np.argsort(-share * arrays.optional, kind="stable")[: arrays.spare_temporary]] = True
            relaxed = bench.attempt((150,), in_use)
            break
        stiffness = 0.2 * arrays.rescue_rate.mean() * urgency(arrays) * np.ones_like(relaxed.teams.sar)
        counts = nearest_whole(
            bench.model,
            "sar",
            relaxed.teams.sar,
            stiffness,
            stiffness / 2,
            np.full(stiffness.shape, np.inf),
            self._habits.sar.move.mean(),
            self._record.control,
        )
        routes = routes_from_counts(arrays.sar, arrays.move, counts, self._habits.sar)
        routes = self._filled(routes)
        self.consider(Lineup(routes, self._rounded_medical(relaxed, in_use, 0.5), in_use))

    def _filled(self, routes: np.ndarray) -> np.ndarray:
        arrays = self._arrays
        router = Router(
            arrays.sar,
            arrays.move,
            routes,
            Digging(arrays, self._prices, self._relaxed.weights),
            self._habits.sar,
        )
        router.extend()
        for k in router.movable.tolist():
            if router.idle_periods(k, router.routes[k]):
                router.rebuild([k])
        return router.routes

    def _rounded_medical(self, trial: Trial, in_use: np.ndarray, eagerness: float) -> np.ndarray:
        arrays, frictions, room = self._arrays, self._habits.medical, medical_room(self._arrays, in_use)
        stiffness = 0.2 * staff_value(arrays)
        counts = nearest_whole(
            self._bench.model,
            "medical",
            trial.teams.medical,
            stiffness,
            eagerness * stiffness,
            room,
            frictions.move.mean(),
            self._record.control,
        )
        routes = routes_from_counts(arrays.medical, arrays.move, counts, frictions)
        return without_gaps(arrays.medical, arrays.move, routes, staff_value(arrays), room, frictions)

    def redirect_diggers(self, share: float) -> bool:
        """Plan a share of the SAR teams again, at prices averaged over the trials so far."""
        arrays, scores, best = self._arrays, self.trial.scores, self._record.best_scores
        self._prices += 0.4 * (self._bench.rescue_prices(self._last) + any_digging(arrays) - self._prices)
        worth = Digging(
            arrays,
            self._prices,
            self._relaxed.weights,
            lambda change: objective_of(arrays, scores + change, best),
        )
        router = Router(arrays.sar, arrays.move, self.lineup.sar, worth, self._habits.sar)
        teams, gain = router.movable, 0.0
        if not len(teams):
            return False
        for n, k in enumerate(
            self._random.permutation(np.resize(teams, max(len(teams), 60)))[
                : int(share * max(len(teams), 60))
            ].tolist()
        ):
            self._record.control.check()
            if n % 5 == 0:
                worth.weights = self._weights(scores + router.change)
                router.reweigh()
            gain += router.rebuild([k])
            gain += router.rebuild(
                self._random.choice(teams, min(3, len(teams)), replace=False).tolist(),
                int(self._random.integers(arrays.periods) // 2),
            )
        log(f"dig {share} predicted {gain / self._record.bound:.4f}")
        return gain > 0 and self.consider(
            Lineup(router.routes, self.lineup.medical, self.lineup.in_use), self.trial
        )

    def _weights(self, scores: np.ndarray) -> np.ndarray:
        """The relaxation's weights, leaning by a random amount towards the scenario with the worst regret."""
        arrays = self._arrays
        worst = np.argmax(np.where(arrays.probability > 0, self._record.best_scores - scores, -np.inf))
        steepest = arrays.probability + arrays.settings.regret_weight * (np.arange(len(scores)) == worst)
        return self._relaxed.weights + self._random.random() ** 2 * (steepest - self._relaxed.weights)

    def restaff(self) -> bool:
        """Let the medical teams divide again around the SAR routes, and round them."""
        lineup = self.lineup
        loose = self._bench.attempt(
            (100, 100, 100),
            lineup.in_use,
            team_counts(self._arrays.sar, lineup.sar),
            start=self._loose if hasattr(self, "_loose") else self._relaxed,
        )
        self._loose = loose
        log(
            f"restaff loose {objective_of(self._arrays, loose.scores, self._record.best_scores) / self._record.bound:.4f}",
            round(self._bench.solver._weight, 3),
        )
        return self.consider(
            Lineup(
                lineup.sar, self._rounded_medical(loose, lineup.in_use, self._random.random()), lineup.in_use
            )
        )
