"""Many queues of cells at once."""

import numpy as np

from plantrel.arrays import Bools, Ints
from plantrel.simulation.tables import operand


class Queues:
    """Each queue is a ring, linked both ways, through its cells and one more node that heads it.

    So nothing costs more for a longer queue. No call may name a queue twice.
    """

    def __init__(self, count: int, cells: int) -> None:
        self._next, self._previous = np.zeros((count + cells, 2), np.intp).T
        self._next[:count] = self._previous[:count] = np.arange(count)
        self._count = operand(count)

    def are_occupied(self, queues: Ints) -> Bools:
        occupied: Bools = self._next[queues] != queues
        return occupied

    def first(self, queues: Ints) -> Ints:
        """Return the cell that has waited longest in each queue. None may be empty."""
        return self._next[queues] - self._count

    def add(self, queues: Ints, cells: Ints) -> None:
        nodes, last = cells + self._count, self._previous[queues]
        self._next[last] = self._previous[queues] = nodes
        self._next[nodes], self._previous[nodes] = queues, last

    def remove(self, cells: Ints) -> None:
        nodes = cells + self._count
        before, after = self._previous[nodes], self._next[nodes]
        self._next[before], self._previous[after] = after, before
