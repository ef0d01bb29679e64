"""From the states of items to those of variables."""

import numpy as np

from plantrel.arrays import Array, Ints
from plantrel.simulation.gauge_states import GaugeStates
from plantrel.simulation.items import Parts
from plantrel.simulation.lifecycles import Lifecycles
from plantrel.simulation.tables import padded
from plantrel.simulation.watch import Watch


class VariableStates:
    """Passes every change of a variable on to the gauges, and to whoever watches it."""

    def __init__(self, parts: Parts, lifecycles: Lifecycles, gauges: GaugeStates) -> None:
        self._lifecycles, self._gauges, items = lifecycles, gauges, parts.items
        self.now = gauges.states
        """As ``[history, variable]``."""
        self.watches: list[Watch] = []
        self._variables = np.array([item.variable for item in items], np.intp)
        self._are_plain = len(set(self._variables)) == len(items) and all(
            item.leads_to == tuple(range(len(item.leads_to))) for item in items
        )
        self._leads_to = padded([item.leads_to for item in items], 0)
        units: list[dict[int, list[int]]] = [{} for _ in parts.plant.variables]
        for number, item in enumerate(items):
            units[item.variable].setdefault(item.unit, []).append(number)
        # The items of each [variable, unit, mode]. Repeats fill it up, and change nothing.
        shape = (
            max(map(len, units), default=0),
            max((len(m) for u in units for m in u.values()), default=0),
        )
        self._members = np.zeros((len(units), *shape), np.intp)
        for row, own in zip(self._members, units, strict=True):
            row[:] = np.resize([np.resize(m, shape[1]) for m in own.values()], shape) if own else 0

    def set(self, rows: Ints, variables: Ints, states: Array) -> None:
        """Set some variables, none of them twice in one history."""
        self._gauges.set_states(rows, variables, states)
        for watch in self.watches:
            watch.note(rows, variables)

    def follow_items(self, *, may_repeat: bool = False) -> None:
        """Bring the variables up to date. Say if one may have changed twice in some history."""
        lifecycles = self._lifecycles
        if not lifecycles.changed:
            return
        (cells,) = lifecycles.changed.take()
        rows, items = lifecycles.slots.split(cells)
        variables = self._variables[items]
        if may_repeat:
            first = np.unique(rows * len(self._members) + variables, return_index=True)[1]
            cells, rows, variables = cells[first], rows[first], variables[first]
        if self._are_plain:
            self.set(rows, variables, lifecycles.states[cells])
        else:
            members = self._members[variables]
            own = lifecycles.states[lifecycles.slots.cells(rows[:, None, None], members)]
            self.set(rows, variables, self._leads_to[members, own].max(axis=2).min(axis=1))
