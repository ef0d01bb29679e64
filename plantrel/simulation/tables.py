"""Small array tools for work on some of the histories."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from plantrel.arrays import Array, Bools, Floats, Ints
from plantrel.simulation.streams import Keys


class Lists:
    """A list of numbers for each of some things."""

    def __init__(self, lists: Sequence[Sequence[int]]) -> None:
        self._sizes = np.array([len(each) for each in lists], np.intp)
        self._starts = self._sizes.cumsum() - self._sizes
        self.entries = np.array([entry for each in lists for entry in each], np.intp)
        self._longest = int(self._sizes.max(initial=0))
        self.are_single = bool((self._sizes == 1).all())

    @classmethod
    def inverse(cls, lists: Sequence[Iterable[int]], count: int) -> "Lists":
        """Return, for each number below ``count``, the places of the lists that hold it."""
        holders: list[list[int]] = [[] for _ in range(count)]
        for place, numbers in enumerate(lists):
            for number in numbers:
                holders[number].append(place)
        return cls(holders)

    def spread(self, things: Ints) -> tuple[Ints, Ints]:
        """Return, for every entry of some things, which of them it belongs to, and its place."""
        if self.are_single:
            return np.arange(len(things)), things
        sizes = self._sizes[things]
        if self._longest <= 1:
            owners = where(sizes > 0)
            return owners, self._starts[things[owners]]
        owners = np.arange(len(things)).repeat(sizes)
        shifts = self._starts[things] - sizes.cumsum() + sizes
        return owners, np.arange(len(owners)) + shifts[owners]

    def any(self, things: Ints, holds: Callable[[Ints, Ints], Bools]) -> Bools:
        """Return whether each thing has an entry that passes a test of its owners and entries."""
        owners, places = self.spread(things)
        found = np.zeros(len(things), bool)
        if len(owners):
            found[owners[where(holds(owners, self.entries[places]))]] = True
        return found


class Memo:
    """Rows of results by 64-bit key. A new key takes over its slot, so the size stays fixed."""

    def __init__(self, width: int, bits: int) -> None:
        self._shift = np.array(64 - bits, np.uint64)
        self._keys = np.zeros(1 << bits, np.uint64)
        self._rows = np.zeros((1 << bits, width))

    def get(self, keys: Keys, work_out: Callable[[Ints], Floats]) -> Floats:
        """Return the row of each key. ``work_out`` gives those at some places among the keys."""
        slots = (keys >> self._shift).view(np.int64)
        rows = self._rows.take(slots, axis=0)
        if len(missing := where(self._keys[slots] != keys)):
            _, first, place = np.unique(keys[missing], return_index=True, return_inverse=True)
            found = work_out(missing[first])
            rows[missing] = found[place]
            kept = np.unique(slots[missing[first]], return_index=True)[1]
            new = missing[first[kept]]
            self._keys[slots[new]], self._rows[slots[new]] = keys[new], found[kept]
        return rows


class Pending:
    """Changes that wait to be dealt with together. Each is a few arrays of equal length."""

    def __init__(self) -> None:
        self._changes: list[tuple[Array, ...]] = []

    def __bool__(self) -> bool:
        return bool(self._changes)

    def add(self, *arrays: Array) -> None:
        self._changes.append(arrays)

    def take(self) -> Sequence[Array]:
        """Return all the changes as one, and forget them."""
        changes, self._changes = self._changes, []
        if len(changes) == 1:
            return changes[0]
        return [np.concatenate(each) for each in zip(*changes, strict=True)]


def where(flags: Bools) -> Ints:
    """Return the places of the flags that are set. It is `flatnonzero` without its overhead."""
    return flags.nonzero()[0]


def rows_with_any(flags: Bools) -> Ints:
    """Return the rows in which some flag is set. `any` is slow along short rows."""
    found = np.zeros(len(flags), bool)
    found[where(flags.reshape(-1)) // flags.shape[1]] = True
    return where(found)


def entries_of(table: Array, rows: Ints, columns: Ints) -> Array:
    """Return ``table[rows, columns]``, in a third of the time."""
    entries: Array = table.reshape(-1)[rows * table.shape[1] + columns]
    return entries


def operand(number: int) -> Ints:
    """Return a number as an array without axes, which saves NumPy half the cost of a small sum."""
    return np.array(number)


def distinct(numbers: Array) -> Array:
    """Return each number once, in order. It is `unique` without its overhead."""
    numbers = np.sort(numbers)
    is_new = np.ones(len(numbers), bool)
    is_new[1:] = numbers[1:] != numbers[:-1]
    return numbers[where(is_new)]


def padded(lists: Sequence[Sequence[int]], filler: int) -> Ints:
    """Return lists as the rows of one array."""
    width = max(map(len, lists), default=0)
    rows = [[*each, *[filler] * (width - len(each))] for each in lists]
    return np.array(rows, np.intp).reshape(len(lists), width)


def repeating(lists: Sequence[Sequence[int]]) -> Ints:
    """Return lists as the rows of one array, each filled up with its own first entry, or with 0."""
    rows = padded([each or [0] for each in lists], -1)
    return np.where(rows < 0, rows[:, :1], rows)


def turns(groups: Array) -> list[Ints]:
    """Split places into turns, in none of which a group occurs twice. Their order is kept."""
    found, left = list[Ints](), np.arange(len(groups))
    while len(left):
        first = np.unique(groups[left], return_index=True)[1]
        found.append(left[first])
        left = np.delete(left, first)
    return found
