"""When each thing next happens in each history."""

import math

import numpy as np

from plantrel.arrays import Floats, Ints

_ONE_GROUP = 200  # slots up to which a plain search of them all is the quickest


class Agenda:
    """A time in each slot of each history. Of equal times, the earlier slot comes first.

    With many slots, the soonest time of each group of them is kept too. Finding the next event then
    takes a search of the groups and of one group, and so grows as the root of the slots.
    """

    def __init__(self, histories: int, slots: int) -> None:
        self._size = slots if slots <= _ONE_GROUP else math.isqrt(slots) + 1
        self._groups = -(-slots // self._size)
        self._width = self._groups * self._size
        self._times = np.full(histories * self._width, np.inf)
        self._starts = np.arange(histories) * self._width
        self._soonest = np.full(histories * self._groups, np.inf)
        self._changed: list[Ints] = []
        self._taken = 0
        self.now = np.zeros(histories)

    def reserve(self, count: int) -> int:
        """Return the first of this many slots, which come after all those reserved before."""
        self._taken += count
        return self._taken - count

    def advance(self) -> Ints:
        """Move each history to its next event, and return the slots of those events."""
        by_group = self._times.reshape(-1, self._size)
        if self._groups == 1:
            slots = by_group.argmin(axis=1)
        else:
            changed = np.concatenate([np.zeros(0, np.intp), *self._changed]) // self._size
            first = by_group.take(changed, axis=0).argmin(axis=1)
            self._soonest[changed] = self._times.take(changed * self._size + first)
            self._changed.clear()
            groups = self._soonest.reshape(-1, self._groups).argmin(axis=1)
            within = by_group.take(self._starts // self._size + groups, axis=0).argmin(axis=1)
            slots = groups * self._size + within
        self.now = self._times.take(self._starts + slots)
        return np.asarray(slots)

    def get(self, rows: Ints, slots: Ints | int) -> Floats:
        return self._times.take(rows * self._width + slots)

    def set(self, rows: Ints, slots: Ints | int, times: Floats | float) -> None:
        cells = rows * self._width + slots
        self._times[cells] = times
        if self._groups > 1:
            self._changed.append(cells.ravel())

    def set_after(self, rows: Ints, slots: Ints | int, lengths: Floats) -> None:
        self.set(rows, slots, self.now.take(rows) + lengths)
