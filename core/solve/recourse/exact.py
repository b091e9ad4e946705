"""The best flows and treatment in one scenario for given teams, on the full model."""

from concurrent.futures import Executor

import numpy as np

from core.control import Control
from core.incident.arrays import RED
from core.model.compiled import TEAMS, Compiled, Lp
from core.model.trips import ride_ranks
from core.plan.result import Outcome
from core.solve.columns import decided, outcome_at
from core.solve.highs import PRIMAL_SIMPLEX, Highs
from core.solve.recourse.greedy import repaired
from core.solve.routing.schedule import Deployment

_PREFERENCE = 2e-6  # of a survivor: small enough to break ties and no more
_ALL = slice(None)
_SIMPLEX_COLUMNS = 6000  # past this, the interior point is quicker
_SCALE = 100  # lifts the preferences clear of the solver's tolerances


def _preferences(model: Compiled, s: int) -> np.ndarray:
    """[column] Keep digging and treating; send at once, over short links, red to existing hospitals first."""
    arrays, trips = model.arrays, model.trips[s]
    liking = np.zeros(len(model.value))
    minutes = arrays.travel[s, trips.site, trips.cts]
    length = minutes / minutes.max(initial=1)
    liking[model.scenario_columns(s, "flow")] = -length - 1.5 * (
        (trips.group == RED) & arrays.temporary[trips.cts]
    )
    if arrays.settings.model == "operational":
        liking[model.scenario_columns(s, "site_queue")] = -3
        liking[model.scenario_columns(s, "rescued")] = 4 * np.arange(arrays.periods, 0, -1)
        liking[model.scenario_columns(s, "treated")] = 4
    return liking * _PREFERENCE * arrays.survival[s].max(initial=1e-3)


def best_outcomes(
    model: Compiled, teams: Deployment, pool: Executor, control: Control, hint: np.ndarray
) -> list[Outcome]:
    """The best that each scenario allows these teams. `hint` is a point of the model near it."""
    lp = decided(model, teams.in_use, teams.sar, teams.medical)

    def best(s: int) -> Outcome:
        wish = outcome_at(model, s, _best_point(model, lp, s, control, hint))
        return repaired(model.arrays, s, teams, wish, exactly=True)

    return list(pool.map(best, range(len(model.trips))))


def _best_point(model: Compiled, lp: Lp, s: int, control: Control, hint: np.ndarray) -> np.ndarray:
    """A point of the model with scenario s at its best. `lp` is the model's, with its teams fixed.

    The LP starts with the shortest trips and those that `hint` uses. It is given the
    others as they show a profit.
    """
    rows = np.flatnonzero(model.row_stage == s)
    rows = np.setdiff1d(rows, model.rows.get(f"scenario_{s}.worst_regret", []), assume_unique=True)
    point = np.where(model.column_stage == TEAMS, lp.lower, 0.0)
    given, cost = (lp.matrix @ point)[rows], _SCALE * (model.value + _preferences(model, s))
    whole = Lp(
        lp.matrix[rows], cost, lp.lower, lp.upper, lp.row_lower[rows] - given, lp.row_upper[rows] - given
    )

    flows, trips = model.scenario_columns(s, "flow"), model.trips[s]
    chosen = (model.column_stage == s) & (lp.lower < lp.upper)
    left_out = chosen[flows] & (ride_ranks(model.arrays, s, trips) > 0) & (hint[flows] < 1e-2)
    chosen[flows[left_out]] = False
    columns = np.flatnonzero(chosen)
    solver = "simplex" if len(columns) <= _SIMPLEX_COLUMNS else "ipx"
    highs = Highs(whole.part(_ALL, columns), control, solver=solver, simplex_strategy=PRIMAL_SIMPLEX)
    highs.configure(simplex_scale_strategy=0)  # it is nearly a network, and scaling adds half the steps again
    entries = whole.matrix[:, flows].T
    departure = (trips.site * 2 + trips.group) * model.arrays.periods + trips.period
    while True:
        point[columns] = highs.solve()
        highs.configure(solver="simplex")
        profit = np.where(left_out, cost[flows] - entries @ highs.duals(), 0)
        best = np.zeros(departure.max(initial=0) + 1)
        np.maximum.at(best, departure, profit)
        new = (profit > 1e-6) & (profit >= 0.9 * best[departure])
        if not new.any():
            return point
        left_out &= ~new
        columns = np.concatenate([columns, flows[new]])
        highs.add_columns(whole.part(_ALL, flows[new]))
