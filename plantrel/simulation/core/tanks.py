"""A tank, whose level changes at a constant rate between two events."""

from typing import Final

from plantrel.simulation.core.agenda import SAME_MOMENT, Agenda, Timer
from plantrel.simulation.core.tree import StateLeaf

EMPTY: Final = 1
FULL: Final = 2
"""The bits of the state of a tank's leaf. A tank of no volume has both."""


class Tank(Timer):
    """It is marked as empty or full when it gets there, and unmarked once its rate leads away."""

    def __init__(self, agenda: Agenda, rank: int, name: str, limits: StateLeaf) -> None:
        super().__init__(agenda, rank)
        self.name, self.limits = name, limits
        self.volume = self.initial = 0.0
        self.all: list[Tank] = []
        """The tanks of the plant, this one included."""
        self._level = self._rate = self._since = 0.0
        self._time_empty = self._time_full = self._times_emptied = self._level_by_time = 0.0

    def reset(self) -> None:
        self._level, self._rate, self._since = self.initial, 0.0, 0.0
        self._time_empty = self._time_full = self._times_emptied = self._level_by_time = 0.0
        self.limits.change(
            (EMPTY if self._level <= 0 else 0) + (FULL if self._level >= self.volume else 0)
        )

    def level(self) -> float:
        level = self._level + self._rate * (self.agenda.now - self._since)
        return min(max(level, 0.0), self.volume)

    def follow(self, rate: float) -> None:
        """Take a new net inflow."""
        if rate == self._rate:
            return
        self.book()
        self._rate = rate
        if rate:
            self.limits.change(self.limits.state & (FULL if rate > 0 else EMPTY))
            self.wait(((self.volume if rate > 0 else 0.0) - self._level) / rate)
        else:
            self.cancel()

    def fire(self) -> None:
        """Mark all the tanks that are due, before the first can stop another."""
        for tank in self.all:
            is_due = tank.slot is not None and tank.time <= self.agenda.now * (1 + SAME_MOMENT)
            if tank is self or is_due:
                tank.reach_limit()

    def reach_limit(self) -> None:
        self.book()
        self.cancel()
        is_full = self._rate > 0
        self._level, self._rate = self.volume if is_full else 0.0, 0.0
        self._times_emptied += not is_full
        self.limits.change(FULL if is_full else EMPTY)
        self.limits.alert_watchers()
        self.agenda.tell(self.name, "full" if is_full else "empty")

    def book(self) -> None:
        """Bring the level and the accounts up to now."""
        length, old, new = self.agenda.now - self._since, self._level, self.level()
        self._level, self._since = new, self.agenda.now
        self._level_by_time += length * (old + new) / 2
        if not self._rate:
            self._time_empty += length if old <= 0 else 0.0
            self._time_full += length if old >= self.volume else 0.0

    def accounts(self) -> list[float]:
        return [self._time_empty, self._time_full, self._times_emptied, self._level_by_time]
