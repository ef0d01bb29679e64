"""Summaries for any capacities: maximum flow as minimum cut, by dynamic programming.

A node is a table. For each way to put the frontier vertices on the source or the sink side, it
holds the cheapest cut through the arcs done so far. Tables double with each frontier vertex.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cache

import numpy as np

from plantrel.arrays import Array, Bools
from plantrel.diagram.budget import Budget
from plantrel.model.network import SINK, SOURCE, Arc

_BIG_INTEGER_BYTES = 64  # also reflects how much slower they are


class CutTables:
    """Tables capped at ``limit``. With ``threshold``, every flow below the limit counts as 0."""

    def __init__(
        self,
        arcs: Sequence[Arc],
        frontiers: Sequence[tuple[int, ...]],
        limit: int,
        budget: Budget,
        *,
        threshold: bool,
    ) -> None:
        self.dtype = np.min_scalar_type(2 * limit)
        self._arcs, self._frontiers, self._threshold = arcs, frontiers, threshold
        self._limit = np.array(limit, self.dtype)
        self._cell = _BIG_INTEGER_BYTES if self.dtype == object else self.dtype.itemsize
        budget.require(8 * sum(map(self.node_bytes, range(len(arcs)))))
        # The same tables for the arcs still to do, all in their best and all in their worst state.
        self._future = [np.zeros((1, 2), self.dtype)]
        for step in reversed(range(len(arcs))):
            extremes = np.array([arcs[step].capacity, arcs[step].worst], self.dtype)
            sides = frontiers[step + 1], frontiers[step]
            self._future.append(self._advance(self._future[-1], arcs[step], extremes, *sides))
        self._future.reverse()

    def node_bytes(self, step: int) -> int:
        return self._cell << len({*self._frontiers[step], *self._frontiers[step + 1]})

    def start(self) -> Array:
        return np.zeros((1, 1), self.dtype)

    def add(self, summaries: Array, step: int, capacities: Array) -> Array:
        sides = self._frontiers[step], self._frontiers[step + 1]
        return self._advance(summaries, self._arcs[step], capacities, *sides)

    def simplify(self, summaries: Array, done: int) -> tuple[Array, Bools]:
        best, worst = self._future[done][:, :1], self._future[done][:, 1:]
        most = np.minimum((summaries + best).min(axis=0), self._limit)
        if self._threshold:
            most[most < self._limit] = 0
        # An entry that the worst future already lifts to the most flow possible need be no larger.
        ceiling = np.maximum(most, worst) - worst
        return np.minimum(summaries, ceiling), (summaries >= ceiling).all(axis=0)

    def flows(self, summaries: Array) -> list[int]:
        flows: list[int] = summaries[0].tolist()
        return flows

    def _advance(
        self,
        tables: Array,
        arc: Arc,
        capacities: Array,
        before: tuple[int, ...],
        after: tuple[int, ...],
    ) -> Array:
        """Add an arc to the entries that cut it, and minimise over the vertices that leave."""
        low, high = sorted((arc.tail, arc.head))
        first, second = bisect_left(before, low), bisect_left(before, high)
        has_low, has_high = low in before, high in before
        count = tables.shape[1]
        shape = 1 << first, 1 + has_low, 1 << (second - first - has_low), 1 + has_high, -1, count
        crossing = _crossing(min(low, 2), min(high, 2), arc.tail == low, arc.both_ways)
        result: Array = tables.reshape(shape) + crossing * capacities
        if high > SINK and high not in after:
            result = np.minimum(result[:, :, :, :1], result[:, :, :, 1:])
        if low > SINK and low not in after:
            result = np.minimum(result[:, :1], result[:, 1:])
        np.minimum(result, self._limit, out=result)
        return result.reshape(-1, count)


@cache
def _crossing(low: int, high: int, low_is_tail: bool, both_ways: bool) -> Bools:
    """Return whether an arc is cut, by the sides of its ends. The terminals have one side each."""
    sides = {SOURCE: [False], SINK: [True]}
    low_side = np.array(sides.get(low, [False, True])).reshape(1, -1, 1, 1, 1, 1)
    high_side = np.array(sides.get(high, [False, True])).reshape(1, 1, 1, -1, 1, 1)
    tail, head = (low_side, high_side) if low_is_tail else (high_side, low_side)
    crossing: Bools = tail != head if both_ways else ~tail & head
    return crossing
