"""Summaries for all-or-nothing networks, where only connection matters.

If every arc is either closed or carries the whole target, the plant works exactly when an open
route leads from the source to the sink. A node then needs to know only which frontier vertices (see
``frontier.py``) can reach which, over the arcs done. Hardy, Lucet and Limnios do this for
undirected networks in "K-Terminal Network Reliability Measures With Binary Decision Diagrams".

Each vertex has a *slot* while it is on the frontier; the source has slot 0, and the sink slot 1.
Arrays are indexed ``[slot, node]``, and bit ``j`` of row ``i`` says that slot ``i`` reaches ``j``.
"""

from collections.abc import Sequence
from heapq import heappop, heappush

import numpy as np

from plantrel.arrays import Array, Bools
from plantrel.model.structure.network import SINK, SOURCE, Arc

_SLOTS = 64  # the bits in the largest mask
WIDEST_FRONTIER = _SLOTS - 4  # the source, the sink and the two ends of a new arc need slots too


def slots_of(arcs: Sequence[Arc]) -> dict[int, int]:
    """Give each vertex a slot from its first arc to its last. Low slots are reused first."""
    last = {vertex: step for step, arc in enumerate(arcs) for vertex in (arc.tail, arc.head)}
    slots, free = {SOURCE: SOURCE, SINK: SINK}, list(range(SINK + 1, _SLOTS))
    for step, arc in enumerate(arcs):
        for vertex in (arc.tail, arc.head):
            if vertex not in slots:
                slots[vertex] = heappop(free)
        for vertex in {arc.tail, arc.head} - {SOURCE, SINK}:
            if last[vertex] == step:
                heappush(free, slots[vertex])
    return slots


class ReachMasks:
    """Implements ``Summaries``. The flow is 1 if the source reaches the sink, and else 0."""

    def __init__(self, arcs: Sequence[Arc]) -> None:
        self._arcs = arcs
        # For each vertex, the steps of its first arc, its last arc in and its last arc out.
        self._first: dict[int, int] = {}
        self._last_in: dict[int, int] = {}
        self._last_out: dict[int, int] = {}
        for step, arc in enumerate(arcs):
            for tail, head in arc.directions():
                self._last_out[tail] = self._last_in[head] = step
            for vertex in {arc.tail, arc.head} - {SOURCE, SINK}:
                self._first.setdefault(vertex, step)
        self._slots = slots_of(arcs)
        self._rows = max(self._slots.values()) + 1
        self.dtype = np.min_scalar_type((1 << self._rows) - 1)

    def node_bytes(self, step: int) -> int:
        return self._rows * self.dtype.itemsize

    def start(self) -> Array:
        masks = np.zeros((self._rows, 1), self.dtype)
        masks[SOURCE], masks[SINK] = 1 << SOURCE, 1 << SINK
        return masks

    def add(self, summaries: Array, step: int, capacities: Array) -> Array:
        """Where the arc is open, whatever reaches its tail gains all that its head reaches."""
        arc, masks = self._arcs[step], summaries
        for vertex in (arc.tail, arc.head):
            if self._first.get(vertex) == step:  # a new vertex reaches only itself
                masks[self._slots[vertex]] = 1 << self._slots[vertex]
        tail, head = self._slots[arc.tail], self._slots[arc.head]
        entrances = 1 << tail | 1 << head if arc.both_ways else 1 << tail
        gain = (masks[head] | masks[tail] if arc.both_ways else masks[head]) * capacities
        masks |= ((masks & entrances) != 0) * gain
        for vertex in (arc.tail, arc.head):
            slot = self._slots[vertex]
            if vertex != SINK and self._last_out[vertex] == step:
                # No later arc leaves the vertex, so forget what reaches it.
                masks &= ~self.dtype.type(1 << slot)
            if vertex != SOURCE and self._last_in[vertex] == step:
                # No later arc enters the vertex, so forget what it reaches.
                masks[slot] = 0
        return masks

    def simplify(self, summaries: Array, done: int) -> tuple[Array, Bools]:
        """Clear the bits that cannot affect the outcome, so that more nodes become equal.

        The outcome is certain once the source reaches the sink, or either is cut off from the
        frontier. All such nodes become one of two: connected, or empty.
        """
        masks, sink = summaries, self.dtype.type(1 << SINK)
        fed = masks[SOURCE].copy()
        masks &= ~fed  # a second route to a vertex that the source feeds adds nothing
        drains = masks & sink
        masks *= drains == 0  # if a vertex drains to the sink, its other routes add nothing
        masks |= drains
        connected = (fed & sink) != 0
        certain = connected | (fed == 0) | ~drains.any(axis=0)
        masks[SOURCE] = fed
        masks *= ~certain
        masks[SOURCE] |= connected * sink
        return masks, certain

    def flows(self, summaries: Array) -> list[int]:
        flows: list[int] = ((summaries[SOURCE] >> SINK) & 1).tolist()
        return flows
