"""The times in which histories fall short. They are collected, and accounted for in batches."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Array, Floats, Ints
from plantrel.simulation.flows import Flows
from plantrel.simulation.tables import Pending, where

_CELLS_AT_ONCE, _MOST_STRETCHES = 1 << 21, 1 << 13


class Stretches(NamedTuple):
    """In each, one history was short and nothing changed that bears on its flow.

    Those of one history are in the order of time.
    """

    ends: Floats
    starts: Floats
    rows: Ints
    demand: Floats
    delivered: Floats
    causes: Sequence[Array]
    """As ``Flows.snapshot`` gives them, if they were asked for."""


class Shortfalls:
    """Watches the flows, and has each full batch charged."""

    def __init__(
        self, flows: Flows, charge: Callable[[Stretches], None], *, with_causes: bool
    ) -> None:
        self._flows, self._charge, self._with_causes = flows, charge, with_causes
        histories, variables = flows.gauges.states.shape
        self._room = min(_CELLS_AT_ONCE // (variables + 1), _MOST_STRETCHES)
        self._begun, self._count = Pending(), 0
        self._ends = np.zeros(self._room + histories)
        self._is_short, self._latest = np.zeros(histories, bool), np.zeros(histories, np.intp)

    def follow(self, now: Floats) -> None:
        """End the stretch of each altered history, and begin another if it is short."""
        flows = self._flows
        if self._count > self._room:
            self.hand_over(now)
        rows = where(flows.altered & self._is_short)
        self._ends[self._latest[rows]] = now[rows]
        self._is_short = flows.demand > flows.delivered
        if len(rows := where(flows.altered & self._is_short)):
            causes = flows.snapshot(rows) if self._with_causes else ()
            self._begun.add(now[rows], rows, flows.demand[rows], flows.delivered[rows], *causes)
            self._latest[rows] = np.arange(self._count, self._count + len(rows))
            self._count += len(rows)
        flows.altered[:] = False

    def hand_over(self, now: Floats) -> None:
        """End every stretch, and have them all charged."""
        self._ends[self._latest[self._is_short]] = now[self._is_short]
        if self._begun:
            starts, rows, demand, delivered, *causes = self._begun.take()
            batch = Stretches(self._ends[: self._count], starts, rows, demand, delivered, causes)
            self._charge(batch)
        self._count, self._is_short[:], self._flows.altered[:] = 0, False, True
