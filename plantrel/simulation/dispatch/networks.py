"""The core of a flow network. All that lies between two tanks is one activity of its program."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import TypeAlias

from plantrel.model.plant import Plant
from plantrel.model.structure.assets import FlowNetwork
from plantrel.model.structure.folding import assets_folded
from plantrel.model.structure.graphs import reachable
from plantrel.model.structure.joints import series_blocks
from plantrel.model.structure.network import SINK, SOURCE, Arc, Network, build_network
from plantrel.model.structure.series_parallel import network_folded
from plantrel.simulation.dispatch.base import (
    NONE,
    ONE,
    REMEMBERED,
    Column,
    Dispatch,
    Operation,
    Situation,
    TankProgram,
    tank_limits,
)
from plantrel.solver.flow import FlowProgram

_WEIGHT = Fraction(2)  # one unit more into a tank costs another aim one unit at most

_Bound: TypeAlias = Callable[[Sequence[int]], Fraction]
_Vertex: TypeAlias = int | str


class NetworkDispatch(Dispatch):
    """A tank's arc has a vertex inside it, which goes by the tank's id."""

    def __init__(self, plant: Plant, *, tells_running: bool) -> None:
        assert isinstance(plant.system, FlowNetwork)
        stations = sorted(
            (s for s in plant.system.stations if s.storage), key=lambda s: (-s.stage, s.id)
        )
        self.tanks, self._tells_running = [station.id for station in stations], tells_running
        # No flow anywhere exceeds the delivery and all that the tanks take in.
        limit = plant.target + sum(station.capacity or 0 for station in stations) or ONE
        core, roots = assets_folded(plant)
        whole = _pruned(build_network(core, limit), self.tanks)
        self._network, self.roots = network_folded(whole, roots, private=False, kept=self.tanks)
        self._columns, self._bounds = list[Column](), list[_Bound]()
        self._stores: dict[str, tuple[Column, _Bound]] = {}
        delivery = {f"joint {self._add_blocks()}": -ONE}
        stores = [self._stores.get(name, ({}, _nothing)) for name in self.tanks]
        self._tank_bounds = [bound for _, bound in stores]
        self._program = TankProgram([delivery, *self._columns], [c for c, _ in stores], _WEIGHT)
        kinds = [(s.stage, s.capacity, s.storage and s.storage.volume) for s in stations]
        self._twins = [
            [n for n, other in enumerate(kinds) if other == k] for k in dict.fromkeys(kinds)
        ]
        self._solve = lru_cache(REMEMBERED)(self._solve_anew)

    def operate(self, situation: Situation) -> Operation:
        states = situation.states
        bounds = (situation.demand, *(bound(states) for bound in self._bounds))
        if self.tanks:
            limits = tank_limits(situation, [bound(states) for bound in self._tank_bounds])
            delivered, inflows = self._solve(bounds, tuple(limits))
        else:
            delivered, inflows = min(bounds), []
        if not self._tells_running:
            return Operation(delivered, inflows, ())
        rates = list(zip(self.tanks, inflows, strict=True))
        sources = [name for name, rate in rates if rate < 0]
        sinks: list[_Vertex] = [name for name, rate in rates if rate > 0]
        sinks += [SINK] if delivered else []
        running = self._between(states, [SOURCE, *sources], sinks, self._steps)
        return Operation(delivered, inflows, running)

    def connected(self, situation: Situation) -> Collection[int]:
        """A station's own tank does not connect it: both its ends must lead somewhere."""
        sources, sinks = situation.with_contents(self.tanks), situation.with_room(self.tanks)
        return self._between(situation.states, [SOURCE, *sources], [SINK, *sinks], Arc.directions)

    def _solve_anew(
        self, bounds: Sequence[Fraction], limits: Sequence[tuple[Fraction, Fraction]]
    ) -> tuple[Fraction, list[Fraction]]:
        """Alike tanks side by side share their inflow evenly, where that costs nothing."""
        rates, inflows = self._program.solve(bounds, limits)
        for twins in self._twins:
            if len({inflows[n] for n in twins}) == 1:
                continue
            total = sum((inflows[n] for n in twins), NONE)
            able = [n for n in twins if limits[n][total < 0]]
            even = list(limits)
            for n in able:
                share = min(abs(total) / len(able), limits[n][total < 0])
                even[n] = (NONE, share) if total < 0 else (share, NONE)
            other, evened = self._program.solve(bounds, even)
            if other[0] == rates[0] and sum(evened[n] for n in twins) == total:
                limits, inflows = even, evened
        return rates[0], inflows

    def _between(
        self,
        states: Sequence[int],
        sources: Iterable[_Vertex],
        sinks: Iterable[_Vertex],
        ways: Callable[[Arc], Sequence[tuple[_Vertex, _Vertex]]],
    ) -> set[int]:
        """Return the roots of the arcs with one of their ``ways`` on an open route between."""
        onward, back = (
            defaultdict[_Vertex, list[_Vertex]](list),
            defaultdict[_Vertex, list[_Vertex]](list),
        )
        open_arcs = [arc for arc in self._network.arcs if _capacity(arc, states)]
        for tail, head in (step for arc in open_arcs for step in self._steps(arc)):
            onward[tail].append(head)
            back[head].append(tail)
        fed, drained = reachable(sources, onward.__getitem__), reachable(sinks, back.__getitem__)
        used = (arc for arc in open_arcs for t, h in ways(arc) if t in fed and h in drained)
        return {root for arc in used for root, _ in arc.limits}

    def _steps(self, arc: Arc) -> Sequence[tuple[_Vertex, _Vertex]]:
        if arc.asset in self.tanks:
            return (arc.tail, arc.asset), (arc.asset, arc.head)
        return arc.directions()

    def _add_blocks(self) -> int:
        """Add an activity for each run of blocks without a tank, and for each arc of the others.

        Return the number of the joint at which the last ends.
        """
        network = self._network
        own = {arc.asset for arc in network.arcs if arc.asset in self.tanks}
        blocks = series_blocks(network.pruned())
        if not own <= {arc.asset for block in blocks for arc in block.arcs}:
            blocks = [network]  # a tank that is cut off still has its contents, or room
        runs = groupby(blocks, lambda block: any(arc.asset in own for arc in block.arcs))
        parts = [part for has, run in runs for part in ([[b] for b in run] if has else [[*run]])]
        for place, part in enumerate(parts):
            if any(arc.asset in own for arc in part[0].arcs):
                self._add_arcs(part[0], place)
            else:
                self._add(place, SOURCE, SINK, _least_of([*map(_flow_of, part)]))
        return len(parts)

    def _add_arcs(self, block: Network, place: int) -> None:
        for arc in block.arcs:
            bound = _flow_of(replace(block, arcs=(arc._replace(tail=SOURCE, head=SINK),)))
            for tail, head in self._steps(arc):
                self._add(place, tail, head, bound)
            if arc.asset in self.tanks:
                self._stores[arc.asset] = {_material(place, arc.asset): ONE}, bound

    def _add(self, place: int, tail: _Vertex, head: _Vertex, bound: _Bound) -> None:
        moves = (_material(place, tail), -ONE), (_material(place, head), ONE)
        self._columns.append({name: amount for name, amount in moves if name != "joint 0"})
        self._bounds.append(bound)


