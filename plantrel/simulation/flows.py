"""The flows of many histories, kept up to date as their variables change."""

import numpy as np

from plantrel.arrays import Array, Floats, Ints
from plantrel.simulation.flow_tables import FlowTables
from plantrel.simulation.tables import Pending, operand, where


class Flows:
    """Histories that start with every variable in its best state, no demand and no tank at a limit.

    Changes are collected. ``update`` then passes them all from variables to gauges, to segments and
    to the rates, each as far as it matters.
    """

    def __init__(self, tables: FlowTables, count: int) -> None:
        self._tables, self._count = tables, operand(count)
        self._gauge_count, self._variable_count = map(
            operand, (len(tables.gauges), tables.variable_count)
        )
        self.states = np.zeros((count, tables.variable_count), np.int16)
        self._keys, self._values = np.tile(tables.gauge_keys, count), np.tile(tables.intact, count)
        self.impaired = np.zeros((count, len(tables.gauges)), bool)
        """Which gauges are below their intact value."""
        self._new_states, self._new_cases = Pending(), Pending()

        # A case is a column here, so that a sum over all cases adds whole rows.
        segments, case = len(tables.members), tables.first_case()[:, None]
        self._cases = case.repeat(count, axis=1)
        self._case_keys = tables.case_keys(np.arange(len(case))[:, None], case).repeat(count, 1)
        self._demand_place, self._stale = segments, np.ones(count, bool)
        self.demand, self.limits = self._cases[segments], self._cases[segments + 1 :]
        """The limits have a row of 1 or 0 for each tank being empty, and then for it being full."""
        self.rates = np.zeros((count, tables.dispatch.width))
        """As ``Dispatch.solve`` gives them."""
        self.delivered = self.rates[:, 0]
        self.altered = np.ones(count, bool)
        """Where anything has changed that bears on the flow. Whoever reads it clears it."""

    def set_states(self, rows: Ints, variables: Ints, states: Array) -> None:
        """Change some variables, none of them twice in one history."""
        flat, cells = self.states.reshape(-1), rows * self._variable_count + variables
        self._new_states.add(rows, variables, states - flat[cells])
        flat[cells] = states

    def set_demand(self, rows: Ints, demand: Floats) -> None:
        self._set_case(rows, np.full(len(rows), self._demand_place), demand)

    def set_limits(self, rows: Ints, places: Ints, flag: float = 1.0) -> None:
        """Set one of the ``limits`` in each of some histories."""
        self._set_case(rows, self._demand_place + 1 + places, flag)

    def snapshot(self, rows: Ints) -> tuple[Array, ...]:
        """Return the states, the impaired gauges and the limits, with a row for each history."""
        limits = self.limits.take(rows, axis=1).T
        return self.states.take(rows, axis=0), self.impaired.take(rows, axis=0), limits

    def update(self) -> Ints:
        """Work out the rates wherever they may have changed, and return where."""
        if self._new_states:
            self._read_gauges(*self._new_states.take())
        rows = where(self._stale)
        self._stale[rows], self.altered[rows] = False, True
        if self._tables.dispatch.is_plain:
            self.delivered[rows] = np.minimum(self._cases[0][rows], self.demand[rows])
        elif len(rows):
            self._key_cases()
            keys = self._case_keys.sum(axis=0)[rows]
            self.rates[rows] = self._tables.rates(keys, self._cases, rows)
        return rows

    def _read_gauges(self, rows: Ints, variables: Ints, steps: Array) -> None:
        """Only a gauge that is impaired, or has just been, needs more than its new key."""
        tables, entries = self._tables, variables
        if not tables.readers.are_single:
            owners, entries = tables.readers.spread(variables)
            rows, steps = rows[owners], steps[owners]
        gauges = tables.readers.entries[entries]
        cells = rows * self._gauge_count + gauges
        np.add.at(self._keys, cells, tables.weights[entries] * steps)
        values = tables.values(self._keys[cells], gauges, self.states, rows)
        impaired, flags = values < tables.intact[gauges], self.impaired.reshape(-1)
        if len(own := where(impaired | flags[cells])):
            rows, cells, values = rows[own], cells[own], values[own]
            before, self._values[cells] = self._values[cells], values
            flags[cells], self.altered[rows] = impaired[own], True
            self._search_segments(rows, tables.segment_of[gauges[own]], before, values)

    def _search_segments(self, rows: Ints, segments: Ints, old: Floats, new: Floats) -> None:
        """A segment is searched again only where a gauge falls below it, or was its least."""
        least = self._cases.reshape(-1)[segments * self._count + rows]
        own = where((new < least) | (old == least))
        rows, segments = rows[own], segments[own]
        members = self._tables.members.T.take(segments, axis=1) + rows * self._gauge_count
        self._set_case(rows, segments, self._values[members].min(axis=0))

    def _set_case(self, rows: Ints, places: Ints, values: Floats | float) -> None:
        cells = places * self._count + rows
        self._cases.reshape(-1)[cells], self._stale[rows] = values, True
        if not self._tables.dispatch.is_plain:
            self._new_cases.add(cells, places)

    def _key_cases(self) -> None:
        if self._new_cases:
            cells, places = self._new_cases.take()
            values = self._cases.reshape(-1)[cells]
            self._case_keys.reshape(-1)[cells] = self._tables.case_keys(places, values)
