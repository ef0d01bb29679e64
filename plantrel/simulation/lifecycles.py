"""The life of every item: it fails, is found, waits for its delay, part and crew, and is repaired.

Each step takes some cells of the agenda, each an item in a history, and moves those items on.
"""

import numpy as np

from plantrel.arrays import Bools, Floats, Ints
from plantrel.simulation.agenda import Agenda, Awaited, Section, Step
from plantrel.simulation.items import Parts, state_type
from plantrel.simulation.laws import ItemLaws
from plantrel.simulation.log import Log
from plantrel.simulation.resources import Orders, Resources
from plantrel.simulation.streams import STEP, Durations, Keys, key_of, streams, uniform
from plantrel.simulation.tables import Pending, turns, where

_STRIKE, _ONCE = key_of("strike"), key_of("once")


class Lifecycles:
    """The state of each item in each history. The agenda knows what the item is waiting for."""

    def __init__(
        self, parts: Parts, laws: ItemLaws, agenda: Agenda, histories: Keys, log: Log
    ) -> None:
        plant, items = parts.plant, parts.items
        self._laws, self._agenda, self._log, self._items = laws, agenda, log, items
        self.slots = agenda.section(Awaited.END_OF_LIFE)
        self._orders = Orders(dict(plant.spare_parts), agenda, histories)
        self._streams = np.zeros(agenda.size, np.uint64)
        self.slots.of(self._streams)[:] = streams(histories, [item.name for item in items])
        self.states = np.zeros(agenda.size, state_type(plant.failures))
        self.changed = Pending()
        """The cells whose states have been set."""
        self.paused_lives: Floats | None = None
        """What is left of each life that is paused, if any can be. A new life sets it to 0."""

        def resources(sizes: dict[str, int], key: str) -> Resources:
            place = {name: number for number, name in enumerate(sizes)}
            needs = [place.get(getattr(item.failure.upkeep, key), -1) for item in items]
            return Resources([*sizes.values()], needs, items, agenda)

        self.crews = resources(dict(plant.crews), "crew")
        self.stores = resources({n: part.stock for n, part in plant.spare_parts.items()}, "part")

        def fork(flags: Bools) -> _Fork:
            return _Fork(flags, agenda, self.slots)

        self._if_crewed = fork(self.crews.of_item >= 0)
        self._if_stocked = fork(self.stores.of_item >= 0)
        self._if_delayed, self._if_repaired = fork(laws.is_delayed), fork(laws.is_repaired)
        self._if_tested, self._if_chain = fork(laws.is_tested), fork(laws.is_chain)
        self._if_spared_at_times = fork(laws.strikes < 1)

    def steps(self) -> dict[Awaited, Step]:
        """Return what to do when an event is due, for each kind that can happen."""
        optional = [
            (self._if_tested, Awaited.TEST, self._find),
            (self._if_delayed, Awaited.END_OF_DELAY, self._get_part),
            (self._if_stocked, Awaited.DELIVERY, self._receive),
        ]
        steps = {Awaited.END_OF_LIFE: self._end_life, Awaited.END_OF_REPAIR: self._end_repair}
        return steps | {kind: step for fork, kind, step in optional if fork.is_ever_taken}

    def start(self) -> None:
        """Start every item as new, or draw its state if it has only a probability."""
        cells = self.slots.of(np.arange(self._agenda.size))
        self._as_new(cells.reshape(-1))
        (begun,) = self.changed.take()
        self.changed.add(begun[self.states[begun] > 0])  # variables start in state 0 anyway
        for own, item in zip(cells.T, self._items, strict=True):
            if item.chances:
                drawn = uniform(self._streams[own] + _ONCE)
                states = np.searchsorted(np.cumsum(item.chances)[:-1], drawn, "right")
                self._set_state(own, states)
                self._log.items(own[states > 0], "failed")

    def fail_to_start(self, cells: Ints) -> None:
        self._set_state(cells, 1)
        self._log.items(cells, "failed")
        self._reveal(cells)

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

    def _as_new(self, cells: Ints) -> None:
        self._if_chain(cells, self._start_chain, self._start_life)

    def _start_life(self, cells: Ints) -> None:
        self._begin(cells, 0)
        self._spend(cells, self._laws.lives, Awaited.END_OF_LIFE)

    def _start_chain(self, cells: Ints) -> None:
        self._enter(cells, self._laws.starts[self.slots.things(cells)])

    def _jump(self, cells: Ints) -> None:
        old = self.states[cells]
        self._enter(cells, self._laws.jump(self.slots.things(cells), old, self._streams[cells]))
        self._log.jump(cells, old, self.states[cells])

    def _enter(self, cells: Ints, states: Ints) -> None:
        self._begin(cells, states)
        lengths = self._laws.stay(self.slots.things(cells), states, self._streams[cells])
        self._agenda.set_after(cells, lengths)

    def _begin(self, cells: Ints, states: Ints | int) -> None:
        """Begin a life, or a stay in a state of a chain."""
        self._streams[cells] = self._streams.take(cells) + STEP
        self._set_state(cells, states)
        if self.paused_lives is not None:
            self.paused_lives[cells] = 0

    def _end_life(self, cells: Ints) -> None:
        self._if_chain(cells, self._jump, self._wear_out)

    def _wear_out(self, cells: Ints) -> None:
        self._if_spared_at_times(cells, self._maybe_fail, self._fail)

    def _maybe_fail(self, cells: Ints) -> None:
        drawn = uniform(self._streams[cells] + _STRIKE)
        struck = drawn < self._laws.strikes[self.slots.things(cells)]
        self._fail(cells[struck])
        self._start_life(cells[~struck])

    def _fail(self, cells: Ints) -> None:
        self._set_state(cells, 1)
        self._log.items(cells, "failed")
        self._if_tested(cells, self._hide, self._reveal)

    def _hide(self, cells: Ints) -> None:
        rows, items = self.slots.split(cells)
        self._wait(cells, Awaited.TEST, self._laws.next_test(items, self._agenda.now[rows]))

    def _find(self, cells: Ints) -> None:
        self._log.items(cells, "found")
        self._if_repaired(cells, self._mend, self._restore)

    def _reveal(self, cells: Ints) -> None:
        self._if_repaired(cells, self._mend, self._give_up)

    def _give_up(self, cells: Ints) -> None:
        self._wait(cells, Awaited.NOTHING)

    def _mend(self, cells: Ints) -> None:
        self._if_delayed(cells, self._start_delay, self._get_part)

    def _start_delay(self, cells: Ints) -> None:
        self._spend(cells, self._laws.delays, Awaited.END_OF_DELAY)

    def _get_part(self, cells: Ints) -> None:
        self._if_stocked(cells, self._ask_for_part, self._get_crew)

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

    def _get_crew(self, cells: Ints) -> None:
        self._if_crewed(cells, self._ask_for_crew, self._start_repair)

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

    def _after_repair(self, cells: Ints) -> None:
        self._if_crewed(cells, self._free_crew, _nothing)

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
        self.changed.add(cells)


class _Fork:
    """Sends the flagged items one way, and all others another."""

    def __init__(self, flags: Bools, agenda: Agenda, items: Section) -> None:
        self._agenda, self._flags = agenda, items.by_slot(flags)
        self.is_ever_taken, self._is_always_taken = bool(flags.any()), bool(flags.all())

    def __call__(self, cells: Ints, chosen: Step, others: Step) -> None:
        if not self.is_ever_taken:
            others(cells)
        elif self._is_always_taken:
            chosen(cells)
        else:
            is_flagged = self._flags[self._agenda.slots(cells)]
            for step, own in (chosen, where(is_flagged)), (others, where(~is_flagged)):
                if len(own):
                    step(cells[own])


def _nothing(cells: Ints) -> None:
    pass
