"""Which things need another look when variables change, and which assets are stopped."""

from collections.abc import Collection, Sequence

import numpy as np

from plantrel.arrays import Array, Bools, Ints
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, FlowNetwork, Station
from plantrel.simulation.tables import Lists, Pending, distinct, padded

_NEVER = np.iinfo(np.int16).max


class Watch:
    """Collects the histories in which each of some things is affected. At first, all are."""

    def __init__(self, things_of_variable: Lists, things: int, histories: int) -> None:
        self._things_of, self._things, self._affected = things_of_variable, things, Pending()
        self._affected.add(np.arange(histories * things))

    def note(self, rows: Ints, variables: Ints) -> None:
        """Hear of some variables that have been set."""
        owners, places = self._things_of.spread(variables)
        self.add(rows[owners], self._things_of.entries[places])

    def add(self, rows: Ints, things: Ints) -> None:
        if len(rows):
            self._affected.add(rows * self._things + things)

    def __bool__(self) -> bool:
        return bool(self._affected)

    def take(self) -> tuple[Ints, Ints]:
        """Return the histories and things affected since last time, each pair once."""
        pairs = distinct(*self._affected.take())
        rows = pairs // self._things
        return rows, pairs - rows * self._things


class Stoppages:
    """What leaves each of some assets no capacity. An asset also stops with its only pipe."""

    def __init__(self, plant: Plant, assets: Sequence[str], but: Collection[int] = ()) -> None:
        """The variables in ``but`` are left out."""
        lines = [_with_only_pipes(plant, plant.assets[name]) for name in assets]
        self.variables = [
            sorted({plant.index[name] for asset in line for name in asset.variables} - {*but})
            for line in lines
        ]
        """Those on which each asset depends."""
        # States run from the best to the worst, so those from this one on stop an asset.
        fatal = [[sum(map(bool, plant.variables[v].ratios)) for v in own] for own in self.variables]
        self._variables, self._fatal = padded(self.variables, 0).T, padded(fatal, _NEVER).T
        self._is_in_service = np.array(
            [not any(a.id in plant.failed for a in line) for line in lines]
        )

    def are_free(self, states: Array, rows: Ints, assets: Ints) -> Bools:
        """Return whether some assets have a capacity, given ``[history, variable]`` states."""
        free: Bools = self._is_in_service[assets]
        flat, firsts = states.reshape(-1), rows * states.shape[1]
        for variables, fatal in zip(self._variables, self._fatal, strict=True):
            free &= flat[firsts + variables[assets]] < fatal[assets]
        return free


def _with_only_pipes(plant: Plant, asset: Asset) -> list[Asset]:
    """Return an asset, and the edges without which nothing can reach it or leave it."""
    if not isinstance(plant.system, FlowNetwork) or not isinstance(asset, Station):
        return [asset]
    meeting = [edge for edge in plant.system.edges or () if asset.site in (edge.tail, edge.head)]
    inlets = [edge for edge in meeting if edge.both_ways or edge.head == asset.site]
    outlets = [edge for edge in meeting if edge.both_ways or edge.tail == asset.site]
    used = [inlets] * (asset.stage > 0) + [outlets] * (asset.stage < len(plant.system.stages) - 1)
    return [asset, *(edges[0] for edges in used if len(edges) == 1)]
