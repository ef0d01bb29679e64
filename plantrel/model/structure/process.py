"""Which units of a process graph run.

A unit runs if it is sound and has all its inputs, and a chain of running units connects it to a raw
material. Of the sets of units that meet this, the largest counts. A fed recycle thus sustains
itself, as in P-graph theory, but two tied buses cannot keep each other live.

A material is there when enough of its producers run. One with a capacity meets only that share of
the need, scaled by the lowest ratio of its variables.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from heapq import heappop, heappush
from itertools import pairwise
from typing import Generic, TypeVar

from plantrel.model.plant import Plant
from plantrel.model.source import is_hidden
from plantrel.model.structure.assets import Asset, OperatingUnit, ProcessGraph
from plantrel.model.structure.folding import core_of
from plantrel.model.structure.graphs import strong_components
from plantrel.model.structure.logic import Amount, Logic, Truths, reaches

_T = TypeVar("_T")
_NOTHING = Fraction(0)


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


@lru_cache(maxsize=8)
def loops(graph: ProcessGraph) -> list[list[OperatingUnit]]:
    """Return the sets of units that all supply each other, directly or in turn."""
    if graph.tree:
        return []
    onward: dict[OperatingUnit | str, list[OperatingUnit | str]] = {m: [] for m in producers(graph)}
    for unit in graph.units:
        onward[unit] = [material for material in unit.outputs if material in onward]
        for material in unit.inputs:
            onward.get(material, []).append(unit)
    sets = (members for members in strong_components(onward) if len(members) > 1)
    return [
        sorted((m for m in each if not isinstance(m, str)), key=lambda u: u.id) for each in sets
    ]


class Running(Generic[_T]):
    """Whether each unit runs and each material is there, in any logic.

    Everything starts out running, and losses spread until nothing changes. Units of a loop that
    nothing feeds are then stopped, and that loss spreads in turn.
    """

    def __init__(
        self,
        plant: Plant,
        units: Sequence[OperatingUnit],
        logic: Logic[_T],
        is_in: Callable[[int, Sequence[bool]], _T],
        stopped: Collection[str] = (),
        vote: Callable[[int, Sequence[_T]], _T] | None = None,
    ) -> None:
        """``is_in`` says whether the variable of an index is in any of the marked states.

        ``vote`` says whether at least so many values are true, if the logic has its own way to.
        """
        graph = plant.system
        assert isinstance(graph, ProcessGraph)
        assert not plant.parts, "fold it first"
        self._plant, self._is_in, self._vote = plant, is_in, vote
        self._logic, self._products, self._order = logic, graph.products, units
        self._made, self._needed = producers(graph), dict(graph.at_least)
        self.units: dict[str, _T] = {unit.id: logic.true for unit in units}
        self.materials = dict.fromkeys([*graph.raw, *self._made], logic.true)
        out = plant.failed.union(stopped)
        self._allowed = {
            unit.id: logic.false if unit.id in out else self._exceeds(unit, _NOTHING)
            for unit in units
        }
        self._place = place = {unit.id: index for index, unit in enumerate(units)}
        self._users: dict[str, list[int]] = defaultdict(list)
        for index, unit in enumerate(units):
            for material in unit.inputs:
                self._users[material].append(index)
        # A material is settled just after its last producer.
        self._due = {
            m: max(place.get(u.id, -1) for u in makers) for m, makers in self._made.items()
        }
        steps = {(index, "") for index in range(len(units))}
        steps |= {(index, name) for name, index in self._due.items() if index >= 0}
        relevant = [loop for loop in loops(graph) if loop[0].id in place]
        while steps:
            self._spread_losses(steps)
            steps = {(place[name], "") for loop in relevant for name in self._stop_unfed(loop)}

    @property
    def works(self) -> _T:
        """Whether every product is made."""
        return self._all([self.materials[product] for product in self._products])

    def _spread_losses(self, waiting: set[tuple[int, str]]) -> None:
        """Work off steps, upstream first: a unit's place, or a material with its place."""
        logic, queue = self._logic, sorted(waiting)
        while queue:
            index, material = step = heappop(queue)
            waiting.remove(step)
            if material:
                store, name, value = self.materials, material, self._is_made(material)
                onward = [(user, "") for user in self._users[material]]
            else:
                unit = self._order[index]
                value = self._all(
                    [*(self.materials[m] for m in unit.inputs), self._allowed[unit.id]]
                )
                store, name = self.units, unit.id
                onward = [(self._due[m], m) for m in unit.outputs if m in self._due]
            if not logic.same(value, store[name]):
                store[name] = value
                for step in set(onward) - waiting:
                    waiting.add(step)
                    heappush(queue, step)

    def _is_made(self, material: str) -> _T:
        makers = [unit for unit in self._made[material] if unit.id in self.units]
        count = self._needed.get(material, 1)
        runs = self._at_least(count, [self.units[unit.id] for unit in makers])
        if all(unit.capacity is None for unit in makers):
            return runs
        return self._logic.both(
            runs, reaches(self._logic, 1, [self._shares(unit) for unit in makers])
        )

    def _at_least(self, count: int, values: Sequence[_T]) -> _T:
        if count == 1:
            return self._any(values)
        if self._vote:
            return self._vote(count, values)
        return reaches(self._logic, count, [[(1, value)] for value in values])

    def _shares(self, unit: OperatingUnit) -> list[tuple[Amount, _T]]:
        """Return each share of the need that a unit can meet, with whether it meets as much."""
        if unit.capacity is None:
            return [(1, self.units[unit.id])]
        ratios = (ratio for name in unit.variables for ratio in self._plant.ratios(unit, name))
        return [
            (
                unit.capacity * ratio,
                self._logic.both(self.units[unit.id], self._exceeds(unit, lower)),
            )
            for lower, ratio in pairwise(sorted({_NOTHING, Fraction(1), *ratios}))
        ]

    def _exceeds(self, unit: OperatingUnit, ratio: Fraction) -> _T:
        """Return whether a unit's variables all leave it more than a capacity ratio."""
        plant = self._plant
        return self._all(
            self._is_in(plant.index[name], [each > ratio for each in plant.ratios(unit, name)])
            for name in unit.variables
        )

    def _stop_unfed(self, loop: Sequence[OperatingUnit]) -> Iterator[str]:
        """Stop a loop's units wherever nothing from outside reaches them, and yield those."""
        logic, inside = self._logic, {unit.id for unit in loop}
        fed = dict.fromkeys(inside, logic.false)

        def feeds(material: str) -> _T:
            if material not in self._made:
                return logic.true
            return self._any(fed.get(u.id, self.units[u.id]) for u in self._made[material])

        queue = sorted(self._place[name] for name in inside)
        while queue:
            unit = self._order[heappop(queue)]
            value = logic.both(self.units[unit.id], self._any(map(feeds, unit.inputs)))
            if not logic.same(value, fed[unit.id]):
                fed[unit.id] = value
                users = {user for material in unit.outputs for user in self._users[material]}
                for user in users.difference(queue):
                    if self._order[user].id in inside:
                        heappush(queue, user)
        for name in inside:
            if not logic.same(fed[name], self.units[name]):
                self._allowed[name] = fed[name]
                yield name

    def _all(self, values: Iterable[_T]) -> _T:
        return reduce(self._logic.both, values, self._logic.true)

    def _any(self, values: Iterable[_T]) -> _T:
        return reduce(self._logic.either, values, self._logic.false)


