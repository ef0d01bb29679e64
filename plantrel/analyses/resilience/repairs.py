"""How long repairs take, what the plant delivers meanwhile, and the best order for few crews."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from heapq import heapreplace
from itertools import permutations
from time import monotonic

import numpy as np

from plantrel.model import markov
from plantrel.model.assets import ProcessGraph
from plantrel.model.network import build_network
from plantrel.model.plant import Plant
from plantrel.solver.flow import FlowProgram, intact_flow

MOST_ORDERED_EXACTLY = 7
_SEARCH_SECONDS = 20.0


@dataclass(frozen=True)
class Repair:
    """One repair, timed from the disruption."""

    id: str
    start: float
    end: float


def repair_time(plant: Plant, name: str, confidence: float, factor: float) -> float | None:
    """Return the time by which an asset or variable is repaired with that confidence (Eq. 19)."""
    own = name if name in plant.index else plant.assets[name].variable
    if own is None:
        return None
    variable = plant.variables[plant.index[own]]
    if variable.chain is None:
        rate = variable.repair_rate
        return -math.log1p(-confidence) / (factor * rate) if rate else None
    rates = np.array(variable.chain.rates)
    rates[np.tril_indices(len(rates))] *= factor  # the transitions to better states
    time = markov.passage_time(rates, len(rates) - 1, variable.chain.start, confidence)
    return time if time < math.inf else None


class Flows:
    """The plant's flow with any set of assets and variables failed."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._known: dict[frozenset[str], float] = {}
        if isinstance(plant.system, ProcessGraph):
            return
        network = build_network(plant)
        self._unit, self._program = network.unit, FlowProgram(network)
        self._intact = np.array([arc.capacity for arc in network.arcs], self._program.dtype)
        self._effects: dict[str, list[tuple[int, int]]] = {}
        for index, arc in enumerate(network.arcs):
            self._effects.setdefault(arc.asset, []).append((index, 0))
            for variable, allowed in arc.limits:
                self._effects.setdefault(plant.variables[variable].id, []).append(
                    (index, allowed[-1])
                )

    def __call__(self, failed: frozenset[str]) -> float:
        if failed not in self._known:
            self._known[failed] = self._solve(failed)
        return self._known[failed]

    def _solve(self, failed: frozenset[str]) -> float:
        if isinstance(self._plant.system, ProcessGraph):
            return float(intact_flow(self._plant.with_failed(*failed)))
        capacities = self._intact.copy()
        for name in failed:
            for arc, capacity in self._effects.get(name, ()):
                capacities[arc] = min(capacities[arc], capacity)
        return float(self._program.solve(capacities).value * self._unit)

    def during(self, repairs: Sequence[Repair]) -> list[tuple[float, float]]:
        """Return each time at which the flow may change, with the flow from then on."""
        times = sorted({0.0, *(repair.end for repair in repairs)})
        return [(t, self(frozenset(r.id for r in repairs if r.end > t))) for t in times]


def schedule(
    order: Iterable[str], durations: Mapping[str, float], response: float, crews: int
) -> list[Repair]:
    """Give each repair in turn to the first crew that is free."""
    free, repairs = [response] * crews, []
    for name in order:
        repairs.append(Repair(name, free[0], free[0] + durations[name]))
        heapreplace(free, repairs[-1].end)
    return repairs


def best_order(
    durations: Mapping[str, float], crews: int, merit: Callable[[Sequence[str]], tuple[float, ...]]
) -> tuple[Sequence[str], bool]:
    """Return the order of greatest merit, and whether every order was tried."""
    names = list(durations)
    if crews >= len(names):
        return names, True
    if len(names) <= MOST_ORDERED_EXACTLY:
        place = {name: index for index, name in enumerate(names)}
        orders = (
            o
            for o in permutations(names)
            if sorted(o[:crews], key=place.__getitem__) == list(o[:crews])
        )
        return max(orders, key=merit), True
    deadline = monotonic() + _SEARCH_SECONDS
    order = max(names, sorted(names, key=durations.__getitem__), key=merit)
    best, improved = merit(order), True
    while improved and monotonic() < deadline:
        improved = False
        for taken, put in permutations(range(len(names)), 2):
            trial = order[:taken] + order[taken + 1 :]
            trial.insert(put, order[taken])
            if monotonic() < deadline and (value := merit(trial)) > best:
                order, best, improved = trial, value, True
    return order, False
