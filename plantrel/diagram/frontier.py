"""Compile a flow network level by level, remembering only what the remaining arcs can tell apart.

The frontier is the set of vertices with arcs both done and to do. Each node of the diagram is a
summary of the arcs done so far, as seen from the frontier; nodes with equal summaries merge. A
variable that governs distant arcs is decided once, and its state rides along until its last arc.
"""

from bisect import insort
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from plantrel.arrays import Array, Bools, Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.distinct import distinct
from plantrel.model.network import SINK, SOURCE, Arc

_COPIES = 6  # of a level's summaries that exist at once
_BYTES_PER_ARC = 16  # of the finished diagram, with room for a pass over it
_PASSES = 3  # over the memory budget that the whole compilation may make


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
    """Builds the levels of a diagram from the top down, before any merging from below."""

    def __init__(
        self, arcs: Sequence[Arc], widths: Sequence[int], algebra: Summaries, budget: Budget
    ) -> None:
        self.variables: list[int] = []
        self.children: list[Ints] = []
        self._arcs, self._algebra, self._budget = arcs, algebra, budget
        self._ahead = _steps_ahead(widths)
        self._last = {v: step for step, arc in enumerate(arcs) for v, _ in arc.limits}
        self._held: dict[int, Array] = {}  # each node's state of the variables still in use
        self._summaries = algebra.start()
        self._stored = self._work = 0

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
        count = self._summaries.shape[1]
        self._predict(step, states * count)
        self._summaries = np.concatenate([self._summaries] * states, axis=1)
        self._held = {v: np.concatenate([row] * states) for v, row in self._held.items()}
        self._held[variable] = np.arange(states, dtype=np.min_scalar_type(states)).repeat(count)
        self.variables.append(variable)

    def _add(self, step: int, arc: Arc) -> None:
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
        """Finish the level of the latest variable, which has this many states."""
        if not states:
            return
        summaries, certain = self._algebra.simplify(self._summaries, done)
        held = {variable: row * ~certain for variable, row in self._held.items()}
        columns = np.vstack([summaries, *held.values()]) if held else summaries
        kept, place = distinct(columns)
        self._summaries = summaries.take(kept, axis=1)
        self._held = {variable: row.take(kept) for variable, row in held.items()}
        self.children.append(place.reshape(states, -1))
        self._stored += _BYTES_PER_ARC * len(place)

    def _predict(self, step: int, count: int) -> None:
        """Give up now if levels this wide, for as long as the frontier stays wide, cannot fit."""
        arcs_ahead = self._ahead[step] * count // 4  # widths vary, so assume much less
        size = self._algebra.node_bytes(step) + len(self._held)
        self._budget.require(self._stored + _BYTES_PER_ARC * arcs_ahead + _COPIES * size * count)
        self._budget.require((self._work + size * arcs_ahead) / _PASSES)


def _steps_ahead(widths: Sequence[int]) -> list[int]:
    """Count, from each step, the steps until the frontier has shrunk by a quarter."""
    ahead = [0] * len(widths)
    next_at_most = [len(widths) - 1] * (max(widths) + 1)
    for step in reversed(range(len(widths))):
        width = widths[step]
        next_at_most[width:] = [step] * (len(next_at_most) - width)
        ahead[step] = next_at_most[max(3 * width // 4, min(width, 1))] - step
    return ahead
