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

from plantrel.diagram.budget import Budget
from plantrel.model.activities import FLOW, Block, Pool
from plantrel.model.sparse import add_multiple, scaled
from plantrel.solver.implied import Inequality, needed
from plantrel.solver.simplex import by_row

_BYTES_PER_CONDITION = 2**15  # what testing one is charged to the budget, which also limits time
_ZERO, _ONE = Fraction(0), Fraction(1)


class Ceiling(NamedTuple):
    """The flow is at most ``intact``, less each weight times the capacity lost in its pool."""

    intact: Fraction
    weights: Mapping[Pool, Fraction]


def ceilings(block: Block, budget: Budget) -> list[Ceiling]:
    """Return ceilings, the least of which is the block's flow in every state of the plant."""
    loads = [(j, pool, load) for j, activity in enumerate(block) for pool, load in activity.pools]
    pools = {len(block) + number: pool for number, (_, pool, _) in enumerate(loads)}
    sizes = [*(activity.most for activity in block), *(p.most - p.least for p in pools.values())]
    system = _System(sizes, len(block), budget)
    system.require(
        Inequality({j: load, loss: _ONE}, pool.most)
        for loss, (j, pool, load) in zip(pools, loads, strict=True)
    )
    system.substitute(by_row([activity.amounts for activity in block]))
    system.eliminate_rates()
    # A plant can always stand still, so only the conditions that limit the flow say anything.
    limiting = ((row, row.terms[FLOW]) for row in system.rows if row.terms.get(FLOW, 0) > 0)
    return [Ceiling(block[FLOW].most, {})] + [
        Ceiling(row.bound / scale, {pools[j]: a / scale for j, a in row.terms.items() if j != FLOW})
        for row, scale in limiting
    ]


class _System:
    """Inequalities on variables that each lie between 0 and a size: the flow, rates, and losses."""

    def __init__(self, sizes: Sequence[Fraction], activities: int, budget: Budget) -> None:
        self._sizes, self._rates, self._budget = sizes, set(range(1, activities)), budget
        self._tested = 0
        self.rows: list[Inequality] = []

    def require(self, rows: Iterable[Inequality]) -> None:
        """Add some inequalities, but for those that follow from others on the same variables."""
        tightest: dict[frozenset[tuple[int, Fraction]], Inequality] = {}
        for row in rows:
            terms = {j: a for j, a in row.terms.items() if self._sizes[j]}
            if Inequality(terms, row.bound).highest(self._sizes) > row.bound:
                scale = 1 / abs(terms[min(terms)])
                unit = Inequality(scaled(terms, scale), row.bound * scale)
                key = frozenset(unit.terms.items())
                tightest[key] = min(tightest.get(key, unit), unit, key=lambda each: each.bound)
        involved = {j for row in tightest.values() for j in row.terms}
        nearby = [row for row in self.rows if involved.issuperset(row.terms)]
        self.rows += needed(list(tightest.values()), nearby, self._sizes)

    def substitute(self, equations: list[dict[int, Fraction]]) -> None:
        """Use each equation to express one rate by others, taking first those that spread least."""
        rows = [(dict(row.terms), row.bound) for row in self.rows]
        while equations := [equation for equation in equations if equation]:
            uses = Counter(j for equation in equations for j in equation)
            choices = (
                ((uses[j] - 1) * (len(equation) - 1), len(equation), number, j)
                for number, equation in enumerate(equations)
                for j in equation
                if j != FLOW or len(equation) == 1
            )
            *_, number, rate = min(choices)
            equation = equations.pop(number)
            if rate == FLOW:  # which then has to be 0
                rows.append(({FLOW: _ONE}, _ZERO))
                continue
            rows += [(dict(row.terms), row.bound) for row in self._range_of(rate)]
            for terms in (*equations, *(terms for terms, _ in rows)):
                if rate in terms:
                    add_multiple(terms, equation, -terms[rate] / equation[rate])
            self._rates.remove(rate)
        self.rows = []
        self.require(Inequality(*row) for row in rows)

    def eliminate_rates(self) -> None:
        """Eliminate the rates, taking first those that make the fewest new conditions."""
        while self._rates:
            signs = Counter((j, a > 0) for row in self.rows for j, a in row.terms.items())
            rate = min(self._rates, key=lambda j: (signs[j, True] * signs[j, False], j))
            self._rates.remove(rate)
            rows = [*(row for row in self.rows if rate in row.terms), *self._range_of(rate)]
            self.rows = [row for row in self.rows if rate not in row.terms]
            upper = [row for row in rows if row.terms[rate] > 0]
            lower = [row for row in rows if row.terms[rate] < 0]
            self._tested += len(upper) * len(lower)
            self._budget.require(self._tested * _BYTES_PER_CONDITION)
            self.require(_without(rate, *pair) for pair in product(upper, lower))

    def _range_of(self, rate: int) -> list[Inequality]:
        return [Inequality({rate: -_ONE}, _ZERO), Inequality({rate: _ONE}, self._sizes[rate])]


def _without(rate: int, upper: Inequality, lower: Inequality) -> Inequality:
    """Return the condition that a lower bound on a rate lies below an upper bound."""
    terms, factor = dict(upper.terms), -upper.terms[rate] / lower.terms[rate]
    add_multiple(terms, lower.terms, factor)
    return Inequality(terms, upper.bound + factor * lower.bound)
