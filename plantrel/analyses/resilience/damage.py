"""What a plant delivers while some of it is waiting for repair."""

from collections.abc import Collection, Sequence

import numpy as np

from plantrel.analyses.resilience.repairs import Repair
from plantrel.model.assets import ProcessGraph
from plantrel.model.network import build_network
from plantrel.model.plant import Plant
from plantrel.model.process import running_intact
from plantrel.solver.flow import FlowProgram


class DamagedFlows:
    """The plant's flow with any set of ids failed.

    A failed variable is in its worst state. An id among ``assets`` is out of service altogether.
    """

    def __init__(self, plant: Plant, assets: Collection[str]) -> None:
        self._plant, self._assets = plant, frozenset(assets)
        self._known: dict[frozenset[str], float] = {}
        if isinstance(plant.system, ProcessGraph):
            return
        network = build_network(plant, closable=self._assets)
        self._unit, self._program = network.unit, FlowProgram(network)
        self._intact = np.array([arc.capacity for arc in network.arcs], self._program.dtype)
        self._effects: dict[str, list[tuple[int, int]]] = {}  # by id, each arc's capacity
        for index, arc in enumerate(network.arcs):
            left = [(plant.variables[variable].id, allowed[-1]) for variable, allowed in arc.limits]
            for name, capacity in left + [(arc.asset, 0)] * (arc.asset in self._assets):
                self._effects.setdefault(name, []).append((index, capacity))

    def during(self, repairs: Sequence[Repair]) -> list[tuple[float, float]]:
        """Return each time at which the flow may change, with the flow from then on."""
        times = sorted({0.0, *(repair.end for repair in repairs)})
        return [(t, self._flow(frozenset(r.id for r in repairs if r.end > t))) for t in times]

    def _flow(self, failed: frozenset[str]) -> float:
        if failed not in self._known:
            self._known[failed] = self._solve(failed)
        return self._known[failed]

    def _solve(self, failed: frozenset[str]) -> float:
        plant = self._plant
        if isinstance(plant.system, ProcessGraph):
            dead = (n for n in failed & plant.index.keys() if plant.variable(n).ratios[-1] == 0)
            stopped = (failed & self._assets).union(*(plant.governed[name] for name in dead))
            return float(running_intact(plant, plant.system, stopped).works)
        capacities = self._intact.copy()
        for name in failed:
            for arc, capacity in self._effects.get(name, ()):
                capacities[arc] = min(capacities[arc], capacity)
        return float(self._program.solve(capacities).value * self._unit)
