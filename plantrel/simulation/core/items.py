"""The life of an item: it fails, is found, waits for its delay, part and crew, and is repaired.

An *item* is one way in which one unit fails. Most variables are a single item.
"""

import math
from typing import Final

from plantrel.simulation.core.agenda import Agenda
from plantrel.simulation.core.crews import Crew
from plantrel.simulation.core.resources import Job, Store
from plantrel.simulation.core.stream import Stream
from plantrel.simulation.core.tree import StateLeaf

WORKING: Final = 0
HIDDEN: Final = 1
DELAYED: Final = 2
AWAITING_PART: Final = 3
AWAITING_CREW: Final = 4
UNDER_REPAIR: Final = 5
BEYOND_REPAIR: Final = 6

_ROUNDING: Final = 1e-13


class Item(Job):
    """Sets the state of a variable: that of its best unit, which has that of its worst item."""

    def __init__(self, agenda: Agenda, rank: int, name: str, leaf: StateLeaf) -> None:
        super().__init__(agenda, rank)
        self.name, self.leaf = name, leaf
        self.stride = 1
        """How many of the variable's states each of its own is worth. A mode may skip some."""
        self.units: list[list[Item]] | None = None
        """All the items of its variable, if it is not the only one."""
        self.shown_state = 0

    def start(self) -> None:
        """Begin a history."""
        raise NotImplementedError

    def renew(self) -> None:
        """Come out of a shutdown as new."""

    def show(self, state: int) -> None:
        shown = self.shown_state = state * self.stride
        if self.units is not None:
            shown = min([max([item.shown_state for item in unit]) for unit in self.units])
        self.leaf.change(shown)


class DrawnItem(Item):
    """One that has only probabilities, and so keeps one state for a whole history."""

    def __init__(self, agenda: Agenda, rank: int, name: str, leaf: StateLeaf) -> None:
        super().__init__(agenda, rank, name, leaf)
        self.chances: list[float] = []
        self.luck = Stream(0.0)

    def start(self) -> None:
        state = pick(self.chances, self.luck.next())
        self.show(state)
        if state:
            self.agenda.tell(self.name, "failed")


def pick(shares: list[float], drawn: float) -> int:
    """Return which of some shares that add up to 1 holds a number from 0 to 1."""
    for place in range(len(shares) - 1):
        drawn -= shares[place]
        if drawn < 0:
            return place
    return len(shares) - 1


class ChainItem(Item):
    """A Markov chain. Its stay in a state without capacity does not pause."""

    def __init__(self, agenda: Agenda, rank: int, name: str, leaf: StateLeaf) -> None:
        super().__init__(agenda, rank, name, leaf)
        self.first = self._state = 0
        self.ratios: list[float] = []
        self.mean_stays: list[float] = []
        self.heads: list[list[int]] = []
        self.shares: list[list[float]] = []
        """For each state: where it can lead, and how likely each of those is."""
        self.stays, self.luck = Stream(1.0), Stream(0.0)

    def start(self) -> None:
        self._enter(self.first)

    def renew(self) -> None:
        if self._state != self.first:
            self.agenda.tell(self.name, "restored")
        self._enter(self.first)

    def fire(self) -> None:
        old = self._state
        if self.ratios[old] and not self.has_come_of_age():
            return
        self._enter(self.heads[old][pick(self.shares[old], self.luck.next())])
        rise = self.ratios[self._state] - self.ratios[old]
        self.agenda.tell(
            self.name, "failed" if rise < 0 else "restored" if rise else "changed_state"
        )

    def _enter(self, state: int) -> None:
        self._state = state
        self.show(state)
        self.wait_for_age(self.stays.next() * self.mean_stays[state])


