"""What a repair may have to wait for: a crew, or a spare part."""

from collections.abc import Sequence

import numpy as np

from plantrel.arrays import Bools, Floats, Ints
from plantrel.model.operation import SparePart
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.items import Item
from plantrel.simulation.queues import Queues
from plantrel.simulation.streams import STEP, Durations, Keys, streams
from plantrel.simulation.tables import operand, repeating, where


class Resources:
    """Some crews, or some parts: how many of each are free, and which items wait for one.

    The lowest priority number is served first, and then the longest wait. So a resource has one
    queue for each priority. No call may name a history twice.
    """

    def __init__(
        self, sizes: Sequence[int], needs: Sequence[int], items: Sequence[Item], agenda: Agenda
    ) -> None:
        """``needs`` holds the resource of each item, or -1."""
        self._agenda, self._sizes, count = agenda, np.array(sizes, np.intp), len(agenda.now)
        self._items = agenda.sections[Awaited.END_OF_LIFE]
        self.of_item = np.array(needs, np.intp)
        self._free = np.tile(self._sizes, count)  # below 0, it counts those who wait

        wants = [(n, item.failure.upkeep.priority) for n, item in zip(needs, items, strict=True)]
        queues = {want: number for number, want in enumerate(sorted(set(wants)))}
        self._queue_of_item = np.array([queues[want] for want in wants], np.intp)
        own = [[n for (need, _), n in queues.items() if need == r] for r in range(len(sizes))]
        self._queues_in_turn = [*repeating(own).T]  # the first of each resource, the second, ...
        self._queues = Queues(count * len(queues), agenda.size)
        self._count, self._queue_count = operand(len(sizes)), operand(len(queues))
        # For each resource, of requests served at once and of those that wait: how many there have
        # been, and the sum of the times at which they ended less those at which they began.
        self._requests, self._lengths = np.zeros((2, 2 * len(sizes)))

    def request(self, cells: Ints) -> tuple[Ints, Ints]:
        """Return the items that are served at once, and those that have joined a queue."""
        rows, items = self._items.split(cells)
        resources = self.of_item[items]
        places = rows * self._count + resources
        self._free[places] = free = self._free[places] - 1
        must_wait = free < 0
        kinds = 2 * resources + must_wait
        self._requests += np.bincount(kinds, minlength=len(self._requests))
        self._lengths -= np.bincount(kinds, self._agenda.now[rows], len(self._lengths))
        if not len(own := where(must_wait)):
            return cells, own
        waiting = cells[own]
        self._queues.add(rows[own] * self._queue_count + self._queue_of_item[items[own]], waiting)
        return cells[where(~must_wait)], waiting

    def release(self, rows: Ints, resources: Ints) -> Ints:
        """Free one of a resource in each history, and return the items that get it."""
        if not len(own := where(self._give_back(rows, resources))):
            return own
        first, resources = rows[own] * self._queue_count, resources[own]
        queues = first + self._queues_in_turn[0][resources]
        for later in self._queues_in_turn[1:]:
            queues = np.where(self._queues.are_occupied(queues), queues, first + later[resources])
        self._queues.remove(cells := self._queues.first(queues))
        return cells

    def withdraw(self, cells: Ints) -> None:
        """Take items out of their queues."""
        rows, items = self._items.split(cells)
        self._give_back(rows, self.of_item[items])
        self._queues.remove(cells)

    def is_complete(self, rows: Ints, resources: Ints) -> Bools:
        complete: Bools = self._free[rows * self._count + resources] >= self._sizes[resources]
        return complete

    def totals(self) -> Floats:
        """Return, for each resource over all histories: the requests, those that had to wait, the
        time spent waiting, and the time in use.
        """
        free = self._free.reshape(len(self._agenda.now), -1)
        in_use = self._lengths[::2] + self._agenda.now @ (self._sizes - free.clip(min=0))
        waiting = self._lengths[1::2] - self._agenda.now @ free.clip(max=0)
        served, waited = self._requests[::2], self._requests[1::2]
        return np.array([served + waited, waited, waiting.clip(min=0), in_use]).T

    def _give_back(self, rows: Ints, resources: Ints) -> Bools:
        """Count one more as free, and return where someone was waiting."""
        places = rows * self._count + resources
        self._free[places] = free = self._free[places] + 1
        was_wanted: Bools = free <= 0
        kinds = 2 * resources + was_wanted
        self._lengths += np.bincount(kinds, self._agenda.now[rows], len(self._lengths))
        return was_wanted


class Orders:
    """The parts that are on their way. The agenda has the first arrival of each."""

    def __init__(self, parts: dict[str, SparePart], agenda: Agenda, histories: Keys) -> None:
        self._agenda, self._slots = agenda, agenda.sections[Awaited.DELIVERY]
        self._lead_times = Durations("lead time", [part.lead_time for part in parts.values()])
        self._streams = streams(histories, [f"part {name}" for name in parts])
        self._arrivals = np.full((len(histories), len(parts), 1), np.inf)

    def place(self, rows: Ints, parts: Ints) -> None:
        self._streams[rows, parts] += STEP
        lengths = self._lead_times.draw(parts, self._streams[rows, parts])
        if np.isfinite(self._arrivals[rows, parts]).all(axis=1).any():
            self._arrivals = np.concatenate([self._arrivals, self._arrivals + np.inf], axis=2)
        self._replace(rows, parts, self._arrivals[rows, parts].argmax(axis=1), lengths)

    def receive(self, cells: Ints) -> tuple[Ints, Ints]:
        """Strike off the orders that have arrived, and return their histories and parts."""
        rows, parts = self._slots.split(cells)
        self._replace(rows, parts, self._arrivals[rows, parts].argmin(axis=1), np.inf)
        return rows, parts

    def _replace(self, rows: Ints, parts: Ints, places: Ints, lengths: Floats | float) -> None:
        self._arrivals[rows, parts, places] = self._agenda.now[rows] + lengths
        self._agenda.set(self._slots.cells(rows, parts), self._arrivals[rows, parts].min(axis=1))
