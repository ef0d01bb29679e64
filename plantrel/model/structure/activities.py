"""A material balance as a linear program, whole or in independent blocks.

An *activity* is anything that runs at a rate from 0 up to a bound, and makes or takes materials in
proportion: the units of one recipe, a supply, a delivery or a flare. Every material must net to 0.
The first activity is the plant's flow, which takes the value that the deliveries make.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, TypeAlias

from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id
from plantrel.model.structure.assets import Balance, Material, OperatingUnit
from plantrel.model.structure.graphs import reachable
from plantrel.model.structure.sparse import add_multiple

FLOW = 0
_VALUE = hidden_id("value")
_ZERO, _ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True, eq=False)
class Pool:
    """Units with one recipe, whose capacities simply add up."""

    units: tuple[OperatingUnit, ...]
    most: Fraction
    least: Fraction
    """Their capacity in the best and in the worst state of the plant."""


@dataclass(frozen=True, eq=False)
class Activity:
    """One column of the program."""

    kind: Literal["flow", "capacity", "supply", "demand", "surplus"]
    subject: str
    """The material that is supplied, delivered or dumped."""
    amounts: Mapping[str, Fraction]
    """What it makes of each material at a rate of 1; what it takes is negative."""
    most: Fraction
    pools: tuple[tuple[Pool, Fraction], ...] = ()
    """The pools that carry it out, each with the rate that a rate of 1 asks of it."""

    @property
    def units(self) -> list[OperatingUnit]:
        return [unit for pool, _ in self.pools for unit in pool.units]

    def bound(self, capacities: Mapping[str, Fraction]) -> tuple[Fraction, int | None]:
        """Return its highest rate under these capacities, and which of its pools sets that."""
        rates = [sum(capacities[u.id] for u in pool.units) / load for pool, load in self.pools]
        least = min([self.most, *rates])
        return least, rates.index(least) if least in rates else None


Block: TypeAlias = Sequence[Activity]


def capacities_in(plant: Plant, states: Mapping[int, int] | None = None) -> dict[str, Fraction]:
    """Return each unit's capacity with some variables, by index, in these states."""
    given, out = states or {}, plant.failed

    def capacity(unit: OperatingUnit) -> Fraction:
        ratios = (plant.ratios(unit, n)[given.get(plant.index[n], 0)] for n in unit.variables)
        return _ZERO if unit.id in out else (unit.capacity or _ZERO) * min(ratios, default=1)

    return {unit.id: capacity(unit) for unit in _balance(plant).units}


def whole_balance(plant: Plant) -> list[Activity]:
    """Return every activity by itself, with an outlet of size 0 for a co-product that has none."""
    balance = _balance(plant)
    flow = Activity("flow", "", {_VALUE: -_ONE}, balance.full_value)
    activities = [flow, *_pools(plant), *(_delivery(m) for m in balance.materials if m.demand)]
    co_products = balance.co_products
    ends = _supplies_and_outlets(balance, activities)
    return activities + [
        end for end in ends if end.most or end.kind == "supply" or end.subject in co_products
    ]


def blocks_in_series(plant: Plant, limit: Fraction, *, threshold: bool = False) -> list[Block]:
    """Return blocks, the least of whose flows is that of the plant, capped at ``limit``.

    With ``threshold``, only whether the flow reaches the limit need be right. Where that takes all
    of every product, they can be tied together in proportion, which leaves far less to solve.
    """
    flow, *others = (
        activity for activity in whole_balance(plant) if activity.most or activity.kind == "flow"
    )
    if threshold and limit >= flow.most > 0:
        wanted = [a for a in others if _VALUE in a.amounts]
        flow = replace(flow, amounts={a.subject: -a.most / flow.most for a in wanted})
        others = [activity for activity in others if activity not in wanted]
    flow, *others = _Simplifier([replace(flow, most=min(flow.most, limit)), *others]).run()
    blocks: list[Block] = [[replace(flow, amounts={}, pools=(pool,))] for pool in flow.pools]
    for part in _connected(others):
        touched = {material for activity in part for material in activity.amounts}
        if amounts := {m: amount for m, amount in flow.amounts.items() if m in touched}:
            blocks.append([replace(flow, amounts=amounts, pools=()), *part])
    return blocks or [[flow]]


def _balance(plant: Plant) -> Balance:
    assert isinstance(plant.system, Balance)
    assert not plant.parts, "fold it first"
    return plant.system


