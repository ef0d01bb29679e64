"""The layered decision diagram, and the passes that answer questions on it.

Each level decides one variable. A state of the plant is a path from the single top node to an
outcome at the bottom. Since the variables are independent, two passes give every answer:

- going down, the probability of *reaching* each node;
- going up, the mean outcome *below* each node.

The effect of one variable needs only its own level: the probability of reaching each node there,
times the difference between the means below that node's children.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from plantrel.arrays import Floats, Ints, Probabilities
from plantrel.diagram.distinct import distinct

_BATCH_CELLS = 1 << 24  # the numbers that a pass over many cases may hold at once
_CELLS_PER_NODE = 4  # what a pass upwards holds for each node of its widest level
_NARROW = 32  # a level into which a product of matrices is the quicker way


@dataclass(frozen=True, eq=False)
class Diagram:
    """One level for every variable, with outcomes at the bottom. No path skips a level."""

    variables: tuple[int, ...]
    """The index of the variable that each level decides."""
    children: tuple[Ints, ...]
    """For each level, the node of the next level that ``[state, node]`` leads to."""
    outcomes: tuple[Fraction, ...]
    """The value of each bottom node, in rising order."""

    @classmethod
    def reduced(
        cls, variables: Sequence[int], children: Sequence[Ints], outcomes: Sequence[Fraction]
    ) -> "Diagram":
        """Return the diagram with its equal nodes merged, from the bottom up."""
        rank = {outcome: index for index, outcome in enumerate(sorted(set(outcomes)))}
        place: Ints = np.array([rank[outcome] for outcome in outcomes], np.int32)
        levels = []
        for level in reversed(children):
            merged = place.take(level)
            kept, place = distinct(merged)
            levels.append(merged.take(kept, axis=1))
        return cls(tuple(variables), tuple(reversed(levels)), tuple(rank))

    def completed(self, sizes: Sequence[int]) -> "Diagram":
        """Add a level of one node on top for each variable that has no effect, and so no level.

        ``sizes`` holds the number of states of every variable of the plant.
        """
        absent = sorted(set(range(len(sizes))).difference(self.variables))
        top = [np.zeros((sizes[index], 1), np.int32) for index in absent]
        return Diagram((*absent, *self.variables), (*top, *self.children), self.outcomes)

    def mirrored(self, falling: Callable[[Fraction], Fraction]) -> "Diagram":
        """Return the diagram of a function that falls as the outcome rises."""
        last = [len(self.outcomes) - 1 - level for level in self.children[-1:]]
        outcomes = tuple(map(falling, reversed(self.outcomes)))
        return Diagram(self.variables, (*self.children[:-1], *last), outcomes)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return sum(self.widths)

    @property
    def widths(self) -> list[int]:
        """The number of nodes on each level, the bottom included."""
        return [*(level.shape[1] for level in self.children), len(self.outcomes)]

    @property
    def values(self) -> Floats:
        """The outcomes as floats."""
        return np.array([float(outcome) for outcome in self.outcomes])

    def distribution(self, probabilities: Probabilities) -> Floats:
        """Return the probability of each outcome, in one pass from the top.

        With a second axis on the probabilities, the result has one too.
        """
        reach = np.ones((1, *probabilities[0].shape[1:]) if probabilities else 1)
        for level, variable, width in self.levels():
            reach = push(level, probabilities[variable], reach, width)
        return reach

    def expectation(self, probabilities: Probabilities, values: Floats | None = None) -> float:
        """Return the mean outcome, or the mean of other ``values`` given to the bottom nodes."""
        below = self.values if values is None else values
        for level, variable in zip(self.children[::-1], self.variables[::-1], strict=True):
            below = probabilities[variable] @ below.take(level)
        return float(below[0])

    def probability(self, probabilities: Probabilities) -> float:
        """Return the mean of outcomes from 0 to 1, such as the probability of outcome 1.

        The smaller of it and its complement is summed, since a sum near 1 loses its last digits.
        """
        chance = self.expectation(probabilities)
        return chance if chance < 0.5 else 1 - self.expectation(probabilities, 1 - self.values)

    def expectations(self, probabilities: Probabilities, values: Floats, cases: int) -> Floats:
        """Return the mean of ``values`` in many cases, from probabilities as ``[state, case]``.

        The values may have a second axis for the cases too.
        """
        means = np.empty(cases)
        values = np.broadcast_to(values.reshape(len(values), -1), (len(values), cases))
        for part in batches(cases, _CELLS_PER_NODE * max(self.widths)):
            below = values[:, part]
            for level, variable in zip(self.children[::-1], self.variables[::-1], strict=True):
                below = (probabilities[variable][:, None, part] * below[level]).sum(axis=0)
            means[part] = below[0]
        return means

    def steps(self, probabilities: Probabilities, values: Floats) -> tuple[Floats, list[Floats]]:
        """Return how the mean of ``values`` depends on every variable, in two passes.

        The first result is the mean with each variable in its best state. The second holds, for
        each variable, what every further step to the next worse state adds to that. With a second
        axis on the probabilities, both gain a last axis for the cases, and ``values`` may have one.
        """
        cases = probabilities[0].shape[1:] if probabilities else ()
        reaches = [np.ones((1, *cases))]
        for level, variable, width in self.levels():
            reaches.append(push(level, probabilities[variable], reaches[-1], width))
        best = np.empty((len(self.variables), *cases))
        steps: list[Floats] = [best] * len(self.variables)
        # Subtracting two means that are both near the largest value would lose digits. So the pass
        # also carries each mean's shortfall from that value, and subtracts whichever is smaller.
        below = np.stack([values, values.max(axis=0) - values])
        if cases and values.ndim == 1:
            below = np.broadcast_to(below[..., None], (*below.shape, *cases))
        for depth in reversed(range(len(self.variables))):
            variable, reach = self.variables[depth], reaches[depth]
            both = below.take(self.children[depth], axis=1)
            means, shortfalls = both[0], both[1]  # each [state, node]
            rises, falls = means[1:] - means[:-1], shortfalls[:-1] - shortfalls[1:]
            change = np.where(means[1:] <= shortfalls[:-1], rises, falls)
            best[variable] = (means[0] * reach).sum(axis=0)
            steps[variable] = (change * reach).sum(axis=1)
            below = (both * probabilities[variable][:, None]).sum(axis=1)
        return best, steps

    def batches(self, cases: int, copies: int = 1) -> list[slice]:
        """Split cases into batches of which ``steps`` can hold this many copies in memory."""
        return batches(cases, copies * self.size)

    def outcome(self, states: Sequence[int]) -> Fraction:
        """Return the outcome with each variable in the given state."""
        node = 0
        for level, variable in zip(self.children, self.variables, strict=True):
            node = level[states[variable], node]
        return self.outcomes[node]

    def levels(self) -> list[tuple[Ints, int, int]]:
        """Return each level's children, its variable, and the number of nodes below it."""
        return list(zip(self.children, self.variables, self.widths[1:], strict=True))


def batches(cases: int, cells: int) -> list[slice]:
    """Split cases, each of which takes so many numbers, into batches that fit in memory."""
    size = max(1, _BATCH_CELLS // cells)
    return [slice(start, min(start + size, cases)) for start in range(0, cases, size)]


def push(level: Ints, probabilities: Floats, reach: Floats, width: int) -> Floats:
    """Return the probability of reaching each of the ``width`` nodes of the next level.

    ``reach`` holds it for this level's nodes, and ``probabilities`` for its variable's states. A
    second axis on both holds many cases.
    """
    weights = (probabilities[:, None] * reach).ravel()
    if reach.ndim == 1:
        return np.bincount(level.ravel(), weights, width).astype(float, copy=False)
    cases = reach.shape[1]
    if width <= _NARROW:
        leads_to = level.ravel() == np.arange(width)[:, None]
        sums: Floats = leads_to.astype(float) @ weights.reshape(-1, cases)
        return sums
    # Number each pair of a child and a case, so that one call sums them all.
    cells = (level[:, :, None].astype(np.intp) * cases + np.arange(cases)).ravel()
    return (
        np.bincount(cells, weights, width * cases).astype(float, copy=False).reshape(width, cases)
    )
