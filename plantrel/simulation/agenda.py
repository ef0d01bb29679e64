"""What each history waits for, and when it will happen."""

from collections.abc import Callable, Mapping
from enum import IntEnum, auto
from typing import TypeAlias

import numpy as np

from plantrel.arrays import NOISY_BITS, Array, Floats, Ints, coarse

Step: TypeAlias = Callable[[Ints], None]
"""Does something to some cells."""


class Awaited(IntEnum):
    """What a cell of the agenda is waiting for."""

    NOTHING = auto()
    TANK_LIMIT = auto()
    DATE = auto()
    DELIVERY = auto()
    STANDBY_START = auto()
    END_OF_LIFE = auto()
    TEST = auto()
    END_OF_DELAY = auto()
    PART = auto()
    CREW = auto()
    END_OF_REPAIR = auto()


class Agenda:
    """A *slot* belongs to one thing that has events, and a *cell* is one slot of one history.

    Each cell has a *key*: its time, rounded to ten digits, with its slot in place of the last bits.
    The least key of a history thus names its next event, and of equal times the earlier slot comes
    first. NumPy finds a minimum far quicker than its place. The least key of each small group of
    slots is kept, so a step searches only those, and the groups that have changed.
    """

    def __init__(self, histories: int, sections: Mapping[Awaited, int]) -> None:
        """``sections`` says what the slots first wait for, and how many do, in their order."""
        slots = sum(sections.values())
        self._bits = (slots - 1).bit_length()  # a cell is its history, followed by these
        self._group_bits = max(self._bits - 1, 0) // 2
        self._slot_mask, self._key_bits = (1 << self._bits) - 1, max(self._bits, NOISY_BITS)
        self.size = histories << self._bits
        self.now = np.zeros(histories)
        self.awaited = np.full(self.size, Awaited.NOTHING, np.int8)
        self.sections: dict[Awaited, Section] = {}
        first = 0
        for awaited, count in sections.items():
            self.sections[awaited] = section = Section(self, first, count)
            section.of(self.awaited)[:], first = awaited, first + count

        self._times = np.full(self.size, np.inf)
        self._keys = np.full(self.size, np.iinfo(np.int64).max)
        groups = (slots - 1 >> self._group_bits) + 1
        self._least = np.full((groups, histories), np.iinfo(np.int64).max)
        self._first_cells = self.cells(np.arange(histories), 0)
        self._changed: list[Ints] = []

    def cells(self, rows: Ints, slots: Ints | int) -> Ints:
        return (rows << self._bits) + slots

    def rows(self, cells: Ints) -> Ints:
        return cells >> self._bits

    def slots(self, cells: Ints) -> Ints:
        return cells & self._slot_mask

    def get(self, cells: Ints) -> Floats:
        return self._times[cells]

    def set(self, cells: Ints, times: Floats | float) -> None:
        self._times[cells] = times
        self._changed.append(cells)

    def set_after(self, cells: Ints, lengths: Floats) -> None:
        self.set(cells, self.now[self.rows(cells)] + lengths)

    def advance(self) -> Ints:
        """Move each history to its next event, and return its cell. It stays until it is set."""
        if self._changed:
            self._search_groups(np.concatenate(self._changed))
            self._changed.clear()
        cells: Ints = self._first_cells + self.slots(self._least.min(axis=0))
        self.now = np.maximum(self.now, self._times[cells])
        return cells

    def _search_groups(self, changed: Ints) -> None:
        slots, bits = self.slots(changed), self._group_bits
        self._keys[changed] = coarse(self._times[changed], self._key_bits) << self._key_bits | slots
        keys = self._keys.reshape(-1, 1 << bits).take(changed >> bits, axis=0).reshape(-1)
        for _ in range(bits):  # NumPy's own minimum of many short rows takes ten times as long
            keys = np.minimum(keys[::2], keys[1::2])
        self._least.reshape(-1)[(slots >> bits) * len(self.now) + self.rows(changed)] = keys


class Section:
    """The slots of the things of one kind, such as the tanks, which are numbered from 0."""

    def __init__(self, agenda: Agenda, first: int, count: int) -> None:
        self._agenda, self._first, self._count = agenda, first, count

    def cells(self, rows: Ints, things: Ints | int) -> Ints:
        return self._agenda.cells(rows, self._first + things)

    def things(self, cells: Ints) -> Ints:
        return self._agenda.slots(cells) - self._first

    def split(self, cells: Ints) -> tuple[Ints, Ints]:
        """Return the history and the thing of each cell."""
        return self._agenda.rows(cells), self.things(cells)

    def of(self, by_cell: Array) -> Array:
        """Return a view, as ``[history, thing]``, of an array that has an entry for every cell."""
        by_slot = by_cell.reshape(len(self._agenda.now), -1)
        return by_slot[:, self._first : self._first + self._count]
