"""Search for a walk of a graph that keeps few nodes half finished (see ``traversals.py``).

Many walks grow side by side, from every start, and the most promising survive each step. That is
far slower than any one traversal, but can halve the frontier of an irregular mesh. It follows Inoue
and Minato, "Acceleration of ZDD Construction for Subgraph Enumeration via Path-width Optimization".
"""

from collections.abc import Iterator, Mapping
from heapq import nsmallest
from typing import Any, NamedTuple

from plantrel.diagram.traversals import Graph

_STEPS_AHEAD = 30  # for which a frontier is taken to stay as wide as it is


def by_beam_search(graph: Graph, width: int) -> list[str]:
    """Return the best of ``width`` walks of a connected graph. Sets of nodes are held as bits."""
    names = sorted(graph)
    bits = {name: 1 << place for place, name in enumerate(names)}
    around = {bits[name]: sum(map(bits.__getitem__, graph[name])) for name in names}
    beam = [_Walk(3.0, bit, bit, others, (bit,)) for bit, others in around.items()]
    for _ in names[1:]:
        longer: dict[int, _Walk] = {}
        for walk in beam:
            for step in _steps(walk, around):
                if step.visited not in longer or step.cost < longer[step.visited].cost:
                    longer[step.visited] = step
        beam = nsmallest(width, longer.values(), key=_promise)
    order, trail = [], beam[0].trail
    while trail:
        order.append(names[trail[0].bit_length() - 1])
        trail = trail[1:] and trail[1]
    return order[::-1]


class _Walk(NamedTuple):
    cost: float
    visited: int
    half_finished: int
    waiting: int
    """The neighbours that are not yet visited."""
    trail: tuple[Any, ...]
    """The last node, and the trail before it."""


def _steps(walk: _Walk, around: Mapping[int, int]) -> list[_Walk]:
    """Return the walks that are one node longer. One that adds no waiting node is taken at once."""
    steps = []
    for node in _each_bit(walk.waiting):
        visited, half_finished = walk.visited | node, walk.half_finished | node
        for each in _each_bit(node | (around[node] & half_finished)):
            half_finished ^= 0 if around[each] & ~visited else each
        waiting = (walk.waiting | around[node]) & ~visited
        cost = walk.cost + 3.0 ** half_finished.bit_count()
        steps.append(_Walk(cost, visited, half_finished, waiting, (node, walk.trail)))
        if not waiting & ~walk.waiting:
            return steps[-1:]
    return steps


def _promise(walk: _Walk) -> float:
    width = (walk.half_finished.bit_count() + walk.waiting.bit_count()) / 2
    return walk.cost + _STEPS_AHEAD * float(3**width)


def _each_bit(bits: int) -> Iterator[int]:
    while bits:
        yield (lowest := bits & -bits)
        bits ^= lowest
