"""The dates that every history meets: shutdowns, steps of demand, and the end of each year."""

from plantrel.simulation.core.agenda import SAME_MOMENT, Agenda, Timer
from plantrel.simulation.core.items import Item
from plantrel.simulation.core.ledger import Ledger
from plantrel.simulation.core.tree import StateLeaf


class Date:
    """What happens at one moment."""

    def __init__(self, time: float, year: int) -> None:
        self.time, self.year = time, year
        self.settings: list[tuple[StateLeaf, int]] = []
        self.events: list[tuple[str, str]] = []
        self.renewed: list[Item] = []
        self.may_begin_an_outage = False


class Calendar(Timer):
    """Carries out the dates. The first is time 0, and the last is the end."""

    def __init__(self, agenda: Agenda, rank: int, dates: list[Date], ledger: Ledger) -> None:
        super().__init__(agenda, rank)
        self._dates, self._ledger, self._next = dates, ledger, 0

    def start(self) -> None:
        self._next = 0
        self.fire()

    def is_over(self) -> bool:
        return self._next == len(self._dates)

    def fire(self) -> None:
        date, ledger = self._dates[self._next], self._ledger
        ledger.book()
        ledger.year = date.year
        if date.may_begin_an_outage:
            ledger.planned_moment = date.time * (1 + SAME_MOMENT)
        for leaf, state in date.settings:
            leaf.change(state)
        for name, event in date.events:
            self.agenda.tell(name, event)
        for item in date.renewed:
            item.renew()
        self._next += 1
        if not self.is_over():
            self.wait_until(self._dates[self._next].time)
