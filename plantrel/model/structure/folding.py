"""Fold a plant: a small core, each of whose variables is a root of the capacity tree.

The core is a plant like any other, but flat. Only it needs a flow to be solved, or a diagram to be
compiled. Engines take the states or the probabilities of its variables from the tree.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from plantrel.model.failure.variables import ALL_OR_NOTHING, Variable
from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id
from plantrel.model.structure.assets import Asset, Edge, Junction, System
from plantrel.model.structure.capacity_tree import (
    Block,
    Leaf,
    Node,
    from_amounts,
    in_parallel,
    in_series,
)

NO_VARIABLE = -1
"""Stands for the variable of a leaf that always stays at its best."""

_WHOLE = Fraction(1)


def _leaf_of(index: int, variable: Variable) -> Leaf:
    return Leaf(index, variable.ratios, variable.id)


def _as_seen_by(asset: Asset, node: Node) -> Node:
    """Return a node, or for one of an asset's ``switches`` the block that has its own ratios."""
    if not isinstance(node, Leaf) or not (ratios := dict(asset.switches).get(node.name)):
        return node
    full = math.lcm(*(ratio.denominator for ratio in ratios))
    return from_amounts({node: tuple(int(r * full) for r in ratios)}, full, is_parallel=False)


class CapacityTree:
    """The nodes of one plant, each made when it is first asked for."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.blocks: dict[str, Block] = {}
        """The block of each asset, which has its capacity ratio."""
        self._leaves: dict[int, Leaf] = {}

    def block(self, name: str) -> Block:
        if name not in self.blocks:
            asset = self.plant.assets[name]
            factors = ((_WHOLE, _as_seen_by(asset, node)) for node in self.factors(asset))
            self.blocks[name] = in_series(factors, Fraction(name not in self.plant.failed))
        return self.blocks[name]

    def factors(self, asset: Asset) -> list[Node]:
        """Return all that is in series in an asset: its variables, banks and utilities."""
        return [
            *self.leaves(asset),
            *map(self._bank, asset.parts),
            *map(self.block, asset.utilities),
        ]

    def leaves(self, asset: Asset) -> list[Leaf]:
        return [self._leaf(self.plant.index[name]) for name in asset.variables]

    def _leaf(self, index: int) -> Leaf:
        if index not in self._leaves:
            self._leaves[index] = _leaf_of(index, self.plant.variables[index])
        return self._leaves[index]

    def _bank(self, names: Sequence[str]) -> Block:
        shares = [self.plant.assets[name].capacity for name in names]
        if shares == [_WHOLE]:
            return self.block(names[0])
        return in_parallel(zip(shares, map(self.block, names), strict=True))


class Folded(NamedTuple):
    """A plant as its engines see it."""

    core: Plant
    roots: Sequence[Node]
    """The node that each variable of the core stands for."""


class CoreBuilder:
    """Makes the assets of a core, and a variable for each node that they depend on."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._variables = plant, dict[Node, Variable]()

    def variables(self, nodes: Iterable[Node]) -> tuple[str, ...]:
        return tuple(self._variable(node).id for node in nodes)

    def _variable(self, node: Node) -> Variable:
        if node not in self._variables:
            name = node.name if isinstance(node, Leaf) else hidden_id(f"{len(self._variables):06}")
            self._variables[node] = Variable(
                name, states=("",) * len(node.ratios), ratios=node.ratios
            )
        return self._variables[node]

    def folded(self, system: System) -> Folded:
        core = replace(
            self._plant,
            system=system,
            parts=(),
            positions=tuple(self._variables.values()),
            merged=frozenset(),
            common_causes=(),
        )
        return Folded(core, tuple(self._variables))


@lru_cache(maxsize=8)
def assemblies_folded(plant: Plant) -> Folded:
    """Return the core that has the plant's own assets, without their parts."""
    if not plant.parts:
        return Folded(plant, tuple(_leaf_of(k, v) for k, v in enumerate(plant.variables)))
    tree, builder = CapacityTree(plant), CoreBuilder(plant)

    def flat(asset: Asset) -> Asset:
        nodes = tree.factors(asset)
        leaves, blocks = nodes[: len(asset.variables)], nodes[len(asset.variables) :]
        if len(own := blocks[: len(asset.parts)]) > 1:
            blocks[: len(own)] = [in_series((_WHOLE, node) for node in own)]
        return replace(
            asset, variables=builder.variables([*leaves, *blocks]), parts=(), utilities=()
        )

    return builder.folded(plant.system.of([*map(flat, plant.system.assets)]))


def assets_folded(plant: Plant) -> Folded:
    """Return the core in which each asset has just one variable, whose block is all of the asset.

    Every such block can stop. So no later fold drops one, though its failures only derate it, or
    something beside it never fails: it may still stand by, age and need a crew. Pipes that never
    fail have no block unless others can be idle, since that would keep a network from folding.
    """
    tree, builder = CapacityTree(plant), CoreBuilder(plant)
    pipes = {asset.id for asset in plant.system.assets if isinstance(asset, Edge | Junction)}
    left_alone = set[str]() if any(_can_be_idle(plant, name) for name in pipes) else pipes

    def whole(asset: Asset) -> Asset:
        if not (factors := tree.factors(asset)) and asset.id in left_alone:
            return asset
        block = in_series((_WHOLE, node) for node in [*factors, Leaf(NO_VARIABLE, ALL_OR_NOTHING)])
        return replace(asset, variables=builder.variables([block]), parts=(), utilities=())

    return builder.folded(plant.system.of([*map(whole, plant.system.assets)]))


def _can_be_idle(plant: Plant, name: str) -> bool:
    """Whether an asset or one of its parts stands by, or ages only while it runs."""
    held = {asset.id for asset in plant.within(name)}
    stands_by = any(not held.isdisjoint(group.members) for group in plant.standby.values())
    return stands_by or any(f.upkeep.ages_only_running for f in plant.failures_within(name))


def core_of(plant: Plant) -> Plant:
    """Return a flat plant with the same assets, which in its best state has the same flows."""
    return assemblies_folded(plant).core if plant.parts else plant
