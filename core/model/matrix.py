"""From a Pyomo model to sparse matrices.

One scenario's block is compiled, with a note of which parameter stands in each entry, and is then copied
for every scenario with that scenario's values. A flow's column is the sum of the columns that stand in for
the totals which it counts in. Pyomo's own standard-form compiler would need every scenario and every flow
built, and can't be stopped halfway.
"""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count, repeat
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Objective, Var
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    EqualityExpression,
    MonomialTermExpression,
    NegationExpression,
    NPV_NegationExpression,
    SumExpression,
)
from scipy import sparse

from core.incident.arrays import Arrays
from core.model import assembly
from core.model.compiled import GOAL, ROUTES, TEAMS, Compiled, Lp
from core.model.objectives import add_tangents
from core.model.pyomo_internals import has_own_bounds
from core.model.scenario import Scenario
from core.model.trips import Trips, TripTotal, possible_trips

_ONE = object()  # the variable of a constant term
_CONSTANT = -1  # and its column


@contextmanager
def _no_collection() -> Iterator[None]:
    """The collector would walk Pyomo's many small objects again and again while they are made."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


class _Terms:
    """Linear terms end to end: each is sign × coefficient × variable. A coefficient may be a parameter."""

    def __init__(self) -> None:
        self.variables: list[object] = []
        self.coefficients: list[object] = []
        self.signs: list[float] = []

    def add(self, expression: Any, sign: float) -> None:
        variables, coefficients = self.variables, self.coefficients
        for term in expression.args if isinstance(expression, SumExpression) else (expression,):
            kind = type(term)
            if kind is VarData:
                variables.append(term)
                coefficients.append(1.0)
            elif kind is MonomialTermExpression:
                coefficient, variable = term.args
                variables.append(variable)
                coefficients.append(coefficient)
            elif isinstance(term, SumExpression | NegationExpression):
                self._signed(sign)
                self.add(term, sign) if isinstance(term, SumExpression) else self.add(term.args[0], -sign)
            elif isinstance(term, VarData):
                variables.append(term)
                coefficients.append(1.0)
            elif isinstance(term, int | float) or not term.is_potentially_variable():
                variables.append(_ONE)
                coefficients.append(term)
            else:
                raise ValueError(f"Write {term} as a sum of variables, each times a number or a parameter.")
        self._signed(sign)

    def _signed(self, sign: float) -> None:
        self.signs += [sign] * (len(self.variables) - len(self.signs))


@dataclass(frozen=True, eq=False)
class _Values:
    """Numbers, each times the parameter in a column of the table. Column 0 holds ones."""

    factor: np.ndarray
    parameter: np.ndarray

    def at(self, table: np.ndarray) -> np.ndarray:
        return self.factor * table[self.parameter]


class _Template:
    """A block's columns and rows, numbered from `first_column` and from 0."""

    def __init__(
        self, block: Block, number: dict[int, int], scenario: Scenario | None, check: Callable[[], None]
    ) -> None:
        """`number` has the column of each variable that is known so far, by its id, and gets the block's."""
        tables = scenario.tables if scenario else []
        self.table = np.hstack(
            [np.ones((len(scenario.arrays.probability) if scenario else 1, 1))]
            + [values.reshape(len(values), -1) for _, values in tables]
        )
        self._parameter = dict(
            zip((id(member) for parameter, _ in tables for member in parameter.values()), count(1))
        )
        self._number, self.first_column, self.block = number, len(number) - 1, block.name
        self.stand_ins = scenario.stand_ins if scenario else {}
        self.columns: dict[str, np.ndarray] = {}
        self.rows: dict[str, np.ndarray] = {}
        self._add_variables(block, check)
        self._add_constraints(block, check)
        terms = _Terms()
        for objective in block.component_data_objects(Objective):
            terms.add(objective.expr, 1)
        self.cost_column, self.cost = self._read(terms)
        del self._number, self._parameter

    def _values(self, coefficients: Sequence[Any], signs: Sequence[float] | float = 1) -> _Values:
        parameter = np.fromiter(
            map(self._parameter.get, map(id, coefficients), repeat(0)), np.int32, len(coefficients)
        )
        factor, plain = np.ones(len(coefficients)), np.flatnonzero(parameter == 0)
        numbers = list(map(coefficients.__getitem__, plain.tolist()))
        for k, number in enumerate(numbers):
            if type(number) is NPV_NegationExpression and isinstance(number.args[0], ParamData):
                parameter[plain[k]], numbers[k] = self._parameter[id(number.args[0])], -1
        factor[plain] = numbers  # Pyomo refuses to turn any other formula of parameters into a number
        return _Values(factor * signs, parameter)

    def _read(self, terms: _Terms) -> tuple[np.ndarray, _Values]:
        columns = np.fromiter(
            map(self._number.__getitem__, map(id, terms.variables)), np.int32, len(terms.signs)
        )
        return columns, self._values(terms.coefficients, terms.signs)

    def _add_variables(self, block: Block, check: Callable[[], None]) -> None:
        bounds: list[tuple[Any, Any]] = []
        integer, which = [], [np.zeros(0, int)]
        for variable in block.component_objects(Var):
            check()
            members, first = list(variable.values()), len(self._number) - 1
            self._number.update(zip(map(id, members), count(first)))
            shape = [len(axis) for axis in variable.index_set().subsets()] if variable.is_indexed() else []
            self.columns[variable.name] = np.arange(first, first + len(members)).reshape(shape)
            distinct = members if has_own_bounds(variable) else members[:1]
            which.append(len(bounds) + np.arange(len(members)) % max(1, len(distinct)))
            whole = any(member.is_integer() for member in members[:1])
            # Unlike `bounds`, `lower` and `upper` leave a parameter as it is.
            bounds += [member.bounds if whole else (member.lower, member.upper) for member in distinct]
            integer += [whole] * len(distinct)
        self._which = np.concatenate(which)
        self.integer = np.array(integer, dtype=bool)[self._which]
        self._lower = self._values([-np.inf if lower is None else lower for lower, _ in bounds])
        self._upper = self._values([np.inf if upper is None else upper for _, upper in bounds])

    def bounds(self, s: int) -> tuple[np.ndarray, np.ndarray]:
        return self._lower.at(self.table[s])[self._which], self._upper.at(self.table[s])[self._which]

    def _add_constraints(self, block: Block, check: Callable[[], None]) -> None:
        """Each is read as left − right ≤ 0, or = 0."""
        equal: list[bool] = []
        terms, ends, checked = _Terms(), [0], 0
        for constraint in block.component_objects(Constraint):
            first = len(equal)
            for member in constraint.values():
                left, right = (relation := member.expr).args
                terms.add(left, 1)
                terms.add(right, -1)
                ends.append(len(terms.signs))
                equal.append(type(relation) is EqualityExpression)
                if ends[-1] > checked + 20_000:
                    checked = ends[-1]
                    check()
            self.rows[constraint.name] = np.arange(first, len(equal))
        self.equal = np.array(equal, dtype=bool)
        self.row = np.arange(len(equal), dtype=np.int32).repeat(np.diff(ends))
        self.column, self.entry = self._read(terms)


