"""What is due to happen, and when.

The period is cut into slots that hold about one timer each, as in Brown, "Calendar Queues". A timer
is then set in a few steps however many others wait, which is far quicker than with a heap.
"""

from typing import Final

SAME_MOMENT: Final = 1e-10
"""Times that differ by less than this share count as one."""

_OFFSET: Final = 0.6180339887  # keeps round times away from the ends of the slots


class Timer:
    """Something that waits for a moment. Of those due together, the lowest ``rank`` is first."""

    def __init__(self, agenda: "Agenda", rank: int) -> None:
        self.agenda, self.rank = agenda, rank
        self.time = 0.0
        self.slot: Slot | None = None
        self.later: Timer | None = None
        """The next in its slot."""

    def fire(self) -> None:
        """Do what was waited for."""
        raise NotImplementedError

    def wait(self, length: float) -> None:
        self.wait_until(self.agenda.now + length)

    def wait_until(self, time: float) -> None:
        self.cancel()
        if time <= self.agenda.end:
            self.time = max(time, self.agenda.now)
            self.agenda.slot_at(self.time).add(self)

    def cancel(self) -> None:
        if self.slot is not None:
            self.slot.remove(self)

    def is_before(self, other: "Timer") -> bool:
        gap, noise = other.time - self.time, SAME_MOMENT * self.time
        return gap > noise or (gap >= -noise and self.rank < other.rank)


class Slot:
    """The timers of one short stretch of time, each of which leads to the next."""

    def __init__(self, following: "Slot | None") -> None:
        self.following = following
        self.first: Timer | None = None

    def add(self, timer: Timer) -> None:
        earlier: Timer | None = None
        later = self.first
        while later is not None and not timer.is_before(later):
            earlier, later = later, later.later
        timer.slot, timer.later = self, later
        self._link(earlier, timer)

    def remove(self, timer: Timer) -> None:
        earlier: Timer | None = None
        each = self.first
        while each is not None and each is not timer:
            earlier, each = each, each.later
        self._link(earlier, timer.later)
        timer.slot = timer.later = None

    def _link(self, earlier: Timer | None, later: Timer | None) -> None:
        if earlier is None:
            self.first = later
        else:
            earlier.later = later


class Agenda:
    """The time in a history, its timers, and if it is asked for, its log."""

    def __init__(self, end: float, slots: int) -> None:
        self.now, self.end, self._slots_per_time = 0.0, end, slots / end
        self._slots = [Slot(None)]
        for _ in range(slots):
            self._slots.append(Slot(self._slots[-1]))
        self._slots.reverse()
        self._present = self._slots[0]
        self.log: list[tuple[str, str]] | None = None

    def reset(self) -> None:
        slot: Slot | None = self._present
        while slot is not None:
            while slot.first is not None:
                slot.remove(slot.first)
            slot = slot.following
        self.now, self._present = 0.0, self._slots[0]

    def slot_at(self, time: float) -> Slot:
        return self._slots[int(time * self._slots_per_time + _OFFSET)]

    def take_next(self) -> Timer:
        """Return the next timer. There is always one, since the end is a date too."""
        slot = self._present
        while slot.first is None:
            assert slot.following is not None
            slot = slot.following
        self._present, timer = slot, slot.first
        slot.remove(timer)
        return timer

    def tell(self, name: str, event: str) -> None:
        if self.log is not None:
            self.log.append((name, event))
