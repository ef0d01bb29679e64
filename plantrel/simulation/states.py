"""From the states of items to those of variables, and to which assets are stopped."""

from collections.abc import Sequence

import numpy as np

from plantrel.arrays import Array, Bools, Ints
from plantrel.model.assets import Asset, FlowNetwork, Station
from plantrel.model.plant import Plant
from plantrel.simulation.flows import Flows
from plantrel.simulation.items import Parts
from plantrel.simulation.lifecycles import Lifecycles
from plantrel.simulation.tables import Lists, padded


class Stoppages:
    """For some assets, how many of their variables leave them no capacity in each history."""

    def __init__(self, plant: Plant, assets: Sequence[str], count: int, but: Sequence[int]) -> None:
        """An asset also stops with its only pipe. The variables in ``but`` are left out."""
        watched: list[list[int]] = [[] for _ in plant.variables]
        lines = [_with_only_pipes(plant, plant.assets[name]) for name in assets]
        for place, line in enumerate(lines):
            for variable in {plant.index[name] for asset in line for name in asset.variables}:
                watched[variable] += [place] * (variable not in but)
        self._assets = Lists(watched)
        # States run from the best to the worst, so those from this one on stop an asset.
        self._fatal = np.array([sum(map(bool, v.ratios)) for v in plant.variables], np.intp)
        at_first = [sum(asset.id in plant.failed for asset in line) for line in lines]
        for places in (each for each, fatal in zip(watched, self._fatal, strict=True) if not fatal):
            for place in places:
                at_first[place] += 1
        self._counts = np.tile(np.array(at_first, np.int16), (count, 1))
        self.touched = np.ones(count, bool)
        """The histories in which a count has changed. Whoever reads it clears it."""

    def are_free(self, rows: Ints | slice) -> Bools:
        free: Bools = self._counts[rows] == 0
        return free

    def change(self, rows: Ints, variables: Ints, old: Array, new: Array) -> None:
        fatal = self._fatal[variables]
        steps = (new >= fatal).astype(np.int16) - (old >= fatal)
        owners, places = self._assets.spread(variables)
        np.add.at(self._counts, (rows[owners], self._assets.entries[places]), steps[owners])
        self.touched[rows[owners]] = True


def _with_only_pipes(plant: Plant, asset: Asset) -> list[Asset]:
    """Return an asset, and the edges without which nothing can reach it or leave it."""
    if not isinstance(plant.system, FlowNetwork) or not isinstance(asset, Station):
        return [asset]
    meeting = [edge for edge in plant.system.edges or () if asset.site in (edge.tail, edge.head)]
    inlets = [edge for edge in meeting if edge.both_ways or edge.head == asset.site]
    outlets = [edge for edge in meeting if edge.both_ways or edge.tail == asset.site]
    used = [inlets] * (asset.stage > 0) + [outlets] * (asset.stage < len(plant.system.stages) - 1)
    return [asset, *(edges[0] for edges in used if len(edges) == 1)]


class VariableStates:
    """Passes every change of a variable on to the flows, and to whoever watches for stoppages."""

    def __init__(self, parts: Parts, lifecycles: Lifecycles, flows: Flows) -> None:
        self._lifecycles, self._flows, items = lifecycles, flows, parts.items
        self.watchers: list[Stoppages] = []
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
        old = self._flows.states[rows, variables] if self.watchers else states
        self._flows.set_states(rows, variables, states)
        for watcher in self.watchers:
            watcher.change(rows, variables, old, states)

    def follow_items(self, *, may_repeat: bool = False) -> None:
        """Bring the variables up to date. Say if one may have changed twice in some history."""
        lifecycles = self._lifecycles
        if not lifecycles.changed:
            return
        cells = np.concatenate(lifecycles.changed)
        lifecycles.changed.clear()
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
