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
    """Yield the variables of a ``canonical`` circuit in each order."""
    return (_order(circuit, preference) for preference in _PREFERENCES)


def _order(circuit: Circuit, preference: _Preference) -> list[int]:
    order, placed = dict[int, None](), 0

    def key(node: int) -> tuple[float, ...]:
        own = circuit.supports[node]
        about = _Input(own.bit_count(), (own & placed).bit_count(), len(circuit.parents[node]))
        return preference(about)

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


def canonical(circuit: Circuit) -> Circuit:
    """Return a circuit with the inputs of each gate in the order of their fingerprints.

    A fingerprint is a number that sums up what is below a node, above it, and below that.
    """
    found = dict.fromkeys(circuit.nodes, 0)
    found |= {n: hash((g.kind == "all", g.votes, 1)) for n, g in circuit.gates.items()}
    upwards = circuit.nodes, circuit.inputs
    downwards = circuit.nodes[::-1], circuit.parents.__getitem__
    for nodes, neighbours in (upwards, downwards, upwards, downwards):
        for node in nodes:
            found[node] = hash((found[node], *sorted(found[each] for each in neighbours(node))))
    gates = {
        node: gate._replace(inputs=tuple(sorted(gate.inputs, key=found.__getitem__)))
        for node, gate in circuit.gates.items()
    }
    return Circuit(circuit.top, gates, circuit.checks)