def _pools(plant: Plant) -> Iterator[Activity]:
    by_recipe = defaultdict(list)
    for unit in _balance(plant).units:
        by_recipe[unit.recipe].append(unit)
    for recipe, units in by_recipe.items():
        most, least = _ZERO, _ZERO
        for unit in (unit for unit in units if unit.id not in plant.failed):
            ratios = [plant.ratios(unit, name) for name in unit.variables]
            most += (unit.capacity or 0) * min(map(max, ratios), default=_ONE)
            least += (unit.capacity or 0) * min(map(min, ratios), default=_ONE)
        pool = Pool(tuple(units), most, least)
        yield Activity("capacity", "", dict(recipe), most, ((pool, _ONE),))


def _delivery(product: Material) -> Activity:
    worth = {_VALUE: product.value} if product.value else {}
    return Activity("demand", product.name, {product.name: -_ONE, **worth}, product.demand)


def _supplies_and_outlets(balance: Balance, others: Sequence[Activity]) -> Iterator[Activity]:
    """What has no limit gets one that is out of reach, since every activity needs a bound."""
    turnover: dict[str, Fraction] = defaultdict(lambda: _ONE)
    for activity in others:
        for name, amount in activity.amounts.items():
            turnover[name] += 2 * abs(amount) * activity.most
    for material in balance.materials:
        name, supply, surplus = material.name, material.supply, material.surplus
        if material.is_raw:
            yield Activity(
                "supply", name, {name: _ONE}, turnover[name] if supply is None else supply
            )
        yield Activity(
            "surplus", name, {name: -_ONE}, turnover[name] if surplus is None else surplus
        )


class _Simplifier:
    """Removes each material that settles something by itself, until none is left."""

    def __init__(self, activities: Sequence[Activity]) -> None:
        self._activities = dict(enumerate(activities))
        self._users: dict[str, set[int]] = defaultdict(set)
        for index, activity in self._activities.items():
            for material in activity.amounts:
                self._users[material].add(index)
        self._waiting = list(self._users)

    def run(self) -> list[Activity]:
        """Return what is left, with the flow still first."""
        while self._waiting:
            self._settle(self._waiting.pop())
        return [self._activities[index] for index in sorted(self._activities)]

    def _settle(self, material: str) -> None:
        users = sorted(self._users[material])
        makers = [i for i in users if self._activities[i].amounts[material] > 0]
        takers = [i for i in users if i not in makers]
        if not makers or not takers:  # it has nowhere to come from, or nowhere to go
            for index in users:
                self._put(index, Activity("flow", "", {}, _ZERO) if index == FLOW else None)
        elif len(users) == 2:
            self._join(material, *users)
        elif self._is_free(material, makers, takers) or self._is_free(material, takers, makers):
            for index in users:
                activity = self._activities[index]
                amounts = {m: amount for m, amount in activity.amounts.items() if m != material}
                self._put(index, replace(activity, amounts=amounts))

    def _is_free(self, material: str, side: Sequence[int], others: Sequence[int]) -> bool:
        """Return whether one side is a lone supply or outlet that can always match the other."""
        end, *rest = (self._activities[index] for index in (*side, *others))
        if len(side) > 1 or side[0] == FLOW or end.pools or len(end.amounts) > 1:
            return False
        need = sum(abs(activity.amounts[material]) * activity.most for activity in rest)
        return abs(end.amounts[material]) * end.most >= need

    def _join(self, material: str, kept: int, joined: int) -> None:
        """Make one activity of the only two that handle a material: they run in proportion."""
        first, second = self._activities[kept], self._activities[joined]
        pace, amounts = -first.amounts[material] / second.amounts[material], dict(first.amounts)
        add_multiple(amounts, second.amounts, pace)
        pools = (*first.pools, *((pool, load * pace) for pool, load in second.pools))
        most = min(first.most, second.most / pace)
        self._put(joined, None)
        self._put(kept, replace(first, amounts=amounts, most=most, pools=pools))

    def _put(self, index: int, new: Activity | None) -> None:
        """Replace or remove an activity, and look again at the materials that this changes."""
        old, amounts = self._activities.pop(index).amounts, new.amounts if new else {}
        for material in old.keys() ^ amounts.keys():
            self._users[material] ^= {index}
        self._waiting += sorted(m for m in {*old, *amounts} if old.get(m) != amounts.get(m))
        if new:
            self._activities[index] = new


def _connected(activities: Sequence[Activity]) -> Iterator[list[Activity]]:
    """Yield the groups of activities that share materials."""
    users = defaultdict(list)
    for index, activity in enumerate(activities):
        for material in activity.amounts:
            users[material].append(index)
    seen: set[int] = set()
    for start in range(len(activities)):
        if start not in seen:
            part = reachable(
                [start], lambda i: (j for m in activities[i].amounts for j in users[m])
            )
            seen |= part
            yield [activities[index] for index in sorted(part)]
