"""Find a network's most probable cuts without sampling, as a start for the search in ``pilots.py``.

Give each arc the weight -log(chance that it closes). A cut's probability is then e to the minus its
weight, so the most probable is a minimum cut. The next ones are found by ruling out each arc of a
known cut in turn (Lawler, "A Procedure for Computing the K Best Solutions to Discrete Optimization
Problems and Its Application to the Shortest Path Problem").

Where capacities matter, not all of a cut needs to close. So an arc may also be left open, at a
price for its share of the target. The caller keeps only the failures that are needed.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from heapq import heappop, heappush

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.events import Events
from plantrel.model.network import SINK, Arc, Network
from plantrel.model.reductions import as_connections
from plantrel.sampling.judge import Judge
from plantrel.solver.flow import FlowProgram

_SOLVES, _LEAST_SOLVES = 240, 3  # in all, and for one way to weigh one block
_STEPS, _NEVER = 100, 10**8  # weights count hundredths
_PRICES = (4.0, 1.5)  # of the whole target, in units of the usual weight


def likely_failures(judge: Judge, chances: Floats, deadline: float) -> Bools:
    """Return ``[event, sample]`` flags, each with a likely cut at its worst. Some may not fail."""
    cases = [case for block in judge.networks for case in _cases(block, judge.events, chances)]
    most, samples = max(_SOLVES // max(len(cases), 1), _LEAST_SOLVES), []
    firsts = {span.stop - 1: span.start for span in judge.events.spans()}
    for program, weights, rows in cases[:_SOLVES]:
        for cut in _cheapest(program, weights, most, deadline):
            samples.append(flags := chances == 1)
            for row in (rows[arc] for arc in cut if rows[arc] in firsts):
                flags[firsts[row] : row + 1] = chances[firsts[row] : row + 1] > 0
    return np.array(samples, bool).reshape(len(samples), len(chances)).T


def _cases(
    block: Network, events: Events, chances: Floats
) -> Iterator[tuple[FlowProgram, list[int], list[int]]]:
    """Yield a program, the weight of each arc, and the likeliest event that closes it."""
    if not block.arcs:
        return
    rows, weights = map(list, zip(*(_closing(a, events, chances) for a in block.arcs), strict=True))
    program, finite = FlowProgram(replace(block, limit=_NEVER)), [w for w in weights if w < _NEVER]
    if block.limit > 1 and as_connections(block):  # cutting off any one consumer is enough
        consumers = [index for index, arc in enumerate(block.arcs) if arc.head == SINK]
        for chosen in consumers[:: len(consumers) * _LEAST_SOLVES // _SOLVES + 1]:
            others = {*consumers} - {chosen}
            yield (
                program,
                [0 if i in others else w for i, w in enumerate(weights)],
                [-1 if i in others else row for i, row in enumerate(rows)],
            )
        return
    yield program, weights, rows
    for price in _PRICES if block.limit > 1 and finite else ():
        whole = price * float(np.median(finite)) / block.limit
        shares = (
            math.ceil(whole * a.capacity) if a.capacity < block.limit else _NEVER
            for a in block.arcs
        )
        yield program, [*map(min, weights, shares)], rows


def _closing(arc: Arc, events: Events, chances: Floats) -> tuple[int, int]:
    rows = [
        events.row(v, len(allowed) - 1) for v, allowed in arc.limits if allowed[-1] == arc.worst
    ]
    row = max(rows, key=chances.__getitem__, default=-1)
    return row, 1 + round(-_STEPS * math.log(chances[row])) if rows and chances[row] else _NEVER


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
