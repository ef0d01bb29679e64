"""Sets of variables that may fail together, by a plant's structure: hints for ``cut_search.py``.

A set need not stop the plant, and may hold far more than it takes to. The sets are:

- In any plant, the variables that are alike, and those that several assets share.
- In a nested plant, all that is under each block.
- Where units make materials, as in a fault tree too: all that lies upstream of each material, its
  makers alone, and its takers.
- In a network: each block, the arcs into each vertex and out of it, and the most probable cuts.

For those cuts, give each arc the weight -log(chance that it closes). The most probable is then a
minimum cut. The next ones are found by ruling out each arc of a known cut in turn (Lawler, "A
Procedure for Computing the K Best Solutions to Discrete Optimization Problems and Its Application
to the Shortest Path Problem"). Where capacities matter, not all of a cut needs to close. So an arc
may also be left open, at a price for its share of the target.
"""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.failure.events import Events
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork, ProcessGraph
from plantrel.model.structure.capacity_tree import Block, Leaf, Node, bottom_up
from plantrel.model.structure.folding import assemblies_folded
from plantrel.model.structure.network import SINK, Arc, Network
from plantrel.model.structure.process import upstream_first
from plantrel.model.structure.reductions import as_connections
from plantrel.sampling.judge import Judge
from plantrel.solver.flow import FlowProgram

_SOLVES, _LEAST_SOLVES = 240, 3  # in all, and for one way to weigh one block
_STEPS, _NEVER = 100, 10**8  # weights count hundredths
_PRICES = (4.0, 1.5)  # of the whole target, in units of the usual weight


def suspects(judge: Judge, chances: Floats, deadline: float) -> Bools:
    """Return ``[event, set]`` flags for the possible events of each set. The first set has all."""
    plant, owners = judge.plant, judge.events.variables()
    uses = Counter(name for asset in plant.assets.values() for name in asset.variables)
    found: list[Iterable[int]] = [
        range(len(plant.variables)),
        [plant.index[name] for name, count in uses.items() if count > 1],
        *(owners[chances == chance].tolist() for chance in np.unique(chances)),
    ]
    if plant.parts:
        found += _under_blocks(assemblies_folded(plant).roots)
    elif isinstance(plant.system, FlowNetwork):
        cuts = _probable_cuts(judge, chances, deadline)
        nearby = (arcs for block in judge.networks for arcs in _neighbours(block))
        found += ([v for arc in arcs for v, _ in arc.limits] for arcs in (*cuts, *nearby))
    else:
        found += _around_materials(plant, plant.system)
    distinct = dict.fromkeys(map(frozenset, found))
    flags = np.zeros((len(plant.variables), len(distinct)), bool)
    for column, variables in enumerate(distinct):
        flags[list(variables), column] = True
    return flags[owners] & (chances > 0)[:, None]


def _under_blocks(roots: Sequence[Node]) -> Iterable[set[int]]:
    under = dict[Node, set[int]]()
    for node in bottom_up(roots):
        below = (under[child] for child in node.children) if isinstance(node, Block) else ()
        under[node] = {node.variable} if isinstance(node, Leaf) else set().union(*below)
    return under.values()


def _around_materials(plant: Plant, system: ProcessGraph | Balance) -> Iterable[set[int]]:
    sets = defaultdict[Hashable, set[int]](set)
    materials = [material for unit in system.units for material in unit.outputs]
    supplying = upstream_first(ProcessGraph((), (), system.units), materials)
    for unit in dict.fromkeys([*supplying, *system.units]):
        own = {plant.index[name] for name in unit.variables}
        upstream = own.union(*(sets["upstream", material] for material in unit.inputs))
        for material in unit.outputs:
            sets["upstream", material] |= upstream
            sets["makers", material] |= own
        for material in unit.inputs:
            sets["takers", material] |= own
    return sets.values()


def _neighbours(block: Network) -> Iterable[Iterable[Arc]]:
    sets = defaultdict[Hashable, list[Arc]](list)
    for arc in block.arcs:
        for tail, head in arc.directions():
            sets["out of", tail].append(arc)
            sets["into", head].append(arc)
    return block.arcs, *sets.values()


def _probable_cuts(judge: Judge, chances: Floats, deadline: float) -> Iterator[list[Arc]]:
    cases = [
        (block, program, weights)
        for block in judge.networks
        if block.arcs
        for program in [FlowProgram(replace(block, limit=_NEVER))]
        for weights in _weighings(block, judge.events, chances)
    ]
    most = max(_SOLVES // max(len(cases), 1), _LEAST_SOLVES)
    for block, program, weights in cases[:_SOLVES]:
        for cut in _cheapest(program, weights, most, deadline):
            yield [block.arcs[arc] for arc in cut if weights[arc]]


def _weighings(block: Network, events: Events, chances: Floats) -> Iterator[list[int]]:
    weights = [_weight(arc, events, chances) for arc in block.arcs]
    if block.limit > 1 and as_connections(block):  # cutting off any one consumer is enough
        consumers = [index for index, arc in enumerate(block.arcs) if arc.head == SINK]
        for chosen in consumers[:: len(consumers) * _LEAST_SOLVES // _SOLVES + 1]:
            others = {*consumers} - {chosen}
            yield [0 if index in others else weight for index, weight in enumerate(weights)]
        return
    yield weights
    finite = [weight for weight in weights if weight < _NEVER]
    for price in _PRICES if block.limit > 1 and finite else ():
        whole = price * float(np.median(finite)) / block.limit
        shares = (
            math.ceil(whole * a.capacity) if a.capacity < block.limit else _NEVER
            for a in block.arcs
        )
        yield [*map(min, weights, shares)]


def _weight(arc: Arc, events: Events, chances: Floats) -> int:
    rows = [
        events.row(v, allowed.index(arc.worst)) for v, allowed in arc.limits if arc.worst in allowed
    ]
    chance = min(float(chances[rows].sum()), 1.0)
    return 1 + round(-_STEPS * math.log(chance)) if chance else _NEVER


def _cheapest(
    program: FlowProgram, weights: list[int], most: int, deadline: float
) -> Iterator[list[int]]:
    queue, seen = [(0, list[int]())], set[tuple[int, ...]]()
    for _ in range(most):
        if not queue or time.monotonic() > deadline:
            return
        capacities, kept_open = np.array(weights), heappop(queue)[1]
        capacities[kept_open] = _NEVER
        flow = program.solve(capacities)
        if (cut := np.flatnonzero(flow.cut).tolist()) and tuple(cut) not in seen:
            seen.add(tuple(cut))
            for arc in (arc for arc in cut if weights[arc]):
                heappush(queue, (flow.value, [*kept_open, arc]))
            yield cut
