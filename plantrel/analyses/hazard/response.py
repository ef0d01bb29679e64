"""How a hazard moves the mean outcome of a diagram, at many intensities in one pass.

The rise is not found as the mean under the hazard less the mean without it, which would leave a
small rise few digits. It is carried up the diagram itself. A node's rise is the mean of its
children's, plus what its own variable adds: the rise in the probability of each event, times the
difference that this event ordinarily makes there.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from plantrel.analyses.hazard.exposure import Exposure, Struck
from plantrel.arrays import Floats, Ints, Probabilities
from plantrel.diagram.budget import Budget
from plantrel.diagram.layered import Diagram
from plantrel.model.quadrature import Rule, adapt

_SCORE_EDGES = np.array([-13.0, -8, -5, -3, -1.5, 0, 1.5, 3, 5, 9])
_MOST_CASES, _MOST_CELLS = 4096, 1 << 22  # in one pass, and on its widest level
# Memory stands in for work here: the bytes that a node is charged for all the passes over it.
_BYTES_PER_NODE, _BYTES_PER_NODE_CORRELATED = 400, 20_000

_Pass = Callable[[Sequence[Struck], int], Floats]
"""Gives a figure in each of some number of cases."""


class HazardResponse:
    """How far the hazard raises the mean of some values, given to a diagram's outcomes."""

    def __init__(
        self, exposure: Exposure, diagram: Diagram, values: Floats, budget: Budget
    ) -> None:
        charge = _BYTES_PER_NODE_CORRELATED if exposure.correlation else _BYTES_PER_NODE
        budget.require(diagram.size * charge, "hazard integral")
        self._exposure, self._diagram, self._values = exposure, diagram, values
        ordinary = exposure.plant.probabilities()
        self._differences = _differences(diagram, ordinary, values)
        self.baseline = diagram.expectation(ordinary, values)

    def __call__(self, intensities: Floats) -> Floats:
        """Return the rise at each log-intensity."""
        return self._rule(self._rises, intensities).integrals(len(intensities)).clip(min=0)

    def mean(self, values: Floats, intensities: Floats) -> Floats:
        """Return the mean of any values at each log-intensity."""

        def means(struck: Sequence[Struck], cases: int) -> Floats:
            return self._diagram.expectations([s.probabilities for s in struck], values, cases)

        return self._rule(means, intensities).integrals(len(intensities))

    def reaching(self, level: float) -> float | None:
        """Return the lowest intensity at which the rise reaches a level."""
        low, high = self._exposure.span(9)
        if not self(np.array([high]))[0] >= level > 0:
            return None
        while high - low > 1e-7:
            grid = np.linspace(low, high, 6 if self._exposure.correlation else 10)
            first = 1 + int(np.count_nonzero(self(grid[1:-1]) < level))
            low, high = grid[first - 1], grid[first]
        return math.exp(high)

    def removable(self, intensities: Floats, weights: Floats) -> Floats:
        """Return the weighted rise that each variable's withstanding the hazard would remove."""
        rule = self._rule(self._rises, intensities)
        weights = weights[rule.owners] * rule.weights
        matters = weights * rule.values > 1e-7 * (weights @ rule.values)
        at, shared, weights = (
            intensities[rule.owners][matters],
            rule.points[matters],
            weights[matters],
        )
        sums = np.zeros(len(self._exposure.fragilities))
        for part in self._diagram.batches(len(at)):
            struck = self._exposure.struck(at[part], shared[part])
            steps = self._diagram.steps([each.probabilities for each in struck], self._values)[1]
            for index, each in enumerate(struck):
                sums[index] += (each.rises * steps[index]).sum(axis=0) @ weights[part]
        return sums.clip(min=0)

    def _rule(self, figures: _Pass, intensities: Floats) -> Rule:
        """Return the rule that integrates out the shared score, at each log-intensity."""
        size = min(_MOST_CASES, _MOST_CELLS // max(self._diagram.widths) + 1)

        def in_passes(owners: Ints, shared: Floats) -> Floats:
            found = np.empty(len(owners))
            for start in range(0, len(owners), size):
                part = slice(start, start + size)
                struck = self._exposure.struck(intensities[owners[part]], shared[part])
                found[part] = figures(struck, len(shared[part]))
            return found

        count = len(intensities)
        if self._exposure.correlation and count:
            return adapt(in_passes, _normal_density, _SCORE_EDGES, count, 1e-5, 0.0)
        each, zeros = np.arange(count), np.zeros(count)
        return Rule(each, zeros, np.ones(count), in_passes(each, zeros))

    def _rises(self, struck: Sequence[Struck], cases: int) -> Floats:
        below = np.zeros((len(self._values), cases))
        for depth, variable in reversed(list(enumerate(self._diagram.variables))):
            probabilities, rises = struck[variable]
            below = (probabilities[:, None] * below[self._diagram.children[depth]]).sum(axis=0)
            below += self._differences[depth].T @ rises
        top: Floats = below[0]
        return top


def _differences(diagram: Diagram, probabilities: Probabilities, values: Floats) -> list[Floats]:
    """Return for each level what every ``[event, node]`` adds to the mean of ``values`` below.

    Of two means and their two shortfalls from the largest value, the smaller pair is subtracted.
    """
    below, found = np.stack([values, values.max() - values]), []
    for level, variable in zip(diagram.children[::-1], diagram.variables[::-1], strict=True):
        means, shortfalls = both = below.take(level, axis=1)
        are_low = np.abs(means[1:]) <= shortfalls[:-1]
        found.append(np.where(are_low, np.diff(means, axis=0), -np.diff(shortfalls, axis=0)))
        below = probabilities[variable] @ both
    return found[::-1]


def _normal_density(scores: Floats, _: Floats) -> Floats:
    return np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
