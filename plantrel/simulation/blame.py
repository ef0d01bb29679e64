"""Who is charged with each stretch of lost production. The rule is that of `availability`.

Start from the plant with nothing out, and the tanks as they are. Add the shutdowns, the longest
first, and then the failures one by one in a random order. Each is charged what it adds to the loss.
Over many stretches, the random order gives each failure its Shapley value.

A standby member runs only in the place of another. So no step of this counts a flow above that of
the plant as it was started.
"""

import numpy as np

from plantrel.arrays import Array, Bools, Floats, Ints
from plantrel.simulation.flow_tables import FlowTables
from plantrel.simulation.flows import Flows
from plantrel.simulation.items import Parts
from plantrel.simulation.stretches import Stretches
from plantrel.simulation.tables import where

_ALREADY, _UNPLANNED = -1, 1 << 30


class Blame:
    """Replays each stretch, from the intact plant to the plant as it stood."""

    def __init__(self, parts: Parts, tables: FlowTables, rng: np.random.Generator) -> None:
        self._tables, self._rng = tables, rng
        self._ranks = np.full(tables.variable_count, _UNPLANNED)
        self._ranks[[m.idle for group in parts.members.values() for m in group]] = _ALREADY
        started = parts.original.as_started().failed - parts.original.failed
        self._idle_at_first = [parts.plant.index[f"\0idle {name}"] for name in sorted(started)]
        for number in range(len(parts.outages)):
            self._ranks[parts.outage_switch(number)] = number
        self.charges = np.zeros(tables.variable_count + 1)
        """The volume charged to each variable, and last the intact plant's shortfall."""

    def charge(self, stretches: Stretches) -> Bools:
        """Share out the loss of some stretches, and return which have an unplanned share."""
        states, impaired, limits = stretches.causes
        lengths, demand = stretches.ends - stretches.starts, stretches.demand
        rows, variables = self._out(states, impaired)
        already = self._ranks[variables] == _ALREADY
        flows = self._intact(demand, limits, rows[already], variables[already])
        most = flows.delivered.copy()
        if len(self._idle_at_first):
            most = most.clip(max=np.maximum(self._as_started(demand, limits), stretches.delivered))
        self.charges[-1] += ((demand - most) * lengths).sum()

        rows, variables = rows[~already], variables[~already]
        variables = self._in_order(rows, variables)
        # The flow after each failure has been added. After the last, it is what was delivered.
        after, own = stretches.delivered[rows], where(is_first := np.diff(rows, prepend=-1) > 0)
        goes_on = np.append(~is_first[1:], False)
        while len(own := own[goes_on[own]]):
            flows.gauges.set_states(rows[own], variables[own], states[rows[own], variables[own]])
            flows.update()
            after[own] = np.minimum(flows.delivered[rows[own]], most[rows[own]])
            own = own + 1
        volumes = (np.where(is_first, most[rows], np.roll(after, 1)) - after) * lengths[rows]
        self.charges += np.bincount(variables, volumes, len(self.charges))
        unplanned = rows[(volumes > 0) & (self._ranks[variables] == _UNPLANNED)]
        return np.bincount(unplanned, minlength=len(most)) > 0

    def _out(self, states: Array, impaired: Array) -> tuple[Ints, Ints]:
        """Return each stretch's variables that are out, but for those of gauges that are not
        impaired, which add nothing in any order.
        """
        rows, variables = np.divmod(where(states.reshape(-1) != 0), max(states.shape[1], 1))
        bearing = self._tables.readers.any(
            variables, lambda own, gauges: impaired[rows[own], gauges]
        )
        return rows[bearing], variables[bearing]

    def _in_order(self, rows: Ints, variables: Ints) -> Ints:
        ranks = self._ranks[variables]
        ranks = ranks + (ranks == _UNPLANNED) * self._rng.integers(_UNPLANNED, size=len(rows))
        return variables[np.argsort((rows << 32) + ranks)]

    def _as_started(self, demand: Floats, limits: Array) -> Floats:
        """Return the flow with the first members running. Few stretches differ in this."""
        situations, idle = np.column_stack([demand, limits]), self._idle_at_first
        keys = self._tables.case_keys(np.arange(situations.shape[1]), situations).sum(axis=1)
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        rows = np.arange(len(first)).repeat(len(idle))
        flows = self._intact(demand[first], limits[first], rows, np.tile(idle, len(first)))
        return flows.delivered[which]

    def _intact(self, demand: Floats, limits: Array, rows: Ints, idle: Ints) -> Flows:
        """Return the flows with nothing out but some idle members."""
        flows = Flows(self._tables, len(demand))
        flows.gauges.set_states(rows, idle, np.ones(len(rows), np.intp))
        flows.set_demand(np.arange(len(demand)), demand)
        flows.reach_limits(*limits.nonzero())
        flows.update()
        return flows
