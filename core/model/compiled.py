"""A model as sparse matrices, whose rows and columns keep their names from Pyomo."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from core.incident.arrays import Arrays
from core.model.moves import Moves
from core.model.trips import Trips

TEAMS, GOAL, ROUTES = -1, -2, -3  # the stages that belong to no scenario


@dataclass(frozen=True, eq=False)
class Lp:
    """Maximise cost·x, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    matrix: sparse.csc_array
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray

    def part(self, rows: np.ndarray | slice, columns: np.ndarray) -> "Lp":
        return Lp(
            self.matrix[:, columns][rows],
            self.cost[columns],
            self.lower[columns],
            self.upper[columns],
            self.row_lower[rows],
            self.row_upper[rows],
        )

    def fixed(self, columns: np.ndarray, values: np.ndarray | float) -> "Lp":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)


@dataclass(frozen=True, eq=False)
class Compiled:
    """A whole model. Names are Pyomo's, such as "teams.sar.at_work" or "scenario_0.flow"."""

    arrays: Arrays
    lp: Lp
    integer: np.ndarray  # [column]
    value: np.ndarray  # [column] its cost before its scenario's probability is applied
    columns: dict[str, np.ndarray]  # each variable's columns, in the shape of its index
    rows: dict[str, np.ndarray]  # each constraint's rows, in the order of its index
    column_stage: np.ndarray  # [column] its scenario, TEAMS, GOAL or ROUTES
    row_stage: np.ndarray
    trips: tuple[Trips, ...]
    moves: dict[str, Moves]  # for the types of team that have routes

    def scenario_columns(self, s: int, name: str) -> np.ndarray:
        return self.columns[f"scenario_{s}.{name}"]

    def scenario_rows(self, s: int, name: str) -> np.ndarray:
        return self.rows[f"scenario_{s}.{name}"]

    def all_columns(self, name: str) -> np.ndarray:
        """A variable's columns in every scenario, end to end."""
        return np.concatenate([self.scenario_columns(s, name).ravel() for s in range(len(self.trips))])

    def all_rows(self, name: str) -> np.ndarray:
        return np.concatenate([self.scenario_rows(s, name) for s in range(len(self.trips))])

    def columns_within(self, prefix: str) -> np.ndarray:
        return _within(self.columns, prefix)

    def rows_within(self, prefix: str) -> np.ndarray:
        return _within(self.rows, prefix)

    def with_best_scores(self, best_scores: np.ndarray) -> "Compiled":
        row_upper = self.lp.row_upper.copy()
        row_upper[self.all_rows("worst_regret")] = -best_scores[self.arrays.probability > 0]
        return replace(self, lp=replace(self.lp, row_upper=row_upper))

    def alone(self, s: int) -> "Compiled":
        """The operational model of one scenario known beforehand, which has no regret and no routes."""
        kept_columns, kept_rows = np.isin(self.column_stage, (TEAMS, s)), np.isin(self.row_stage, (TEAMS, s))
        kept_rows[self.scenario_rows(s, "worst_regret")] = False

        def renumbered(named: dict[str, np.ndarray], kept: np.ndarray) -> dict[str, np.ndarray]:
            number = kept.cumsum() - 1
            return {
                name.replace(f"scenario_{s}.", "scenario_0."): number[old] if kept[old].all() else old[:0]
                for name, old in named.items()
                if name.startswith(("teams.", f"scenario_{s}."))
            }

        value = self.value[kept_columns]
        return Compiled(
            self.arrays.alone(s),
            replace(self.lp.part(np.flatnonzero(kept_rows), np.flatnonzero(kept_columns)), cost=value),
            self.integer[kept_columns],
            value,
            renumbered(self.columns, kept_columns),
            renumbered(self.rows, kept_rows),
            np.minimum(self.column_stage[kept_columns], 0),
            np.minimum(self.row_stage[kept_rows], 0),
            (self.trips[s],),
            {},
        )


def _within(named: dict[str, np.ndarray], prefix: str) -> np.ndarray:
    return np.concatenate(
        [np.zeros(0, int), *(each.ravel() for name, each in named.items() if name.startswith(prefix))]
    )