class TwoStateItem(Item):
    """One that works for a life, and then has failed until it is repaired."""

    def __init__(self, agenda: Agenda, rank: int, name: str, leaf: StateLeaf) -> None:
        super().__init__(agenda, rank, name, leaf)
        self.lives, self.luck = Stream(math.inf), Stream(0.0)
        self.share = 1.0
        """The chance that a life ends in this failure. A common cause has the other ends."""
        self.failed_at_first = 0.0
        """The chance that it begins a history failed."""
        self.tests: list[tuple[float, float]] | None = None
        """The first date and the interval of each proof test."""
        self.delays: Stream | None = None
        self.repairs: Stream | None = None
        self.store: Store | None = None
        self.crew: Crew | None = None
        self.phase = WORKING

    def start(self) -> None:
        self._begin_life()
        if self.failed_at_first and self.luck.next() < self.failed_at_first:
            self.fail_openly()

    def fire(self) -> None:
        if self.phase == WORKING:
            if self.has_come_of_age():
                self._end_life()
        elif self.phase == HIDDEN:
            self.agenda.tell(self.name, "found")
            self._call_for_repair()
        elif self.phase == DELAYED:
            self._get_part()
        else:
            self._restore()

    def serve(self) -> None:
        if self.phase == AWAITING_PART:
            self._get_crew()
        else:
            self._repair()

    def fail_openly(self) -> None:
        """Fail in a way that needs no test to be found, as at a start."""
        self._fail()
        self._call_for_repair()

    def renew(self) -> None:
        """A renewal stands in for the crew and the repair, but not for the spare part."""
        if self.phase in (HIDDEN, DELAYED) and not self._has_part():
            self.cancel()
        if self.phase == AWAITING_CREW and self.crew is not None:
            self.crew.withdraw(self)
        if self.phase == WORKING:
            self._begin_life()
        elif self.phase != AWAITING_PART:
            self._restore()

    def _begin_life(self) -> None:
        self.phase = WORKING
        self.show(0)
        self.wait_for_age(self.lives.next())

    def _end_life(self) -> None:
        if self.share < 1 and self.luck.next() >= self.share:
            self._begin_life()
        elif self.tests is not None:
            self._fail()
            self.phase = HIDDEN
            self.wait_until(_next_test(self.tests, self.agenda.now))
        else:
            self.fail_openly()

    def _fail(self) -> None:
        self.stop_ageing()
        self.show(1)
        self.agenda.tell(self.name, "failed")

    def _call_for_repair(self) -> None:
        if self.repairs is None and self.tests is not None:  # such an item is mended at once
            self.phase = UNDER_REPAIR
            self.wait(0.0)
        elif self.repairs is None:
            self.phase = BEYOND_REPAIR
        elif self.delays is None:
            self._get_part()
        else:
            self.phase = DELAYED
            self.wait(self.delays.next())

    def _get_part(self) -> None:
        if self._has_part():
            self._get_crew()

    def _has_part(self) -> bool:
        """Take a part, or begin to wait for one."""
        if self.store is None or self.store.take(self):
            return True
        self.phase = AWAITING_PART
        self.agenda.tell(self.name, "waiting_for_part")
        return False

    def _get_crew(self) -> None:
        if self.crew is None or self.crew.take(self):
            self._repair()
        else:
            self.phase = AWAITING_CREW
            self.agenda.tell(self.name, "waiting_for_crew")

    def _repair(self) -> None:
        assert self.repairs is not None
        self.phase = UNDER_REPAIR
        self.agenda.tell(self.name, "repair_started")
        work = self.repairs.next()
        self.wait_until(self.agenda.now + work if self.crew is None else self.crew.end_of(work))

    def _restore(self) -> None:
        had_crew = self.phase == UNDER_REPAIR
        self.agenda.tell(self.name, "restored")
        self._begin_life()
        if had_crew and self.crew is not None:
            self.crew.give_back()


def _next_test(tests: list[tuple[float, float]], now: float) -> float:
    """Return the first test that is not in the past."""
    soonest = math.inf
    for first, every in tests:
        passed = max(math.ceil((now * (1 - _ROUNDING) - first) / every), 0)
        soonest = min(soonest, first + passed * every)
    return soonest
