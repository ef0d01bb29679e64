"""What each history waits for, and when it will happen."""

from collections.abc import Callable, Mapping
from enum import IntEnum, auto
from itertools import accumulate, pairwise, starmap
from typing import TypeAlias

import numpy as np

from plantrel.arrays import NOISY_BITS, Array, Floats, Ints
from plantrel.simulation.tables import Pending, distinct, operand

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


def slot_bits(sections: Mapping[Awaited, int]) -> int:
    """Return how many bits hold a slot. A cell is its history, followed by these."""
    return (sum(sections.values()) - 1).bit_length()


class Agenda:
    """A *slot* belongs to one thing that has events, and a *cell* is one slot of one history.

    Of times that agree to ten digits, the earlier slot comes first. So a cell's *key* is the bits
    of its rounded time, ending in its slot. The least key of a history then names its next event,
    and NumPy finds a minimum far quicker than its place. The least key of each small group of slots
    is kept, so a step searches only those, and the groups that have changed.
    """

    def __init__(self, histories: int, sections: Mapping[Awaited, int]) -> None:
        """``sections`` says what the slots first wait for, and how many do, in their order."""
        bits = slot_bits(sections)
        self._bits, self._slot_mask = operand(bits), operand((1 << bits) - 1)
        self.size = histories << bits
        self.now = np.zeros(histories)
        self.awaited = np.full(self.size, Awaited.NOTHING, np.int8)
        bounds = pairwise(accumulate(sections.values(), initial=0))
        self._sections = dict(zip(sections, starmap(slice, bounds), strict=True))
        for awaited in sections:
            self.section(awaited).of(self.awaited)[:] = awaited

        self._times, self._changed = np.full(self.size, np.inf), Pending()
        self._first_cells = self.cells(np.arange(histories), 0)
        dropped, group_bits = max(bits, NOISY_BITS), max(bits - 1, 0) // 2
        self._group_bits = operand(group_bits)
        self._groups = self._times.reshape(-1, 1 << group_bits)
        self._half, self._kept = operand(1 << dropped - 1), operand(-1 << dropped)
        self._halvings = [operand(1 << bit) for bit in range(group_bits)]
        used = (sum(sections.values()) - 1 >> group_bits) + 1
        self._least = np.full((used, histories), np.iinfo(np.int64).max)
        self._histories = operand(histories)

    def section(self, awaited: Awaited) -> "Section":
        """Return the slots that first waited for something."""
        return Section(self, self._sections[awaited])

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
        self._changed.add(cells)

    def set_after(self, cells: Ints, lengths: Floats) -> None:
        self.set(cells, self.now[self.rows(cells)] + lengths)

    def advance(self) -> Ints:
        """Move each history to its next event, and return its cell. It stays until it is set."""
        if self._changed:
            self._search_groups(*self._changed.take())
        cells: Ints = self._first_cells + self.slots(self._least.min(axis=0))
        self.now = np.maximum(self.now, self._times.take(cells))
        return cells

    def _search_groups(self, changed: Ints) -> None:
        bits = self._group_bits
        groups: Ints = changed >> bits
        if len(groups) > self._least.size:
            groups = distinct(groups)
        keys = self._groups.take(groups, axis=0).reshape(-1).view(np.int64)
        keys += self._half
        keys &= self._kept
        for bit in self._halvings:  # ten times as quick as the minimum of each short row
            keys = np.minimum(keys[::2], keys[1::2] | bit)
        firsts = groups << bits  # adding these adds the history too, which moves its keys alike
        places = (self.slots(firsts) >> bits) * self._histories + self.rows(firsts)
        self._least.reshape(-1)[places] = keys + firsts


class Section:
    """The slots of the things of one kind, such as the tanks, which are numbered from 0."""

    def __init__(self, agenda: Agenda, slots: slice) -> None:
        self._agenda, self._first, self._slots = agenda, operand(slots.start), slots

    def cells(self, rows: Ints, things: Ints | int) -> Ints:
        return self._agenda.cells(rows, self._first + things)

    def things(self, cells: Ints) -> Ints:
        return self._agenda.slots(cells) - self._first

    def split(self, cells: Ints) -> tuple[Ints, Ints]:
        """Return the history and the thing of each cell."""
        return self._agenda.rows(cells), self.things(cells)

    def by_slot(self, by_thing: Array) -> Array:
        """Return a table in which a thing can be looked up by its slot."""
        return np.concatenate([np.zeros(self._slots.start, by_thing.dtype), by_thing])

    def of(self, by_cell: Array) -> Array:
        """Return a view, as ``[history, thing]``, of an array that has an entry for every cell."""
        return by_cell.reshape(len(self._agenda.now), -1)[:, self._slots]
