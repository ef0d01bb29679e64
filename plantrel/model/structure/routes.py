"""Which edges can take each stage's output to the next stage.

One edge may carry the output of several stages, and each such use is a *leg*. The legs of a stage
are found by following edges from its stations, through junctions only, to the stations of the next
stage. Branches that lead to none of those stations are then dropped.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from plantrel.model.structure.assets import Edge, FlowNetwork
from plantrel.model.structure.graphs import reachable


class Leg(NamedTuple):
    """An edge as it carries the output of one stage."""

    edge: Edge
    stage: int
    tail: str
    head: str
    both_ways: bool


def legs(network: FlowNetwork) -> Iterator[Leg]:
    """Yield every use of an edge that lies on a route from one stage's stations to the next's.

    Each stage explores only what its stations reach, so the work follows the size of the result
    even where no edge says what it carries.
    """
    leaving: dict[str, list[tuple[Edge, str]]] = defaultdict(list)
    for edge in sorted(network.edges or (), key=lambda edge: edge.id):
        if edge.tail != edge.head:
            leaving[edge.tail].append((edge, edge.head))
            if edge.both_ways:
                leaving[edge.head].append((edge, edge.tail))
    stage_of = {station.site: station.stage for station in network.stations}
    stations: dict[int, list[str]] = defaultdict(list)
    for name in sorted(stage_of):
        stations[stage_of[name]].append(name)
    for stage in range(len(network.stages) - 1):
        found = _explore(stage, stations[stage], leaving, stage_of)
        yield from _merge_directions(_without_dead_ends(found, stations[stage + 1], stage_of))


def _explore(
    stage: int,
    starts: list[str],
    leaving: dict[str, list[tuple[Edge, str]]],
    stage_of: dict[str, int],
) -> list[Leg]:
    """Return a one-way leg for each move that a stage's output can make from its stations."""
    found: list[Leg] = []

    def onward(node: str) -> Iterator[str]:
        if stage_of.get(node) == stage + 1:  # the output has arrived
            return
        for edge, head in leaving[node]:
            carried = edge.carries is None or stage in edge.carries
            may_enter = head not in stage_of or stage_of[head] == stage + 1
            if carried and may_enter:
                found.append(Leg(edge, stage, node, head, False))
                yield head

    reachable(starts, onward)
    return found


def _without_dead_ends(found: list[Leg], goals: list[str], stage_of: dict[str, int]) -> list[Leg]:
    """Drop the legs that lead to no goal, and those of spurs that flow could only back out of."""
    feeders: dict[str, list[str]] = defaultdict(list)
    for leg in found:
        feeders[leg.head].append(leg.tail)
    alive = reachable(goals, lambda node: feeders[node])
    neighbours: dict[str, set[str]] = defaultdict(set)
    for leg in found:
        if leg.head in alive:
            neighbours[leg.head].add(leg.tail)
            neighbours[leg.tail].add(leg.head)
    # Flow that enters a junction with a single neighbour can only go back.
    stubs = list(neighbours)
    while stubs:
        node = stubs.pop()
        if node in alive and node not in stage_of and len(neighbours[node]) <= 1:
            alive.remove(node)
            for other in neighbours[node]:
                neighbours[other].remove(node)
                stubs.append(other)
    return [leg for leg in found if leg.tail in alive and leg.head in alive]


def _merge_directions(found: list[Leg]) -> Iterable[Leg]:
    """Join the two legs of an edge that is used in both directions into one two-way leg."""
    merged: dict[str, Leg] = {}
    for leg in found:
        edge = leg.edge
        again = edge.id in merged
        merged[edge.id] = Leg(edge, leg.stage, edge.tail, edge.head, True) if again else leg
    return merged.values()
