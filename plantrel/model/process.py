"""Which units of a process graph run."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from typing import Generic, Protocol, TypeVar

from plantrel.model.assets import OperatingUnit, ProcessGraph
from plantrel.model.plant import Plant

_T = TypeVar("_T")


class Logic(Protocol[_T]):
    """Truth values of some kind: plain ones, a bit for each sample, or whole functions."""

    @property
    def true(self) -> _T: ...

    @property
    def false(self) -> _T: ...

    def both(self, first: _T, second: _T) -> _T: ...

    def either(self, first: _T, second: _T) -> _T: ...

    def same(self, first: _T, second: _T) -> bool: ...


def producers(graph: ProcessGraph) -> dict[str, list[OperatingUnit]]:
    """Return the units that make each material which is not raw."""
    made: dict[str, list[OperatingUnit]] = defaultdict(list)
    raw = set(graph.raw)
    for unit in sorted(graph.units, key=lambda unit: unit.id):
        for material in unit.outputs:
            if material not in raw:
                made[material].append(unit)
    return dict(made)


def upstream_first(graph: ProcessGraph, roots: Sequence[str]) -> list[OperatingUnit]:
    """Return the units that the ``roots`` materials depend on, suppliers before their users."""
    made = producers(graph)
    order: list[OperatingUnit] = []
    seen: set[str] = set()
    opened: set[str] = set()

    def suppliers(materials: Sequence[str]) -> list[tuple[OperatingUnit, bool]]:
        fresh = sorted(set(materials) - opened)
        opened.update(fresh)
        return [(unit, False) for material in fresh for unit in made.get(material, ())][::-1]

    stack = suppliers(roots)
    while stack:
        unit, supplied = stack.pop()
        if supplied:
            order.append(unit)
        elif unit.id not in seen:
            seen.add(unit.id)
            stack += [(unit, True), *suppliers(unit.inputs)]
    return order


def stopping_states(plant: Plant, unit: OperatingUnit) -> list[tuple[int, int]]:
    """Return each variable that can stop a unit, with the first state that does so."""
    indices = (plant.index[name] for name in unit.variables)
    return [(i, plant.variables[i].worst) for i in indices if plant.variables[i].ratios[-1] == 0]


class Running(Generic[_T]):
    """The largest consistent set of running units, in any logic.

    Every material starts out available, and losses spread until nothing changes. A recycle loop
    therefore sustains itself, as in P-graph theory.
    """

    def __init__(
        self,
        graph: ProcessGraph,
        units: Sequence[OperatingUnit],
        logic: Logic[_T],
        sound: Callable[[OperatingUnit], _T],
    ) -> None:
        self._logic = logic
        self._products = graph.products
        self.units: dict[str, _T] = {unit.id: logic.true for unit in units}
        made, needed = producers(graph), dict(graph.at_least)
        self.materials = dict.fromkeys([*graph.raw, *made], logic.true)
        position = {unit.id: index for index, unit in enumerate(units)}
        users: dict[str, list[int]] = defaultdict(list)
        for index, unit in enumerate(units):
            for material in unit.inputs:
                users[material].append(index)
        # A material is settled just after its last producer, and each step is queued only once.
        due = {name: max(position.get(u.id, -1) for u in makers) for name, makers in made.items()}
        waiting = {(index, "") for index in range(len(units))}
        waiting |= {(index, name) for name, index in due.items() if index >= 0}
        queue = sorted(waiting)
        while queue:
            index, material = step = heappop(queue)
            waiting.remove(step)
            if material:
                makers = [self.units.get(unit.id, logic.false) for unit in made[material]]
                value = self._at_least(needed.get(material, 1), makers)
                store, name, onward = self.materials, material, [(i, "") for i in users[material]]
            else:
                unit = units[index]
                value = self._all([*(self.materials[m] for m in unit.inputs), sound(unit)])
                store, name = self.units, unit.id
                onward = [(due[m], m) for m in unit.outputs if m in due]
            if not logic.same(value, store[name]):
                store[name] = value
                for step in set(onward) - waiting:
                    waiting.add(step)
                    heappush(queue, step)

    @property
    def works(self) -> _T:
        """Whether every product is made."""
        return self._all([self.materials[product] for product in self._products])

    def _all(self, values: Sequence[_T]) -> _T:
        result = self._logic.true
        for value in values:
            result = self._logic.both(result, value)
        return result

    def _at_least(self, count: int, values: Sequence[_T]) -> _T:
        logic = self._logic
        if count > len(values):
            return logic.false
        reached = [logic.true] + [logic.false] * count
        for done, value in enumerate(values):
            fewest = max(1, count - (len(values) - done - 1))
            for size in range(min(count, done + 1), fewest - 1, -1):
                reached[size] = logic.either(reached[size], logic.both(reached[size - 1], value))
        return reached[count]


def outage(plant: Plant, graph: ProcessGraph) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the units that stop, and the materials that are lost, with what is held failed."""
    running = running_intact(plant, graph)
    stopped = tuple(name for name, runs in running.units.items() if not runs)
    return stopped, tuple(name for name, there in running.materials.items() if not there)


class _Truths:
    true, false = True, False

    def both(self, first: bool, second: bool) -> bool:
        return first and second

    def either(self, first: bool, second: bool) -> bool:
        return first or second

    def same(self, first: bool, second: bool) -> bool:
        return first == second


def running_intact(plant: Plant, graph: ProcessGraph) -> Running[bool]:
    """Return what runs when only the units held failed are out."""

    def sound(unit: OperatingUnit) -> bool:
        return unit.id not in plant.failed and all(s > 0 for _, s in stopping_states(plant, unit))

    return Running(graph, graph.units, _Truths(), sound)