def _material(place: int, vertex: _Vertex) -> str:
    joints: dict[_Vertex, str] = {SOURCE: f"joint {place}", SINK: f"joint {place + 1}"}
    return joints.get(vertex, f"{place} {vertex!r}")


def _pruned(network: Network, tanks: Collection[str]) -> Network:
    """Return the arcs that are of use, where a tank may be a source and a sink too."""
    ties = [
        Arc(tail, head, False, 1, (), "", arc.stage, arc.sites)
        for arc in network.arcs
        if arc.asset in tanks
        for tail, head in ((SOURCE, arc.tail), (arc.head, SINK))
        if tail != head
    ]
    tied = replace(network, arcs=(*network.arcs, *ties)).pruned()
    return tied.part(arc for arc in tied.arcs if arc.asset)


def _capacity(arc: Arc, states: Sequence[int]) -> int:
    return min((allowed[states[root]] for root, allowed in arc.limits), default=arc.capacity)


def _flow_of(block: Network) -> _Bound:
    """Return the maximum flow of a block, as a function of the roots' states."""
    is_a_bank = all((arc.tail, arc.head) == (SOURCE, SINK) for arc in block.arcs)
    program = None if is_a_bank else FlowProgram(block)

    @lru_cache(REMEMBERED)
    def solve(capacities: tuple[int, ...]) -> Fraction:
        return (program.solve(capacities).value if program else sum(capacities)) * block.unit

    return lambda states: solve(tuple(_capacity(arc, states) for arc in block.arcs))


def _least_of(bounds: Sequence[_Bound]) -> _Bound:
    return lambda states: min(bound(states) for bound in bounds)


def _nothing(states: Sequence[int]) -> Fraction:
    return NONE
