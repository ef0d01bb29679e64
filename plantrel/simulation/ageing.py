"""The clocks that pause: those of idle standby members, and of what ages only while it runs.

A paused clock keeps what is left of its life. One that is due at this very moment does not pause.
"""

import numpy as np

from plantrel.arrays import Bools, Ints, coarse
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.dispatch import Dispatch
from plantrel.simulation.flows import Flows
from plantrel.simulation.items import Item, Parts
from plantrel.simulation.lifecycles import Lifecycles
from plantrel.simulation.states import VariableStates
from plantrel.simulation.tables import Lists, entries_of, where
from plantrel.simulation.watch import Stoppages, Watch


class PausingClocks:
    """Which items can pause, and on what each depends. This is the same in every history."""

    def __init__(self, parts: Parts, dispatch: Dispatch) -> None:
        plant = parts.plant
        members = {member.asset: member for group in parts.members.values() for member in group}

        def users(item: Item) -> list[str]:
            """Return the assets of which one must run for the item to age, if that is so."""
            assets = plant.dependants(item.failure.id)
            return [asset.id for asset in assets] * item.failure.upkeep.ages_only_running

        def holders(item: Item) -> list[int]:
            """Return the switch that keeps cold the member whose own item this is, if any."""
            owners = [asset.id for asset in plant.sharers(item.failure)]
            member = members.get(owners[0]) if len(owners) == 1 else None
            return [member.cold] if member else []

        numbered = [(n, item) for n, item in enumerate(parts.items) if users(item) or holders(item)]
        items = [item for _, item in numbered]
        assets = list(dict.fromkeys(name for item in items for name in users(item)))
        place = {name: number for number, name in enumerate(assets)}
        used = [[place[name] for name in users(item)] for item in items]
        # Zone 0 is the delivery, and the others follow the tanks among the rates.
        rates = [
            [z and z + len(dispatch.tanks) for z in dispatch.zones.get(a, [0])] for a in assets
        ]

        self.items = np.array([number for number, _ in numbered], np.intp)
        self.stopping = np.array([sum(map(bool, item.failure.ratios)) for item in items], np.intp)
        self.needs_a_user = np.array([*map(bool, used)], bool)
        self.switches, self.users = Lists([*map(holders, items)]), Lists(used)
        self.stoppages, self.rates = Stoppages(plant, assets), Lists(rates)
        variables = [
            {item.variable, *holders(item), *(v for a in own for v in self.stoppages.variables[a])}
            for item, own in zip(items, used, strict=True)
        ]
        self.of_variable = Lists.inverse(variables, len(plant.variables))
        self.of_rate = Lists.inverse(
            [{r for a in own for r in rates[a]} for own in used], dispatch.width
        )


class Ageing:
    """What is left of each paused life in each history."""

    def __init__(
        self,
        clocks: PausingClocks,
        agenda: Agenda,
        lifecycles: Lifecycles,
        states: VariableStates,
        flows: Flows,
    ) -> None:
        self._clocks, self._agenda = clocks, agenda
        self._lifecycles, self._flows = lifecycles, flows
        self._left = lifecycles.paused_lives = np.zeros(agenda.size)
        self._is_flowing = np.zeros(flows.rates.shape, bool)
        self._watch = Watch(clocks.of_variable, len(clocks.items), len(agenda.now))
        states.watches.append(self._watch)

    def update(self, new_rates: Ints) -> None:
        """Pause and resume clocks, given the histories in which the rates may have changed."""
        if self._clocks.needs_a_user.any():
            self._follow_rates(new_rates)
        if not self._watch:
            return
        agenda, (rows, clocks) = self._agenda, self._watch.take()
        cells = self._lifecycles.slots.cells(rows, self._clocks.items[clocks])
        alive = where(agenda.awaited[cells] == Awaited.END_OF_LIFE.value)
        rows, clocks, cells = rows[alive], clocks[alive], cells[alive]
        should_pause = self._are_held(rows, clocks)
        should_pause &= self._lifecycles.states[cells] < self._clocks.stopping[clocks]
        is_paused = self._left[cells] > 0

        resuming = cells[where(is_paused & ~should_pause)]
        agenda.set_after(resuming, self._left[resuming])
        self._left[resuming] = 0
        own = where(should_pause & ~is_paused)
        due, now = agenda.get(cells[own]), agenda.now[rows[own]]
        later = where(coarse(due) > coarse(now))
        self._left[cells[own[later]]] = (due - now)[later]
        agenda.set(cells[own[later]], np.inf)

    def _follow_rates(self, rows: Ints) -> None:
        is_flowing = self._flows.rates.take(rows, axis=0) > 0
        turned = where((is_flowing != self._is_flowing.take(rows, axis=0)).reshape(-1))
        if len(turned):
            places, rates = np.divmod(turned, is_flowing.shape[1])
            self._is_flowing[rows[places], rates] = is_flowing[places, rates]
            owners, entries = self._clocks.of_rate.spread(rates)
            self._watch.add(rows[places[owners]], self._clocks.of_rate.entries[entries])

    def _are_held(self, rows: Ints, clocks: Ints) -> Bools:
        """Return which clocks belong to a member that is cold, or have no user that runs."""
        tables, states = self._clocks, self._flows.gauges.states

        def is_set(owners: Ints, switches: Ints) -> Bools:
            return entries_of(states, rows[owners], switches) > 0

        def runs(owners: Ints, assets: Ints) -> Bools:
            own = rows[owners]
            flows = tables.rates.any(assets, lambda k, r: entries_of(self._is_flowing, own[k], r))
            flows &= tables.stoppages.are_free(states, own, assets)
            return flows

        are_held = tables.switches.any(clocks, is_set)
        are_held |= tables.needs_a_user[clocks] & ~tables.users.any(clocks, runs)
        return are_held
