"""Boolean functions of multi-state variables, as decision diagrams that share their nodes.

A node tests one variable, and has a child for each state. No two nodes are alike, and no node has
all its children equal, so each function has exactly one diagram. Two functions are combined by
splitting both on their top variable, combining the children, and remembering the result. This is
the *apply* operation of Bryant, "Graph-Based Algorithms for Boolean Function Manipulation".
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from plantrel.arrays import Ints
from plantrel.diagram.budget import Budget

BYTES_PER_ENTRY = 400  # for a node or a remembered result, in Python's dictionaries
_BYTES_PER_LAID_OUT_NODE = BYTES_PER_ENTRY / 4
_CALLS_PER_LEVEL = 4


@contextmanager
def recursion_room(depth: int) -> Iterator[None]:
    """Raise Python's recursion limit enough to descend ``depth`` levels.

    That is safe, because calls between Python functions do not use the C stack.
    """
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + _CALLS_PER_LEVEL * depth)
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
        # A node is its level and its children. False and true lie below the last level.
        self._nodes: list[tuple[int, tuple[int, ...]]] = [(len(sizes), ())] * 2
        self._numbers: dict[tuple[int, tuple[int, ...]], int] = {}
        self._results: dict[tuple[int, int, int], int] = {}

    def test(self, level: int, truths: Sequence[bool]) -> int:
        """Return the function that is ``truths[state]``, for the state of one level's variable."""
        return self._node(level, tuple(map(int, truths)))

    def both(self, first: int, second: int) -> int:
        return self._combine(self.false, first, second)

    def either(self, first: int, second: int) -> int:
        return self._combine(self.true, first, second)

    def same(self, first: int, second: int) -> bool:
        return first == second

    def layers(self, function: int) -> tuple[list[Ints], list[int]]:
        """Return a function as ``Diagram`` holds it: each level's children, and the bottom values.

        Where the function skips a level, a node is added whose children are all the same.
        """
        levels, current, total = list[Ints](), [function], 0
        for level in range(len(self._sizes)):
            places: dict[int, int] = {}
            rows = [
                [places.setdefault(child, len(places)) for child in self._children(node, level)]
                for node in current
            ]
            levels.append(np.array(rows, np.int32).T)
            current, total = list(places), total + len(current)
            self._budget.require(total * _BYTES_PER_LAID_OUT_NODE)
        return levels, current

    def _children(self, node: int, level: int) -> tuple[int, ...]:
        """Return what a function becomes in each state of this level's variable."""
        top, children = self._nodes[node]
        return children if top == level else (node,) * self._sizes[level]

    def _node(self, level: int, children: tuple[int, ...]) -> int:
        """Return the one node with these children, which is made if it is new."""
        if children.count(children[0]) == len(children):
            return children[0]
        number = self._numbers.setdefault((level, children), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((level, children))
        return number

    def _combine(self, decisive: int, first: int, second: int) -> int:
        """Return the AND of two functions if ``decisive`` is false, or their OR if it is true.

        ``decisive`` is the constant that settles the result whatever the other function is.
        """
        if first > second:
            first, second = second, first
        if first <= self.true:  # a constant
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
