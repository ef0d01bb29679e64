"""Summaries for networks in which every consumer must be reached, and any open route is enough.

The sizes of the demands cannot matter then. A node knows which frontier vertices (see
``frontier.py``) can *supply* each frontier vertex, over the arcs done. It also holds *needs*: for
each consumer that is not yet supplied, the frontier vertices of which one must be.

Each vertex has a slot while it is on the frontier, and the source has slot 0. Arrays are indexed
``[row, node]``, and bit ``j`` of a row says that slot ``j`` supplies it. The first rows are the
slots' own. The others are needs, in which just the source's bit means that it is met, and no bit at
all that it never can be.
"""

from collections.abc import Sequence

import numpy as np

from plantrel.arrays import Array, Bools
from plantrel.diagram.reach_masks import slots_of
from plantrel.model.structure.network import SINK, SOURCE, Arc

_SUPPLIED = 1 << SOURCE


class NeedMasks:
    """Implements ``Summaries``. The flow is 1 if every open consumer is supplied, and else 0."""

    def __init__(self, arcs: Sequence[Arc]) -> None:
        self._arcs, self._slots = arcs, slots_of(arcs)
        self._first, self._last_in, self._last_out = (dict[int, int]() for _ in range(3))
        for step, arc in enumerate(arcs):
            for tail, head in arc.directions():
                self._last_out[tail] = self._last_in[head] = step
                self._first.setdefault(tail, step)
                self._first.setdefault(head, step)
        self._rows = max(self._slots.values()) + 1
        self.dtype = np.min_scalar_type((1 << self._rows) - 1)

    def node_bytes(self, step: int) -> int:
        return (self._rows + self._rows // 2) * self.dtype.itemsize

    def start(self) -> Array:
        masks = np.zeros((self._rows + 1, 1), self.dtype)
        masks[[SOURCE, -1]] = _SUPPLIED
        return masks

    def add(self, summaries: Array, step: int, capacities: Array) -> Array:
        """Where the arc is open, whatever its head supplies gains all that supplies its tail."""
        arc, masks = self._arcs[step], summaries
        ends = {arc.tail, arc.head} - {SOURCE, SINK}
        for vertex in (vertex for vertex in ends if self._first[vertex] == step):
            masks[self._slots[vertex]] = 1 << self._slots[vertex]
        tail, head = self._slots[arc.tail], self._slots[arc.head]
        if arc.head == SINK:
            masks = np.vstack([masks, masks[tail] * capacities])
        else:
            exits = 1 << tail | 1 << head if arc.both_ways else 1 << head
            gain = (masks[head] | masks[tail] if arc.both_ways else masks[tail]) * capacities
            masks |= ((masks & exits) != 0) * gain
        for vertex in ends:
            if self._last_in[vertex] <= step:  # nothing more can come to it
                masks &= ~self.dtype.type(1 << self._slots[vertex])
            if self._last_out[vertex] <= step:  # nothing more can come from it
                masks[self._slots[vertex]] = 0
        return masks

    def simplify(self, summaries: Array, done: int) -> tuple[Array, Bools]:
        """Forget how the supplied are supplied, and each need that meeting another would meet."""
        masks = np.where(summaries & _SUPPLIED, self.dtype.type(_SUPPLIED), summaries)
        needs = masks[self._rows :]
        lost = (needs == 0).any(axis=0)
        for row, need in enumerate(needs):
            is_implied = (needs & ~need) == 0
            is_implied[row] = False
            need[is_implied.any(axis=0)] = _SUPPLIED
        needs.sort(axis=0)
        unmet = max(int(np.count_nonzero(((needs != _SUPPLIED) & ~lost).any(axis=1))), 1)
        masks = np.vstack([masks[: self._rows], needs[-unmet:]])
        masks *= ~lost
        return masks, lost

    def flows(self, summaries: Array) -> list[int]:
        flows: list[int] = (summaries[self._rows :] & _SUPPLIED).min(axis=0).tolist()
        return flows
