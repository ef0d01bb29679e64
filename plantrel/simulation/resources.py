"""What a repair may have to wait for: a crew, or a spare part."""

from collections.abc import Sequence

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.model.operation.resources import SparePart
from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.items import Item
from plantrel.simulation.queues import Queues
from plantrel.simulation.streams import STEP, Durations, Keys, streams
from plantrel.simulation.tables import operand, repeating, where

_ONE = operand(1)


class Resources:
    """Some crews, or some parts: how many of each are free, and which items wait for one.

    A *pool* is one resource in one history. The lowest priority number is served first, and then
    the longest wait, so a pool has one queue for each priority. No call may name a history twice.
    """

    def __init__(
        self, sizes: Sequence[int], needs: Sequence[int], items: Sequence[Item], agenda: Agenda
    ) -> None:
        """``needs`` holds the resource of each item, or -1."""
        self._agenda, self._count = agenda, len(agenda.now)
        self.of_item = np.array(needs, np.intp)
        wants = [(n, item.failure.upkeep.priority) for n, item in zip(needs, items, strict=True)]
        numbers = {want: number for number, want in enumerate(sorted(set(wants)))}
        self._queues = Queues(self._count * len(numbers), agenda.size)

        # These give the pool or queue of the first history. Those of the others follow it.
        by_slot = agenda.section(Awaited.END_OF_LIFE).by_slot
        self._pool_of = by_slot(self._count * self.of_item)
        self._queue_of = by_slot(self._count * np.array([numbers[w] for w in wants], np.intp))
        own = [[n for (need, _), n in numbers.items() if need == r] for r in range(len(sizes))]
        self._queues_in_turn = [
            (self._count * turn[:, None] + np.arange(self._count)).reshape(-1)
            for turn in repeating(own).T
        ]
        """The first queue of every pool, then the second, and so on."""

        self._sizes = np.repeat(np.array(sizes, np.intp), self._count)
        self._asked, self._offered = np.zeros_like(self._sizes), self._sizes.copy()
        self._waited = np.zeros_like(self._sizes)
        # The times at which requests ended, less those at which they began; and the same of waits.
        self._request_time, self._waiting_time = np.zeros((2, len(self._sizes)))

    def request(self, cells: Ints) -> tuple[Ints, Ints]:
        """Return the items that are served at once, and those that have joined a queue."""
        rows, slots = self._agenda.rows(cells), self._agenda.slots(cells)
        pools, now = self._pool_of[slots] + rows, self._agenda.now[rows]
        self._asked[pools] = asked = self._asked[pools] + _ONE
        np.subtract.at(self._request_time, pools, now)
        must_wait = asked > self._offered[pools]
        if not len(own := where(must_wait)):
            return cells, own
        pools, waiting = pools[own], cells[own]
        self._waited[pools] += _ONE
        self._waiting_time[pools] -= now[own]
        self._queues.add(self._queue_of[slots[own]] + rows[own], waiting)
        return cells[where(~must_wait)], waiting

    def release(self, cells: Ints) -> Ints:
        """Free what some items have been using, and return the items that get it."""
        rows = self._agenda.rows(cells)
        return self._pass_on(rows, self._pool_of[self._agenda.slots(cells)] + rows)

    def restock(self, rows: Ints, resources: Ints) -> Ints:
        """Add one to some pools, though never beyond their size. Return the items that get it."""
        pools = resources * self._count + rows
        own = where(self._offered[pools] - self._asked[pools] < self._sizes[pools])
        return self._pass_on(rows[own], pools[own])

    def withdraw(self, cells: Ints) -> None:
        """Take items out of their queues."""
        rows = self._agenda.rows(cells)
        self._end_request(rows, self._pool_of[self._agenda.slots(cells)] + rows)
        self._queues.remove(cells)

    def totals(self) -> Floats:
        """Return, for each resource over all histories: the requests, those that had to wait, the
        time spent waiting, and the time in use.
        """
        free, now = self._offered - self._asked, np.resize(self._agenda.now, len(self._sizes))
        waiting = (self._waiting_time - now * free.clip(max=0)).clip(min=0)
        in_use = self._request_time + now * (self._sizes - free) - waiting
        by_pool = np.array([self._asked, self._waited, waiting, in_use])
        sums: Floats = by_pool.reshape(4, len(free) // self._count, self._count).sum(axis=2)
        return sums.T

    def _pass_on(self, rows: Ints, pools: Ints) -> Ints:
        if not len(pools := self._end_request(rows, pools)):
            return pools
        queues = self._queues_in_turn[0][pools]
        for later in self._queues_in_turn[1:]:
            queues = np.where(self._queues.are_occupied(queues), queues, later[pools])
        self._queues.remove(cells := self._queues.first(queues))
        return cells

    def _end_request(self, rows: Ints, pools: Ints) -> Ints:
        """Count one more as offered, and return the pools in which that ends a wait."""
        now = self._agenda.now[rows]
        self._offered[pools] = offered = self._offered[pools] + _ONE
        np.add.at(self._request_time, pools, now)
        own = where(offered <= self._asked[pools])
        pools = pools[own]
        self._waiting_time[pools] += now[own]
        return pools


class Orders:
    """The parts that are on their way. The agenda has the first arrival of each."""

    def __init__(self, parts: dict[str, SparePart], agenda: Agenda, histories: Keys) -> None:
        self._agenda, self._slots = agenda, agenda.section(Awaited.DELIVERY)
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