def outage(plant: Plant) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the units that stop, and the materials that are lost, with what is held failed."""
    running = intact_running(plant)
    stopped = (name for name, runs in running.units.items() if not runs)
    lost = (name for name, there in running.materials.items() if not there and not is_hidden(name))
    return tuple(name for name in stopped if not is_gate(plant.assets[name])), tuple(lost)


def is_gate(asset: Asset) -> bool:
    return isinstance(asset, OperatingUnit) and asset.is_gate


def self_sustaining(plant: Plant, graph: ProcessGraph) -> Iterator[tuple[list[str], list[str]]]:
    """Yield the materials that a loop keeps up after their outside producers stop, with those."""
    made = producers(graph)
    for loop in loops(graph):
        inside = {unit.id for unit in loop}
        circulating = {m for u in loop for m in u.outputs} & {m for u in loop for m in u.inputs}
        outside = {m: [u.id for u in made.get(m, ()) if u.id not in inside] for m in circulating}
        if feeders := sorted({name for names in outside.values() for name in names}):
            there = running_in(core_of(plant), stopped=feeders).materials
            if kept_up := sorted(m for m in circulating if outside[m] and there[m]):
                yield kept_up, feeders


def running_in(
    plant: Plant, states: Mapping[int, int] | None = None, stopped: Collection[str] = ()
) -> Running[bool]:
    """Return what runs when some variables, by index, are in these states and the rest at best."""
    assert isinstance(plant.system, ProcessGraph)
    given = states or {}
    units = plant.system.units
    return Running(plant, units, Truths(), lambda i, marks: marks[given.get(i, 0)], stopped)


@lru_cache(maxsize=2)
def intact_running(plant: Plant) -> Running[bool]:
    """Return what runs with every variable at its best. One command may ask several times."""
    return running_in(core_of(plant))
