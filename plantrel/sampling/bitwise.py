"""Judges for structures that need no LP: they decide every sample of a batch at once."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import count
from operator import and_, or_, xor
from typing import Any

import numpy as np

from plantrel.model.failure.events import Events
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import ProcessGraph
from plantrel.model.structure.network import SINK, SOURCE, Network
from plantrel.model.structure.process import Running, upstream_first
from plantrel.sampling.batch_flows import BatchFlows, Move, capacity_of, sweep
from plantrel.sampling.bits import ONES, Bits, pack, select, unpack

_FEW_WORDS = 64


def _none_of(bits: Bits, rows: list[int]) -> Bits:
    clear: Bits = ~np.bitwise_or.reduce(bits[rows], axis=0)
    return clear


class RouteJudge:
    """For an all-or-nothing network: whether any open route leads from source to sink.

    With a limit above 1, each arc into the sink is a consumer, and routes must lead to them all.
    """

    def __init__(self, network: Network, events: Events) -> None:
        self._closing = [
            [events.row(variable, allowed.index(0)) for variable, allowed in arc.limits]
            for arc in network.arcs
        ]
        places = defaultdict[int, int](count(SINK + 1).__next__, {SOURCE: SOURCE, SINK: SINK})
        moves = [
            Move(index, places[tail], places[head])
            for index, arc in enumerate(network.arcs)
            for tail, head in arc.directions()
        ]
        self._consumers = [move for move in moves if move.far == SINK]
        self._moves, self._has_detours = sweep((m for m in moves if m.far != SINK), [SOURCE])
        self._vertices = len(places)
        self._join = and_ if network.limit > 1 else or_

    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        if len(wanted) > _FEW_WORDS:
            cut_off: Bits = self._cut_off(list(bits), wanted)
            return cut_off
        # On short rows, Python's own long integers are far quicker than arrays.
        *rows, samples = (int.from_bytes(row.tobytes(), "little") for row in (*bits, wanted))
        found = self._cut_off(rows, samples).to_bytes(wanted.nbytes, "little")
        return np.frombuffer(found, np.uint64)

    def _cut_off(self, events: Sequence[Any], wanted: Any) -> Any:
        nothing = wanted & 0
        is_open = [~reduce(or_, map(events.__getitem__, rows), nothing) for rows in self._closing]
        reached = [wanted] + [nothing] * (self._vertices - 1)
        while self._consumers:
            before = reached.copy()
            for index, tail, head in self._moves:
                reached[head] = reached[head] | (reached[tail] & is_open[index])
            served = (reached[tail] & is_open[index] for index, tail, _ in self._consumers)
            cut_off = wanted & ~reduce(self._join, served)
            if not self._has_detours or not np.any(
                reduce(or_, map(xor, reached, before)) & cut_off
            ):
                return cut_off
        return wanted


class SumJudge:
    """For arcs that all lead straight from source to sink: whether their sum is enough."""

    def __init__(self, network: Network, events: Events) -> None:
        self._network, self._events = network, events
        self._dtype = np.min_scalar_type(network.limit * len(network.arcs))

    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        total = np.zeros(64 * len(wanted), self._dtype)
        for arc in self._network.arcs:
            total += capacity_of(arc, self._events, bits, self._dtype)
        return pack(total < self._network.limit) & wanted


class BatchJudge:
    """For any network: whether its maximum flow is enough. Its work follows the samples wanted."""

    def __init__(self, network: Network, events: Events) -> None:
        self._limit, self._flows = network.limit, BatchFlows(network, events)

    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        samples = np.flatnonzero(flags := unpack(wanted))
        flows = self._flows.flows(pack(select(bits, samples)), deadline)
        flags[samples] = flows[: len(samples)] < self._limit
        return pack(flags)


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
