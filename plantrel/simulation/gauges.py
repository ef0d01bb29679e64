"""*Gauges*: the few capacities that decide a plant's flow, each a function of some variables.

A gauge is a block of a network, a bank of units, or a whole process graph. It reads the states of
its variables in many histories at once, and gives exact values.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypeAlias

import numpy as np

from plantrel.arrays import Array, Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import block_diagrams
from plantrel.diagram.layered import Diagram
from plantrel.diagram.networks import network_diagram
from plantrel.errors import TooLargeError
from plantrel.model.plant import Plant
from plantrel.model.structure.activities import Pool
from plantrel.model.structure.assets import Balance
from plantrel.model.structure.network import SINK, SOURCE, Arc, Limits, Network, common_unit
from plantrel.model.structure.process import running_in
from plantrel.solver.balance import BalanceFlows
from plantrel.solver.flow import FlowProgram

Readings: TypeAlias = tuple[Sequence[Fraction], Ints]
"""Some values, and which of them each history has."""

_SAFE_SUM = 2**62


@dataclass(frozen=True)
class Gauge:
    variables: tuple[int, ...]
    read: Callable[[Array], Readings]
    """Takes the states as ``[history, variable]``, for all the plant's variables."""


def constant(value: Fraction) -> Gauge:
    return Gauge((), lambda states: ([value], np.zeros(len(states), np.intp)))


def of_block(plant: Plant, block: Network, budget: Budget) -> Gauge:
    """Return the maximum flow of a block: a sum, or from its diagram, or else by solving."""
    if all((arc.tail, arc.head) == (SOURCE, SINK) for arc in block.arcs):
        return of_arcs(block, block.arcs)
    with suppress(TooLargeError):
        return _of_diagram(network_diagram(block, [*plant.index], budget, threshold=False))
    program = FlowProgram(block)

    def flow(states: Sequence[int]) -> Fraction:
        capacities = [min([a.capacity, *(c[states[v]] for v, c in a.limits)]) for a in block.arcs]
        return program.solve(capacities).value * block.unit

    return Gauge(_variables([arc.limits for arc in block.arcs]), partial(_one_by_one, flow))


def of_arcs(network: Network, arcs: Sequence[Arc]) -> Gauge:
    """Return the capacity of some arcs in parallel."""
    return _of_sum([(arc.capacity, arc.limits) for arc in arcs], network.unit, network.limit)


def of_pool(plant: Plant, pool: Pool) -> Gauge:
    """Return the capacity of the units of a balance that have one recipe."""
    allowed = [
        (
            unit.capacity or Fraction(0),
            [(plant.index[name], plant.ratios(unit, name)) for name in unit.variables],
        )
        for unit in pool.units
        if unit.id not in plant.failed
    ]
    amounts = [size * r for size, limits in allowed for _, ratios in limits for r in ratios]
    step = common_unit([pool.most, *amounts, *(size for size, _ in allowed)])
    parts = [
        (int(size / step), tuple((v, tuple(int(size * r / step) for r in rs)) for v, rs in limits))
        for size, limits in allowed
    ]
    return _of_sum(parts, step, int(pool.most / step))


def of_process(plant: Plant, limit: Fraction, budget: Budget) -> list[Gauge]:
    """Return gauges, the least of which is the flow of a balance or a process graph."""
    with suppress(TooLargeError):
        return [*map(_of_diagram, block_diagrams(plant, limit, budget))]
    balance = BalanceFlows(plant, limit) if isinstance(plant.system, Balance) else None

    def flow(states: Sequence[int]) -> Fraction:
        by_index = dict(enumerate(states))
        return balance.flow(by_index) if balance else Fraction(running_in(plant, by_index).works)

    return [Gauge(tuple(range(len(plant.variables))), partial(_one_by_one, flow))]


def _of_sum(parts: Sequence[tuple[int, Limits]], unit: Fraction, most: int) -> Gauge:
    kind = np.int64 if sum(size for size, _ in parts) + most < _SAFE_SUM else object
    tables = [[(v, np.array(allowed, kind)) for v, allowed in limits] for _, limits in parts]

    def read(states: Array) -> Readings:
        total = np.zeros(len(states), kind)
        for (size, _), limits in zip(parts, tables, strict=True):
            total += np.min([np.full_like(total, size), *(c[states[:, v]] for v, c in limits)], 0)
        sums, which = np.unique(np.minimum(total, most), return_inverse=True)
        return [int(each) * unit for each in sums], which

    return Gauge(_variables([limits for _, limits in parts]), read)


def _of_diagram(diagram: Diagram) -> Gauge:
    pairs = zip(diagram.variables, diagram.children, strict=True)
    levels = [(v, level) for v, level in pairs if level.shape[1] > 1 or level.any()]

    def read(states: Array) -> Readings:
        nodes: Ints = np.zeros(len(states), np.intp)
        for variable, level in levels:
            nodes = level[states[:, variable], nodes]
        reached, which = np.unique(nodes, return_inverse=True)
        return [diagram.outcomes[node] for node in reached], which

    return Gauge(tuple(variable for variable, _ in levels), read)


def _one_by_one(flow: Callable[[Sequence[int]], Fraction], states: Array) -> Readings:
    return [*map(flow, states.tolist())], np.arange(len(states))


def _variables(limits: Sequence[Limits]) -> tuple[int, ...]:
    return tuple(dict.fromkeys(variable for each in limits for variable, _ in each))
