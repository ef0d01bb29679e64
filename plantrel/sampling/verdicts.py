"""Solve one state of a network or of a balance, and give the reason why it works or fails."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol, TypeAlias

import numpy as np

from plantrel.arrays import Array
from plantrel.model.plant import Plant
from plantrel.model.structure.activities import Block
from plantrel.model.structure.network import Network
from plantrel.solver.balance import program_of
from plantrel.solver.flow import FlowProgram

_Amount: TypeAlias = int | Fraction
_Limits: TypeAlias = Sequence[tuple[int, Sequence[_Amount]]]


@dataclass(frozen=True)
class Works:
    """The target is met by running each part at this load."""

    loads: Array


@dataclass(frozen=True)
class Fails:
    """The target is missed wherever the weighted sum of the capacities is below ``needed``."""

    weights: Array
    needed: _Amount


class Solver(Protocol):
    """A system of parts, whose capacities are all that differs between its states."""

    best: Array
    """The capacity of each part at its best."""
    limits: Sequence[_Limits]
    """For each part, its variables by index, with the capacity that each of their states allows."""

    def verdict(self, capacities: Array) -> Works | Fails: ...


class NetworkSolver:
    """The parts are arcs, the loads are a flow, and the weights mark a cut."""

    def __init__(self, network: Network) -> None:
        self._target, self._program = network.limit, FlowProgram(network)
        self.best = np.array([arc.capacity for arc in network.arcs], self._program.dtype)
        self.limits: Sequence[_Limits] = [arc.limits for arc in network.arcs]

    def verdict(self, capacities: Array) -> Works | Fails:
        flow = self._program.solve(capacities)
        if flow.value == self._target:
            return Works(np.abs(flow.arcs))
        return Fails(flow.cut, self._target)


class BalanceSolver:
    """The parts are units, the loads are their rates, and the weights are the dual solution."""

    def __init__(self, plant: Plant, block: Block) -> None:
        self._block, self._program, self._target = block, program_of(block), plant.target
        units = [unit for activity in block for unit in activity.units]
        self._place = {unit.id: place for place, unit in enumerate(units)}
        best, limits = [], []
        for unit in units:
            whole = Fraction(0 if unit.id in plant.failed else unit.capacity or 0)
            ratios = {plant.index[name]: plant.ratios(unit, name) for name in unit.variables}
            most = whole * min((each[0] for each in ratios.values()), default=1)
            best.append(most)
            limits.append([(v, [min(most, whole * r) for r in each]) for v, each in ratios.items()])
        self.best = np.array(best, object)
        self.limits: Sequence[_Limits] = limits

    def verdict(self, capacities: Array) -> Works | Fails:
        by_id = dict(zip(self._place, capacities, strict=True))
        bounds = [activity.bound(by_id) for activity in self._block]
        optimum, values = self._program.solve([b for b, _ in bounds]), np.zeros(len(by_id), object)
        if optimum.value >= self._target:
            for activity, rate in zip(self._block, optimum.rates, strict=True):
                for pool, load in activity.pools:
                    left = rate * load
                    for unit in pool.units:  # as few as will do, so that the rest may fail
                        values[self._place[unit.id]] = taken = min(left, by_id[unit.id])
                        left -= taken
            return Works(values)
        needed = self._target
        for index, gain in optimum.gains.items():
            bound, tightest = bounds[index]
            if tightest is None:
                needed -= gain * bound
            else:
                pool, load = self._block[index].pools[tightest]
                values[[self._place[unit.id] for unit in pool.units]] = gain / load
        return Fails(values, needed)
