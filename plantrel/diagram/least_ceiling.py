"""Compile "the least of these ceilings" into a diagram, deciding one variable after another.

Every ceiling starts with all units whole, and falls as variables turn out to have failed. A node is
all that matters of the variables decided so far: the least ceiling yet, each lowered ceiling that
could still fall below that, and the ratio of each reduced unit that has more variables to come.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

import numpy as np

from plantrel.diagram.budget import Budget
from plantrel.diagram.elimination import Ceiling
from plantrel.diagram.layered import Diagram
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import OperatingUnit

_BYTES_PER_NODE, _BYTES_PER_ENTRY = 200, 40
_Pairs: TypeAlias = frozenset[tuple[int, int]]


class _Node(NamedTuple):
    least: int
    lowered: _Pairs = frozenset()
    reduced: _Pairs = frozenset()


def least_ceiling(
    plant: Plant, ceilings: Sequence[Ceiling], budget: Budget, threshold: Fraction = Fraction(0)
) -> Diagram:
    """Return the diagram of the least ceiling. Any that is below ``threshold`` counts as 0."""
    units = _in_order(plant, ceilings)
    shared_first = (sorted(u.variables, key=lambda n: -len(plant.governed[n])) for u in units)
    names = list(dict.fromkeys(name for variables in shared_first for name in variables))
    state = _Ceilings(plant, ceilings, units, threshold)
    nodes, levels, work = [state.top], [], 0
    for name in names:
        effects, places = state.decide(name), dict[_Node, int]()
        children = [
            [places.setdefault(state.after(node, effect), len(places)) for node in nodes]
            for effect in effects
        ]
        levels.append(np.array(children, np.int32))
        nodes = list(places)
        entries = sum(len(node.lowered) + len(node.reduced) for node in nodes)
        work += len(effects) * (_BYTES_PER_NODE * len(nodes) + _BYTES_PER_ENTRY * entries)
        budget.require(work)
    flows = [Fraction(node.least, state.scale) for node in nodes]
    return Diagram.reduced([plant.index[name] for name in names], levels, flows)


def _in_order(plant: Plant, ceilings: Sequence[Ceiling]) -> list[OperatingUnit]:
    """Return the units so that few ceilings are open at once: the nearest to its end goes first."""
    left = [dict.fromkeys(ceiling.weights) for ceiling in ceilings]
    holders = defaultdict(list)
    for number, pools in enumerate(left):
        for pool in pools:
            holders[pool].append(number)
    queue, order = [(math.inf, number) for number in range(len(left))], []
    while queue:
        for pool in list(left[heappop(queue)[1]]):
            order += [unit for unit in pool.units if unit.id not in plant.failed]
            for number in holders[pool]:
                del left[number][pool]
                heappush(queue, (len(left[number]), number))
    return order


class _Ceilings:
    """The ceilings in whole numbers, and how far each can still fall. Units go by their place."""

    def __init__(
        self,
        plant: Plant,
        ceilings: Sequence[Ceiling],
        units: Sequence[OperatingUnit],
        threshold: Fraction,
    ) -> None:
        self._plant, self._units = plant, units
        self._place = {unit.id: place for place, unit in enumerate(units)}
        ratios = {r for u in units for name in u.variables for r in plant.ratios(u, name)}
        self._whole = math.lcm(*(ratio.denominator for ratio in ratios))  # a ratio of 1
        tops, weights = [ceiling.intact for ceiling in ceilings], []
        for number, place, weight in self._weights(ceilings):
            weights.append((number, place, weight / self._whole))
            tops[number] += weight
        for number, ceiling in enumerate(ceilings):  # a loss counts from a pool's best state
            tops[number] -= sum(weight * pool.most for pool, weight in ceiling.weights.items())
        self.scale = math.lcm(*(x.denominator for x in (*tops, *(w for *_, w in weights))))
        self._tops, self._threshold = (
            [int(top * self.scale) for top in tops],
            threshold * self.scale,
        )
        self._in: list[list[tuple[int, int]]] = [[] for _ in units]
        self._at_stake = [0] * len(ceilings)
        self._undecided = [len(unit.variables) for unit in units]
        for number, place, weight in weights:
            self._in[place].append((number, int(weight * self.scale)))
            if self._undecided[place]:
                self._at_stake[number] += int(weight * self.scale) * self._whole

    @property
    def top(self) -> _Node:
        least = min(self._tops)
        return _Node(least if least >= self._threshold else 0)

    def decide(self, name: str) -> list[list[tuple[int, int]]]:
        """Move past a variable. Return, for each of its states, the units that it reduces."""
        effects: list[list[tuple[int, int]]] = [[] for _ in self._plant.variable(name).states]
        for place in (self._place[n] for n in self._plant.governed[name] if n in self._place):
            for effect, ratio in zip(
                effects, self._plant.ratios(self._units[place], name), strict=True
            ):
                effect += [(place, int(ratio * self._whole))] * (ratio < 1)
            self._undecided[place] -= 1
            for number, weight in () if self._undecided[place] else self._in[place]:
                self._at_stake[number] -= weight * self._whole
        return effects

    def after(self, node: _Node, effect: Sequence[tuple[int, int]]) -> _Node:
        """Return the node that follows when some units are reduced to these ratios."""
        least, lowered, reduced = node.least, dict(node.lowered), dict(node.reduced)
        for place, ratio in effect:
            if (drop := reduced.get(place, self._whole) - ratio) > 0:
                reduced[place] = ratio
                for number, weight in self._in[place]:
                    lowered[number] = lowered.get(number, self._tops[number]) - weight * drop
                    least = min(least, lowered[number])
        if least <= 0 or least < self._threshold:
            return _Node(0)
        return _Node(
            least,
            frozenset((n, x) for n, x in lowered.items() if x - self._at_stake[n] < least),
            frozenset(pair for pair in reduced.items() if self._undecided[pair[0]]),
        )

    def _weights(self, ceilings: Sequence[Ceiling]) -> Iterator[tuple[int, int, Fraction]]:
        """Yield what each whole unit adds to each ceiling."""
        for number, ceiling in enumerate(ceilings):
            for pool, weight in ceiling.weights.items():
                for unit in (unit for unit in pool.units if unit.id in self._place):
                    yield number, self._place[unit.id], weight * (unit.capacity or 0)
