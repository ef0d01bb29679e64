"""The capacity tree: how much of its capacity anything has, given the states of the variables.

A *leaf* is a variable. A *block* has the least that its children allow, or their sum up to 1. Like
a variable, a block has a few states, from the best capacity ratio to the worst, and its children's
states decide which it is in. A node may have several parents, as a shared utility does.

Within a block, ratios count a common unit, so that sums and ties are exact.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np

from plantrel.arrays import Array, Ints
from plantrel.errors import TooLargeError

MOST_STATES = 20_000

Share: TypeAlias = Fraction | None
"""A child's capacity over its block's. ``None`` is unlimited: any ratio above 0 is enough."""

_Ratios: TypeAlias = tuple[Fraction, ...]
_Digits: TypeAlias = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Leaf:
    """A variable, by its index, with the ratio that each of its states leaves."""

    variable: int
    ratios: _Ratios
    name: str = ""


@dataclass(frozen=True, eq=False)
class Shape:
    """The arithmetic of a block, which alike blocks share."""

    is_parallel: bool
    full: int
    """The amount that stands for a ratio of 1."""
    allowed: tuple[tuple[int, ...], ...]
    """The amount that each child gives in each of its states."""
    amounts: tuple[int, ...]
    """The amount in each of the block's own states, from the best."""

    @cached_property
    def ratios(self) -> _Ratios:
        return tuple(Fraction(amount, self.full or 1) for amount in self.amounts)

    @cached_property
    def state_of(self) -> Mapping[int, int]:
        """The state that has each amount."""
        return {amount: state for state, amount in enumerate(self.amounts)}

    def state(self, children: Sequence[int]) -> int:
        """Return the block's state, given those of its children."""
        given = [allowed[state] for allowed, state in zip(self.allowed, children, strict=True)]
        return self.state_of[
            min(self.full, sum(given)) if self.is_parallel else min(self.full, *given)
        ]

    @property
    def start(self) -> int:
        """The amount before any child has counted."""
        return 0 if self.is_parallel else self.full

    def given(self, child: int, states: Ints) -> Array:
        """Return the amounts that a child gives in some states."""
        return self._as_array(self.allowed[child])[states]

    def joined(self, so_far: Array | int, given: Array) -> Array:
        """Return the amounts once one more child has counted."""
        return np.minimum(so_far + given, self.full) if self.is_parallel else given.clip(max=so_far)

    def states(self, amounts: Array | int) -> Ints:
        """Return the states that have some amounts."""
        return np.searchsorted(-self._as_array(self.amounts), -amounts)

    def _as_array(self, amounts: Sequence[int]) -> Array:
        return np.array(amounts, np.int64 if self.full < 2**62 else object)


@dataclass(frozen=True, eq=False)
class Block:
    """Some nodes in series or in parallel."""

    children: tuple["Node", ...]
    shape: Shape

    @property
    def ratios(self) -> _Ratios:
        return self.shape.ratios


Node: TypeAlias = Leaf | Block


def in_series(children: Iterable[tuple[Share, Node]], most: Fraction = Fraction(1)) -> Block:
    """Return the block that has the least of its children's shares, and at most ``most``."""
    return _block(children, most, is_parallel=False)


def in_parallel(children: Iterable[tuple[Share, Node]]) -> Block:
    """Return the block that has the sum of its children's shares, up to 1."""
    return _block(children, Fraction(1), is_parallel=True)


def _block(children: Iterable[tuple[Share, Node]], most: Fraction, *, is_parallel: bool) -> Block:
    pairs = list(children)
    key = tuple((_digits(share), tuple(map(_digits, node.ratios))) for share, node in pairs)
    return Block(tuple(node for _, node in pairs), _shape(key, most, is_parallel))


def _digits(share: Share) -> _Digits:
    """Return a key for a fraction, which is itself slow to hash. Unlimited is 1 over 0."""
    return (1, 0) if share is None else share.as_integer_ratio()


@lru_cache(maxsize=4096)
def _shape(
    children: tuple[tuple[_Digits, tuple[_Digits, ...]], ...], most: Fraction, is_parallel: bool
) -> Shape:
    def ratio(share: _Digits, own: _Digits) -> Fraction:
        if not share[1]:
            return most if own[0] else Fraction(0)
        return min(Fraction(*share) * Fraction(*own), most)

    given = [[ratio(share, own) for own in ratios] for share, ratios in children]
    full = math.lcm(most.denominator, *(each.denominator for row in given for each in row))
    allowed = tuple(tuple(int(each * full) for each in row) for row in given)
    return _counted(allowed, full if most else 0, is_parallel)


def from_amounts(limits: Mapping[Node, tuple[int, ...]], full: int, *, is_parallel: bool) -> Block:
    """Return a block, given the amount that each child allows in each of its states."""
    return Block(tuple(limits), _counted(tuple(limits.values()), full, is_parallel))


@lru_cache(maxsize=4096)
def _counted(allowed: tuple[tuple[int, ...], ...], full: int, is_parallel: bool) -> Shape:
    amounts = {0} if is_parallel else {full}
    for row in map(set, allowed):
        if is_parallel:
            amounts = {min(so_far + more, full) for so_far in amounts for more in row}
        else:
            best = min(max(amounts), max(row))
            amounts = {each for each in amounts | row if each <= best}
        if len(amounts) > MOST_STATES:
            raise TooLargeError(
                f"an assembly can have over {MOST_STATES:,} different capacities, which is the "
                "limit; round the capacities of its parts"
            )
    return Shape(is_parallel, full, allowed, tuple(sorted(amounts, reverse=True)))


def bottom_up(roots: Iterable[Node], closed: Collection[Node] = ()) -> list[Node]:
    """Return each node under some roots once, after its children. ``closed`` ones have none."""
    order: dict[Node, None] = {}
    opened: set[Node] = set()
    stack = list(roots)[::-1]
    while stack:
        if isinstance(node := stack[-1], Block) and node not in opened and node not in closed:
            opened.add(node)
            stack += (child for child in reversed(node.children) if child not in order)
        else:
            order[stack.pop()] = None
    return list(order)
