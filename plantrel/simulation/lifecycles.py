"""The life of every item: it fails, is found, waits for its delay, part and crew, and is repaired.

Each step takes some cells of the agenda, each an item in a history, and moves those items on.
"""

import numpy as np

from plantrel.arrays import Bools, Floats, Ints
from plantrel.simulation.agenda import Agenda, Awaited, Step
from plantrel.simulation.items import Parts
from plantrel.simulation.laws import ItemLaws
from plantrel.simulation.log import Log
from plantrel.simulation.resources import Orders, Resources
from plantrel.simulation.streams import STEP, Durations, Keys, key_of, streams, uniform
from plantrel.simulation.tables import turns, where

_STRIKE, _ONCE = key_of("strike"), key_of("once")


class Lifecycles:
    """The state of each item in each history. The agenda knows what the item is waiting for."""

    def __init__(
        self, parts: Parts, laws: ItemLaws, agenda: Agenda, histories: Keys, log: Log
    ) -> None:
        plant, items = parts.plant, parts.items
        self._laws, self._agenda, self._log, self._items = laws, agenda, log, items
        self.slots = agenda.sections[Awaited.END_OF_LIFE]
        self._orders = Orders(dict(plant.spare_parts), agenda, histories)
        self._streams = np.zeros(agenda.size, np.uint64)
        self.slots.of(self._streams)[:] = streams(histories, [item.name for item in items])
        self.states = np.zeros(agenda.size, np.int16)
        self.changed: list[Ints] = []
        """The cells whose states have been set. Whoever reads it clears it."""
        self.on_new_life: Step = _nothing

        def resources(sizes: dict[str, int], key: str) -> Resources:
            place = {name: number for number, name in enumerate(sizes)}
            needs = [place.get(getattr(item.failure.upkeep, key), -1) for item in items]
            return Resources([*sizes.values()], needs, items, agenda)

        self.crews = resources(dict(plant.crews), "crew")
        self.stores = resources({n: part.stock for n, part in plant.spare_parts.items()}, "part")

        # Each step goes straight to the next where no item has anything to do in it.
        branch, crewed, stocked = self._branch, self.crews.of_item >= 0, self.stores.of_item >= 0
        self._get_crew = branch(crewed, self._ask_for_crew, self._start_repair)
        self._get_part = branch(stocked, self._ask_for_part, self._get_crew)
        mend = branch(laws.is_delayed, self._start_delay, self._get_part)
        self._revealed = branch(laws.is_repaired, mend, self._give_up)
        self._tested = branch(laws.is_repaired, mend, self._restore)
        self._after_failure = branch(laws.is_tested, self._hide, self._revealed)
        self._after_repair = branch(crewed, self._free_crew, _nothing)
        self._as_new = branch(laws.is_chain, self._start_chain, self._start_life)
        end_of_life = branch(laws.strikes < 1, self._maybe_fail, self._fail)
        self.steps: dict[Awaited, Step] = {
            Awaited.END_OF_LIFE: branch(laws.is_chain, self._jump, end_of_life),
            Awaited.END_OF_REPAIR: self._end_repair,
            **({Awaited.TEST: self._find} if laws.is_tested.any() else {}),
            **({Awaited.END_OF_DELAY: self._get_part} if laws.is_delayed.any() else {}),
            **({Awaited.DELIVERY: self._receive} if stocked.any() else {}),
        }
        """What to do when each kind of event is due."""

    def start(self) -> None:
        """Start every item as new, or draw its state if it has only a probability."""
        cells = self.slots.of(np.arange(self._agenda.size))
        self._as_new(cells.reshape(-1))
        self.changed = [each[self.states[each] > 0] for each in self.changed]
        for own, item in zip(cells.T, self._items, strict=True):
            if item.chances:
                drawn = uniform(self._streams[own] + _ONCE)
                states = np.searchsorted(np.cumsum(item.chances)[:-1], drawn, "right")
                self._set_state(own, states)
                self._log.items(own[states > 0], "failed")

    def fail_to_start(self, cells: Ints) -> None:
        self._set_state(cells, 1)
        self._log.items(cells, "failed")
        self._revealed(cells)

    def renew(self, cells: Ints) -> None:
        """Make items as new, whatever they were waiting for. A history may be named many times."""
        awaited = self._agenda.awaited[cells]
        for kind, give_up in (
            (Awaited.PART, self.stores.withdraw),
            (Awaited.CREW, self.crews.withdraw),
            (Awaited.END_OF_REPAIR, self._after_repair),
        ):
            own = cells[awaited == kind]
            for turn in turns(self._agenda.rows(own)):
                give_up(own[turn])
        is_down = self.states[cells] != self._laws.starts[self.slots.things(cells)]
        self._log.items(cells[is_down], "restored")
        self._as_new(cells)

    def _start_life(self, cells: Ints) -> None:
        self._streams[cells] += STEP
        self._set_state(cells, 0)
        self._spend(cells, self._laws.lives, Awaited.END_OF_LIFE)
        self.on_new_life(cells)

    def _start_chain(self, cells: Ints) -> None:
        self._enter(cells, self._laws.starts[self.slots.things(cells)])

    def _jump(self, cells: Ints) -> None:
        old = self.states[cells]
        self._enter(cells, self._laws.jump(self.slots.things(cells), old, self._streams[cells]))
        self._log.jump(cells, old, self.states[cells])

    def _enter(self, cells: Ints, states: Ints) -> None:
        self._streams[cells] += STEP
        self._set_state(cells, states)
        lengths = self._laws.stay(self.slots.things(cells), states, self._streams[cells])
        self._agenda.set_after(cells, lengths)
        self.on_new_life(cells)

    def _maybe_fail(self, cells: Ints) -> None:
        drawn = uniform(self._streams[cells] + _STRIKE)
        struck = drawn < self._laws.strikes[self.slots.things(cells)]
        self._fail(cells[struck])
        self._start_life(cells[~struck])

    def _fail(self, cells: Ints) -> None:
        self._set_state(cells, 1)
        self._log.items(cells, "failed")
        self._after_failure(cells)

    def _hide(self, cells: Ints) -> None:
        rows, items = self.slots.split(cells)
        self._wait(cells, Awaited.TEST, self._laws.next_test(items, self._agenda.now[rows]))

    def _find(self, cells: Ints) -> None:
        self._log.items(cells, "found")
        self._tested(cells)

    def _give_up(self, cells: Ints) -> None:
        self._wait(cells, Awaited.NOTHING)

    def _start_delay(self, cells: Ints) -> None:
        self._spend(cells, self._laws.delays, Awaited.END_OF_DELAY)

    def _ask_for_part(self, cells: Ints) -> None:
        rows, items = self.slots.split(cells)
        self._orders.place(rows, self.stores.of_item[items])
        served, waiting = self.stores.request(cells)
        self._wait(waiting, Awaited.PART)
        self._log.items(waiting, "waiting_for_part")
        self._get_crew(served)

    def _receive(self, cells: Ints) -> None:
        """Take in a part. If a renewal has made it needless, the stock does not grow."""
        rows, parts = self._orders.receive(cells)
        self._log.parts(parts, "delivered")
        if len(served := self.stores.restock(rows, parts)):
            self._get_crew(served)

    def _ask_for_crew(self, cells: Ints) -> None:
        served, waiting = self.crews.request(cells)
        self._wait(waiting, Awaited.CREW)
        self._log.items(waiting, "waiting_for_crew")
        self._start_repair(served)

    def _start_repair(self, cells: Ints) -> None:
        self._spend(cells, self._laws.repairs, Awaited.END_OF_REPAIR)
        self._log.items(cells, "repair_started")

    def _end_repair(self, cells: Ints) -> None:
        self._restore(cells)
        self._after_repair(cells)

    def _free_crew(self, cells: Ints) -> None:
        if len(served := self.crews.release(cells)):
            self._start_repair(served)

    def _restore(self, cells: Ints) -> None:
        self._log.items(cells, "restored")
        self._start_life(cells)

    def _spend(self, cells: Ints, durations: Durations, awaited: Awaited) -> None:
        self._agenda.awaited[cells] = awaited
        items, fixed = self.slots.things(cells), durations.fixed
        lengths = durations.draw(items, self._streams[cells]) if fixed is None else fixed[items]
        self._agenda.set_after(cells, lengths)

    def _wait(self, cells: Ints, awaited: Awaited, until: Floats | float = np.inf) -> None:
        self._agenda.awaited[cells] = awaited
        self._agenda.set(cells, until)

    def _set_state(self, cells: Ints, states: Ints | int) -> None:
        self.states[cells] = states
        self.changed.append(cells)

    def _branch(self, flags: Bools, chosen: Step, others: Step) -> Step:
        """Return the step that sends the flagged items one way, and all others another."""
        if not flags.any() or flags.all():
            return chosen if flags.any() else others
        by_slot = self.slots.by_slot(flags)

        def both(cells: Ints) -> None:
            is_flagged = by_slot[self._agenda.slots(cells)]
            for step, own in (chosen, where(is_flagged)), (others, where(~is_flagged)):
                if len(own):
                    step(cells[own])

        return both


def _nothing(cells: Ints) -> None:
    pass
