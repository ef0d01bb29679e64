"""The variables of many histories, and the gauges that read them."""

from typing import NamedTuple

import numpy as np

from plantrel.arrays import Array, Floats, Ints
from plantrel.simulation.flow_tables import FlowTables
from plantrel.simulation.tables import Pending, operand, where


class Moves(NamedTuple):
    """Some gauges in some histories, with their last values and their new ones."""

    rows: Ints
    gauges: Ints
    old: Floats
    new: Floats


class GaugeStates:
    """Every variable starts in its best state. Changes are collected until the gauges are read."""

    def __init__(self, tables: FlowTables, count: int) -> None:
        self._tables, self._changes = tables, Pending()
        self._gauge_count = operand(len(tables.gauges))
        self._variable_count = operand(tables.variable_count)
        self._keys, self._values = np.tile(tables.gauge_keys, count), np.tile(tables.intact, count)
        self.states = np.zeros((count, tables.variable_count), tables.state_type)
        self.impaired = np.zeros((count, len(tables.gauges)), bool)
        """Which gauges are below their intact value."""

    def set_states(self, rows: Ints, variables: Ints, states: Array) -> None:
        """Change some variables, none of them twice in one history."""
        flat, cells = self.states.reshape(-1), rows * self._variable_count + variables
        self._changes.add(rows, variables, states - flat.take(cells))
        flat[cells] = states

    def read(self) -> Moves | None:
        """Return the gauges whose variables have changed, but for those that stay as if intact."""
        if not self._changes:
            return None
        tables, (rows, entries, steps) = self._tables, self._changes.take()
        if not tables.readers.are_single:  # or else a variable's number is that of its entry
            owners, entries = tables.readers.spread(entries)
            rows, steps = rows[owners], steps[owners]
        gauges = tables.readers.entries[entries]
        cells = rows * self._gauge_count + gauges
        np.add.at(self._keys, cells, tables.weights[entries] * steps)
        values = tables.values(self._keys[cells], gauges, self.states, rows)
        impaired, flags = values < tables.intact[gauges], self.impaired.reshape(-1)
        if not len(own := where(impaired | flags[cells])):
            return None
        cells = cells[own]
        moves = Moves(rows[own], gauges[own], self._values[cells], values[own])
        self._values[cells], flags[cells] = moves.new, impaired[own]
        return moves

    def least(self, rows: Ints, segments: Ints) -> Floats:
        """Return the least gauge of a segment in each of some histories."""
        cells = self._tables.members.take(segments, axis=1)
        cells += rows * self._gauge_count
        least: Floats = self._values.take(cells).min(axis=0)
        return least
