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
        self.slot = -1
        """Its place in the agenda, or -1 while it waits for nothing."""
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
            self.agenda.add(self)

    def cancel(self) -> None:
        if self.slot >= 0:
            self.agenda.remove(self)

    def is_before(self, other: "Timer") -> bool:
        gap, noise = other.time - self.time, SAME_MOMENT * self.time
        return gap > noise or (gap >= -noise and self.rank < other.rank)


class Agenda:
    """The time in a history, its timers, and if it is asked for, its log."""

    def __init__(self, end: float, slots: int) -> None:
        self.now, self.end, self._slots_per_time = 0.0, end, slots / end
        self._firsts: list[Timer | None] = [None] * (slots + 1)
        """The first timer of each slot. Each timer leads to the next."""
        self._present = 0
        self.log: list[tuple[str, str]] | None = None

    def reset(self) -> None:
        for slot in range(self._present, len(self._firsts)):
            while (timer := self._firsts[slot]) is not None:
                self.remove(timer)
        self.now, self._present = 0.0, 0

    def add(self, timer: Timer) -> None:
        slot = int(timer.time * self._slots_per_time + _OFFSET)
        earlier: Timer | None = None
        later = self._firsts[slot]
        while later is not None and not timer.is_before(later):
            earlier, later = later, later.later
        timer.slot, timer.later = slot, later
        self._link(slot, earlier, timer)

    def remove(self, timer: Timer) -> None:
        earlier: Timer | None = None
        each = self._firsts[timer.slot]
        while each is not None and each is not timer:
            earlier, each = each, each.later
        self._link(timer.slot, earlier, timer.later)
        timer.slot, timer.later = -1, None

    def take_next(self) -> Timer:
        """Return the next timer. There is always one, since the end is a date too."""
        while (timer := self._firsts[self._present]) is None:
            self._present += 1
        self.remove(timer)
        return timer

    def tell(self, name: str, event: str) -> None:
        if self.log is not None:
            self.log.append((name, event))

    def _link(self, slot: int, earlier: Timer | None, later: Timer | None) -> None:
        if earlier is None:
            self._firsts[slot] = later
        else:
            earlier.later = later
