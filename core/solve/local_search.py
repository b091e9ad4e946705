"""Ways of changing a schedule, each kept if it seems a gain."""

from collections import deque
from dataclasses import replace

import numpy as np

from core.incident.capacity import medical_room
from core.incident.roster import Roster
from core.plan.rule_of_thumb import rule_routes
from core.solve.columns import decided
from core.solve.construction.operational import any_digging, staff_value
from core.solve.incumbent import Incumbent
from core.solve.relaxation.estimates import Estimate, Relaxation
from core.solve.rounding.teams import nearest_whole
from core.solve.routing.assignment import routes_from_counts
from core.solve.routing.marginal_values import Digging, Staffing
from core.solve.routing.router import Router
from core.solve.routing.schedule import Penalties, Schedule, returns

_STIFFNESS = 0.2  # of a team's full worth: what rounding pays for being one team off
_STEADINESS = 10  # times a move's cost, so that rounding doesn't follow every ripple


class LocalSearch:
    """Holds the best schedule by estimated scores, and tells the incumbent of each new one."""

    schedule: Schedule
    estimate: Estimate
    guide: Estimate  # one with fractional teams, whose prices the search set out from

    def __init__(self, relaxation: Relaxation, incumbent: Incumbent) -> None:
        self._relaxation, self._incumbent = relaxation, incumbent
        self._arrays, self._preferences = incumbent.arrays, incumbent.preferences
        self._random = np.random.default_rng(0)
        self._tried: set[bytes] = set()
        self.recent_sar: deque[np.ndarray] = deque(maxlen=4)  # the counts of the last schedules tried

    def steer_by(self, guide: Estimate) -> None:
        self.guide = self._loose = guide
        self._prices = guide.rescue_prices + any_digging(self._arrays)

    @property
    def objective(self) -> float:
        return self._incumbent.objective(self.estimate.scores) if hasattr(self, "estimate") else -np.inf

    @property
    def merit(self) -> float:
        return (
            self._incumbent.merit(self.schedule, self.estimate.scores)
            if hasattr(self, "estimate")
            else -np.inf
        )

    def consider(
        self, schedule: Schedule, start: Estimate, rounds: tuple[int, ...] = (100, 150)
    ) -> Estimate | None:
        """Try a schedule out, unless that was done before."""
        key = schedule.sar.tobytes() + schedule.medical.tobytes() + schedule.in_use.tobytes()
        if key in self._tried:
            return None
        self._tried.add(key)
        teams = schedule.deployment(self._arrays)
        self.recent_sar.append(teams.sar)
        estimate = self._relaxation.estimate(
            decided(self._relaxation.model, teams.in_use, teams.sar, teams.medical), rounds, start
        )
        self._prices += 0.3 * (estimate.rescue_prices + any_digging(self._arrays) - self._prices)
        if self._incumbent.merit(schedule, estimate.scores) > self.merit:
            self.schedule, self.estimate = schedule, estimate
            if self._incumbent.offer(schedule, estimate.outcomes(teams)):
                self._incumbent.announce("Improving the plan")
        return estimate

    def rounded_sar(self, teams: np.ndarray) -> np.ndarray:
        arrays = self._arrays
        stiffness = _STIFFNESS * max(arrays.rescue_rate.mean(), 0.1) * arrays.urgency * np.ones_like(teams)
        return self.sar_routes(self._nearest("sar", teams, stiffness, 0.5, arrays.sar.room))

    def sar_routes(self, counts: np.ndarray, routes: np.ndarray | None = None) -> np.ndarray:
        """Routes with these counts at least, and no team idle. `routes` that give them may be at hand."""
        arrays, penalties = self._arrays, self._preferences.sar
        routes = routes_from_counts(arrays.sar, counts, penalties) if routes is None else routes
        values = Digging(arrays, self._prices, self.guide.weights)
        router = Router(arrays.sar, routes, arrays.sar.room, values, penalties)
        router.extend(self._incumbent.control.must_end)
        return _without_gaps(arrays.sar, router.routes, self._prices.mean(axis=0), arrays.sar.room, penalties)

    def medical_routes(
        self, counts: np.ndarray, in_use: np.ndarray, routes: np.ndarray | None = None
    ) -> np.ndarray:
        arrays, penalties, room = self._arrays, self._preferences.medical, medical_room(self._arrays, in_use)
        if routes is None:
            routes = routes_from_counts(arrays.medical, np.minimum(counts, room), penalties)
        routes = arrays.medical.feasible(routes, room)
        return _without_gaps(arrays.medical, routes, staff_value(arrays), room, penalties)

    def rounded_medical(self, teams: np.ndarray, in_use: np.ndarray, eagerness: float = 0.5) -> np.ndarray:
        stiffness, room = _STIFFNESS * staff_value(self._arrays), medical_room(self._arrays, in_use)
        return self.medical_routes(self._nearest("medical", teams, stiffness, eagerness, room), in_use)

    def _nearest(
        self, kind: str, teams: np.ndarray, stiffness: np.ndarray, eagerness: float, room: np.ndarray
    ) -> np.ndarray:
        """`eagerness` tips the rounding towards having every team at work."""
        move_cost = _STEADINESS * getattr(self._preferences, kind).move.mean()
        return nearest_whole(
            self._relaxation.model,
            kind,
            teams,
            stiffness,
            eagerness * stiffness,
            room,
            move_cost,
            self._incumbent.control,
        )

    def restaff(
        self, sar: np.ndarray | None = None, in_use: np.ndarray | None = None, start: Estimate | None = None
    ) -> None:
        """Let the medical teams divide around these SAR routes or the best, and round them anew."""
        if sar is None or in_use is None:
            sar, in_use = self.schedule.sar, self.schedule.in_use
        lp = decided(self._relaxation.model, in_use, self._arrays.sar.counts(sar))
        self._loose = loose = self._relaxation.estimate(lp, start=start or self._loose)
        medical = self.rounded_medical(loose.teams.medical, in_use, eagerness=self._random.random())
        self.consider(Schedule(sar, medical, in_use), loose)

    def _router(self) -> Router:
        """For the SAR routes as they stand, at prices averaged over the estimates so far."""
        arrays, scores, objective = self._arrays, self.estimate.scores, self._incumbent.objective
        values = Digging(arrays, self._prices, self.guide.weights, lambda change: objective(scores + change))
        return Router(arrays.sar, self.schedule.sar, arrays.sar.room, values, self._preferences.sar)

    def reroute_sar(self) -> None:
        """Plan the SAR teams again, one or three at a time."""
        self.consider(replace(self.schedule, sar=self._rerouted(self._router())), self.estimate)

    def mended_sar(self, routes: np.ndarray) -> np.ndarray:
        """For routes from a relaxation of the moves, which lose much when they are made to fit."""
        values = Digging(self._arrays, self._prices, self.guide.weights)
        router = Router(self._arrays.sar, routes, self._arrays.sar.room, values, self._preferences.sar)
        self._rerouted(router)
        return self._rerouted(router)

    def _rerouted(self, router: Router) -> np.ndarray:
        for k in self._random.permutation(router.movable).tolist():
            self._incumbent.control.check()
            router.rebuild([k])
            group = self._random.choice(router.movable, min(3, len(router.movable)), replace=False)
            router.rebuild(group.tolist(), since=int(self._random.integers(self._arrays.periods) // 2))
        return router.routes

    def untangle(self) -> None:
        """Plan again each SAR team that goes back to a site that it has left."""
        router = self._router()
        for k in router.movable.tolist():
            if returns(self._arrays.sar, k, router.routes[k]):
                router.rebuild([k])
        self.consider(replace(self.schedule, sar=router.routes), self.estimate)

    def consider_rule_of_thumb(self) -> None:
        """So that no finished plan is worse than what a coordinator would do without a solver."""
        sar, medical, in_use = rule_routes(self._arrays)
        counts = self._arrays.sar.counts(sar), self._arrays.medical.counts(medical)
        self.consider(
            Schedule(self.sar_routes(counts[0]), self.medical_routes(counts[1], in_use), in_use),
            self.estimate,
        )

    def restore(self, start: Schedule) -> None:
        """Give teams their orders from the start again, where the change has gained too little."""
        router = self._router()
        for k in np.tile(router.movable, 2).tolist():
            router.substitute(k, start.sar[k])
        self.consider(replace(self.schedule, sar=router.routes), self.estimate)
        self.consider(replace(start, sar=self.schedule.sar), self.estimate)


def _without_gaps(
    roster: Roster, routes: np.ndarray, price: np.ndarray, room: np.ndarray, penalties: Penalties
) -> np.ndarray:
    """The same work, with every idle team sent where there is room and the `price` is highest."""
    return Router(
        roster, routes, room, Staffing(price, room, needed=roster.counts(routes)), penalties
    ).fill_gaps()
