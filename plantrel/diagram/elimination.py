"""A balance's flow as the least of a few sums of capacities, as a network's is its least cut.

The balance is a set of linear conditions on the flow, the rates, and the capacity that each pool
has lost. Eliminating the rates leaves conditions on the flow and the losses alone, each of the form

    flow <= intact - (weight * loss + weight * loss + ...)

Equations are eliminated by substitution, and the remaining rates by the method of Fourier and
Motzkin: every lower bound on a rate must lie below every upper bound. That makes many conditions
which follow from the others, and those are dropped at each step. All of it is done in fractions.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from plantrel.diagram.ancestry import Ancestry
from plantrel.diagram.budget import Budget
from plantrel.model.structure.activities import FLOW, Block, Pool
from plantrel.model.structure.sparse import add_multiple, scaled
from plantrel.solver.balance import without_idle
from plantrel.solver.implied import Inequality, needed
from plantrel.solver.simplex import by_row

# What the work is charged to the budget, which thereby limits time too.
_BYTES_PER_PAIR, _BYTES_PER_TESTED_TERM = 2**10, 2**12
_ZERO, _ONE = Fraction(0), Fraction(1)


class Ceiling(NamedTuple):
    """The flow is at most ``intact``, less each weight times the capacity lost in its pool."""

    intact: Fraction
    weights: Mapping[Pool, Fraction]


def ceilings(block: Block, budget: Budget) -> list[Ceiling]:
    """Return ceilings, the least of which is the block's flow in every state of the plant."""
    if not (block := without_idle(block)):
        return [Ceiling(_ZERO, {})]
    loads = [(j, pool, load) for j, activity in enumerate(block) for pool, load in activity.pools]
    losses = {len(block) + number: load for number, load in enumerate(loads)}
    sizes = [*(a.most for a in block), *(pool.most - pool.least for _, pool, _ in loads)]
    rows = [
        Inequality({j: load, loss: _ONE}, pool.most)
        for loss, (j, pool, load) in losses.items()
        if sizes[loss]
    ]
    rates = _substitute(by_row([activity.amounts for activity in block]), rows, sizes[: len(block)])
    # A plant can always stand still, so only the conditions that limit the flow say anything.
    left = _System(rows, sizes, budget).without(rates)
    limiting = ((row, row.terms[FLOW]) for row in left if row.terms.get(FLOW, 0) > 0)
    return [Ceiling(block[FLOW].most, {})] + [
        Ceiling(row.bound / by, {losses[j][1]: a / by for j, a in row.terms.items() if j != FLOW})
        for row, by in limiting
    ]


def _substitute(
    equations: list[dict[int, Fraction]], rows: list[Inequality], sizes: Sequence[Fraction]
) -> set[int]:
    """Use each equation to take one rate out of the ``rows``, and return the other rates."""
    rates = set(range(len(sizes))) - {FLOW}
    while equations := [equation for equation in equations if equation]:
        uses = Counter(j for equation in equations for j in equation)
        *_, number, rate = min(  # the one that spreads to the fewest other terms
            ((uses[j] - 1) * (len(equation) - 1), len(equation), number, j)
            for number, equation in enumerate(equations)
            for j in equation.keys() - {FLOW}
        )
        equation = equations.pop(number)
        rows += _range_of(rate, sizes[rate])
        for terms in (*equations, *(row.terms for row in rows)):
            if rate in terms:
                add_multiple(terms, equation, -terms[rate] / equation[rate])
        rates.remove(rate)
    return rates


def _range_of(rate: int, size: Fraction) -> list[Inequality]:
    return [Inequality({rate: -_ONE}, _ZERO), Inequality({rate: _ONE}, size)]


class _System:
    """Inequalities on variables that each lie between 0 and a size: the flow, rates, and losses."""

    def __init__(
        self, rows: Iterable[Inequality], sizes: Sequence[Fraction], budget: Budget
    ) -> None:
        self._sizes, self._budget, self._work = sizes, budget, 0
        self._ancestry = Ancestry(sizes)
        self._rows: dict[Inequality, frozenset[int]] = {}  # each with its ancestors
        self._require(self._as_originals(rows))

    def without(self, rates: set[int]) -> list[Inequality]:
        """Eliminate some rates, taking first those that make the fewest new conditions."""
        while left := rates - self._ancestry.eliminated:
            signs = Counter((j, a > 0) for row in self._rows for j, a in row.terms.items())
            self._eliminate(min(left, key=lambda j: (signs[j, True] * signs[j, False], j)))
        return list(self._rows)

    def _eliminate(self, rate: int) -> None:
        rows = {row: self._rows.pop(row) for row in list(self._rows) if rate in row.terms}
        rows |= self._as_originals(_range_of(rate, self._sizes[rate]))
        upper = [row for row in rows if row.terms[rate] > 0]
        lower = [row for row in rows if row.terms[rate] < 0]
        self._ancestry.eliminated.add(rate)
        self._charge(len(upper) * len(lower) * _BYTES_PER_PAIR)
        pairs = ((a, b, rows[a] | rows[b]) for a, b in product(upper, lower))
        self._require(
            {_joined(rate, a, b): x for a, b, x in pairs if self._ancestry.may_be_a_face(x)}
        )

    def _as_originals(self, rows: Iterable[Inequality]) -> dict[Inequality, frozenset[int]]:
        return {row: self._ancestry.original(row.terms) for row in rows if row.terms}

    def _require(self, rows: Mapping[Inequality, frozenset[int]]) -> None:
        """Add some inequalities, but for those that follow from others on the same variables."""
        binding = [row for row in rows if row.highest(self._sizes) > row.bound]
        involved = {j for row in binding for j in row.terms}
        nearby = [row for row in self._rows if involved.issuperset(row.terms)]
        self._charge(sum(len(row.terms) for row in binding) * _BYTES_PER_TESTED_TERM)
        self._rows |= {row: rows[row] for row in needed(binding, nearby, self._sizes)}

    def _charge(self, work: int) -> None:
        self._work += work
        self._budget.require(self._work)


def _joined(rate: int, upper: Inequality, lower: Inequality) -> Inequality:
    """Return the condition that a lower bound on a rate lies below an upper bound."""
    by = 1 / upper.terms[rate], -1 / lower.terms[rate]
    terms = scaled(upper.terms, by[0])
    add_multiple(terms, lower.terms, by[1])
    return Inequality(terms, upper.bound * by[0] + lower.bound * by[1])
