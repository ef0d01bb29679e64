"""Compile a flow network into a decision diagram, one arc at a time.

Part-way through the arcs, the *frontier* is the set of vertices that touch both an arc that is done
and one still to do. The arcs done can affect the rest only through those vertices. So each node of
the diagram holds just a *summary* of the arcs done, as seen from the frontier, and nodes with equal
summaries merge. The size of the diagram then depends on the width of the frontier, and not on the
number of combinations of failures.

This is the method of Kawahara, Inoue, Iwashita and Minato, "Frontier-Based Search for Enumerating
All Constrained Subgraphs with Compressed Representation". The summaries are in ``cut_tables.py``
and ``reach_masks.py``.

One variable may govern arcs that are far apart. It is decided at its first arc, and each node holds
its state, beside the summary, until its last arc.
"""

from bisect import insort
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from plantrel.arrays import Array, Bools, Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.distinct import distinct
from plantrel.model.structure.network import SINK, SOURCE, Arc

_COPIES = 6  # this many copies of a level's summaries exist at once
_BYTES_PER_ARC = 16  # for each arc of the finished diagram, with room for a pass over it
_PASSES = 3  # a compilation may process this many times the memory budget in all
_FORECAST_MARGIN = 4  # widths vary, so assume that the levels ahead are this many times narrower


class Summaries(Protocol):
    """A way to summarise the arcs done so far. Arrays hold one column for each node."""

    @property
    def dtype(self) -> np.dtype[np.generic]: ...

    def node_bytes(self, step: int) -> int:
        """Return the size of one summary while this arc is added."""

    def start(self) -> Array:
        """Return the summary of no arcs."""

    def add(self, summaries: Array, step: int, capacities: Array) -> Array:
        """Return the summaries with one more arc, whose capacity may differ between nodes."""

    def simplify(self, summaries: Array, done: int) -> tuple[Array, Bools]:
        """Forget what cannot matter; also return which nodes' outcome is already certain."""

    def flows(self, summaries: Array) -> list[int]:
        """Return the flow of each node, once every arc is done."""


def frontiers(arcs: Sequence[Arc]) -> list[tuple[int, ...]]:
    """Return the sorted frontier before each arc, and after the last."""
    last = {vertex: step for step, arc in enumerate(arcs) for vertex in (arc.tail, arc.head)}
    current: list[int] = []
    result: list[tuple[int, ...]] = [()]
    for step, arc in enumerate(arcs):
        for vertex in {arc.tail, arc.head} - {SOURCE, SINK}:
            if vertex not in current:
                insort(current, vertex)
            if last[vertex] == step:
                current.remove(vertex)
        result.append(tuple(current))
    return result


class Compiler:
    """Builds the levels of a diagram from the top down. ``Diagram.reduced`` then shrinks them.

    Each level takes three steps: copy every node for each state of a new variable, add the arcs
    that need no further variable, and merge the nodes that have become equal.
    """

    def __init__(
        self, arcs: Sequence[Arc], widths: Sequence[int], algebra: Summaries, budget: Budget
    ) -> None:
        """``widths`` holds the size of the frontier before each arc, and after the last."""
        self.variables: list[int] = []
        self.children: list[Ints] = []
        self._arcs, self._algebra, self._budget = arcs, algebra, budget
        self._ahead = _steps_ahead(widths)
        self._last = {v: step for step, arc in enumerate(arcs) for v, _ in arc.limits}
        self._held: dict[int, Array] = {}  # each node's state of the variables still in use
        self._summaries = algebra.start()
        self._stored = self._work = 0  # bytes in finished levels, and bytes processed so far

    def run(self) -> list[int]:
        """Compile every arc, and return the flow at each bottom node."""
        states = 0
        for step, arc in enumerate(self._arcs):
            for variable, allowed in arc.limits:
                if variable not in self._held:
                    self._merge(step, states)
                    states = len(allowed)
                    self._branch(step, variable, states)
            self._add(step, arc)
        self._merge(len(self._arcs), states)
        return self._algebra.flows(self._summaries)

    def _branch(self, step: int, variable: int, states: int) -> None:
        """Start a variable's level, with a copy of every node for each of its states."""
        count = self._summaries.shape[1]
        self._predict(step, states * count)
        self._summaries = np.concatenate([self._summaries] * states, axis=1)
        self._held = {v: np.concatenate([row] * states) for v, row in self._held.items()}
        self._held[variable] = np.arange(states, dtype=np.min_scalar_type(states)).repeat(count)
        self.variables.append(variable)

    def _add(self, step: int, arc: Arc) -> None:
        """Add an arc to every node, at the capacity that the node's held states allow."""
        size = self._summaries.shape[1] * self._algebra.node_bytes(step)
        self._work += size
        self._budget.require(max(self._stored + _COPIES * size, self._work / _PASSES))
        capacities = np.array([arc.capacity], self._algebra.dtype)
        for variable, allowed in arc.limits:
            by_node = np.array(allowed, self._algebra.dtype).take(self._held[variable])
            capacities = np.minimum(capacities, by_node) if len(arc.limits) > 1 else by_node
            if self._last[variable] == step:
                del self._held[variable]
        self._summaries = self._algebra.add(self._summaries, step, capacities)

    def _merge(self, done: int, states: int) -> None:
        """Merge equal nodes, to finish the level of the latest variable, which has ``states``."""
        if not states:
            return
        summaries, certain = self._algebra.simplify(self._summaries, done)
        # Where the outcome is certain, the held states no longer matter: zero them, to merge more.
        held = {variable: row * ~certain for variable, row in self._held.items()}
        columns = np.vstack([summaries, *held.values()]) if held else summaries
        kept, place = distinct(columns)
        self._summaries = summaries.take(kept, axis=1)
        self._held = {variable: row.take(kept) for variable, row in held.items()}
        self.children.append(place.reshape(states, -1))
        self._stored += _BYTES_PER_ARC * len(place)

    def _predict(self, step: int, count: int) -> None:
        """Give up now if levels this wide, for as long as the frontier stays wide, cannot fit."""
        arcs_ahead = self._ahead[step] * count // _FORECAST_MARGIN
        size = self._algebra.node_bytes(step) + len(self._held)
        self._budget.require(self._stored + _BYTES_PER_ARC * arcs_ahead + _COPIES * size * count)
        self._budget.require((self._work + size * arcs_ahead) / _PASSES)


def _steps_ahead(widths: Sequence[int]) -> list[int]:
    """Count, from each step, the steps until the frontier has shrunk by a quarter."""
    ahead = [0] * len(widths)
    # For each width, the nearest step at which the frontier is no wider than that.
    next_at_most = [len(widths) - 1] * (max(widths) + 1)
    for step in reversed(range(len(widths))):
        width = widths[step]
        next_at_most[width:] = [step] * (len(next_at_most) - width)
        shrunk = max(3 * width // 4, min(width, 1))  # a single vertex counts as narrow already
        ahead[step] = next_at_most[shrunk] - step
    return ahead
