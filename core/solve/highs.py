"""HiGHS, driven directly: loading a compiled model, and running it so that Stop is heard."""

import atexit
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event, Thread
from typing import Any

import highspy
import numpy as np

from core import stragglers
from core.control import Control, Interrupted
from core.model.compiled import Lp

OPTIMAL = highspy.HighsModelStatus.kOptimal
PRIMAL_SIMPLEX = 4  # a value of the option simplex_strategy
_EQUILIBRATED = 2  # the usual value of the option simplex_scale_strategy
_FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)
_PATIENCE = 0.1  # seconds, for HiGHS to hear that it must end
# An LP with so few entries ends at once. To ask for Stop at each iteration would hold up the other threads.
_QUICK = 25_000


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
        if matrix.nnz > _QUICK:
            for callback in (solver.cbSimplexInterrupt, solver.cbIpmInterrupt):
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
            self.configure(simplex_scale_strategy=_EQUILIBRATED)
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


class Branching:
    """Branch and bound, begun at once in a thread of its own.

    HiGHS can go for a minute without calling back. It is then left to end by itself.
    """

    def __init__(self, highs: Highs, is_enough: Callable[[Any], bool] = lambda progress: False) -> None:
        """`is_enough` is asked with what HiGHS tells a callback."""
        self._control, self._ended = control, ended = highs.control, Event()
        self._found = found = _Found()

        def hear(event: Any) -> None:
            found.bound = event.data_out.mip_dual_bound
            event.interrupt(is_enough(event.data_out) or ended.is_set() or control.must_end())

        def keep(event: Any) -> None:
            found.point = np.array(event.data_out.mip_solution)

        def run() -> None:
            try:
                highs.run()
                if (info := highs.solver.getInfo()).valid and info.primal_solution_status == _FEASIBLE:
                    found.point, found.bound = highs.values(), info.mip_dual_bound
            except Exception as failure:
                found.failure = failure

        highs.solver.cbMipInterrupt.subscribe(hear)
        highs.solver.cbMipImprovingSolution.subscribe(keep)
        self._thread = Thread(target=run, name=stragglers.THREAD_NAME, daemon=True)
        self._thread.start()

    def result(self) -> tuple[np.ndarray | None, float]:
        """The best whole solution, if one was found, and the bound, which is infinite until one is proven."""
        try:
            while self._thread.is_alive() and not self._control.must_end():
                self._thread.join(0.05)
        finally:
            self.end()
        found = self._found
        if found.failure is not None and not isinstance(found.failure, Interrupted):
            raise found.failure
        return found.point, found.bound if np.isfinite(found.bound) else np.inf

    def end(self) -> None:
        if not self._ended.is_set():
            self._ended.set()
            self._thread.join(_PATIENCE)
            if self._thread.is_alive():
                atexit.register(self._thread.join)


@dataclass
class _Found:
    point: np.ndarray | None = None
    bound: float = np.inf
    failure: Exception | None = None
