"""Judges for structures that need no LP: they decide every sample of a batch at once."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from plantrel.model.assets import ProcessGraph
from plantrel.model.events import Events
from plantrel.model.network import SINK, SOURCE, Network
from plantrel.model.plant import Plant
from plantrel.model.process import Running, upstream_first
from plantrel.sampling.bits import ONES, Bits, pack, unpack


def _none_of(bits: Bits, rows: list[int]) -> Bits:
    clear: Bits = ~np.bitwise_or.reduce(bits[rows], axis=0)
    return clear


class RouteJudge:
    """For an all-or-nothing network: whether any open route leads from source to sink."""

    def __init__(self, network: Network, events: Events) -> None:
        self._closing = [
            [events.row(variable, allowed.index(0)) for variable, allowed in arc.limits]
            for arc in network.arcs
        ]
        leaving = defaultdict(list)
        for index, arc in enumerate(network.arcs):
            for tail, head in arc.directions():
                leaving[tail].append((index, head))
        places, queue = {SOURCE: 0}, [SOURCE]
        outward: list[tuple[int, int, int]] = []
        inward: list[tuple[int, int, int]] = []
        for tail in queue:
            for index, head in leaving[tail]:
                if head not in places:
                    places[head] = len(queue)
                    queue.append(head)
                move = index, places[tail], places[head]
                (outward if places[head] > places[tail] else inward).append(move)
        self._moves = outward + inward[::-1]
        self._has_detours = bool(inward)
        self._vertices, self._sink = len(places) + 1, places.get(SINK, len(places))

    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        is_open = [_none_of(bits, rows) for rows in self._closing]
        reached = np.zeros((self._vertices, len(wanted)), np.uint64)
        reached[0] = wanted
        rows = list(reached)
        while True:
            before = reached.copy()
            for index, tail, head in self._moves:
                rows[head] |= rows[tail] & is_open[index]
            cut_off: Bits = wanted & ~reached[self._sink]
            if not self._has_detours or not ((reached ^ before) & cut_off).any():
                return cut_off


class SumJudge:
    """For arcs that all lead straight from source to sink: whether their sum is enough."""

    def __init__(self, network: Network, events: Events) -> None:
        self._network, self._events = network, events
        self._dtype = np.min_scalar_type(network.limit * len(network.arcs))

    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        total = np.zeros(64 * len(wanted), self._dtype)
        for arc in self._network.arcs:
            capacity = np.full(1, arc.capacity, self._dtype)
            for variable, allowed in arc.limits:
                for state in range(1, len(allowed)):
                    loss = np.array(allowed[0] - allowed[state], self._dtype)
                    damaged = unpack(bits[self._events.row(variable, state)])
                    capacity = np.minimum(capacity, arc.capacity - loss * damaged)
            total += capacity
        return pack(total < self._network.limit) & wanted


class _BitLogic:
    def __init__(self, words: int) -> None:
        self.true, self.false = np.full(words, ONES), np.zeros(words, np.uint64)

    def both(self, first: Bits, second: Bits) -> Bits:
        return first & second

    def either(self, first: Bits, second: Bits) -> Bits:
        return first | second

    def same(self, first: Bits, second: Bits) -> bool:
        return bool((first == second).all())


class ProcessJudge:
    """For a process graph: whether every product is made."""

    def __init__(self, plant: Plant, graph: ProcessGraph, events: Events) -> None:
        self._plant, self._events = plant, events
        self._units = upstream_first(graph, graph.products)

    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        logic = _BitLogic(len(wanted))

        def is_in(variable: int, marked: Sequence[bool]) -> Bits:
            """The marked states come first, so one event says whether it has left them."""
            if all(marked) or not any(marked):
                return logic.true if marked[0] else logic.false
            return _none_of(bits, [self._events.row(variable, sum(marked))])

        return wanted & ~Running(self._plant, self._units, logic, is_in).works