class _Assembly:
    """Puts copies of blocks together, numbering their rows and columns in one sequence, the flows last."""

    def __init__(self) -> None:
        self._columns: dict[str, np.ndarray] = {}
        self._rows: dict[str, np.ndarray] = {}
        self._entries: list[tuple[np.ndarray, ...]] = []  # value, row, column
        self._by_column: list[tuple[np.ndarray, ...]] = []  # lower, upper, integer, value, stage
        self._by_row: list[tuple[np.ndarray, ...]] = []  # lower, upper, stage
        self._flows: list[tuple[sparse.csc_array, np.ndarray]] = []  # a scenario's entries and values
        self._width = self._height = 0

    def add(self, template: _Template, stage: int, trips: Trips | None = None) -> None:
        """Leaves out the rows that have no limit in this scenario."""
        s, width = max(stage, 0), template.first_column + len(template.integer)
        table, name = template.table[s], f"scenario_{s}" if stage >= 0 else template.block
        entry, constant = template.entry.at(table), template.column == _CONSTANT
        limit = -np.bincount(template.row[constant], entry[constant], len(template.equal))
        limited = np.isfinite(limit)
        row = (self._height + limited.cumsum() - 1).astype(np.int32)
        self._height += int(limited.sum())
        row_lower = np.where(template.equal, limit, -np.inf)[limited]
        self._by_row.append((row_lower, limit[limited], np.full(len(row_lower), stage, dtype=np.int32)))
        for key, rows in template.rows.items():
            self._rows[key.replace(template.block, name, 1)] = row[rows[limited[rows]]].astype(int)

        real, own = np.ones(width, dtype=bool), slice(template.first_column, None)
        for key in template.stand_ins:
            real[template.columns[key]] = False
        column = np.arange(width, dtype=np.int32)
        column[own] = self._width + real[own].cumsum() - 1
        self._width += int(real[own].sum())
        value = np.bincount(template.cost_column, template.cost.at(table), width)
        stages = np.full(len(template.integer), stage, dtype=np.int32)
        by_column = *template.bounds(s), template.integer, value[own], stages
        self._by_column.append(tuple(part[real[own]] for part in by_column))
        for key, columns in template.columns.items():
            if key not in template.stand_ins:
                self._columns[key.replace(template.block, name, 1)] = column[columns].astype(int)

        kept = ~constant & (entry != 0) & limited[template.row]
        entry, row, among = entry[kept], row[template.row[kept]], template.column[kept]
        self._entries.append((entry[real[among]], row[real[among]], column[among[real[among]]]))
        if trips is not None:
            counted = _counted(template.stand_ins, template.columns, width, s, trips)
            entries = sparse.csc_array((entry, (row, among)), shape=(self._height, width))
            self._flows.append((entries @ counted, value @ counted))

    def result(self, arrays: Arrays, **structure: Any) -> Compiled:
        entry, row, column = map(np.concatenate, zip(*self._entries, strict=True))
        blocks = [sparse.csc_array((entry, (row, column)), shape=(self._height, self._width))]
        for s, (entries, value) in enumerate(self._flows):
            entries.resize((self._height, flows := len(value)))
            blocks.append(entries)
            self._columns[f"scenario_{s}.flow"] = self._width + np.arange(flows)
            self._width += flows
            stages = np.full(flows, s, dtype=np.int32)
            self._by_column.append((np.zeros(flows), np.full(flows, np.inf), stages < 0, value, stages))
        lower, upper, integer, value, column_stage = map(np.concatenate, zip(*self._by_column, strict=True))
        row_lower, row_upper, row_stage = map(np.concatenate, zip(*self._by_row, strict=True))
        cost = value * np.where(column_stage < 0, 1, arrays.probability[np.maximum(column_stage, 0)])
        lp = Lp(sparse.hstack(blocks, format="csc"), cost, lower, upper, row_lower, row_upper)
        return Compiled(
            arrays, lp, integer, value, self._columns, self._rows, column_stage, row_stage, **structure
        )


