"""What a repair may have to wait for: a crew, or a spare part."""

from collections.abc import Sequence

import numpy as np

from plantrel.arrays import Bools, Floats, Ints
from plantrel.model.operation import SparePart
from plantrel.simulation.agenda import Agenda
from plantrel.simulation.items import Item
from plantrel.simulation.streams import STEP, Durations, Keys, streams
from plantrel.simulation.tables import padded, where

_NOBODY = np.iinfo(np.int64).max
_TICKET_BITS = 40


class Resources:
    """Some crews, or some parts: how many of each are free, and which items wait for one.

    The lowest priority number is served first, and then the longest wait. No call may name a
    history twice.
    """

    def __init__(
        self, sizes: Sequence[int], needs: Sequence[int], items: Sequence[Item], agenda: Agenda
    ) -> None:
        """``needs`` holds the resource of each item, or -1."""
        self._agenda, self._sizes, count = agenda, np.array(sizes, np.intp), len(agenda.now)
        self.of_item = np.array(needs, np.intp)
        users = [where(self.of_item == resource).tolist() for resource in range(len(sizes))]
        self._users = padded(users, 0)
        self._place = np.zeros(len(items), np.intp)
        for each in users:
            self._place[each] = range(len(each))
        priorities = [item.failure.upkeep.priority for item in items]
        self._ranks = np.unique(priorities, return_inverse=True)[1] << _TICKET_BITS
        self._ticket = 0
        self._free = np.tile(self._sizes, count)  # below 0, it counts those who wait
        self._queues = np.full((len(self._free), self._users.shape[1]), _NOBODY)
        # For each resource, of requests served at once and of those that wait: how many there have
        # been, and the sum of the times at which they ended less those at which they began.
        self._requests, self._lengths = np.zeros((2, 2 * len(sizes)))

    def request(self, rows: Ints, items: Ints) -> Bools:
        """Return which items are served at once. The others join the queue."""
        resources = self.of_item.take(items)
        cells = rows * len(self._sizes) + resources
        self._free[cells] = free = self._free.take(cells) - 1
        must_wait = free < 0
        kinds = 2 * resources + must_wait
        self._requests += np.bincount(kinds, minlength=len(self._requests))
        self._lengths -= np.bincount(kinds, self._agenda.now.take(rows), len(self._lengths))
        if len(waiting := where(must_wait)):
            self._ticket, items = self._ticket + 1, items.take(waiting)
            self._queues[cells[waiting], self._place[items]] = self._ranks[items] + self._ticket
        return ~must_wait

    def release(self, rows: Ints, resources: Ints) -> tuple[Ints, Ints]:
        """Free one of a resource in each history. Return the histories and items that get it."""
        cells = rows * len(self._sizes) + resources
        queued = where(self._give_back(rows, resources, cells))
        cells = cells.take(queued)
        places = self._queues.take(cells, axis=0).argmin(axis=1) if len(cells) else cells
        self._queues[cells, places] = _NOBODY
        return rows.take(queued), self._users[resources.take(queued), places]

    def withdraw(self, rows: Ints, items: Ints) -> None:
        """Take items out of their queues."""
        cells = rows * len(self._sizes) + self.of_item[items]
        self._give_back(rows, self.of_item[items], cells)
        self._queues[cells, self._place[items]] = _NOBODY

    def is_complete(self, rows: Ints, resources: Ints) -> Bools:
        complete: Bools = self._free[rows * len(self._sizes) + resources] >= self._sizes[resources]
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

    def _give_back(self, rows: Ints, resources: Ints, cells: Ints) -> Bools:
        """Count one more as free, and return where someone was waiting."""
        self._free[cells] = free = self._free.take(cells) + 1
        was_wanted: Bools = free <= 0
        kinds = 2 * resources + was_wanted
        self._lengths += np.bincount(kinds, self._agenda.now.take(rows), len(self._lengths))
        return was_wanted


class Orders:
    """The parts that are on their way. The agenda has the first arrival of each."""

    def __init__(self, parts: dict[str, SparePart], agenda: Agenda, histories: Keys) -> None:
        self._agenda, self.first = agenda, agenda.reserve(len(parts))
        self._lead_times = Durations("lead time", [part.lead_time for part in parts.values()])
        self._streams = streams(histories, [f"part {name}" for name in parts])
        self._arrivals = np.full((len(histories), len(parts), 1), np.inf)

    def place(self, rows: Ints, parts: Ints) -> None:
        self._streams[rows, parts] += STEP
        lengths = self._lead_times.draw(parts, self._streams[rows, parts])
        if np.isfinite(self._arrivals[rows, parts]).all(axis=1).any():
            self._arrivals = np.concatenate([self._arrivals, self._arrivals + np.inf], axis=2)
        self._replace(rows, parts, self._arrivals[rows, parts].argmax(axis=1), lengths)

    def receive(self, rows: Ints, parts: Ints) -> None:
        self._replace(rows, parts, self._arrivals[rows, parts].argmin(axis=1), np.inf)

    def _replace(self, rows: Ints, parts: Ints, places: Ints, lengths: Floats | float) -> None:
        self._arrivals[rows, parts, places] = self._agenda.now[rows] + lengths
        self._agenda.set(rows, self.first + parts, self._arrivals[rows, parts].min(axis=1))
