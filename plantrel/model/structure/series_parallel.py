"""Fold what a flat plant has in series and in parallel into blocks, as if it were nested.

A diagram needs its blocks to be independent, so it folds only what is ``private``. Whatever only
asks for the flow in given states can fold it all.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

from plantrel.model.structure.assets import Balance, OperatingUnit
from plantrel.model.structure.capacity_tree import Block, Node, bottom_up, from_amounts
from plantrel.model.structure.folding import CoreBuilder, Folded
from plantrel.model.structure.network import Arc, Network, common_unit
from plantrel.model.structure.reductions import reduced
from plantrel.model.structure.sparse import add_multiple

_T = TypeVar("_T")
_MOST_SUMS = 40  # of a bank, beyond which it is no longer cheaper than its members


class FoldedNetwork(NamedTuple):
    """A network whose variables are these nodes."""

    network: Network
    nodes: Sequence[Node]


class _Rating(NamedTuple):
    """An arc or a unit: its best capacity, and that which each state of some nodes allows."""

    capacity: int
    limits: Mapping[Node, tuple[int, ...]]


class _Folder:
    """Makes blocks of links. With ``private``, those take in no node that another link has too."""

    def __init__(self, links: Iterable[Iterable[Node]], *, private: bool) -> None:
        self._shared = set[Node]()
        if private:
            roots = Counter(node for link in links for node in link)
            nodes = bottom_up(roots)
            users = roots + Counter(c for n in nodes if isinstance(n, Block) for c in n.children)
            for node in nodes:
                below = node.children if isinstance(node, Block) else ()
                if users[node] > 1 or not self._shared.isdisjoint(below):
                    self._shared.add(node)

    def gathered(self, link: _Rating) -> _Rating:
        """Return a link with one block in place of all the nodes that it may fold."""
        own = {node: each for node, each in link.limits.items() if node not in self._shared}
        if len(own) < 2:
            return link
        block = from_amounts(own, link.capacity, is_parallel=False)
        others = {node: each for node, each in link.limits.items() if node not in own}
        return _Rating(link.capacity, others | {block: block.shape.amounts})

    def bank(self, links: Sequence[_Rating], most: float) -> _Rating | None:
        """Return one link for some side by side, unless they must stay apart."""
        if any(not self._shared.isdisjoint(link.limits) for link in links):
            return None
        blocks = [from_amounts(link.limits, link.capacity, is_parallel=False) for link in links]
        full, sums = int(min(sum(link.capacity for link in links), most)), {0}
        for block in blocks:
            sums = {min(so_far + more, full) for so_far in sums for more in block.shape.amounts}
            if len(sums) > _MOST_SUMS:
                return None
        bank = from_amounts({b: b.shape.amounts for b in blocks}, full, is_parallel=True)
        return _Rating(full, {bank: bank.shape.amounts})


def network_folded(
    network: Network, roots: Sequence[Node], *, private: bool, kept: Collection[str] = ()
) -> FoldedNetwork:
    """Fold a pruned network whose variables are ``roots``. The arcs of ``kept`` assets stay."""
    nodes = list(roots)
    index = {node: place for place, node in enumerate(nodes)}
    folder = _Folder(([nodes[v] for v, _ in arc.limits] for arc in network.arcs), private=private)

    def link_of(arc: Arc) -> _Rating:
        return _Rating(arc.capacity, {nodes[variable]: each for variable, each in arc.limits})

    def arc_of(arc: Arc, link: _Rating) -> Arc:
        for node in (node for node in link.limits if node not in index):
            index[node] = len(nodes)
            nodes.append(node)
        limits = ((index[n], each) for n, each in link.limits.items() if each[-1] < link.capacity)
        return arc._replace(capacity=link.capacity, limits=tuple(limits))

    while True:
        network = reduced(network, threshold=False, kept=kept)
        sides = _grouped(
            network.arcs, lambda a: a if a.asset in kept else frozenset(a.directions())
        )
        arcs = list[Arc]()
        for side in sides:
            bank = folder.bank([*map(link_of, side)], network.limit) if len(side) > 1 else None
            arcs += [arc_of(side[0], bank)] if bank else side
        if len(arcs) == len(network.arcs):
            break
        network = replace(network, arcs=tuple(arcs))
    links = [folder.gathered(link_of(arc)) for arc in arcs]
    nodes.clear()
    index.clear()
    return FoldedNetwork(replace(network, arcs=tuple(map(arc_of, arcs, links))), nodes)


class _RatedUnit(NamedTuple):
    """A unit of a balance, whose link counts its rate in multiples of a ``step``."""

    asset: OperatingUnit
    step: Fraction
    link: _Rating

    def in_steps_of(self, step: Fraction) -> _Rating:
        factor = int(self.step / step)
        limits = {n: tuple(factor * c for c in each) for n, each in self.link.limits.items()}
        return _Rating(factor * self.link.capacity, limits)


def balance_folded(folded: Folded, *, private: bool) -> Folded:
    """Fold the units of one recipe, and those that pass a material straight on to each other."""
    plant, balance = folded.core, folded.core.system
    assert isinstance(balance, Balance)
    units = [_unit(folded, asset) for asset in balance.units]
    folder = _Folder((unit.link.limits for unit in units), private=private)
    ends = {
        m.name for m in balance.materials if m.is_raw or m.demand or m.storage or m.surplus != 0
    }
    count = math.inf
    while len(units) < count:
        count, sides = len(units), _grouped(units, lambda unit: unit.asset.recipe)
        units = _chains([unit for side in sides for unit in _pooled(side, folder)], ends)
    builder = CoreBuilder(plant)

    def asset(unit: _RatedUnit) -> OperatingUnit:
        best, limits = folder.gathered(unit.link)
        names = builder.variables(limits)
        ratios = (tuple(Fraction(c, best or 1) for c in each) for each in limits.values())
        switches = tuple(zip(names, ratios, strict=True))
        return replace(unit.asset, capacity=best * unit.step, variables=names, switches=switches)

    result = builder.folded(balance.of([*map(asset, units)]))
    return Folded(replace(result.core, failed=frozenset()), result.roots)


def _unit(folded: Folded, asset: OperatingUnit) -> _RatedUnit:
    plant = folded.core
    rate = Fraction(0 if asset.id in plant.failed else asset.capacity or 0)
    allowed = {
        folded.roots[plant.index[name]]: [rate * ratio for ratio in plant.ratios(asset, name)]
        for name in asset.variables
    }
    step = common_unit([rate, *(each for row in allowed.values() for each in row)])
    limits = {node: tuple(int(each / step) for each in row) for node, row in allowed.items()}
    return _RatedUnit(asset, step, _Rating(int(rate / step), limits))


def _pooled(side: list[_RatedUnit], folder: _Folder) -> list[_RatedUnit]:
    if len(side) == 1:
        return side
    step = common_unit(unit.step for unit in side)
    bank = folder.bank([unit.in_steps_of(step) for unit in side], math.inf)
    return [_RatedUnit(side[0].asset, step, bank)] if bank else side


def _chains(units: Sequence[_RatedUnit], ends: Collection[str]) -> list[_RatedUnit]:
    """Join each two units that alone make and take a material, and so run in proportion."""
    left, users = dict(enumerate(units)), defaultdict[str, set[int]](set)
    for place, unit in left.items():
        for material, _ in unit.asset.recipe:
            users[material].add(place)
    for material, places in users.items():
        if material in ends or len(places) != 2:
            continue
        first, second = sorted(places)
        own, other = (dict(left[place].asset.recipe).get(material, 0) for place in (first, second))
        if own * other < 0:
            for name, _ in left[second].asset.recipe:
                users[name] -= {second}
                users[name] |= {first}
            left[first] = _joined(left[first], left.pop(second), Fraction(-own) / other)
    return list(left.values())


def _joined(first: _RatedUnit, second: _RatedUnit, pace: Fraction) -> _RatedUnit:
    """Return two units as one, where the second runs at ``pace`` times the rate of the first."""
    second, recipe = second._replace(step=second.step / pace), dict(first.asset.recipe)
    add_multiple(recipe, dict(second.asset.recipe), pace)
    step = common_unit([first.step, second.step])
    links = first.in_steps_of(step), second.in_steps_of(step)
    best, limits = min(link.capacity for link in links), dict[Node, tuple[int, ...]]()
    for node, each in (pair for link in links for pair in link.limits.items()):
        limits[node] = tuple(
            min(best, *pair) for pair in zip(each, limits.get(node, each), strict=True)
        )
    asset = replace(
        first.asset,
        recipe=tuple(sorted(recipe.items())),
        inputs=tuple(name for name, amount in recipe.items() if amount < 0),
        outputs=tuple(name for name, amount in recipe.items() if amount > 0),
    )
    return _RatedUnit(asset, step, _Rating(best, limits))


def _grouped(items: Iterable[_T], key: Callable[[_T], object]) -> Iterator[list[_T]]:
    groups = defaultdict[object, list[_T]](list)
    for item in items:
        groups[key(item)].append(item)
    return iter(groups.values())
