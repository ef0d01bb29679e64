"""Summaries for networks with any capacities, as tables of minimum cuts.

The maximum flow equals the capacity of the smallest cut, and a cut puts every vertex on the side of
either the source or the sink. Only the frontier vertices (see ``frontier.py``) touch the arcs still
to do. So it is enough to know, for each way to assign *them* to sides, the smallest capacity cut
among the arcs done. That table is a node's summary. After the last arc the frontier is empty, and
the one entry left is the flow.

Arrays are indexed ``[assignment, node]``. The bits of an assignment give the sides of the frontier
vertices, 1 for the sink's, with the lowest vertex in the highest bit. Tables therefore double with
each frontier vertex.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cache

import numpy as np

from plantrel.arrays import Array, Bools
from plantrel.diagram.budget import Budget
from plantrel.model.structure.network import SINK, SOURCE, Arc

_BIG_INTEGER_BYTES = 64  # charged for an entry beyond 64 bits, for its slowness as well as its size
_FUTURE_COPIES = 8  # tables charged for each step, to cover the two future ones and their making
_INNER = 2  # stands for any vertex other than the source and the sink


class CutTables:
    """Implements ``Summaries``. Flows above ``limit`` count as the limit.

    With ``threshold``, only reaching the limit matters, and every lesser flow counts as 0.
    """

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
        budget.require(_FUTURE_COPIES * sum(map(self.node_bytes, range(len(arcs)))))
        # For each step, the same table for the arcs still to do. Column 0 has them all in their
        # best state, and column 1 all in their worst.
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
        """Lower the entries that cannot be the minimum cut, so that more tables become equal.

        Even with the best future, a node's flow is at most ``most``. An entry is of no interest
        once it reaches ``most`` with the worst future added, so it is clipped to that ceiling. If
        every entry is at its ceiling, the flow is ``most`` whatever happens.
        """
        best, worst = self._future[done][:, :1], self._future[done][:, 1:]
        most = np.minimum((summaries + best).min(axis=0), self._limit)
        if self._threshold:
            most[most < self._limit] = 0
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
        """Move tables across one arc, from the frontier ``before`` it to the frontier ``after``.

        The arc's capacity is added to each entry whose assignment cuts it. An end that then leaves
        the frontier takes whichever side gives the smaller cut.
        """
        low, high = sorted((arc.tail, arc.head))
        first, second = bisect_left(before, low), bisect_left(before, high)
        has_low, has_high = low in before, high in before
        count = tables.shape[1]
        # Give each end's side an axis: [vertices below, low, between, high, vertices above, node].
        # An end that is new to the frontier has an axis of length 1, which the addition doubles.
        below, between = 1 << first, 1 << (second - first - has_low)
        shape = below, 1 + has_low, between, 1 + has_high, -1, count
        crossing = _crossing(min(low, _INNER), min(high, _INNER), arc.tail == low, arc.both_ways)
        result: Array = tables.reshape(shape) + crossing * capacities
        if high > SINK and high not in after:
            result = np.minimum(result[:, :, :, :1], result[:, :, :, 1:])
        if low > SINK and low not in after:
            result = np.minimum(result[:, :1], result[:, 1:])
        np.minimum(result, self._limit, out=result)
        return result.reshape(-1, count)


@cache
def _crossing(low: int, high: int, low_is_tail: bool, both_ways: bool) -> Bools:
    """Return whether an arc is cut, for each side of each end, on the axes that ``_advance`` uses.

    An arc is cut if it can carry flow from the source's side (false) to the sink's (true).
    """
    sides = {SOURCE: [False], SINK: [True]}
    low_side = np.array(sides.get(low, [False, True])).reshape(1, -1, 1, 1, 1, 1)
    high_side = np.array(sides.get(high, [False, True])).reshape(1, 1, 1, -1, 1, 1)
    tail, head = (low_side, high_side) if low_is_tail else (high_side, low_side)
    crossing: Bools = tail != head if both_ways else ~tail & head
    return crossing
