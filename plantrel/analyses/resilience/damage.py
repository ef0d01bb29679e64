"""What a plant delivers while some of it is waiting for repair."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from plantrel.analyses.resilience.repairs import Repair
from plantrel.model.failure.events import Events
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork, ProcessGraph
from plantrel.model.structure.network import build_network
from plantrel.model.structure.process import running_in
from plantrel.solver.balance import BalanceFlows
from plantrel.solver.flow import FlowProgram, intact_flow

_MANY, _AT_ONCE = 100, 4096


class DamagedFlows:
    """The plant's flow with any set of ids failed.

    A failed variable is in its worst state. An id among ``assets`` is out of service altogether.
    """

    def __init__(self, plant: Plant, assets: Collection[str]) -> None:
        self._plant, self._assets = plant, frozenset(assets)
        self._known: dict[frozenset[str], float] = {}
        if isinstance(plant.system, ProcessGraph):
            return
        if isinstance(plant.system, Balance):
            self._balance = BalanceFlows(plant)
            return
        network = build_network(plant, closable=self._assets)
        self._unit, self._program = network.unit, FlowProgram(network)
        self._intact = np.array([arc.capacity for arc in network.arcs], self._program.dtype)
        self._arcs_of: dict[str, list[int]] = defaultdict(list)
        self._limits_of: dict[int, list[tuple[int, tuple[int, ...]]]] = defaultdict(list)
        for index, arc in enumerate(network.arcs):
            self._arcs_of[arc.asset].append(index)
            for variable, allowed in arc.limits:
                self._limits_of[variable].append((index, allowed))

    def during(self, repairs: Sequence[Repair]) -> list[tuple[float, float]]:
        """Return each time at which the flow may change, with the flow from then on."""
        times = sorted({0.0, *(repair.end for repair in repairs)})
        return [(t, self.flow(frozenset(r.id for r in repairs if r.end > t))) for t in times]

    def flow(self, failed: frozenset[str]) -> float:
        """Return the flow while these ids are failed."""
        if failed not in self._known:
            self._known[failed] = self._solve(failed)
        return self._known[failed]

    def foresee(self, cases: Sequence[frozenset[str]]) -> None:
        """Solve many sets of failed variables together, which for a network is far quicker."""
        if not isinstance(self._plant.system, FlowNetwork) or len(cases) < _MANY:
            return
        from plantrel.sampling.meter import Meter

        events = Events([len(variable.states) for variable in self._plant.variables])
        meter = Meter(self._plant, intact_flow(self._plant))
        for start in range(0, len(cases), _AT_ONCE):
            some = cases[start : start + _AT_ONCE]
            flags = np.zeros((events.count, len(some)), bool)
            for place, failed in enumerate(some):
                for variable, state in self._states(failed).items():
                    flags[events.row(variable, 1) : events.row(variable, state + 1), place] = True
            self._known.update(zip(some, meter.flows(flags, math.inf).tolist(), strict=True))

    def _states(self, failed: frozenset[str]) -> dict[int, int]:
        plant, states = self._plant, dict[int, int]()
        for failure in (each for name in failed for each in plant.failures_of(name)):
            index = plant.index[plant.variable_id(failure)]
            states[index] = max(states.get(index, 0), plant.variables[index].state_after(failure))
        return states

    def _solve(self, failed: frozenset[str]) -> float:
        plant, stopped, states = self._plant, failed & self._assets, self._states(failed)
        if isinstance(plant.system, ProcessGraph):
            return float(running_in(plant, states, stopped).works)
        if isinstance(plant.system, Balance):
            return float(self._balance.flow(states, stopped))
        capacities = self._intact.copy()
        for variable, state in states.items():
            for arc, allowed in self._limits_of[variable]:
                capacities[arc] = min(capacities[arc], allowed[state])
        capacities[[arc for name in stopped for arc in self._arcs_of[name]]] = 0
        return float(self._program.solve(capacities).value * self._unit)
