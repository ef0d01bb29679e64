"""Clocks that pause, and the lives that they count down.

A block's clock counts the time that its parent's clock does, but only while it is on. So a stop
turns off one clock, and not one for each item. An item learns of it when its life falls due: it
then waits for the rest.
"""

from typing import Final

from plantrel.simulation.core.agenda import SAME_MOMENT, Agenda, Timer
from plantrel.simulation.core.tree import Alerts, StateNode, Watcher


class AgeClock:
    def __init__(self, agenda: Agenda, parent: "AgeClock | None") -> None:
        self._agenda, self._parent = agenda, parent
        self.is_on, self._counted, self._since = True, 0.0, 0.0
        self.paused: list[Ageing] = []

    def reset(self) -> None:
        self.is_on, self._counted, self._since = True, 0.0, 0.0
        self.paused = []

    def read(self) -> float:
        return self._counted + self._outer_time() - self._since if self.is_on else self._counted

    def turn(self, is_on: bool) -> None:
        if is_on == self.is_on:
            return
        if is_on:
            self.is_on, self._since = True, self._outer_time()
            if self.paused:
                paused, self.paused = self.paused, []
                for each in paused:
                    each.resume()
        else:
            self._counted, self.is_on = self.read(), False

    def stopped_by(self) -> "AgeClock | None":
        """Return the clock that keeps it from counting, if any does."""
        if not self.is_on:
            return self
        return None if self._parent is None else self._parent.stopped_by()

    def _outer_time(self) -> float:
        return self._agenda.now if self._parent is None else self._parent.read()


_NO_DORMANCY: Final = list[tuple[AgeClock, float]]()


class RunningHours(Watcher):
    """Keeps a clock on while a node runs. Under a parent's clock, its own capacity decides that."""

    def __init__(self, alerts: Alerts, node: StateNode, clock: AgeClock, is_nested: bool) -> None:
        super().__init__(alerts)
        self._node, self._clock, self._is_nested = node, clock, is_nested

    def look(self) -> None:
        self._clock.turn(self._node.has_capacity() if self._is_nested else self._node.is_running())


class Ageing(Timer):
    """A timer that can wait for an age."""

    def __init__(self, agenda: Agenda, rank: int) -> None:
        super().__init__(agenda, rank)
        self.clock: AgeClock | None = None
        """What counts its age; without one, the calendar."""
        self.dormancies = _NO_DORMANCY
        """The clocks that run while it stands by, each with the pace at which it then ages."""
        self._due = 0.0
        self._is_paused = False

    def wait_for_age(self, length: float) -> None:
        self._due, self._is_paused = self.age() + length, False
        self.wait(length)

    def stop_ageing(self) -> None:
        self._is_paused = False
        self.cancel()

    def age(self) -> float:
        """Return a reading of which only the differences mean anything."""
        age = self.agenda.now if self.clock is None else self.clock.read()
        for clock, pace in self.dormancies:
            age += pace * clock.read()
        return age

    def has_come_of_age(self) -> bool:
        """Whether the age that it waited for has come. If not, it waits on."""
        if self.clock is None or self._due - self.age() <= SAME_MOMENT * self.agenda.now:
            self._is_paused = False
            return True
        self._wait_for_the_rest(self.clock)
        return False

    def resume(self) -> None:
        if self._is_paused and self.clock is not None:
            self._wait_for_the_rest(self.clock)

    def _wait_for_the_rest(self, clock: AgeClock) -> None:
        pace, stopped_by = 1.0, clock.stopped_by()
        self._is_paused = stopped_by is not None
        if stopped_by is not None:
            stopped_by.paused.append(self)
            pace = 0.0
            for dormant, dormancy in self.dormancies:
                if (stopped_by := dormant.stopped_by()) is None:
                    pace += dormancy
                else:
                    stopped_by.paused.append(self)
        if pace:
            self.wait((self._due - self.age()) / pace)
        else:
            self.cancel()
