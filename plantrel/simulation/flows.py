"""The flows of many histories, kept up to date as their variables change."""

import numpy as np

from plantrel.arrays import Array, Floats, Ints
from plantrel.simulation.flow_tables import FlowTables
from plantrel.simulation.gauge_states import GaugeStates, Moves
from plantrel.simulation.tables import Pending, operand, rows_with_any, where


class Flows:
    """Histories that start intact, with no demand and no tank at a limit.

    Changes are collected. ``update`` then passes them all from variables to gauges, to segments and
    to the rates, each as far as it matters.
    """

    def __init__(self, tables: FlowTables, count: int) -> None:
        self._tables, self._count = tables, operand(count)
        self.gauges, self._new_cases = GaugeStates(tables, count), Pending()
        # A case is a column here, so that a sum over all cases adds whole rows.
        segments, case = len(tables.dispatch.segments), tables.first_case()[:, None]
        self._cases = case.repeat(count, axis=1)
        self._case_keys = tables.case_keys(np.arange(len(case))[:, None], case).repeat(count, 1)
        self._demand_place, self._stale = segments, np.ones(count, bool)
        self.demand, self._limits = self._cases[segments], self._cases[segments + 1 :]
        self.rates = np.zeros((count, tables.dispatch.width))
        """As ``Dispatch.solve`` gives them."""
        self.delivered = self.rates[:, 0]
        self.altered = np.ones(count, bool)
        """Where anything has changed that bears on the flow. Whoever reads it clears it."""

    def set_demand(self, rows: Ints, demand: Floats) -> None:
        self._set_case(rows, np.full(len(rows), self._demand_place), demand)
        self._stale[rows] = True

    def reach_limits(self, rows: Ints, places: Ints) -> None:
        """Set a limit in each of some histories: first come each tank's `empty`, then `full`."""
        self._set_case(rows, self._demand_place + 1 + places, 1.0)
        self._stale[rows] = True

    def leave_limits(self, rows: Ints, places: Ints) -> None:
        """Clear limits that the rates lead away from. They did not bind, so no rate changes."""
        self._set_case(rows, self._demand_place + 1 + places, 0.0)

    def snapshot(self, rows: Ints) -> tuple[Array, ...]:
        """Return the states, the impaired gauges and the limits, with a row for each history."""
        gauges, limits = self.gauges, self._limits.take(rows, axis=1).T
        return gauges.states.take(rows, axis=0), gauges.impaired.take(rows, axis=0), limits

    def update(self) -> Ints:
        """Bring the rates up to date, and return the histories in which they may have changed."""
        if moves := self.gauges.read():
            self._follow(moves)
        rows = where(self._stale)
        self.altered |= self._stale
        self._stale[:] = False
        if not self._tables.dispatch.is_plain:
            return self._look_up_rates(rows) if len(rows) else rows
        self.delivered[rows] = np.minimum(self._cases[0][rows], self.demand[rows])
        return rows

    def _follow(self, moves: Moves) -> None:
        """A segment is searched again only where a gauge that was its least has risen."""
        rows, gauges, old, new = moves
        segments = self._tables.segment_of[gauges]
        flat, cells = self._cases.reshape(-1), segments * self._count + rows
        least = flat[cells]
        fell, rose = where(new < least), where((old == least) & (new > old))
        flat[cells[rose]] = self.gauges.least(rows[rose], segments[rose])
        np.minimum.at(flat, cells[fell], new[fell])
        own = np.concatenate([fell, rose])
        self._stale[rows[own]] = self.altered[rows] = True
        self._note_case(cells[own], segments[own])

    def _set_case(self, rows: Ints, places: Ints, values: Floats | float) -> None:
        cells = places * self._count + rows
        self._cases.reshape(-1)[cells] = values
        self._note_case(cells, places)

    def _note_case(self, cells: Ints, places: Ints) -> None:
        if not self._tables.dispatch.is_plain:  # only then is a case looked up by its key
            self._new_cases.add(cells, places)

    def _look_up_rates(self, rows: Ints) -> Ints:
        """Return where the rates differ from the last. Most changes of a case leave them alone."""
        if self._new_cases:
            cells, places = self._new_cases.take()
            values = self._cases.reshape(-1)[cells]
            self._case_keys.reshape(-1)[cells] = self._tables.case_keys(places, values)
        rates = self._tables.rates(self._case_keys.sum(axis=0)[rows], self._cases, rows)
        own = rows_with_any(rates != self.rates.take(rows, axis=0))
        self.rates[rows[own]] = rates.take(own, axis=0)
        return rows[own]
