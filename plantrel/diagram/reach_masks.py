"""Summaries for all-or-nothing networks, where only connection matters.

A node holds, for each frontier vertex, the set of frontier vertices that it reaches: one word each,
in place of a table. Slot 0 is the source, and slot 1 the sink.
"""

from collections.abc import Sequence
from heapq import heappop, heappush

import numpy as np

from plantrel.arrays import Array, Bools
from plantrel.model.network import SINK, SOURCE, Arc

WIDEST_FRONTIER = 60


class ReachMasks:
    """Bit masks of who reaches whom. The flow is 1 if the source reaches the sink."""

    def __init__(self, arcs: Sequence[Arc]) -> None:
        self._arcs = arcs
        self._first: dict[int, int] = {}
        self._last_in: dict[int, int] = {}
        self._last_out: dict[int, int] = {}
        for step, arc in enumerate(arcs):
            for tail, head in arc.directions():
                self._last_out[tail] = self._last_in[head] = step
        self._slots = {SOURCE: SOURCE, SINK: SINK}
        free = list(range(2, WIDEST_FRONTIER + 4))
        for step, arc in enumerate(arcs):
            for vertex in (arc.tail, arc.head):
                if vertex not in self._slots:
                    self._slots[vertex], self._first[vertex] = heappop(free), step
            for vertex in {arc.tail, arc.head} - {SOURCE, SINK}:
                if max(self._last_in[vertex], self._last_out[vertex]) == step:
                    heappush(free, self._slots[vertex])
        self._rows = max(self._slots.values()) + 1
        self.dtype = np.min_scalar_type((1 << self._rows) - 1)

    def node_bytes(self, step: int) -> int:
        return self._rows * self.dtype.itemsize

    def start(self) -> Array:
        masks = np.zeros((self._rows, 1), self.dtype)
        masks[SOURCE], masks[SINK] = 1 << SOURCE, 1 << SINK
        return masks

    def add(self, summaries: Array, step: int, capacities: Array) -> Array:
        arc, masks = self._arcs[step], summaries
        for vertex in (arc.tail, arc.head):
            if self._first.get(vertex) == step:
                masks[self._slots[vertex]] = 1 << self._slots[vertex]
        tail, head = self._slots[arc.tail], self._slots[arc.head]
        entrances = 1 << tail | 1 << head if arc.both_ways else 1 << tail
        gain = (masks[head] | masks[tail] if arc.both_ways else masks[head]) * capacities
        masks |= ((masks & entrances) != 0) * gain
        for vertex in (arc.tail, arc.head):
            slot = self._slots[vertex]
            if vertex != SINK and self._last_out[vertex] == step:  # reaching it is no use now
                masks &= ~self.dtype.type(1 << slot)
            if vertex != SOURCE and self._last_in[vertex] == step:  # nor is what it reaches
                masks[slot] = 0
        return masks

    def simplify(self, summaries: Array, done: int) -> tuple[Array, Bools]:
        masks, sink = summaries, self.dtype.type(1 << SINK)
        fed = masks[SOURCE].copy()
        masks &= ~fed  # what the source reaches, no other vertex needs to
        drains = masks & sink
        masks *= drains == 0  # a vertex that reaches the sink needs nothing else
        masks |= drains
        connected = fed & sink != 0
        certain = connected | (fed == 0) | ~drains.any(axis=0)
        masks[SOURCE] = fed
        masks *= ~certain
        masks[SOURCE] |= connected * sink
        return masks, certain

    def flows(self, summaries: Array) -> list[int]:
        flows: list[int] = (summaries[SOURCE] >> SINK & 1).tolist()
        return flows
