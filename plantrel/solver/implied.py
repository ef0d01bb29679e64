"""Drop the inequalities that follow from others. HiGHS spots them, and fractions prove it.

Keeping one too many costs only time, so any doubt keeps it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import SolverError
from plantrel.solver.highs import Program
from plantrel.solver.simplex import ExactProgram

_CLEARLY = 1e-6  # an excess, in the scaled program, that is no rounding
_FEW = 4  # inequalities, up to which a proof is quicker without a start from HiGHS
_ZERO = Fraction(0)


@dataclass(frozen=True, eq=False)
class Inequality:
    """A weighted sum of variables is at most ``bound``, which is 0 or more."""

    terms: dict[int, Fraction]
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
        self._dense, self._bounds = list[Floats](), list[float]()
        self._program = Program([], [], presolve="off")
        self._program.add_columns([[]] * len(variables), np.zeros(len(variables)), upper=1)

    def add(self, row: Inequality) -> None:
        dense, bound = self._scaled(row)
        self._dense.append(dense)
        self._rows[row] = len(self._bounds)
        self._bounds.append(bound)
        self._program.add_row([(j, a) for j, a in enumerate(dense.tolist()) if a], -np.inf, bound)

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
        dense, bound = self._scaled(row)
        self._program.set_costs(-dense)
        try:
            solution = self._program.solve()
        except SolverError:
            return False
        if -solution.objective > bound + _CLEARLY:
            return False
        weights = np.maximum(-solution.duals, 0)
        reasons = {other: k for other, k in self._rows.items() if weights[k]}
        # Any such weights prove a bound. Only one that comes close needs fractions.
        rest = dense - sum(weights[k] * self._dense[k] for k in reasons.values())
        proven = sum(weights[k] * self._bounds[k] for k in reasons.values()) + rest.clip(0).sum()
        if proven + _CLEARLY * (1 + weights.sum()) < bound:
            return True
        return _highest_within(list(reasons), row, self._sizes) <= row.bound

    def _scaled(self, row: Inequality) -> tuple[Floats, float]:
        sized = [a * self._sizes[j] for j, a in row.terms.items()]
        largest, dense = max(map(abs, sized)), np.zeros(len(self._columns))
        dense[[self._columns[j] for j in row.terms]] = [float(term / largest) for term in sized]
        return dense, float(row.bound / largest)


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
    return ExactProgram(equations, worth, bounds).solve(bounds, ask_highs=len(region) > _FEW).value
