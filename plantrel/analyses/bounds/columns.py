"""Bounds under any statements, by column generation.

The LP is that of Song and Der Kiureghian, "Bounds on System Reliability by Linear Programming". It
has a column for the probability of each state of the plant, a row for each statement, and a last
row that makes the probabilities sum to 1. That is far too many columns to write down, so it starts
with two. Each solve gives every row a *price*, its dual value, from which ``pricing.py`` finds the
states that would improve the solution. When there are none, the solution is optimal.

With few columns the statements cannot all be met, and the prices swing wildly. So a statement may
be *breached*, for a fine that keeps its price within a *leeway* of a guess (Marsten, Hogan and
Blankenship, "The Boxstep Method for Large-Scale Optimization"). The leeway widens, and the guess
follows the prices, until no statement is breached.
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
_IMPROVEMENT = 1e-6  # the least gain that counts; above the solver's tolerance on reduced costs
_SAME_PRICES = _IMPROVEMENT / 100  # prices that moved less than this need no new search
_NEW_COLUMNS = 40  # the most that are added at a time
_COLUMNS_PER_STATEMENT = 4  # about how many are held before some are dropped
_BREACH_TOLERANCES = 1000  # a breach smaller than this many tolerances is rounding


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
        # The first columns breach each statement upwards and downwards. The states follow them.
        breaches = [[(row, side)] for row in range(len(statements)) for side in (1.0, -1.0)]
        self._program.add_columns(breaches, [0.0] * len(breaches))
        self._breaches = len(breaches)
        self._leeway = 1.0
        self._most_columns = _COLUMNS_PER_STATEMENT * len(statements) + 2 * _NEW_COLUMNS
        self._searched = np.full(len(statements), np.inf)  # prices at which no column improves
        self._known: dict[bytes, Ints] = {}  # the states in the LP, in the order of their columns
        all_best_and_all_worst = [[0, len(level) - 1] for level in diagram.children]
        self._add(np.array(all_best_and_all_worst).reshape(-1, 2))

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
        """Solve with fines that hold each price within ``leeway`` of these."""
        self._leeway = leeway
        fines = np.stack([prices + leeway, leeway - prices], axis=1).ravel().tolist()
        self._program.set_costs(fines + self._program.costs[self._breaches :])
        return self._program.minimise(self._deadline, self._improve)

    def _breached(self) -> bool:
        values = self._program.values.items()
        rounding = _BREACH_TOLERANCES * self._tolerance
        return any(value > rounding for column, value in values if column < self._breaches)

    def _improve(self, solution: Solution) -> bool:
        """Add states that would improve a solution, and return whether there were any.

        A quick local search goes first. The exact search runs only when that finds nothing.
        """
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
        if np.abs(self.prices - self._searched).sum() < _SAME_PRICES:
            return False
        best = self._pricing.best(self.prices, self._deadline)
        self.proven = max(self.proven, self._dual_bound(best))
        improved = self._add_improving(best, base)
        if not improved:
            self._searched = self.prices
        return improved

    def _forget_columns(self, solution: Solution) -> None:
        """Keep the LP small, by dropping the half of its states with the highest reduced costs."""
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
        """Return each state's cost, less the prices of the statements that hold in it."""
        return self._pricing.costs(states) - self.prices @ self._pricing.holds(states)

    def _dual_bound(self, best: Ints) -> float:
        """Return a value that the minimum cannot be below, whatever the prices (Lagrange's bound).

        It is the priced cost of the ``best`` state, plus each price times the end of its
        statement's range that makes the product least.
        """

        def least_end(price: float, low: Fraction | None, high: Fraction | None) -> float:
            if price > 0:
                return 0.0 if low is None else float(low)
            return 1.0 if high is None else float(high)

        ends = (
            price * least_end(price, low, high)
            for price, (low, high) in zip(self.prices.tolist(), self._ranges, strict=False)
        )
        return math.fsum(ends) + float(self._priced(best)[0]) - _IMPROVEMENT

    def _add_improving(self, states: Ints, base: float) -> bool:
        """Add the states whose priced cost is below ``base``, the last row's price; best first."""
        gains = base - self._priced(states)
        order = np.argsort(-gains, kind="stable")
        return self._add(states[:, order[gains[order] > _IMPROVEMENT]])

    def _add(self, states: Ints) -> bool:
        """Give the first few new states a column each, and return whether any was new."""
        fresh = {s.tobytes(): s for s in states.T if s.tobytes() not in self._known}
        if not (fresh := dict(list(fresh.items())[:_NEW_COLUMNS])):
            return False
        self._known |= fresh
        states = np.array(list(fresh.values())).T
        holds = np.vstack([self._pricing.holds(states), np.ones(len(fresh), bool)])
        columns = [[(row, 1.0) for row in np.flatnonzero(case).tolist()] for case in holds.T]
        self._program.add_columns(columns, self._pricing.costs(states).tolist())
        return True
