"""Bounds under any statements, by the LP of Song and Der Kiureghian with its columns generated.

Of the LP's column for every state of the plant, only those that improve it are ever written down.
A statement may be broken for a fine, which keeps the LP feasible and its prices near a guess (the
box-step method). The fines rise until no statement is broken.
"""

import math
import time
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from plantrel.analyses.bounds.pricing import Pricing
from plantrel.analyses.bounds.statements import Statement, ranges, tolerance
from plantrel.arrays import Floats, Ints
from plantrel.diagram.layered import Diagram
from plantrel.errors import SolverError
from plantrel.solver.highs import Solution
from plantrel.solver.refined import RefinedProgram

_LEEWAYS = [2.0**power for power in range(-4, 21, 2)]
_IMPROVEMENT = 1e-6  # beyond the solver's own tolerance on reduced costs
_NEW_COLUMNS = 40


class ColumnGeneration:
    """Minimises ``sign`` times the failure probability. With sign 0, it only seeks consistency."""

    def __init__(
        self, diagram: Diagram, statements: Sequence[Statement], sign: int, deadline: float
    ) -> None:
        self.proven = -math.inf
        """A value that the minimum cannot be below, should time run out."""
        self.prices: Floats = np.zeros(len(statements))
        self._deadline, self._tolerance = deadline, tolerance(statements)
        self._pricing = Pricing(diagram, statements, sign)
        self._ranges = [*ranges(statements, sign), (Fraction(1), Fraction(1))]
        self._program = RefinedProgram(self._ranges, self._tolerance, growing=True)
        breaches = [[(row, side)] for row in range(len(statements)) for side in (1.0, -1.0)]
        self._program.add_columns(breaches, [0.0] * len(breaches))
        self._breaches = len(breaches)
        self._leeway, self._most_columns = 1.0, 4 * len(statements) + 2 * _NEW_COLUMNS
        self._searched = np.full(len(statements), np.inf)  # prices at which no column improves
        self._known: dict[bytes, Ints] = {}
        self._add(np.array([[0, len(level) - 1] for level in diagram.children]).reshape(-1, 2))

    def minimum(self, guess: Floats, floor: float) -> Fraction:
        """Return the minimum, from a guess at the prices and a value that it cannot be below.

        The statements must be consistent. Raises ``TimeoutError`` past the deadline.
        """
        self.proven, self.prices = floor, guess
        for leeway in _LEEWAYS:
            value = self._solve_near(self.prices, leeway)
            if not self._breached():
                return value
        raise SolverError("the joint statements are too near a contradiction to solve; widen them")

    def is_consistent(self) -> bool:
        """Return whether any distribution meets every statement. May raise ``TimeoutError``."""
        self._solve_near(self.prices, 1.0)
        return not self._breached()

    def _solve_near(self, prices: Floats, leeway: float) -> Fraction:
        self._leeway = leeway
        fines = np.stack([prices + leeway, leeway - prices], axis=1).ravel().tolist()
        self._program.set_costs(fines + self._program.costs[self._breaches :])
        return self._program.minimise(self._deadline, self._improve)

    def _breached(self) -> bool:
        values = self._program.values.items()
        return any(v > 1000 * self._tolerance for column, v in values if column < self._breaches)

    def _improve(self, solution: Solution) -> bool:
        if time.monotonic() > self._deadline:
            raise TimeoutError
        self.prices, base = solution.duals[:-1], solution.duals[-1]
        costs = solution.reduced_costs[self._breaches :]
        in_use = costs <= costs.min() + _IMPROVEMENT
        starts = np.array(
            [s for s, used in zip(self._known.values(), in_use, strict=True) if used]
        ).T
        for states in self._pricing.promising(self.prices, starts, min(self._leeway, 1.0)):
            if self._add_improving(states, base):
                self._forget_columns(solution)
                return True
        if np.abs(self.prices - self._searched).sum() < _IMPROVEMENT / 100:
            return False
        best = self._pricing.best(self.prices, self._deadline)
        self.proven = max(self.proven, self._dual_bound(best))
        improved = self._add_improving(best, base)
        if not improved:
            self._searched = self.prices
        return improved

    def _forget_columns(self, solution: Solution) -> None:
        """Keep the LP small, by dropping the dearer half of the columns now and then."""
        if len(self._known) < self._most_columns:
            return
        self._most_columns += _NEW_COLUMNS // 4  # so that no cycle can go on for ever
        costs = np.zeros(len(self._program.costs))
        costs[: len(solution.reduced_costs)] = solution.reduced_costs
        unwanted = costs > max(float(np.median(costs[self._breaches :])), _IMPROVEMENT)
        unwanted[[*range(self._breaches), *self._program.values]] = False
        pairs = zip(self._known.items(), unwanted[self._breaches :], strict=True)
        self._known = dict(entry for entry, dropped in pairs if not dropped)
        self._program.remove_columns(unwanted)

    def _priced(self, states: Ints) -> Floats:
        return self._pricing.costs(states) - self.prices @ self._pricing.holds(states)

    def _dual_bound(self, best: Ints) -> float:
        """Return the Lagrangian bound of the present prices, which holds whatever they are."""
        ends = (
            price * float((low or 0) if price > 0 else 1 if high is None else high)
            for price, (low, high) in zip(self.prices.tolist(), self._ranges, strict=False)
        )
        return math.fsum(ends) + float(self._priced(best)[0]) - _IMPROVEMENT

    def _add_improving(self, states: Ints, base: float) -> bool:
        gains = base - self._priced(states)
        order = np.argsort(-gains, kind="stable")
        return self._add(states[:, order[gains[order] > _IMPROVEMENT]])

    def _add(self, states: Ints) -> bool:
        fresh = {s.tobytes(): s for s in states.T if s.tobytes() not in self._known}
        if not (fresh := dict(list(fresh.items())[:_NEW_COLUMNS])):
            return False
        self._known |= fresh
        states = np.array(list(fresh.values())).T
        holds = np.vstack([self._pricing.holds(states), np.ones(len(fresh), bool)])
        columns = [[(row, 1.0) for row in np.flatnonzero(case).tolist()] for case in holds.T]
        self._program.add_columns(columns, self._pricing.costs(states).tolist())
        return True
