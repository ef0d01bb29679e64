"""The life of every item: it fails, is found, waits for its delay, part and crew, and is repaired.

Each method takes some histories, as ``rows``, with one item in each, and moves those items on.
"""

from collections.abc import Callable

import numpy as np

from plantrel.arrays import Bools, Ints
from plantrel.simulation.agenda import Agenda
from plantrel.simulation.items import Parts
from plantrel.simulation.laws import ItemLaws
from plantrel.simulation.log import Log
from plantrel.simulation.resources import Orders, Resources
from plantrel.simulation.streams import STEP, Keys, key_of, streams, uniform
from plantrel.simulation.tables import turns, where

WORKING, _REPAIR, _HIDDEN, _DELAY, _FOR_PART, _FOR_CREW, _FOR_GOOD = range(7)
_STRIKE, _ONCE = key_of("strike"), key_of("once")

Step = Callable[[Ints, Ints], None]


class Lifecycles:
    """The phase and the state of each item in each history."""

    def __init__(
        self, parts: Parts, laws: ItemLaws, agenda: Agenda, histories: Keys, log: Log
    ) -> None:
        plant, items, count = parts.plant, parts.items, len(histories)
        self._laws, self._agenda, self._log, self._width = laws, agenda, log, len(items)
        self._items = items
        self.orders = Orders(dict(plant.spare_parts), agenda, histories)
        self.first = 0
        self._streams = streams(histories, [item.name for item in items]).reshape(-1)
        self.phases = np.zeros(count * len(items), np.int8)
        self.states = np.zeros(count * len(items), np.int16)
        self.changed: list[tuple[Ints, Ints]] = []
        """The histories and items whose states have been set. Whoever reads it clears it."""
        self.on_new_life: Step | None = None

        def resources(sizes: dict[str, int], key: str) -> Resources:
            place = {name: number for number, name in enumerate(sizes)}
            needs = [place.get(getattr(item.failure.upkeep, key), -1) for item in items]
            return Resources([*sizes.values()], needs, items, agenda)

        self.crews = resources(dict(plant.crews), "crew")
        self.stores = resources({n: part.stock for n, part in plant.spare_parts.items()}, "part")

        # Each step goes straight to the next where no item has anything to do in it.
        crewed, stocked = self.crews.of_item >= 0, self.stores.of_item >= 0
        self._get_crew = _branch(crewed, self._ask_for_crew, self._start_repair)
        self._get_part = _branch(stocked, self._ask_for_part, self._get_crew)
        mend = _branch(laws.is_delayed, self._start_delay, self._get_part)
        self._revealed = _branch(laws.is_repaired, mend, self._give_up)
        self._tested = _branch(laws.is_repaired, mend, self._restore)
        self._after_failure = _branch(laws.is_tested, self._hide, self._revealed)
        self._after_repair = _branch(crewed, self._free_crew, _nothing)
        self._as_new = _branch(laws.is_chain, self._start_chain, self._start_life)
        end_of_life = _branch(laws.strikes < 1, self._maybe_fail, self._fail)
        self._when_due: dict[int, Step] = {
            WORKING: _branch(laws.is_chain, self._jump, end_of_life),
            _REPAIR: self._end_repair,
            **({_HIDDEN: self._find} if laws.is_tested.any() else {}),
            **({_DELAY: self._get_part} if laws.is_delayed.any() else {}),
        }

    def start(self) -> None:
        """Take the last slots of the agenda, and start every item as new."""
        self.first = self._agenda.reserve(self._width)
        rows, items = np.divmod(np.arange(len(self.states)), max(self._width, 1))
        self._as_new(rows, items)
        for number, item in enumerate(self._items):
            if item.chances:
                own = items == number
                drawn = uniform(self._streams[own] + _ONCE)
                states = np.searchsorted(np.cumsum(item.chances)[:-1], drawn, "right")
                self._set_state(rows[own], items[own], states)
                self._log.items(rows[own][states > 0], items[own][states > 0], "failed")

    def move_on(self, rows: Ints, items: Ints) -> None:
        """Do what is due for each item."""
        phases = self.phases.take(rows * self._width + items)
        for phase, step in self._when_due.items():
            if len(own := where(phases == phase)):
                step(rows.take(own), items.take(own))

    def receive(self, rows: Ints, parts: Ints) -> None:
        """Take in a part. If a renewal has made it needless, the stock does not grow."""
        self.orders.receive(rows, parts)
        self._log.parts(rows, parts, "delivered")
        wanted = where(~self.stores.is_complete(rows, parts))
        self._get_crew(*self.stores.release(rows[wanted], parts[wanted]))

    def fail_to_start(self, rows: Ints, items: Ints) -> None:
        self._set_state(rows, items, 1)
        self._log.items(rows, items, "failed")
        self._revealed(rows, items)

    def renew(self, rows: Ints, items: Ints) -> None:
        """Make items as new, whatever they were waiting for. A history may be named many times."""
        phases = self.phases[rows * self._width + items]
        for phase, queue in (_FOR_PART, self.stores), (_FOR_CREW, self.crews):
            for turn in turns(rows[own := where(phases == phase)]):
                queue.withdraw(rows[own[turn]], items[own[turn]])
        for turn in turns(rows[own := where(phases == _REPAIR)]):
            self._after_repair(rows[own[turn]], items[own[turn]])
        down = where(self.states[rows * self._width + items] != self._laws.starts[items])
        self._log.items(rows[down], items[down], "restored")
        self._as_new(rows, items)

    def _start_life(self, rows: Ints, items: Ints) -> None:
        cells = rows * self._width + items
        self._streams[cells] = counters = self._streams.take(cells) + STEP
        self.phases[cells] = self.states[cells] = 0
        self.changed.append((rows, items))
        self._agenda.set_after(rows, self.first + items, self._laws.lives.draw(items, counters))
        if self.on_new_life:
            self.on_new_life(rows, items)

    def _start_chain(self, rows: Ints, items: Ints) -> None:
        self._enter(rows, items, self._laws.starts[items])

    def _jump(self, rows: Ints, items: Ints) -> None:
        cells = rows * self._width + items
        old = self.states[cells]
        self._enter(rows, items, self._laws.jump(items, old, self._streams[cells]))
        self._log.jump(rows, items, old, self.states[cells])

    def _enter(self, rows: Ints, items: Ints, states: Ints) -> None:
        cells = rows * self._width + items
        self._streams[cells] += STEP
        self._set_state(rows, items, states)
        lengths = self._laws.stay(items, states, self._streams[cells])
        self._agenda.set_after(rows, self.first + items, lengths)
        if self.on_new_life:
            self.on_new_life(rows, items)

    def _maybe_fail(self, rows: Ints, items: Ints) -> None:
        drawn = uniform(self._streams[rows * self._width + items] + _STRIKE)
        struck = drawn < self._laws.strikes[items]
        self._fail(rows[struck], items[struck])
        self._start_life(rows[~struck], items[~struck])

    def _fail(self, rows: Ints, items: Ints) -> None:
        self._set_state(rows, items, 1)
        self._log.items(rows, items, "failed")
        self._after_failure(rows, items)

    def _hide(self, rows: Ints, items: Ints) -> None:
        self.phases[rows * self._width + items] = _HIDDEN
        tests = self._laws.next_test(items, self._agenda.now[rows])
        self._agenda.set(rows, self.first + items, tests)

    def _find(self, rows: Ints, items: Ints) -> None:
        self._log.items(rows, items, "found")
        self._tested(rows, items)

    def _give_up(self, rows: Ints, items: Ints) -> None:
        self._wait(rows, items, _FOR_GOOD)

    def _start_delay(self, rows: Ints, items: Ints) -> None:
        cells = rows * self._width + items
        self.phases[cells] = _DELAY
        lengths = self._laws.delays.draw(items, self._streams.take(cells))
        self._agenda.set_after(rows, self.first + items, lengths)

    def _ask_for_part(self, rows: Ints, items: Ints) -> None:
        self.orders.place(rows, self.stores.of_item[items])
        served = self.stores.request(rows, items)
        self._wait(rows[~served], items[~served], _FOR_PART)
        self._log.items(rows[~served], items[~served], "waiting_for_part")
        self._get_crew(rows[served], items[served])

    def _ask_for_crew(self, rows: Ints, items: Ints) -> None:
        served = self.crews.request(rows, items)
        if len(waiting := where(~served)):
            self._wait(rows[waiting], items[waiting], _FOR_CREW)
            self._log.items(rows[waiting], items[waiting], "waiting_for_crew")
            rows, items = rows[served], items[served]
        self._start_repair(rows, items)

    def _start_repair(self, rows: Ints, items: Ints) -> None:
        cells = rows * self._width + items
        self.phases[cells] = _REPAIR
        lengths = self._laws.repairs.draw(items, self._streams.take(cells))
        self._agenda.set_after(rows, self.first + items, lengths)
        self._log.items(rows, items, "repair_started")

    def _end_repair(self, rows: Ints, items: Ints) -> None:
        self._restore(rows, items)
        self._after_repair(rows, items)

    def _free_crew(self, rows: Ints, items: Ints) -> None:
        rows, items = self.crews.release(rows, self.crews.of_item.take(items))
        if len(rows):
            self._start_repair(rows, items)

    def _restore(self, rows: Ints, items: Ints) -> None:
        self._log.items(rows, items, "restored")
        self._start_life(rows, items)

    def _wait(self, rows: Ints, items: Ints, phase: int) -> None:
        self.phases[rows * self._width + items] = phase
        self._agenda.set(rows, self.first + items, np.inf)

    def _set_state(self, rows: Ints, items: Ints, states: Ints | int) -> None:
        self.states[rows * self._width + items] = states
        self.changed.append((rows, items))


def _branch(flags: Bools, chosen: Step, others: Step) -> Step:
    """Return the step that sends the flagged items one way, and all others another."""
    if not flags.any() or flags.all():
        return chosen if flags.any() else others

    def both(rows: Ints, items: Ints) -> None:
        is_flagged = flags.take(items)
        for step, own in (chosen, where(is_flagged)), (others, where(~is_flagged)):
            if len(own):
                step(rows[own], items[own])

    return both


def _nothing(rows: Ints, items: Ints) -> None:
    pass
