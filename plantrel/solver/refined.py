"""A linear program solved past the solver's tolerance, by iterative refinement.

HiGHS cannot tell 1e-9 from 0. So the solution is kept in exact fractions, and each further round
solves for a correction, with what is still wrong magnified to about 1 (Gleixner, Steffy and
Wolter, "Iterative Refinement for Linear Programming"). Coefficients must be whole numbers.
"""

import time
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.errors import SolverError
from plantrel.solver.highs import Column, Program, Solution

Range = tuple[Fraction | None, Fraction | None]

_REACH = Fraction(10**6)  # no correction needs to be larger, after magnification
_MOST_ROUNDS = 100
_ZERO_DUAL = 1e-9  # a dual value smaller than this is rounding noise
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4  # as HiGHS numbers its strategies


class RefinedProgram:
    """A minimisation over variables that are 0 or more, with rows in exact ranges."""

    def __init__(
        self, ranges: Sequence[Range], tolerance: Fraction, *, growing: bool = False
    ) -> None:
        """Start with a row for each range, in which ``None`` is no bound, and with no columns.

        Refinement stops when no error exceeds ``tolerance``. ``growing`` chooses the primal simplex
        method, which resumes quickly after columns are added.
        """
        self.values: dict[int, Fraction] = {}
        """The solution so far: the value of each column that is not 0."""
        self.costs: list[float] = []
        self._ranges, self._tolerance = ranges, tolerance
        self._columns: list[Column] = []
        self.duals: Floats = np.zeros(len(ranges))
        self._program = Program(
            self.duals,
            self.duals,
            presolve="off",
            simplex_scale_strategy=0,
            simplex_strategy=_PRIMAL_SIMPLEX if growing else _DUAL_SIMPLEX,
        )

    def add_columns(self, columns: Sequence[Column], costs: Sequence[float]) -> None:
        self._columns += columns
        self.costs += costs
        self._program.add_columns(columns, costs)

    def remove_columns(self, unwanted: Bools) -> None:
        """Remove columns, which must be 0 both in the latest solve and in ``values``."""
        kept = np.flatnonzero(~unwanted).tolist()
        self.values = {new: self.values[old] for new, old in enumerate(kept) if old in self.values}
        self.costs = [self.costs[column] for column in kept]
        self._columns = [self._columns[column] for column in kept]
        self._program.remove_columns(np.flatnonzero(unwanted))

    def set_costs(self, costs: list[float]) -> None:
        self.costs, self.values = costs, {}
        self._program.set_costs(costs)

    def minimise(
        self, deadline: float, improve: Callable[[Solution], bool] | None = None
    ) -> Fraction:
        """Return the least total cost.

        ``improve`` sees each solution, and returns whether it has added columns to solve with.
        Raises ``TimeoutError`` past a ``time.monotonic`` deadline.
        """
        zoom, activities = Fraction(1), self._activities()
        for _ in range(_MOST_ROUNDS):
            self._magnify(activities, zoom)
            solution = self._program.solve(deadline - time.monotonic())
            while improve and improve(solution):
                solution = self._program.solve(deadline - time.monotonic())
            for column in np.flatnonzero(solution.values).tolist():
                change = Fraction(solution.values[column]) / zoom
                self.values[column] = self.values.get(column, 0) + change
            activities = self._activities()
            self.duals = solution.duals
            error = self._error(activities)
            if error <= self._tolerance:
                terms = (Fraction(self.costs[c]) * value for c, value in self.values.items())
                return sum(terms, Fraction(0))
            # The power of 2 that brings the error to about 1.
            zoom = Fraction(2) ** (error.denominator.bit_length() - error.numerator.bit_length())
        raise SolverError(
            "a linear program did not reach the precision needed, so there is no result"
        )

    def _activities(self) -> list[Fraction]:
        """Return the exact sum of each row under the solution so far."""
        activities = [Fraction(0)] * len(self._ranges)
        for column, value in self.values.items():
            for row, coefficient in self._columns[column]:
                activities[row] += value * int(coefficient)
        return activities

    def _magnify(self, activities: list[Fraction], zoom: Fraction) -> None:
        """Pose the correction: each bound becomes its distance from the solution, magnified."""

        def gap(bound: Fraction | None, present: Fraction, unbounded: float) -> float:
            if bound is None:
                return unbounded
            if bound == present:
                return 0
            return float(min(max((bound - present) * zoom, -_REACH), _REACH))

        pairs = list(zip(self._ranges, activities, strict=True))
        self._program.set_row_bounds(
            [gap(low, present, -np.inf) for (low, _), present in pairs],
            [gap(high, present, np.inf) for (_, high), present in pairs],
        )
        lower = np.zeros(len(self._columns))
        for column, value in self.values.items():
            lower[column] = gap(Fraction(0), value, 0)
        self._program.set_bounds(lower, np.full(len(lower), np.inf))

    def _error(self, activities: list[Fraction]) -> Fraction:
        """Return the largest error in the solution.

        An error is a negative column, or a row outside its range. At an optimum, a row with a dual
        value also lies exactly on a bound, so for such a row any distance from it is an error.
        """
        errors = [Fraction(0), *(-value for value in self.values.values())]
        for (low, high), present, dual in zip(
            self._ranges, activities, self.duals.tolist(), strict=True
        ):
            if low is not None and low != present:
                errors.append(abs(low - present) if dual > _ZERO_DUAL else low - present)
            if high is not None and high != present:
                errors.append(abs(high - present) if dual < -_ZERO_DUAL else present - high)
        return max(errors)