def _counted(
    stand_ins: dict[str, TripTotal], columns: dict[str, np.ndarray], width: int, s: int, trips: Trips
) -> sparse.csc_array:
    """[template's column, trip] how much each flow counts in each stand-in."""
    cells = np.column_stack([columns[key][*total.cells(trips)] for key, total in stand_ins.items()])
    factors = np.column_stack([total.factors(s, trips) for total in stand_ins.values()])
    starts = np.arange(len(trips) + 1, dtype=np.int32) * len(stand_ins)
    return sparse.csc_array((factors.ravel(), cells.ravel().astype(np.int32), starts), (width, len(trips)))


def compile_model(
    arrays: Arrays, check: Callable[[], None] = lambda: None, most_moves: float = np.inf
) -> Compiled:
    """The incident's model, with best scores of zero. `check` may raise to abandon the work."""
    moves, trips = assembly.moves_of(arrays, most_moves), []
    whole, number = _Assembly(), {id(_ONE): _CONSTANT}
    with _no_collection():
        model = assembly.first_stage(arrays, moves)
        for block, stage in ((model.teams, TEAMS), (model.goal, GOAL), (model.routes, ROUTES)):
            whole.add(_Template(block, number, None, check), stage)
        scenario = assembly.add_scenario(model, arrays, 0, None, np.zeros(len(arrays.probability)), check)
        template = _Template(scenario.block, number, scenario, check)
        # Pyomo's objects refer to one another, and would wait for the collector.
        for component in list(model.component_objects((Constraint, Var))):
            component.clear()
        del number, model, scenario
    for s in range(len(arrays.probability)):
        check()
        trips.append(possible_trips(arrays, s))
        whole.add(template, s, trips[s])
    return whole.result(arrays, trips=tuple(trips), moves=moves)


def compile_tangents(model: Compiled, points: Sequence[tuple[int, float]]) -> Lp:
    """More rows for a compiled published model."""
    stage, whole, number = assembly.first_stage(model.arrays, {}), _Assembly(), {id(_ONE): _CONSTANT}
    stage.tangents = Block()
    add_tangents(stage.tangents, stage.goal, points)
    for block in (stage.teams, stage.goal, stage.tangents):
        whole.add(_Template(block, number, None, lambda: None), GOAL)
    compiled = whole.result(model.arrays, trips=(), moves={})
    return compiled.lp.part(compiled.rows["tangents.variance_tangent"], np.arange(len(compiled.value)))
