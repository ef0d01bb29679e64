"""What a plant delivers while some of it is waiting for repair."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from plantrel.analyses.resilience.repairs import Repair
from plantrel.model.failure.events import Events
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import FlowNetwork
from plantrel.model.structure.switches import switch_id, with_switches
from plantrel.solver.flow import intact_flow
from plantrel.solver.states import PlantFlows

_MANY, _AT_ONCE = 100, 4096


class DamagedFlows:
    """The plant's flow with any set of ids failed.

    A failed variable is in its worst state. An id among ``assets`` is out of service altogether.
    """

    def __init__(self, plant: Plant, assets: Collection[str]) -> None:
        self._switches = {name: switch_id("out", name) for name in assets if name in plant.assets}
        self._plant = with_switches(plant, {each: [n] for n, each in self._switches.items()})
        self._flows, self._known = PlantFlows(self._plant), dict[frozenset[str], float]()

    def during(self, repairs: Sequence[Repair]) -> list[tuple[float, float]]:
        """Return each time at which the flow may change, with the flow from then on."""
        times = sorted({0.0, *(repair.end for repair in repairs)})
        return [(t, self.flow(frozenset(r.id for r in repairs if r.end > t))) for t in times]

    def flow(self, failed: frozenset[str]) -> float:
        """Return the flow while these ids are failed."""
        if failed not in self._known:
            self._known[failed] = float(self._flows.flow(self._states(failed)))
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
        stopped = (self._switches[name] for name in failed if name in self._switches)
        return states | {plant.index[switch]: 1 for switch in stopped}
