"""Linear programs solved exactly: HiGHS finds the best vertex, and fractions confirm it.

HiGHS cannot tell a tie from a near miss, nor weigh a dose of 1e-6 beside a flow of 1e6. So its
answer serves as a start. The equations are solved for its basis in fractions, and if that is not
quite the optimum, the dual simplex method takes the last few steps.

Every variable has two finite bounds. Any basis is then a valid start, once each other variable
stands at the bound that its gain prefers.
"""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from plantrel.errors import SolverError
from plantrel.model.structure.sparse import add_multiple, scaled
from plantrel.solver.highs import Program

_Terms: TypeAlias = dict[int, Fraction]
_ZERO = Fraction(0)


@dataclass(frozen=True)
class Optimum:
    """The best solution, with the proof that it is."""

    value: Fraction
    rates: Sequence[Fraction]
    gains: Mapping[int, Fraction]
    """Under any bounds, the value is at most the sum of these times the bounds; here, just that."""


class ExactProgram:
    """Maximises the worth of some variables, each from 0 to a bound, whose equations sum to 0."""

    def __init__(
        self,
        equations: Sequence[Mapping[int, Fraction]],
        worth: Mapping[int, Fraction],
        sizes: Sequence[Fraction],
    ) -> None:
        """``sizes`` holds a typical value of each variable, by which it is scaled for HiGHS."""
        self._equations, self._worth = [each for each in equations if each], worth
        self._sizes = [size or Fraction(1) for size in sizes]
        # Each basic variable in terms of the others. An equation starts under a negative key.
        self._rows = {~number: dict(terms) for number, terms in enumerate(self._equations)}
        self._gains = dict(worth)
        self._raised: set[int] = set()  # those at their upper bound

    def solve(self, bounds: Sequence[Fraction], *, ask_highs: bool = True) -> Optimum:
        """Return the optimum under these bounds. Without HiGHS, start from the last one."""
        if ask_highs and self._equations:
            with suppress(SolverError):  # which only costs the good start
                self._move_to(*self._basis_from_highs(bounds))
        for key in [key for key in self._rows if key < 0]:
            if self._rows[key]:
                self._pivot(key, max(self._rows[key]))
            else:  # it follows from the others
                del self._rows[key]
        self._raised.update(j for j, gain in self._gains.items() if gain > 0)
        self._raised.difference_update(j for j, gain in self._gains.items() if gain < 0)
        while True:
            raised, basic = {j: bounds[j] for j in self._raised if bounds[j]}, {}
            for j in sorted(self._rows):  # Bland's rule, which cannot cycle, mends the first stray
                terms = (a * raised[k] for k, a in self._rows[j].items() if k in raised)
                basic[j] = sum(terms, _ZERO)
                if not 0 <= basic[j] <= bounds[j]:
                    self._bring_to_bound(j, too_high=basic[j] > 0)
                    break
            else:
                return self._optimum(raised | basic, len(bounds))

    def _optimum(self, known: _Terms, count: int) -> Optimum:
        rates = [known.get(j, _ZERO) for j in range(count)]
        value = sum((worth * rates[j] for j, worth in self._worth.items() if rates[j]), _ZERO)
        return Optimum(value, rates, {j: g for j, g in self._gains.items() if g > 0})

    def _bring_to_bound(self, stray: int, *, too_high: bool) -> None:
        """Swap a basic variable with the one that can bring it back at the least loss."""
        row = self._rows[stray]
        helpful = (j for j, a in row.items() if ((a > 0) == (j in self._raised)) == too_high)
        self._pivot(stray, min(helpful, key=lambda j: (abs(self._gains.get(j, 0) / row[j]), j)))
        if too_high:
            self._raised.add(stray)

    def _pivot(self, leaving: int, entering: int) -> None:
        row = self._rows.pop(leaving)
        if leaving >= 0:
            row[leaving] = Fraction(-1)
        solved = scaled(row, -1 / row.pop(entering))
        for other in (*self._rows.values(), self._gains):
            if entering in other:
                add_multiple(other, solved, other.pop(entering))
        self._rows[entering] = solved
        self._raised.discard(entering)

    def _move_to(self, basic: set[int], raised: set[int]) -> None:
        for entering in sorted(basic - self._rows.keys()):
            rows = (key for key, row in self._rows.items() if entering in row and key not in basic)
            if (leaving := next(rows, None)) is not None:
                self._pivot(leaving, entering)
        self._raised = raised - self._rows.keys()

    def _basis_from_highs(self, bounds: Sequence[Fraction]) -> tuple[set[int], set[int]]:
        upper = [float(bound / size) for bound, size in zip(bounds, self._sizes, strict=True)]
        self._highs.set_bounds(np.zeros(len(upper)), upper)
        self._highs.solve()
        return self._highs.basis()

    @cached_property
    def _highs(self) -> Program:
        program, count = Program([], [], presolve="off"), len(self._sizes)
        costs = dict(normalised(self._worth, self._sizes))
        program.add_columns([[]] * count, [-costs.get(j, 0.0) for j in range(count)])
        for equation in self._equations:
            program.add_row(normalised(equation, self._sizes), 0, 0)
        return program


def normalised(
    terms: Mapping[int, Fraction], sizes: Sequence[Fraction] | Mapping[int, Fraction]
) -> list[tuple[int, float]]:
    """Return an expression for variables that run from 0 to 1, with 1 as its largest term."""
    sized = {j: coefficient * sizes[j] for j, coefficient in terms.items()}
    largest = max(map(abs, sized.values()), default=1)
    return [(j, float(term / largest)) for j, term in sized.items()]


def by_row(columns: Sequence[Mapping[str, Fraction]]) -> list[_Terms]:
    """Return the equations of a program that is given column by column."""
    rows: dict[Hashable, _Terms] = {}
    for index, column in enumerate(columns):
        for name, coefficient in column.items():
            rows.setdefault(name, {})[index] = coefficient
    return list(rows.values())
