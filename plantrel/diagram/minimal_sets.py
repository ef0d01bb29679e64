"""Minimal cut sets and path sets, held as a shared graph and never listed in full.

The construction is that of Rauzy, "New Algorithms for Fault Trees Analysis", for several states.
At each node of the diagram, the minimal sets that put its variable in some state are those of that
branch, less the ones that already do with the variable one state milder.
"""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from plantrel.diagram.budget import Budget
from plantrel.diagram.layered import Diagram

Member: TypeAlias = tuple[int, int]
"""A variable and a state: that state or worse in a cut set, that state or better in a path set."""

_NONE, _EMPTY_SET = 0, 1
_BYTES_PER_ENTRY = 400  # for a node or a remembered result, in Python's dictionaries
_CALLS_PER_LEVEL = 4


@contextmanager
def _recursion_room(depth: int) -> Iterator[None]:
    """Raise Python's recursion limit enough to descend ``depth`` levels.

    That is safe, because calls between Python functions do not use the C stack.
    """
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + _CALLS_PER_LEVEL * depth)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


class MinimalSets:
    """The minimal cut sets of a failure diagram, or its minimal path sets.

    A node has one child for each *rank*: how many states its variable is from the one that needs
    no mention. Nodes whose variable is in no set are left out.
    """

    def __init__(
        self, diagram: Diagram, budget: Budget, *, paths: bool = False, sizes: Sequence[int] = ()
    ) -> None:
        """``sizes`` says what each variable adds to the order of a set; 1, if left out."""
        self._diagram, self._budget, self._paths = diagram, budget, paths
        self._sizes = [sizes[variable] if sizes else 1 for variable in diagram.variables]
        self._nodes: list[tuple[int, tuple[int, ...]]] = [(len(diagram.variables), ())] * 2
        self._numbers: dict[tuple[int, tuple[int, ...]], int] = {}
        self._differences: dict[tuple[int, int], int] = {}
        self._require(3 * diagram.size)
        below = [_EMPTY_SET if bool(failed) != paths else _NONE for failed in diagram.outcomes]
        with _recursion_room(len(diagram.variables)):
            for level in reversed(range(len(diagram.variables))):
                children = diagram.children[level][:: -1 if paths else 1].T.tolist()
                below = [self._minimal(level, [below[c] for c in row]) for row in children]
        self._root = below[0]
        self._differences.clear()
        self._live = self._reachable()
        counts = {_NONE: 0, _EMPTY_SET: 1}
        for node in self._live:
            counts[node] = sum(counts[child] for child in self._nodes[node][1])
        self.count = counts[self._root]

    def counts_by_order(self) -> dict[int, int]:
        """Return how many sets there are of each size."""
        # A node's counts are the digits of one long integer, from its lowest order up.
        digit = self.count.bit_length() // 8 + 1
        last_parent = {child: node for node in self._live for child in self._nodes[node][1]}
        packed = {_EMPTY_SET: (0, 1)}
        for node in self._live:
            level, children = self._nodes[node]
            added = [0] + [self._sizes[level]] * (len(children) - 1)
            terms = [(packed[c][0] + added[r], packed[c][1]) for r, c in enumerate(children) if c]
            lowest = min(order for order, _ in terms)
            packed[node] = lowest, sum(n << 8 * digit * (order - lowest) for order, n in terms)
            for child in children:
                if last_parent[child] == node:
                    packed.pop(child, None)
        lowest, number = packed.get(self._root, (0, 0))
        octets = number.to_bytes(number.bit_length() // 8 + 1, "little")
        starts = range(0, len(octets), digit)
        counts = (int.from_bytes(octets[start : start + digit], "little") for start in starts)
        return {order: sets for order, sets in enumerate(counts, lowest) if sets}

    def cheapest(
        self, costs: Sequence[Sequence[float]], max_order: int | None = None
    ) -> Iterator[list[Member]]:
        """Yield sets by rising total of ``costs[variable][state]``.

        The cheapest way down from each node is known, so a set is one walk. Every branch that a
        walk passes up is queued as a detour, by its own least total. ``room`` is the order that a
        set may still take on.
        """
        least: dict[tuple[int, int], float] = {}

        def options(node: int, room: int) -> list[tuple[float, int, int, Member | None]]:
            """Return each branch's least cost, child, room and new member, cheapest first."""
            level, children = self._nodes[node]
            variable, found = self._diagram.variables[level], []
            spent = 0 if max_order is None else self._sizes[level]
            for rank, child in enumerate(children):
                state = len(children) - 1 - rank if self._paths else rank
                left, cost = (room - spent, costs[variable][state]) if rank else (room, 0.0)
                member = (variable, state) if rank else None
                found.append((cost + remaining(child, left), child, left, member))
            return sorted(found, key=lambda option: option[0])

        def remaining(node: int, room: int) -> float:
            if room < 0 or node <= _EMPTY_SET:
                return 0.0 if node == _EMPTY_SET and room >= 0 else math.inf
            if (node, room) not in least:
                self._require(len(least))
                least[node, room] = options(node, room)[0][0]
            return least[node, room]

        with _recursion_room(len(self._diagram.variables)):
            total = remaining(self._root, max_order or 0)
        clock = count()
        queue = [(total, 0, self._root, max_order or 0, list[Member](), 0, list[Member]())]
        while queue and queue[0][0] < math.inf:
            total, _, node, room, earlier, length, last = heappop(queue)
            members = earlier[:length] + last
            while node > _EMPTY_SET:
                (best, node, room, member), *others = options(node, room)
                for cost, child, left, other in others:
                    detour = child, left, members, len(members), [other] if other else []
                    heappush(queue, (total + cost - best, next(clock), *detour))
                members += [member] if member else []
            self._require(len(queue))
            yield sorted(members)

    def _minimal(self, level: int, branches: list[int]) -> int:
        """Return the minimal sets of a diagram node, from those of its branches."""
        pairs = zip(branches[1:], branches, strict=False)
        return self._node(level, (branches[0], *[self._without(a, b) for a, b in pairs]))

    def _node(self, level: int, children: tuple[int, ...]) -> int:
        """Return the one node with these children, or none if its variable is in no set."""
        if not any(children[1:]):
            return children[0]
        number = self._numbers.setdefault((level, children), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((level, children))
        return number

    def _without(self, family: int, unwanted: int) -> int:
        """Return the sets of ``family`` that are not among the ``unwanted``.

        A plain difference is enough. More failures never help, so a minimal set of a worse branch
        that contains one of a milder branch is that very set.
        """
        level, children = self._nodes[family]
        while self._nodes[unwanted][0] < level:
            unwanted = self._nodes[unwanted][1][0]
        if family in (unwanted, _NONE):
            return _NONE
        if unwanted == _NONE:
            return family
        result = self._differences.get((family, unwanted))
        if result is None:
            self._require(len(self._differences) + len(self._nodes))
            other_level, others = self._nodes[unwanted]
            if other_level > level:
                kept = (self._without(children[0], unwanted), *children[1:])
            else:
                kept = (*[self._without(a, b) for a, b in zip(children, others, strict=True)],)
            result = self._differences[family, unwanted] = self._node(level, kept)
        return result

    def _reachable(self) -> list[int]:
        """Return the inner nodes under the root, children before their parents."""
        live = {self._root}
        for node in range(self._root, _EMPTY_SET, -1):
            if node in live:
                live.update(self._nodes[node][1])
        return sorted(live - {_NONE, _EMPTY_SET})

    def _require(self, entries: int) -> None:
        self._budget.require(entries * _BYTES_PER_ENTRY, "family of minimal sets")
