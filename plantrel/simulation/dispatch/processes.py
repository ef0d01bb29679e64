"""The core of a balance, or of a process graph."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from plantrel.model.plant import Plant
from plantrel.model.structure.activities import FLOW, capacities_in, whole_balance
from plantrel.model.structure.assets import Asset, Balance, ProcessGraph
from plantrel.model.structure.folding import assets_folded
from plantrel.model.structure.graphs import reachable
from plantrel.model.structure.process import Running, running_in
from plantrel.model.structure.series_parallel import balance_folded
from plantrel.simulation.dispatch.base import (
    NONE,
    ONE,
    REMEMBERED,
    Dispatch,
    Operation,
    Situation,
    TankProgram,
    tank_limits,
)

_WEIGHT = Fraction(2**50)  # by its recipes, one unit more of an aim can cost another many


def _roots_of(core: Plant, units: Iterable[Asset]) -> set[int]:
    return {core.index[name] for unit in units for name in unit.variables}


class GraphDispatch(Dispatch):
    """A process graph, which makes all its products or counts as stopped."""

    def __init__(self, plant: Plant) -> None:
        self._core, self.roots = assets_folded(plant)

    def operate(self, situation: Situation) -> Operation:
        running = self._running(situation)
        if not running.works:
            return Operation(NONE, (), ())
        units = (self._core.assets[name] for name, runs in running.units.items() if runs)
        return Operation(ONE, (), _roots_of(self._core, units))

    def connected(self, situation: Situation) -> Collection[int]:
        """Those are the units that can run, and that lead through others to a product."""
        graph, running = self._core.system, self._running(situation)
        assert isinstance(graph, ProcessGraph)
        able = [unit for unit in graph.units if running.units[unit.id]]
        used = reachable(
            graph.products, lambda m: (n for u in able if m in u.outputs for n in u.inputs)
        )
        return _roots_of(self._core, (unit for unit in able if not used.isdisjoint(unit.outputs)))

    def _running(self, situation: Situation) -> Running[bool]:
        return running_in(self._core, dict(enumerate(situation.states)))


class BalanceDispatch(Dispatch):
    """The units of one recipe run together. Last of all aims, none runs faster than it must."""

    def __init__(self, plant: Plant, *, tells_running: bool, by_product: bool) -> None:
        """With ``by_product``, the demand caps each product, and not only their sum."""
        self._core, self.roots = balance_folded(assets_folded(plant), private=False)
        self._activities = activities = whole_balance(self._core)
        drained = _of_no_use_to_the_product(plant)
        self.tanks = sorted(plant.tanks, key=lambda name: (name in drained, name))
        self._tank_rates = [
            sum((abs(a.amounts.get(name, NONE)) * a.most for a in activities), NONE)
            for name in self.tanks
        ]
        self._shares_of_demand = {FLOW: ONE} | {
            place: activity.most / plant.target
            for place, activity in enumerate(activities)
            if by_product and activity.kind == "demand"
        }
        costs = {
            place: Fraction(1000 + place, 1000) / (activity.most or 1)
            for place, activity in enumerate(activities)
            if tells_running and activity.pools
        }
        self._roots_of = [sorted(_roots_of(self._core, each.units)) for each in activities]
        self._solve = lru_cache(REMEMBERED)(self._solve_anew)
        self._bound = lru_cache(REMEMBERED)(self._bound_anew)
        self._program = TankProgram(
            [activity.amounts for activity in activities],
            [{name: ONE} for name in self.tanks],
            _WEIGHT,
            costs,
            [place for place, name in enumerate(self.tanks) if name in drained],
        )

    def operate(self, situation: Situation) -> Operation:
        """Start from the intact plant, and heed a root only once the rates break its bounds.

        Most failures limit nothing, or less than another does. So few programs are ever solved.
        """
        states, heeded = situation.states, [0] * len(self.roots)
        bounds = self._bounds(states)
        while True:
            rates, operation = self._solve(situation._replace(states=tuple(heeded)))
            broken = [place for place, rate in enumerate(rates) if rate > bounds[place]]
            if not broken:
                return operation
            for root in self._roots_of[min(broken, key=lambda place: bounds[place] / rates[place])]:
                heeded[root] = states[root]

    def connected(self, situation: Situation) -> Collection[int]:
        """Drop what lacks a maker of an input or a taker of an output, until nothing does."""
        pairs = zip(self._activities, self._bounds(situation.states), strict=True)
        able, count = [activity for activity, bound in pairs if bound], -1
        while len(able) != count:
            sides = {(m, amount > 0) for a in able for m, amount in a.amounts.items()}
            sides |= {(name, True) for name in situation.with_contents(self.tanks)}
            sides |= {(name, False) for name in situation.with_room(self.tanks)}
            count = len(able)
            able = [a for a in able if all((m, x < 0) in sides for m, x in a.amounts.items())]
        return _roots_of(self._core, (unit for activity in able for unit in activity.units))

    def _solve_anew(self, situation: Situation) -> tuple[Sequence[Fraction], Operation]:
        bounds = self._bounds(situation.states)
        for place, share in self._shares_of_demand.items():
            bounds[place] = min(bounds[place], share * situation.demand)
        rates, inflows = self._program.solve(bounds, tank_limits(situation, self._tank_rates))
        busy = (roots for roots, rate in zip(self._roots_of, rates, strict=True) if rate)
        return rates, Operation(rates[FLOW], inflows, {root for roots in busy for root in roots})

    def _bounds(self, states: Sequence[int]) -> list[Fraction]:
        return [
            self._bound(place, tuple((root, states[root]) for root in roots))
            for place, roots in enumerate(self._roots_of)
        ]

    def _bound_anew(self, place: int, states: Iterable[tuple[int, int]]) -> Fraction:
        return self._activities[place].bound(capacities_in(self._core, dict(states)))[0]


def _of_no_use_to_the_product(plant: Plant) -> set[str]:
    """Return the tanks that do not feed a product with first call. It is best served by keeping
    those empty, so that they have room for what is made together with it.
    """
    if plant.product is None:
        return set()
    assert isinstance(plant.system, Balance)
    units = plant.system.units
    feeds = reachable(
        [plant.product], lambda m: (n for u in units if m in u.outputs for n in u.inputs)
    )
    return set(plant.tanks).difference(feeds)
