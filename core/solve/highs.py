"""HiGHS, driven directly: loading a compiled model, and running it so that Stop is heard."""

from typing import Any

import highspy
import numpy as np

from core.control import Control, Interrupted
from core.model.compiled import Lp

OPTIMAL = highspy.HighsModelStatus.kOptimal
PRIMAL_SIMPLEX = 4  # a value of the option simplex_strategy


class Highs:
    def __init__(self, lp: Lp, control: Control, integer: np.ndarray | None = None, **options: Any) -> None:
        self.control = control
        self.solver = solver = highspy.Highs()
        # One thread each: the work is spread over the cores from outside, and HiGHS's own pool can
        # deadlock on Windows when the thread that started it ends.
        self.configure(output_flag=False, threads=1, **options)
        matrix = lp.matrix
        kinds = np.zeros(matrix.shape[1], np.int32) if integer is None else integer.astype(np.int32)
        status = solver.passModel(
            matrix.shape[1], matrix.shape[0], matrix.nnz,
            int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMaximize), 0.0,
            lp.cost, lp.lower, lp.upper, lp.row_lower, lp.row_upper,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data, kinds,
        )  # fmt: skip
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused the model.")
        for callback in (solver.cbSimplexInterrupt, solver.cbIpmInterrupt, solver.cbMipInterrupt):
            callback.subscribe(lambda event: event.interrupt(control.must_end()))

    def configure(self, **options: Any) -> None:
        for name, value in options.items():
            if self.solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS has no option {name} = {value}")

    def run(self) -> highspy.HighsModelStatus:
        self.control.check()
        # HiGHS's limit is on all the runs of one object together.
        self.configure(time_limit=self.solver.getRunTime() + max(0.01, self.control.remaining()))
        self.solver.run()
        return self.solver.getModelStatus()

    def solve(self) -> np.ndarray:
        """The optimum of an LP that is known to have one."""
        if self.run() != OPTIMAL:
            self.control.check()
            self.solver.clearSolver()  # a warm start can fail numerically where a cold one won't
            status = self.run()
            if status == highspy.HighsModelStatus.kTimeLimit or self.control.must_end():
                raise Interrupted
            if status != OPTIMAL:
                raise RuntimeError(f"HiGHS ended with: {self.solver.modelStatusToString(status)}.")
        return self.values()

    def values(self) -> np.ndarray:
        return np.array(self.solver.getSolution().col_value)

    def duals(self) -> np.ndarray:
        """What one more unit of each row's limit is worth."""
        return np.array(self.solver.getSolution().row_dual)

    def objective(self) -> float:
        return self.solver.getInfo().objective_function_value

    def has_solution(self) -> bool:
        return self.solver.getInfo().primal_solution_status == int(
            highspy.SolutionStatus.kSolutionStatusFeasible
        )

    def bound(self) -> float:
        """What branch and bound has proven; infinite if it has nothing yet."""
        info = self.solver.getInfo()
        return (
            info.mip_dual_bound
            if info.valid and self.has_solution() and np.isfinite(info.mip_dual_bound)
            else np.inf
        )

    def suggest(self, columns: np.ndarray, values: np.ndarray) -> None:
        """Part of a solution, for branch and bound to complete and start from."""
        self.solver.setSolution(len(columns), columns.astype(np.int32), values.astype(float))

    def set_costs(self, cost: np.ndarray) -> None:
        self.solver.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def add_columns(self, lp: Lp) -> None:
        matrix = lp.matrix
        starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self.solver.addCols(
            matrix.shape[1], lp.cost, lp.lower, lp.upper, matrix.nnz, starts, rows, matrix.data
        )

    def add_rows(self, lp: Lp) -> None:
        matrix = lp.matrix.tocsr()
        starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self.solver.addRows(
            matrix.shape[0], lp.row_lower, lp.row_upper, matrix.nnz, starts, columns, matrix.data
        )
