"""A staged plant as an ordinary flow network with whole-number capacities.

Each junction is copied for every stage transition, and each station becomes an arc from one layer
to the next. Capacities count a common unit, so that ties with the target are exact.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, FlowNetwork, Station
from plantrel.model.structure.graphs import reachable
from plantrel.model.structure.routes import legs

SOURCE, SINK = 0, 1
_WHOLE = (Fraction(1),)

Limits: TypeAlias = tuple[tuple[int, tuple[int, ...]], ...]
"""Pairs of a variable's index and the capacity that it allows in each of its states."""


class Arc(NamedTuple):
    """An arc whose capacity is the least that its ``limits`` allow, and at best ``capacity``."""

    tail: int
    head: int
    both_ways: bool
    capacity: int
    limits: Limits
    asset: str
    stage: int
    sites: tuple[str, str]
    """The physical nodes at its tail and head."""

    @property
    def worst(self) -> int:
        return min((allowed[-1] for _, allowed in self.limits), default=self.capacity)

    def directions(self) -> tuple[tuple[int, int], ...]:
        """Return the pairs of vertices between which it can carry flow."""
        forward = (self.tail, self.head)
        return (forward, forward[::-1]) if self.both_ways else (forward,)


@dataclass(frozen=True)
class Network:
    """Arcs from ``SOURCE`` to ``SINK``. No capacity exceeds ``limit``, and no more flow counts.

    A limit of 1 makes it all-or-nothing: any open route carries all that counts.
    """

    arcs: tuple[Arc, ...]
    unit: Fraction
    limit: int

    def pruned(self) -> "Network":
        """Return a network with the same flows, less the arcs that are of no use."""
        arcs = _with_headers([arc for arc in self.arcs if arc.capacity > 0], self.limit)
        onward, back = defaultdict(list), defaultdict(list)
        for arc in arcs:
            for tail, head in arc.directions():
                onward[tail].append(head)
                back[head].append(tail)
        live = reachable([SOURCE], onward.__getitem__) & reachable([SINK], back.__getitem__)
        return self.part(arc for arc in arcs if arc.tail in live and arc.head in live)

    def part(self, arcs: Iterable[Arc]) -> "Network":
        """Return a network of these arcs alone, in the largest unit that suits them."""
        arcs = tuple(arcs)
        capacities = {c for arc in arcs for _, allowed in arc.limits for c in allowed}
        factor = math.gcd(self.limit, *capacities, *{arc.capacity for arc in arcs})
        if factor <= 1:
            return replace(self, arcs=arcs)
        scaled = tuple(
            arc._replace(
                capacity=arc.capacity // factor,
                limits=tuple((v, tuple(c // factor for c in allowed)) for v, allowed in arc.limits),
            )
            for arc in arcs
        )
        return Network(scaled, self.unit * factor, self.limit // factor)


def _with_headers(arcs: list[Arc], limit: int) -> list[Arc]:
    """Merge vertices that lead, freely and only, to the same places.

    Stations that are piped each to all of the next stage then share one header, and leave the
    frontier one by one.
    """
    heads: dict[int, set[int]] = defaultdict(set)
    sites, bound = {}, {SOURCE}
    for arc in arcs:
        heads[arc.tail].add(arc.head)
        sites[arc.tail] = arc.sites[0]
        if arc.both_ways or arc.limits or arc.capacity < limit:
            bound.update(tail for tail, _ in arc.directions())
    firsts: dict[frozenset[int], int] = {}
    merged = {}
    for vertex in (vertex for vertex in heads if vertex not in bound):
        if (first := firsts.setdefault(frozenset(heads[vertex]), vertex)) != vertex:
            merged[vertex] = first
    return [
        arc._replace(head=merged[arc.head], sites=(arc.sites[0], sites[merged[arc.head]]))
        if arc.head in merged
        else arc
        for arc in arcs
        if arc.tail not in merged
    ]


def build_network(plant: Plant, limit: Fraction | None = None) -> Network:
    """Return the layered network of a flow plant.

    With a ``limit``, the network tells flows apart only up to that value, which makes it smaller:
    a junction that cannot throttle such a flow passes its failures on to the edges that meet it.
    """
    system = plant.system
    assert isinstance(system, FlowNetwork)
    assert not plant.parts, "fold it first"
    first_stage = sum(station.capacity or 0 for station in system.stations if station.stage == 0)
    sizer = _Sizer(plant, Fraction(2 * first_stage or 1) if limit is None else limit)
    vertices: dict[Hashable, int] = {"source": SOURCE, "sink": SINK}

    def vertex(*key: Hashable) -> int:
        return vertices.setdefault(key, len(vertices))

    arcs = []
    for station in sorted(system.stations, key=lambda station: station.id):
        stage, (inlet, outlet) = station.stage, _ports(system, station)
        tail = SOURCE if stage == 0 else vertex(inlet, stage - 1, "in")
        head = SINK if stage == len(system.stages) - 1 else vertex(outlet, stage, "in")
        arcs.append(
            Arc(tail, head, False, *sizer.size(station), station.id, stage, (inlet, outlet))
        )

    sharing = defaultdict(list)
    for junction in sorted(system.junctions, key=lambda junction: junction.id):
        sharing[junction.site].append(junction)
    split = {n for n, here in sharing.items() if len(here) > 1 or sizer.throttles(here[0], limit)}
    for edge, stage, start, end, both_ways in legs(system):
        one_arc = not both_ways or split.isdisjoint((start, end))
        passed = [sharing[n][0] for n in (start, end) if n in sharing and n not in split]
        size = sizer.size(edge, *passed)
        for sites in [(start, end)] if one_arc else [(start, end), (end, start)]:
            tail = vertex(sites[0], stage, "out" if sites[0] in split else "in")
            head = vertex(sites[1], stage, "in")
            arcs.append(Arc(tail, head, both_ways and one_arc, *size, edge.id, stage, sites))
    for key in [key for key in vertices if isinstance(key, tuple) and key[2] == "out"]:
        name, stage, _ = key
        ends = vertex(name, stage, "in"), vertices[key]
        arcs += [
            Arc(*ends, False, *sizer.size(j), j.id, stage, (name, name)) for j in sharing[name]
        ]
    return Network(tuple(arcs), sizer.unit, sizer.limit)


def _ports(system: FlowNetwork, station: Station) -> tuple[str, str]:
    """Return the nodes at a station's inlet and outlet: itself, or without edges two headers."""
    if system.edges is not None:
        return station.site, station.site
    return f"header {station.stage:09}", f"header {station.stage + 1:09}"


class _Sizer:
    """Gives capacities as whole numbers of the largest unit that divides them all."""

    def __init__(self, plant: Plant, limit: Fraction) -> None:
        self._plant = plant
        # Fractions are slow to hash and multiply, so each distinct one is handled once.
        by_identity = {}
        ratings = set()
        for asset in plant.assets.values():
            for ratios in [_WHOLE, *(plant.ratios(asset, name) for name in asset.variables)]:
                by_identity[id(ratios)] = ratios
                ratings.add((_key(asset), id(ratios)))
        allowed = {
            (key, kind): [
                min(limit, Fraction(*key) * ratio) if key else limit * (ratio > 0)
                for ratio in by_identity[kind]
            ]
            for key, kind in ratings
        }
        self.unit = common_unit([limit, *(c for each in allowed.values() for c in each)])
        self.limit = int(limit / self.unit)
        self._allowed = {k: tuple(int(c / self.unit) for c in each) for k, each in allowed.items()}

    def size(self, *assets: Asset) -> tuple[int, Limits]:
        """Return the best capacity and the limits of some assets in series."""
        best = self.limit
        limits: dict[int, tuple[int, ...]] = {}
        for asset in assets:
            key = _key(asset)
            best = (
                0
                if asset.id in self._plant.failed
                else min(best, self._allowed[key, id(_WHOLE)][0])
            )
            for name in asset.variables:
                index = self._plant.index[name]
                allowed = self._allowed[key, id(self._plant.ratios(asset, name))]
                limits[index] = tuple(map(min, allowed, limits.get(index, allowed)))
                best = min(best, allowed[0])
        return best, tuple(
            (index, allowed if allowed[0] == best else tuple(min(best, c) for c in allowed))
            for index, allowed in limits.items()
            if allowed[-1] < best
        )

    def throttles(self, junction: Asset, limit: Fraction | None) -> bool:
        """Whether a junction needs an arc of its own."""
        best, limits = self.size(junction)
        capacities = {best, *(c for _, allowed in limits for c in allowed)}
        return not capacities <= ({self.limit} if limit is None else {0, self.limit})


def _key(asset: Asset) -> tuple[int, int] | None:
    return None if asset.capacity is None else asset.capacity.as_integer_ratio()


def common_unit(amounts: Iterable[Fraction]) -> Fraction:
    """Return the largest amount of which all these are whole multiples."""
    distinct: Sequence[Fraction] = list(set(amounts))
    numerator = math.gcd(*(amount.numerator for amount in distinct))
    return Fraction(numerator or 1, math.lcm(*(amount.denominator for amount in distinct)))
