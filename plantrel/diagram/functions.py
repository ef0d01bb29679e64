"""Boolean functions of multi-state variables, combined by recursion over shared nodes."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from plantrel.arrays import Ints
from plantrel.diagram.budget import Budget

BYTES_PER_ENTRY = 400  # of a node or a remembered result, in Python's dictionaries


@contextmanager
def recursion_room(depth: int) -> Iterator[None]:
    """Allow recursion through every level. Plain Python calls use no C stack."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + 4 * depth)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


class Functions:
    """A store of reduced decision diagrams. A function is the number of its top node."""

    false, true = 0, 1

    def __init__(self, sizes: Sequence[int], budget: Budget) -> None:
        """``sizes`` holds the number of states on each level."""
        self._sizes, self._budget = sizes, budget
        self._nodes: list[tuple[int, tuple[int, ...]]] = [(len(sizes), ())] * 2
        self._numbers: dict[tuple[int, tuple[int, ...]], int] = {}
        self._results: dict[tuple[int, int, int], int] = {}

    def test(self, level: int, truths: Sequence[bool]) -> int:
        """Return the function of one level's variable that has these values in its states."""
        return self._node(level, tuple(map(int, truths)))

    def both(self, first: int, second: int) -> int:
        return self._combine(self.false, first, second)

    def either(self, first: int, second: int) -> int:
        return self._combine(self.true, first, second)

    def same(self, first: int, second: int) -> bool:
        return first == second

    def layers(self, function: int) -> tuple[list[Ints], list[int]]:
        """Lay a function out with no level skipped; return the children and the bottom values."""
        levels, current, total = list[Ints](), [function], 0
        for level in range(len(self._sizes)):
            places: dict[int, int] = {}
            rows = [
                [places.setdefault(child, len(places)) for child in self._children(node, level)]
                for node in current
            ]
            levels.append(np.array(rows, np.int32).T)
            current, total = list(places), total + len(current)
            self._budget.require(total * BYTES_PER_ENTRY / 4)
        return levels, current

    def _children(self, node: int, level: int) -> tuple[int, ...]:
        top, children = self._nodes[node]
        return children if top == level else (node,) * self._sizes[level]

    def _node(self, level: int, children: tuple[int, ...]) -> int:
        if children.count(children[0]) == len(children):
            return children[0]
        number = self._numbers.setdefault((level, children), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((level, children))
        return number

    def _combine(self, decisive: int, first: int, second: int) -> int:
        if first > second:
            first, second = second, first
        if first <= self.true:
            return decisive if first == decisive else second
        if first == second:
            return first
        result = self._results.get((decisive, first, second))
        if result is None:
            self._budget.require(len(self._results) * BYTES_PER_ENTRY)
            level = min(self._nodes[first][0], self._nodes[second][0])
            pairs = zip(self._children(first, level), self._children(second, level), strict=True)
            children = [self._combine(decisive, one, other) for one, other in pairs]
            result = self._results[decisive, first, second] = self._node(level, tuple(children))
        return result
