"""The flows of many histories, kept up to date as their variables change."""

import numpy as np

from plantrel.arrays import Array, Floats, Ints
from plantrel.simulation.flow_tables import FlowTables
from plantrel.simulation.tables import where


class Flows:
    """Histories that start with every variable in its best state, no demand and no tank at a limit.

    A change passes from variables to gauges, to segments and to the rates, as far as it matters.
    """

    def __init__(self, tables: FlowTables, count: int) -> None:
        self._tables, self._gauge_count = tables, len(tables.gauges)
        self.states = np.zeros((count, tables.variable_count), np.int16)
        every = np.arange(self._gauge_count)
        intact = tables.values(tables.gauge_keys, every, self.states[:1], 0 * every)
        self._keys, self._values = np.tile(tables.gauge_keys, count), np.tile(intact, count)

        self._demand_column = len(tables.members)
        case = np.append(
            intact[tables.members].min(axis=1), [0] * (1 + 2 * len(tables.dispatch.tanks))
        )
        self._cases, self._width = np.tile(case, (count, 1)), len(case)
        self._case_keys = np.full(count, tables.case_keys(np.arange(len(case)), case).sum())
        self._stale = np.ones(count, bool)
        self.demand = self._cases[:, self._demand_column]
        self.limits = self._cases[:, self._demand_column + 1 :]
        """1 for each tank that is empty, and then for each that is full."""
        self.rates = np.zeros((count, tables.dispatch.width))
        """As ``Dispatch.solve`` gives them."""

    def set_states(self, rows: Ints, variables: Ints, states: Array) -> Array:
        """Change some variables, none of them twice in one history. Return their old states."""
        tables, cells = self._tables, rows * self._tables.variable_count + variables
        flat = self.states.reshape(-1)
        before = old = flat.take(cells)
        flat[cells], entries = states, variables
        if not tables.readers.are_single:
            owners, entries = tables.readers.spread(variables)
            rows, before, states = rows.take(owners), old.take(owners), states.take(owners)
        gauges, first = tables.readers.entries.take(entries), entries * tables.most_states
        moves = tables.state_keys.take(first + states) - tables.state_keys.take(first + before)
        cells = rows * self._gauge_count + gauges
        np.add.at(self._keys, cells, moves)
        values = tables.values(self._keys.take(cells), gauges, self.states, rows)
        if len(changed := where(values != self._values.take(cells))):
            self._set_gauges(rows[changed], gauges[changed], cells[changed], values[changed])
        return old

    def set_demand(self, rows: Ints, demand: Floats) -> None:
        self._set_case(rows, np.full(len(rows), self._demand_column), demand)

    def set_limits(self, rows: Ints, places: Ints, flag: float = 1.0) -> None:
        """Set one of the ``limits`` in each of some histories."""
        self._set_case(rows, self._demand_column + 1 + places, np.full(len(rows), flag))

    def update(self) -> Ints:
        """Work out the rates wherever they may have changed, and return where."""
        rows = where(self._stale)
        self._stale[rows] = False
        if self._tables.dispatch.is_plain:
            self.rates[rows, 0] = np.minimum(self._cases[rows, 0], self.demand[rows])
        else:
            self.rates[rows] = self._tables.rates(self._case_keys.take(rows), self._cases, rows)
        return rows

    def _set_gauges(self, rows: Ints, gauges: Ints, cells: Ints, values: Floats) -> None:
        """A segment is searched again only where a gauge falls below it, or was its least."""
        old, segments = self._values.take(cells), self._tables.segment_of.take(gauges)
        self._values[cells] = values
        least = self._cases.reshape(-1).take(rows * self._width + segments)
        matters = where((values < least) | (old == least))
        rows, segments = rows.take(matters), segments.take(matters)
        members = self._tables.members.T.take(segments, axis=1) + rows * self._gauge_count
        self._set_case(rows, segments, self._values.take(members).min(axis=0))

    def _set_case(self, rows: Ints, columns: Ints, values: Floats) -> None:
        flat, cells = self._cases.reshape(-1), rows * self._width + columns
        if not self._tables.dispatch.is_plain:
            old, flat[cells] = flat.take(cells), np.arange(len(cells))
            once = where(flat.take(cells) == np.arange(len(cells)))  # where a cell is named twice
            keys = self._tables.case_keys(columns, np.stack([values, old]))
            np.add.at(self._case_keys, rows.take(once), (keys[0] - keys[1]).take(once))
        flat[cells], self._stale[rows] = values, True
