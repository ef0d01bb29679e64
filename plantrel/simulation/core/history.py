"""One history: take the next timer, let it act, and work out all that follows at once."""

from collections.abc import Callable, Sequence

from plantrel.simulation.core.agenda import SAME_MOMENT, Agenda
from plantrel.simulation.core.calendar import Calendar
from plantrel.simulation.core.clocks import AgeClock
from plantrel.simulation.core.crews import Crew
from plantrel.simulation.core.flows import Flows
from plantrel.simulation.core.items import Item
from plantrel.simulation.core.ledger import Ledger
from plantrel.simulation.core.resources import Store
from plantrel.simulation.core.restarts import Restarter
from plantrel.simulation.core.standby import Rota
from plantrel.simulation.core.stream import RandomStream
from plantrel.simulation.core.tanks import Tank
from plantrel.simulation.core.tree import Alerts, Watcher


class History:
    """All the parts of a simulated plant. Each history begins by resetting them."""

    def __init__(self, agenda: Agenda, flows: Flows, ledger: Ledger) -> None:
        self.agenda, self.flows, self.ledger = agenda, flows, ledger
        self.calendar = Calendar(agenda, 0, [], ledger)
        self.draws: list[RandomStream] = []
        self.items: list[Item] = []
        self.crews: list[Crew] = []
        self.stores: list[Store] = []
        self.groups: list[Rota] = []
        self.tanks: list[Tank] = []
        self.clocks: list[AgeClock] = []
        self.restarters: list[Restarter] = []
        self.flow_watchers: list[Watcher] = []
        """The keepers of clocks, and those of restarters."""
        self.alerted_groups = Alerts()
        self.alerted_restarts = Alerts()
        self.alerted_clocks = Alerts()

    def play(self, numbers: Sequence[float], after_step: Callable[[], None] | None = None) -> None:
        """Play from new to the end, with these random numbers."""
        agenda, tree, calendar = self.agenda, self.flows.tree, self.calendar
        self._start(numbers)
        while True:
            self._settle()
            if after_step is not None:
                after_step()
            if calendar.is_over():
                break
            timer = agenda.take_next()
            if tree.is_altered and timer.time > agenda.now * (1 + SAME_MOMENT):
                self.ledger.begin_stretch()
            agenda.now = max(agenda.now, timer.time)
            timer.fire()
        for resource in self.crews + self.stores:
            resource.book()
        for tank in self.tanks:
            tank.book()

    def _start(self, numbers: Sequence[float]) -> None:
        self.agenda.reset()
        self.ledger.reset()
        self.flows.forget()
        for draws in self.draws:
            draws.reset(numbers)
        for resource in self.crews + self.stores:
            resource.reset()
        for tank in self.tanks:
            tank.reset()
        for clock in self.clocks:
            clock.reset()
        for restarter in self.restarters:
            restarter.reset()
        for watcher in self.flow_watchers:
            watcher.alert()
        for group in self.groups:  # before any item can, so that their order is always the same
            group.alert()
        for group in self.groups:
            for member in group.members:
                member.reset()
        for item in self.items:
            item.show(0)
        self.agenda.tell("", "start")
        for item in self.items:
            item.start()
        self.calendar.start()

    def _settle(self) -> None:
        """A tank that leaves its limit changes the flows again, and so this may take two rounds."""
        flows = self.flows
        while self._update_flows():
            key, inflows = flows.key, flows.case.inflows
            for place, tank in enumerate(self.tanks):
                tank.follow(inflows[place])
            if flows.key == key:
                break
        self.alerted_clocks.attend()

    def _update_flows(self) -> bool:
        """Decide who runs, as if nothing had to restart. Return whether the case is another."""
        for restarter in self.restarters:
            restarter.lift()
        self.alerted_groups.attend()
        is_another = self.flows.update()
        if not self.restarters:
            return is_another
        self.alerted_restarts.attend()
        for restarter in self.restarters:
            restarter.put_back()
        return self.flows.update() or is_another
