"""The maximum flow of a network in thousands of samples at once.

All that the source offers is put in as *excess*, and each vertex has *room* for what it can pass to
the sink. A round searches backwards from the room, 64 samples to a word, and then pushes the excess
forwards along the routes that it found, as far as they have capacity. Once no excess can reach any
room, what has been absorbed is the maximum flow (Goldberg and Tarjan, "A New Approach to the
Maximum-Flow Problem").

One round serves all the vertices with excess, but fills only the nearest room. So a network with
more consumers than suppliers is turned round.
"""

import time
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Array, Bools
from plantrel.model.failure.events import Events
from plantrel.model.structure.network import SINK, SOURCE, Arc, Network
from plantrel.sampling.bits import Bits, first_bits, pack, unpack
from plantrel.solver.flow import FlowProgram

_AT_ONCE, _CELLS_AT_ONCE = 1 << 14, 1 << 25
_MOST_ROUNDS = 60  # the few samples that need more get a linear program each


class Move(NamedTuple):
    """A step of a search, from a vertex that is reached to the next, along an arc."""

    arc: int
    near: int
    far: int


def sweep(moves: Iterable[Move], starts: Iterable[int]) -> tuple[list[Move], bool]:
    """Order moves away from the starts and then back, so that a search needs few passes.

    Also return whether any leads back. Those that cannot be reached at all are left out.
    """
    leaving = defaultdict(list)
    for move in moves:
        leaving[move.near].append(move)
    queue, outward, inward = list(starts), list[Move](), list[Move]()
    places = {vertex: place for place, vertex in enumerate(queue)}
    for vertex in queue:
        for move in leaving[vertex]:
            if move.far not in places:
                places[move.far] = len(queue)
                queue.append(move.far)
            (outward if places[move.far] > places[vertex] else inward).append(move)
    return outward + inward[::-1], bool(inward)


def capacity_of(arc: Arc, events: Events, bits: Bits, dtype: np.dtype[np.generic]) -> Array:
    """Return an arc's capacity in each sample, or just once if it never changes."""
    rows = defaultdict(list)
    for variable, allowed in arc.limits:
        for state in range(1, len(allowed)):
            rows[arc.capacity - allowed[state]].append(events.row(variable, state))
    capacity = np.full(1, arc.capacity, dtype)
    for loss, own in rows.items():
        damaged = unpack(np.bitwise_or.reduce(bits[own], axis=0))
        capacity = np.minimum(capacity, arc.capacity - np.array(loss, dtype) * damaged)
    return capacity


