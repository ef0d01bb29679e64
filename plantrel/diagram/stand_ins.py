"""Compile a plant whose common causes strike many combinations of a group.

A group of eight has 247 such variables, but all that the plant sees is which members are struck. So
it is compiled with one *stand-in* for each member. The real variables are then put in just above
the first stand-in. A node there also holds the set of stand-ins struck so far, which decides each
of them when its level comes.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from plantrel.arrays import Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.distinct import distinct
from plantrel.diagram.layered import Diagram
from plantrel.errors import TooLargeError
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id

_BYTES_PER_CHILD, _BITS = 24, 62


class StandIns:
    """A plant with stand-ins, and what each of them stands for."""

    def __init__(self, plant: Plant) -> None:
        self._real = plant
        group_of = {
            cause.id: cause.group
            for cause in plant.common_causes
            if cause.group
            and plant.governed.get(cause.id)
            and not plant.variable(cause.id).is_fixed
        }
        names: dict[frozenset[str], str] = {}
        assets = []
        for asset in plant.assets.values():
            striking = defaultdict(set)
            for name in filter(group_of.__contains__, asset.variables):
                striking[group_of[name]].add(name)
            own = [name for name in asset.variables if name not in group_of]
            own += [
                names.setdefault(frozenset(s), hidden_id(f"any {len(names)}"))
                for s in striking.values()
            ]
            assets += [replace(asset, variables=tuple(own))] if striking else []
        self._causes = {name: causes for causes, name in names.items()}
        self._groups = {name: group_of[min(causes)] for name, causes in self._causes.items()}
        stand_ins = (Variable(n, ratios=plant.variable(min(c)).ratios) for c, n in names.items())
        self.plant = plant.extended(assets, stand_ins)

    def expanded(self, diagram: Diagram, budget: Budget) -> Diagram:
        """Return the diagram of the real plant, from that of the plant with stand-ins."""
        ids = [self.plant.variables[index].id for index in diagram.variables]
        waiting = defaultdict(list)
        for name in filter(self._groups.__contains__, ids):
            waiting[self._groups[name]].append(name)
        placed = {c for names in waiting.values() for name in names for c in self._causes[name]}
        layers, bits = _Layers(budget), dict[str, int]()
        for name, level in zip(ids, diagram.children, strict=True):
            if name in self._groups:
                if members := waiting.pop(self._groups[name], None):
                    self._open(members, bits, layers)
                layers.decide(level, 1 << bits.pop(name))
            elif name not in placed:
                layers.branch(self._real.index[name], level[:, layers.nodes], layers.struck)
        return layers.diagram(diagram)

    def _open(self, members: list[str], bits: dict[str, int], layers: "_Layers") -> None:
        """Give each stand-in of a group a bit, and add the levels of the group's real variables."""
        free = sorted(set(range(_BITS)).difference(bits.values()))
        if len(free) < len(members):
            raise TooLargeError("too many common-cause groups overlap; use `plantrel mc`")
        bits |= zip(members, free, strict=False)
        causes = frozenset[str]().union(*(self._causes[name] for name in members))
        for index, cause in sorted((self._real.index[cause], cause) for cause in causes):
            mask = sum(1 << bits[name] for name in members if cause in self._causes[name])
            layers.branch(index, layers.nodes, layers.struck | np.array([[0], [mask]]))


class _Layers:
    """A diagram that grows downwards. Each node is one of the old diagram, and a set of bits."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._size = budget, 0
        self._variables, self._children = list[int](), list[Ints]()
        self.nodes: Ints = np.zeros(1, np.int64)
        self.struck: Ints = np.zeros(1, np.int64)

    def branch(self, variable: int, nodes: Ints, struck: Ints) -> None:
        """Add a level, given what each ``[state, node]`` leads to."""
        nodes, struck = np.broadcast_arrays(nodes, struck)
        self._size += nodes.size
        self._budget.require(self._size * _BYTES_PER_CHILD)
        self._variables.append(variable)
        self._children.append(self._move_to(nodes.ravel(), struck.ravel()).reshape(nodes.shape))

    def decide(self, level: Ints, bit: int) -> None:
        """Pass the level of a stand-in, whose state each node already knows."""
        states = (self.struck & bit != 0).astype(np.intp)
        place = self._move_to(level[states, self.nodes], self.struck & ~bit)
        self._children[-1] = place[self._children[-1]]

    def diagram(self, old: Diagram) -> Diagram:
        outcomes = [old.outcomes[node] for node in self.nodes]
        return Diagram.reduced(self._variables, self._children, outcomes)

    def _move_to(self, nodes: Ints, struck: Ints) -> Ints:
        kept, place = distinct(np.stack([nodes, struck]))
        self.nodes, self.struck = nodes[kept], struck[kept]
        return place
