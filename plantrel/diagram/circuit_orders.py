"""Orders in which a circuit's variables may be decided. No one order suits every fault tree.

Each is that of a depth-first search, and they differ in which input of a gate they take next. Ties
go by a fingerprint of each node's place in the circuit, so that names and the order of a file
hardly matter.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from plantrel.diagram.circuits import Circuit

_MOST_RANKED_AGAIN = 100  # a gate with more inputs ranks them just once


class _Input(NamedTuple):
    size: int
    """Its number of variables."""
    placed: int
    """How many of those are in the order already."""
    parents: int


_Preference: TypeAlias = Callable[[_Input], tuple[float, ...]]
_PREFERENCES: tuple[_Preference, ...] = (
    lambda each: (-each.parents, -each.size),  # the most shared
    lambda each: (each.size - each.placed, -each.size, -each.parents),  # the least that is new
    lambda each: (-each.placed / each.size, each.size, -each.parents),  # the nearest, then small
    lambda each: (-each.placed / each.size, -each.size, -each.parents),  # the nearest, then large
    lambda each: (each.size > 1, -each.size, -each.parents),  # single variables, then the largest
)


def orders_of(circuit: Circuit) -> Iterator[list[int]]:
    """Yield the circuit's variables in each order."""
    fingerprints = _fingerprints(circuit)
    return (_order(circuit, preference, fingerprints) for preference in _PREFERENCES)


def _order(circuit: Circuit, preference: _Preference, fingerprints: dict[int, int]) -> list[int]:
    order, placed = dict[int, None](), 0

    def key(node: int) -> tuple[float, ...]:
        own = circuit.supports[node]
        about = _Input(own.bit_count(), (own & placed).bit_count(), len(circuit.parents[node]))
        return *preference(about), fingerprints[node]

    def rank(node: int) -> Iterator[int]:
        left = [each for each in circuit.inputs(node) if circuit.supports[each] & ~placed]
        while 1 < len(left) <= _MOST_RANKED_AGAIN:
            left.remove(best := min(left, key=key))
            yield best
        yield from sorted(left, key=key)

    for node, is_finished in circuit.visits(rank):
        if is_finished and node in circuit.checks:
            order[circuit.checks[node].variable] = None
            placed |= circuit.supports[node]
    return list(order)


def _fingerprints(circuit: Circuit) -> dict[int, int]:
    """Return a number for each node that sums up what is below it, above it, and below that."""
    found = {
        node: int(node in circuit.gates and circuit.gates[node].is_all) for node in circuit.nodes
    }
    upwards, downwards = (
        (circuit.nodes, circuit.inputs),
        (circuit.nodes[::-1], circuit.parents.__getitem__),
    )
    for nodes, neighbours in (upwards, downwards, upwards, downwards):
        for node in nodes:
            found[node] = hash((found[node], *sorted(found[each] for each in neighbours(node))))
    return found
