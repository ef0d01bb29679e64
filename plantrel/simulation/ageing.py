"""The clocks that pause: those of idle standby members, and of what ages only while it runs.

A paused clock keeps what is left of its life. One that is due at this very moment does not pause.
"""

import numpy as np

from plantrel.arrays import Bools, Ints
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.dispatch import Dispatch
from plantrel.simulation.flows import Flows
from plantrel.simulation.items import Item, Parts
from plantrel.simulation.lifecycles import Lifecycles
from plantrel.simulation.states import Stoppages, VariableStates
from plantrel.simulation.tables import repeating, where


class PausingClocks:
    """Which items can pause, and on what each depends. This is the same in every history."""

    def __init__(self, parts: Parts, dispatch: Dispatch) -> None:
        plant = parts.plant
        members = {member.asset: member for group in parts.members.values() for member in group}

        def users(item: Item) -> list[str]:
            return [asset.id for asset in plant.dependants(item.failure.id)]

        def holders(item: Item) -> list[int]:
            """Return the switches that hold back the member whose own item this is."""
            owners = [asset.id for asset in plant.sharers(item.failure)]
            member = members.get(owners[0]) if len(owners) == 1 else None
            return [s for s in (member.idle, member.starting) if s is not None] if member else []

        def runs(item: Item) -> bool:
            return item.failure.upkeep.ages_only_running and bool(users(item))

        numbered = [(n, item) for n, item in enumerate(parts.items) if runs(item) or holders(item)]
        items = [item for _, item in numbered]
        self.items = np.array([number for number, _ in numbered], np.intp)
        self.assets = list(dict.fromkeys(name for i in items if runs(i) for name in users(i)))
        place = {name: number for number, name in enumerate(self.assets)}
        self.runs = np.array([*map(runs, items)], bool)
        self.users = repeating([[place[n] for n in users(i)] if runs(i) else [] for i in items])
        self.is_member = np.array([bool(holders(item)) for item in items], bool)
        self.switches = repeating([*map(holders, items)])
        self.stopping = np.array([sum(map(bool, item.failure.ratios)) for item in items], np.intp)
        # Zone 0 is the delivery, and the others follow the tanks among the rates.
        zones = (dispatch.zones.get(name, [0]) for name in self.assets)
        self.rates = repeating([[z and z + len(dispatch.tanks) for z in each] for each in zones])


class Ageing:
    """What is left of each paused life in each history."""

    def __init__(
        self,
        clocks: PausingClocks,
        parts: Parts,
        agenda: Agenda,
        lifecycles: Lifecycles,
        states: VariableStates,
        flows: Flows,
    ) -> None:
        self._clocks, self._agenda, self._lifecycles, self._flows = (
            clocks,
            agenda,
            lifecycles,
            flows,
        )
        count = len(agenda.now)
        self._stoppages = Stoppages(parts.plant, clocks.assets, count, but=())
        states.watchers.append(self._stoppages)
        self._is_paused, self._left = np.zeros(agenda.size, bool), np.zeros(agenda.size)
        lifecycles.on_new_life = self._forget

    def update(self) -> None:
        """Pause and resume clocks, as the flows and the switches now stand."""
        items, agenda, slots = self._clocks.items, self._agenda, self._lifecycles.slots
        should_pause = self._should_pause()
        should_pause &= slots.of(agenda.awaited)[:, items] == Awaited.END_OF_LIFE.value
        should_pause &= slots.of(self._lifecycles.states)[:, items] < self._clocks.stopping
        rows, places = (should_pause != slots.of(self._is_paused)[:, items]).nonzero()
        pausing, cells = should_pause[rows, places], slots.cells(rows, items[places])

        left = agenda.get(cells) - agenda.now[rows]
        if len(own := where(pausing & (left > 0))):
            self._is_paused[cells[own]], self._left[cells[own]] = True, left[own]
            agenda.set(cells[own], np.inf)
        if len(cells := cells[~pausing]):
            self._is_paused[cells] = False
            cells = cells[agenda.awaited[cells] == Awaited.END_OF_LIFE.value]
            agenda.set_after(cells, self._left[cells])

    def _should_pause(self) -> Bools:
        clocks, flows = self._clocks, self._flows
        pauses = np.zeros((len(flows.rates), len(clocks.items)), bool)
        if clocks.is_member.any():
            pauses |= clocks.is_member & _any_of(flows.states > 0, clocks.switches)
        if clocks.assets:
            running = self._stoppages.are_free(slice(None)) & _any_of(flows.rates > 0, clocks.rates)
            pauses |= clocks.runs & ~_any_of(running, clocks.users)
        return pauses

    def _forget(self, cells: Ints) -> None:
        self._is_paused[cells] = False


def _any_of(flags: Bools, columns: Ints) -> Bools:
    """Return, for each row of ``columns``, whether any of those columns of the flags is set."""
    found: Bools = flags.take(columns[:, 0], axis=1)
    for each in columns.T[1:]:
        found |= flags.take(each, axis=1)
    return found