class BatchFlows:
    """Solves one network, in its own whole units."""

    def __init__(self, network: Network, events: Events) -> None:
        self._network, self._events, arcs = network, events, network.arcs
        suppliers = {arc.head for arc in arcs if arc.tail == SOURCE}
        is_turned = len({arc.tail for arc in arcs if arc.head == SINK}) > len(suppliers)
        ends = [(arc.head, arc.tail) if is_turned else (arc.tail, arc.head) for arc in arcs]
        start, goal = (SINK, SOURCE) if is_turned else (SOURCE, SINK)
        inner = sorted({vertex for pair in ends for vertex in pair} - {SOURCE, SINK})
        place = {vertex: row for row, vertex in enumerate(inner)}
        pairs = {(min(e), max(e)): None for e in ends if place.keys() >= {*e}}
        # The rows of the state: what is absorbed; each excess; each room; each pair's two ways.
        self._count, self._first_way = len(inner), 1 + 2 * len(inner)
        ways = {way: row for row, way in enumerate(w for pair in pairs for w in (pair, pair[::-1]))}
        rows = {way: self._first_way + row for way, row in ways.items()} | {(start, goal): 0}
        rows |= {(start, vertex): 1 + row for vertex, row in place.items()}
        rows |= {(vertex, goal): 1 + len(inner) + row for vertex, row in place.items()}
        self._height = self._first_way + len(ways)
        self._rows = [
            [rows[way] for way in ([own, own[::-1]] if arc.both_ways else [own]) if way in rows]
            for arc, own in zip(arcs, ends, strict=True)
        ]
        moves = (Move(row, place[head], place[tail]) for (tail, head), row in ways.items())
        self._moves = sweep(moves, {place[t]: 0 for t, h in ends if h == goal and t != start})[0]
        totals = [0] * self._height
        for arc, own in zip(arcs, self._rows, strict=True):
            for row in own:
                totals[row] += arc.capacity
        self._dtype = np.min_scalar_type(
            max(sum(totals[: 1 + len(inner)]), 2 * max(totals), network.limit)
        )

    def flows(self, bits: Bits, deadline: float) -> Array:
        """Return the flow of each sample, padding included."""
        words = max(min(_AT_ONCE, _CELLS_AT_ONCE // self._height) // 64, 1)
        parts = (bits[:, start : start + words] for start in range(0, bits.shape[1], words))
        found = [np.zeros(0, self._dtype), *(self._solved(part, deadline) for part in parts)]
        flows: Array = np.concatenate(found).clip(max=self._network.limit)
        return flows

    def _solved(self, bits: Bits, deadline: float) -> Array:
        state = np.zeros((self._height, 64 * bits.shape[1]), self._dtype)
        for arc, rows in zip(self._network.arcs, self._rows, strict=True):
            capacity = capacity_of(arc, self._events, bits, self._dtype)
            for row in rows:
                state[row] += capacity
        flows: Array = state[0].copy()
        samples = np.arange(len(flows))
        for _ in range(_MOST_ROUNDS):
            if time.monotonic() > deadline:
                raise TimeoutError
            excess, room = np.split(state[1 : self._first_way], 2)
            absorbed = np.minimum(excess, room)
            excess -= absorbed
            room -= absorbed
            state[0] += absorbed.sum(axis=0, dtype=self._dtype)
            flows[samples] = state[0]
            is_short = state[0] < self._network.limit
            if 2 * np.count_nonzero(is_short) < len(samples):
                state, samples = state.compress(is_short, axis=1), samples[is_short]
            if not len(samples) or not (is_moving := self._push(state)).any():
                return flows
            if 4 * np.count_nonzero(is_moving) < 3 * len(samples):
                state, samples = state.compress(is_moving, axis=1), samples[is_moving]
        flows[samples] = self._one_by_one(bits, samples.tolist())
        return flows

    def _push(self, state: Array) -> Bools:
        """Search and push once. Return in which samples some excess can reach some room."""
        count, excess, ways = state.shape[1], state[1 : 1 + self._count], state[self._first_way :]
        flags = pack(state[1:] != 0)
        has_excess, reached, is_open = np.split(flags, [self._count, 2 * self._count])
        unreached, steps = ~reached, list[tuple[Move, Bits]]()
        reached_rows, unreached_rows, open_rows = list(reached), list(unreached), list(is_open)
        changed = first_bits(count)
        while (changed & np.bitwise_or.reduce(has_excess & unreached, axis=0)).any():
            before = reached.copy()
            for move in self._moves:
                new = reached_rows[move.near] & open_rows[move.arc]
                new &= unreached_rows[move.far]
                if np.count_nonzero(new):
                    reached_rows[move.far] |= new
                    unreached_rows[move.far] ^= new
                    steps.append((move, new))
            changed = np.bitwise_or.reduce(reached ^ before, axis=0)
        is_moving = unpack(np.bitwise_or.reduce(has_excess & reached, axis=0), count)
        for (way, near, far), new in reversed(steps):
            if np.count_nonzero(new := new & has_excess[far]):
                has_excess[near] |= new
                amounts = np.minimum(excess[far], ways[way])
                amounts *= unpack(new, count)
                excess[far] -= amounts
                excess[near] += amounts
                ways[way] -= amounts
                ways[way ^ 1] += amounts
        return is_moving

    def _one_by_one(self, bits: Bits, samples: list[int]) -> list[int]:
        program, width = FlowProgram(self._network), 64 * bits.shape[1]
        columns = [
            np.broadcast_to(capacity_of(arc, self._events, bits, self._dtype), width)[samples]
            for arc in self._network.arcs
        ]
        return [program.solve(each).value for each in np.transpose(columns).tolist()]
