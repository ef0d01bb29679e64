"""The one place that talks to HiGHS. Every status is checked, so a failure is never a number.

HiGHS has absolute tolerances (1e-7) and drops coefficients below 1e-9: callers scale their models.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import highspy
import numpy as np

from plantrel.arrays import Array, Floats
from plantrel.errors import SolverError

Column: TypeAlias = Sequence[tuple[int, float]]
"""The row and coefficient of each nonzero entry."""

_Vector: TypeAlias = Sequence[float] | Array
_Status = highspy.HighsModelStatus
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


@dataclass(frozen=True)
class Solution:
    """An optimal solution."""

    objective: float
    values: Floats
    duals: Floats
    reduced_costs: Floats


@dataclass(frozen=True)
class IntegerSolution:
    """The outcome of an integer program, which a time limit may have cut short."""

    values: Floats | None
    """The best solution found, if any."""
    bound: float
    """No solution costs less."""
    finished: bool


class Program:
    """A minimisation whose bounds, costs and columns can change between solves."""

    def __init__(self, lower: _Vector, upper: _Vector, **options: float | str | bool) -> None:
        """Start with rows between these bounds, and no columns."""
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._has_integers = False
        for name, value in (_OPTIONS | options).items():
            _check(self._highs.setOptionValue(name, value))
        none = np.zeros(0, np.int32)
        rows = len(lower), _floats(lower), _floats(upper)
        _check(self._highs.addRows(*rows, 0, none, none, np.zeros(0)))

    def add_columns(
        self,
        columns: Sequence[Column],
        costs: _Vector,
        upper: float = np.inf,
        *,
        integer: bool = False,
    ) -> None:
        """Add variables that lie between 0 and ``upper``."""
        count, first = len(columns), self._highs.getNumCol()
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
        rows = np.array([row for column in columns for row, _ in column], np.int32)
        values = _floats([value for column in columns for _, value in column])
        bounds = np.zeros(count), np.full(count, float(upper))
        _check(self._highs.addCols(count, _floats(costs), *bounds, len(rows), starts, rows, values))
        if integer and count:
            self._has_integers = True
            indices = np.arange(first, first + count, dtype=np.int32)
            _check(self._highs.changeColsIntegrality(count, indices, np.ones(count, np.uint8)))

    def remove_columns(self, columns: Array) -> None:
        """Remove some columns; the rest keep their order."""
        _check(self._highs.deleteCols(len(columns), columns.astype(np.int32)))

    def add_row(self, entries: Column, lower: float, upper: float) -> None:
        """Add a constraint, given its column and coefficient pairs."""
        columns = np.array([column for column, _ in entries], np.int32)
        values = _floats([value for _, value in entries])
        _check(self._highs.addRow(lower, upper, len(entries), columns, values))

    def set_bounds(self, lower: _Vector, upper: _Vector) -> None:
        """Set the bounds of all columns."""
        indices = np.arange(len(lower), dtype=np.int32)
        _check(self._highs.changeColsBounds(len(lower), indices, _floats(lower), _floats(upper)))

    def set_row_bounds(self, lower: _Vector, upper: _Vector) -> None:
        """Set the bounds of all rows."""
        indices = np.arange(len(lower), dtype=np.int32)
        _check(self._highs.changeRowsBounds(len(lower), indices, _floats(lower), _floats(upper)))

    def set_row_limit(self, row: int, upper: float) -> None:
        """Set the upper bound of a row that has no lower one."""
        _check(self._highs.changeRowBounds(row, -np.inf, upper))

    def set_costs(self, costs: _Vector) -> None:
        """Set the costs of all columns."""
        indices = np.arange(len(costs), dtype=np.int32)
        _check(self._highs.changeColsCost(len(costs), indices, _floats(costs)))

    def solve(self, seconds: float = np.inf) -> Solution:
        """Solve a linear program that has an optimum. Raises ``TimeoutError`` past ``seconds``."""
        deadline = time.monotonic() + seconds
        status = self._run(seconds)
        if status not in (_Status.kOptimal, _Status.kTimeLimit):  # a stale basis can mislead it
            _check(self._highs.clearSolver())
            status = self._run(deadline - time.monotonic())
        if status == _Status.kTimeLimit:
            raise TimeoutError
        if status != _Status.kOptimal:
            raise self._failure(status)
        solution = self._highs.getSolution()
        objective = self._highs.getObjectiveValue()
        vectors = solution.col_value, solution.row_dual, solution.col_dual
        return Solution(objective, *map(_floats, vectors))

    def basis(self) -> tuple[set[int], set[int]]:
        """Return the basic columns of the last solution, and those at their upper bounds."""
        statuses, kinds = (
            list(enumerate(self._highs.getBasis().col_status)),
            highspy.HighsBasisStatus,
        )
        basic = {column for column, status in statuses if status == kinds.kBasic}
        return basic, {column for column, status in statuses if status == kinds.kUpper}

    def solve_integer(
        self, seconds: float, pulse: Callable[[], None] | None = None
    ) -> IntegerSolution:
        """Solve with zero gap, or as far as ``seconds`` allow. ``pulse`` is called now and then."""
        status = self._run_watched(seconds, pulse) if pulse else self._run(seconds)
        if status == _Status.kInfeasible:
            return IntegerSolution(None, np.inf, finished=True)
        if status not in (_Status.kOptimal, _Status.kTimeLimit):
            raise self._failure(status)
        solution = self._highs.getSolution()
        values = _floats(solution.col_value) if solution.value_valid else None
        bound = self._highs.getInfo().mip_dual_bound
        return IntegerSolution(values, bound, finished=status == _Status.kOptimal)

    def _run(self, seconds: float) -> Any:
        # HiGHS times all runs of a linear program together, but each integer run by itself.
        on_the_clock = 0.0 if self._has_integers else self._highs.getRunTime()
        _check(self._highs.setOptionValue("time_limit", on_the_clock + max(seconds, 0.0)))
        with _own_thread_pool():
            failed = self._highs.run() == highspy.HighsStatus.kError
        return _Status.kSolveError if failed else self._highs.getModelStatus()

    def _run_watched(self, seconds: float, pulse: Callable[[], None]) -> Any:
        """Run in another thread, so that this one can show progress and take a Ctrl-C."""
        from concurrent.futures import ThreadPoolExecutor, wait

        self._highs.HandleUserInterrupt = True
        with ThreadPoolExecutor(1) as thread:
            running = thread.submit(self._run, seconds)
            try:
                while not wait([running], timeout=0.1).done:
                    pulse()
            except BaseException:
                self._highs.cancelSolve()
                raise
        return running.result()

    def _failure(self, status: Any) -> SolverError:
        reason = self._highs.modelStatusToString(status)
        return SolverError(f"HiGHS found no optimum ({reason}), so there is no result")


@contextmanager
def _own_thread_pool() -> Iterator[None]:
    """Keep our number of threads from clashing with that of other code that uses HiGHS.

    HiGHS keeps a pool for each calling thread, sized by its first run, and refuses any run that
    asks for another size. Without a pool it makes a new one, which takes microseconds.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _floats(values: _Vector) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    if np.isnan(array).any():
        raise SolverError("a linear program holds NaN, so there is no result")
    return array


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS rejected the model, so there is no result")
