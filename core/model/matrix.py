"""From a Pyomo model to sparse matrices."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Objective, Var
from pyomo.core.base.var import VarData
from pyomo.core.expr import MonomialTermExpression, NegationExpression, SumExpression
from pyomo.repn import generate_standard_repn
from scipy import sparse

from core.incident.arrays import Arrays
from core.model import assembly
from core.model.compiled import GOAL, TEAMS, Compiled, Lp
from core.model.objectives import add_tangents
from core.model.pyomo_internals import has_own_bounds
from core.model.trips import Trips, possible_trips


@contextmanager
def _no_collection() -> Iterator[None]:
    """The collector would walk Pyomo's many small objects again and again while they are made."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _gather(expression: Any, scale: float, variables: list[object], coefficients: list[float]) -> float:
    """Append a linear expression's terms, and give its constant.

    Plain sums are nearly all of the model, and are read several times faster here than by Pyomo's own
    walker, which is left the rest.
    """
    if isinstance(expression, NegationExpression):
        return _gather(expression.args[0], -scale, variables, coefficients)
    constant = 0.0
    for term in expression.args if isinstance(expression, SumExpression) else (expression,):
        kind = type(term)
        if kind is VarData:
            variables.append(term)
            coefficients.append(scale)
        elif kind is MonomialTermExpression:
            coefficient, variable = term.args
            variables.append(variable)
            coefficients.append(scale * coefficient)
        elif kind is float or kind is int:
            constant += scale * term
        elif isinstance(term, SumExpression | NegationExpression):
            constant += _gather(term, scale, variables, coefficients)
        else:
            form = generate_standard_repn(term, quadratic=False)
            if form.nonlinear_expr is not None:
                raise ValueError(f"{term} is not linear.")
            variables += form.linear_vars
            coefficients += [scale * coefficient for coefficient in form.linear_coefs]
            constant += scale * form.constant
    return constant


class Compiler:
    """Compiles blocks one by one, numbering their rows and columns in one sequence.

    Pyomo's standard-form compiler does the same for a whole model, but can't be stopped halfway.
    """

    def __init__(self, check: Callable[[], None] = lambda: None) -> None:
        self.columns: dict[str, np.ndarray] = {}
        self.rows: dict[str, np.ndarray] = {}
        self._check = check
        self._number: dict[int, int] = {}  # by the id of a variable that is still alive
        self._column_parts: list[tuple[np.ndarray, ...]] = []
        self._row_parts: list[tuple[np.ndarray, ...]] = []
        self._entries: list[tuple[np.ndarray, ...]] = []
        self._costs: list[tuple[np.ndarray, np.ndarray]] = []
        self._width = self._height = 0

    def add(self, block: Block, stage: int) -> None:
        first_stage = dict(self._number) if stage >= 0 else self._number
        for variable in block.component_objects(Var):
            self._check()
            self._add_variable(variable, stage)
        for constraint in block.component_objects(Constraint):
            self._add_constraint(constraint, stage)
        for objective in block.component_data_objects(Objective):
            form = generate_standard_repn(objective.expr, quadratic=False)
            self._costs.append((self._numbers(form.linear_vars), np.array(form.linear_coefs)))
        self._number = first_stage

    def _numbers(self, variables: Sequence[object]) -> np.ndarray:
        return np.fromiter(map(self._number.__getitem__, map(id, variables)), np.int32, len(variables))

    def _add_variable(self, variable: Var, stage: int) -> None:
        members = list(variable.values())
        numbers = range(self._width, self._width + len(members))
        self._number.update(zip(map(id, members), numbers, strict=True))
        self._width += len(members)
        shape = [len(axis) for axis in variable.index_set().subsets()] if variable.is_indexed() else []
        self.columns[variable.name] = np.arange(numbers.start, numbers.stop).reshape(shape)
        # Without a rule for them, every member has the bounds of the first.
        distinct = members if has_own_bounds(variable) else members[:1]
        bounds = np.resize(np.array([v.bounds for v in distinct], dtype=float), (len(members), 2))
        lower, upper = np.nan_to_num(bounds[:, 0], nan=-np.inf), np.nan_to_num(bounds[:, 1], nan=np.inf)
        integer = np.full(len(members), any(v.is_integer() for v in members[:1]))
        self._column_parts.append((lower, upper, integer, np.full(len(members), stage)))

    def _add_constraint(self, constraint: Constraint, stage: int) -> None:
        variables: list[object] = []
        coefficients: list[float] = []
        lengths, limits, checked = [], [], 0
        for member in constraint.values():
            lower, body, upper = member.to_bounded_expression()
            before = len(variables)
            constant = _gather(body, 1, variables, coefficients)
            lengths.append(len(variables) - before)
            limits.append(
                (
                    -np.inf if lower is None else lower - constant,
                    np.inf if upper is None else upper - constant,
                )
            )
            if len(variables) > checked + 10_000:
                checked = len(variables)
                self._check()
        self.rows[constraint.name] = rows = np.arange(self._height, self._height + len(lengths))
        self._height += len(rows)
        self._entries.append(
            (np.array(coefficients, dtype=float), rows.repeat(lengths), self._numbers(variables))
        )
        self._row_parts.append((*np.array(limits, dtype=float).reshape(-1, 2).T, np.full(len(rows), stage)))

    def result(self, arrays: Arrays, trips: tuple[Trips, ...]) -> Compiled:
        lower, upper, integer, column_stage = map(np.concatenate, zip(*self._column_parts, strict=True))
        row_lower, row_upper, row_stage = map(np.concatenate, zip(*self._row_parts, strict=True))
        data, row, column = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_array(
            (data, (row.astype(np.int32), column.astype(np.int32))), shape=(self._height, self._width)
        )
        matrix.eliminate_zeros()
        value = np.zeros(self._width)
        for columns, values in self._costs:
            value[columns] = values
        cost = value * np.where(column_stage < 0, 1, arrays.probability[np.maximum(column_stage, 0)])
        lp = Lp(matrix, cost, lower, upper, row_lower, row_upper)
        return Compiled(arrays, lp, integer, value, self.columns, self.rows, column_stage, row_stage, trips)


def compile_model(arrays: Arrays, check: Callable[[], None] = lambda: None) -> Compiled:
    """The incident's model, with best scores of zero. `check` may raise to abandon the work."""
    compiler, trips = Compiler(check), []
    with _no_collection():
        model = assembly.first_stage(arrays)
        compiler.add(model.teams, TEAMS)
        compiler.add(model.goal, GOAL)
        for s in range(len(arrays.probability)):
            check()
            trips.append(possible_trips(arrays, s))
            block = assembly.add_scenario(model, arrays, s, trips[s], check=check)
            compiler.add(block, s)
            model.del_component(block)
    return compiler.result(arrays, tuple(trips))


def compile_tangents(model: Compiled, points: Sequence[tuple[int, float]]) -> Lp:
    """More rows for a compiled published model."""
    compiler, stage = Compiler(), assembly.first_stage(model.arrays)
    for block in (stage.teams, stage.goal):
        compiler.add(block, GOAL)
    stage.tangents = Block()
    add_tangents(stage.tangents, stage.goal, points)
    compiler.add(stage.tangents, GOAL)
    compiled = compiler.result(model.arrays, ())
    return compiled.lp.part(compiled.rows["tangents.variance_tangent"], np.arange(len(compiled.value)))
