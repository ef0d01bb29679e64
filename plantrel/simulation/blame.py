"""Who is charged with each stretch of lost production. The rule is that of `availability`.

Start from the plant with nothing out, and the tanks as they are. Add the shutdowns, the longest
first, and then the failures one by one in a random order. Each is charged what it adds to the loss.
Over many stretches, the random order gives each failure its Shapley value.

A standby member runs only in the place of another. So no step of this counts a flow above that of
the plant as it was started.
"""

import numpy as np

from plantrel.arrays import Array, Floats, Ints
from plantrel.simulation.flow_tables import FlowTables
from plantrel.simulation.flows import Flows
from plantrel.simulation.items import Parts
from plantrel.simulation.tables import where

_CELLS_AT_ONCE, _MOST_STRETCHES = 1 << 21, 1 << 14
_ALREADY, _UNPLANNED = -1, 1 << 30


class Blame:
    """Collects stretches, and charges them in batches."""

    def __init__(self, parts: Parts, tables: FlowTables, rng: np.random.Generator) -> None:
        self._tables, self._rng = tables, rng
        self._ranks = np.full(tables.variable_count, _UNPLANNED)
        self._ranks[[m.idle for group in parts.members.values() for m in group]] = _ALREADY
        started = parts.original.as_started().failed - parts.original.failed
        self._idle_at_first = [parts.plant.index[f"\0idle {name}"] for name in sorted(started)]
        for number in range(len(parts.outages)):
            self._ranks[parts.outage_switch(number)] = number
        self._room = min(_CELLS_AT_ONCE // (tables.variable_count + 1), _MOST_STRETCHES)
        self._pending: list[tuple[Array, ...]] = []
        self._count = 0
        self._charges = np.zeros(tables.variable_count + 1)

    def add(self, flows: Flows, rows: Ints, lengths: Floats) -> None:
        """Note that some histories have been short, as they now stand, for these times."""
        states = flows.states.take(rows, axis=0)
        standing = states, flows.demand[rows], flows.limits[rows], flows.rates[rows, 0]
        self._pending.append((*standing, lengths))
        self._count += len(rows)
        if self._count > self._room:
            self.charges()

    def charges(self) -> Floats:
        """Return the volume charged to each variable, and last the intact plant's shortfall."""
        if self._pending:
            self._charge(*(np.concatenate(each) for each in zip(*self._pending, strict=True)))
            self._pending, self._count = [], 0
        return self._charges

    def _intact(self, demand: Floats, limits: Array, rows: Ints, idle: Ints) -> Flows:
        """Return the flows with nothing out but some idle members."""
        flows = Flows(self._tables, len(demand))
        flows.set_states(rows, idle, np.ones(len(rows), np.intp))
        flows.set_demand(np.arange(len(demand)), demand)
        limited, places = limits.nonzero()
        flows.set_limits(limited, places)
        flows.update()
        return flows

    def _charge(
        self, states: Ints, demand: Floats, limits: Array, delivered: Floats, lengths: Floats
    ) -> None:
        every = np.arange(len(states))
        rows, variables = np.divmod(where(states.reshape(-1) != 0), max(states.shape[1], 1))
        already = self._ranks[variables] == _ALREADY
        flows = self._intact(demand, limits, rows[already], variables[already])
        most = flows.rates[:, 0].copy()
        if idle := self._idle_at_first:
            started = self._intact(
                demand, limits, every.repeat(len(idle)), np.tile(idle, len(every))
            )
            most = most.clip(max=np.maximum(started.rates[:, 0], delivered))
        self._charges[-1] += (demand - most) @ lengths

        rows, variables = rows[~already], variables[~already]
        ranks = self._ranks[variables]
        ranks = ranks + (ranks == _UNPLANNED) * self._rng.integers(_UNPLANNED, size=len(rows))
        variables = variables[np.argsort((rows << 32) + ranks)]
        places = np.arange(len(rows)) - np.searchsorted(rows, every)[rows]
        for place in range(places.max(initial=-1) + 1):
            own = where(places == place)
            these, added = rows[own], variables[own]
            before = np.minimum(flows.rates[these, 0], most[these])
            flows.set_states(these, added, states[these, added])
            flows.update()
            volumes = (before - np.minimum(flows.rates[these, 0], most[these])) * lengths[these]
            self._charges += np.bincount(added, volumes, len(self._charges))
