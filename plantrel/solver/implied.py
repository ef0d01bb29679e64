"""Drop the inequalities that follow from others. HiGHS spots them, and fractions prove it.

Keeping one too many costs only time, so any doubt keeps it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from plantrel.errors import SolverError
from plantrel.solver.highs import Program
from plantrel.solver.simplex import ExactProgram

_CLEARLY = 1e-6  # an excess, in the scaled program, that is no rounding
_ZERO = Fraction(0)


@dataclass(frozen=True, eq=False)
class Inequality:
    """A weighted sum of variables is at most ``bound``, which is 0 or more."""

    terms: Mapping[int, Fraction]
    bound: Fraction

    def highest(self, sizes: Sequence[Fraction], sign: int = 1) -> Fraction:
        """Return the most of ``sign`` times the sum, with each variable from 0 to its size."""
        return sum(
            (abs(a) * sizes[j] for j, a in self.terms.items() if (a > 0) == (sign > 0)), _ZERO
        )


def needed(
    new: Sequence[Inequality], old: Sequence[Inequality], sizes: Sequence[Fraction]
) -> list[Inequality]:
    """Return those of the ``new`` that say more than the rest, the ``old`` and the sizes."""
    if len(new) + len(old) < 2:
        return list(new)
    region = _Region(sorted({j for row in (*new, *old) for j in row.terms}), sizes)
    for row in old:
        region.add(row)
    kept = []
    for row in sorted(new, key=lambda row: len(row.terms)):  # the simplest are likeliest to stay
        if not region.implies(row):
            region.add(row)
            kept.append(row)
    return [row for row in kept[:-1] if not region.drops(row)] + kept[-1:]


class _Region:
    """The points that meet some inequalities, with every variable scaled to run from 0 to 1."""

    def __init__(self, variables: Sequence[int], sizes: Sequence[Fraction]) -> None:
        self._sizes, self._columns = sizes, {j: column for column, j in enumerate(variables)}
        self._rows: dict[Inequality, int] = {}
        self._bounds: list[float] = []
        self._program = Program([], [], presolve="off")
        self._program.add_columns([[]] * len(variables), np.zeros(len(variables)), upper=1)

    def add(self, row: Inequality) -> None:
        entries, bound = self._scaled(row)
        self._rows[row] = len(self._bounds)
        self._bounds.append(bound)
        self._program.add_row(entries, -np.inf, bound)

    def drops(self, row: Inequality) -> bool:
        """Take out an inequality if it follows from the others, and say whether it does."""
        number = self._rows.pop(row)
        self._program.set_row_limit(number, np.inf)
        if self.implies(row):
            return True
        self._rows[row] = number
        self._program.set_row_limit(number, self._bounds[number])
        return False

    def implies(self, row: Inequality) -> bool:
        if not self._rows:
            return False
        (entries, bound), costs = self._scaled(row), np.zeros(len(self._columns))
        for column, coefficient in entries:
            costs[column] = -coefficient
        self._program.set_costs(costs)
        try:
            solution = self._program.solve()
        except SolverError:
            return False
        if -solution.objective > bound + _CLEARLY:
            return False
        reasons = [other for other, number in self._rows.items() if solution.duals[number]]
        return _highest_within(reasons, row, self._sizes) <= row.bound

    def _scaled(self, row: Inequality) -> tuple[list[tuple[int, float]], float]:
        sized = {self._columns[j]: a * self._sizes[j] for j, a in row.terms.items()}
        largest = max(map(abs, sized.values()))
        return [(j, float(term / largest)) for j, term in sized.items()], float(row.bound / largest)


def _highest_within(
    region: Sequence[Inequality], row: Inequality, sizes: Sequence[Fraction]
) -> Fraction:
    """Return exactly the most that a sum can be. Each inequality gets a slack of either sign."""
    place = {j: k for k, j in enumerate({j: None for each in (row, *region) for j in each.terms})}
    bounds, equations = [sizes[j] for j in place], []
    for each in region:
        above, below = len(bounds), len(bounds) + 1
        bounds += [each.bound, each.highest(sizes, -1)]
        terms = {place[j]: a for j, a in each.terms.items()}
        equations.append(terms | {above: Fraction(-1), below: Fraction(1)})
    worth = {place[j]: a for j, a in row.terms.items()}
    return ExactProgram(equations, worth, bounds).solve(bounds, ask_highs=False).value
