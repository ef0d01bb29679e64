"""Maximum flow as a linear program, with every answer proven in whole numbers.

The program is that of Byun and Lee, "A New System Function for Maximum Processable Flow in Process
Plants and Application to Reliability Assessment". It has a column for the flow on each arc, and a
row that balances each vertex. An extra arc returns the plant's whole flow from the sink to the
source, and the flow on it is maximised.

HiGHS works in floating point, so its answer is rounded and then checked exactly. A feasible flow is
a maximum if it fills a cut, since no flow can exceed the capacity of any cut.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from plantrel.arrays import Array, Bools
from plantrel.errors import SolverError
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, ProcessGraph
from plantrel.model.structure.folding import core_of
from plantrel.model.structure.graphs import reachable, shortest_route
from plantrel.model.structure.network import SINK, SOURCE, Network, build_network
from plantrel.model.structure.process import intact_running

_FEW_ROUTES = 4
_LARGEST = 2**30  # HiGHS is given whole numbers up to this, which it handles without rounding
_REFINEMENT = 2**10  # each further solve counts in a unit this many times finer
_SAFE_SUM = 2**62  # sums beyond this could overflow 64 bits, and need Python's own integers


@dataclass(frozen=True)
class Flow:
    """A maximum flow, in the network's unit."""

    value: int
    arcs: Array
    """The flow on each arc; negative where a two-way arc runs backwards."""
    cut: Bools
    """The arcs of a minimum cut; none if the flow has reached the network's limit."""


class FlowProgram:
    """One HiGHS model of a network, solved again for each set of capacities.

    A small cost on every arc keeps flows short and free of circulation. Capacities that span more
    digits than the solver can hold are solved coarsely first, and then refined on what is left.
    """

    def __init__(self, network: Network) -> None:
        from plantrel.solver.highs import Program  # which a fault tree never loads

        arcs = network.arcs
        self.dtype = np.dtype(np.int64 if network.limit * (len(arcs) + 1) < _SAFE_SUM else object)
        self._limit, self._count = network.limit, len(arcs)
        self._two_way = np.flatnonzero([arc.both_ways for arc in arcs])
        # The columns: every arc, then every two-way arc backwards, and last the return arc.
        pairs = [(arc.tail, arc.head) for arc in arcs]
        pairs += [(arcs[index].head, arcs[index].tail) for index in self._two_way]
        pairs.append((SINK, SOURCE))
        vertices, ends = np.unique(pairs, return_inverse=True)
        self._tails, self._heads = ends.reshape(-1, 2).T
        self._vertices = len(vertices)
        self._program = Program(np.zeros(len(vertices)), np.zeros(len(vertices)))
        # Each arc costs 1. A route has fewer arcs than there are vertices, so all flow pays.
        reward = float(len(vertices))
        self._program.add_columns(
            [[(tail, -1.0), (head, 1.0)] for tail, head in ends.reshape(-1, 2).tolist()],
            [1.0] * (len(pairs) - 1) + [-reward],
        )

    def solve(self, capacities: Sequence[int] | Array) -> Flow:
        """Return the maximum flow under these capacities."""
        given = np.asarray(capacities, self.dtype)
        upper = np.concatenate([given, given[self._two_way], np.array([self._limit], self.dtype)])
        flow = np.zeros(len(upper), self.dtype)
        step = 1
        while self._limit > step * _LARGEST:
            step *= _REFINEMENT
        while step:  # solve for the best change to the flow so far, in multiples of the step
            down = np.minimum(flow // step, _LARGEST)
            up = np.minimum((upper - flow) // step, _LARGEST)
            self._program.set_bounds(-down, up)
            change = np.rint(self._program.solve().values).astype(np.int64)
            flow += change.astype(self.dtype) * step
            step //= _REFINEMENT
        cut = self._prove(flow, upper)
        arcs, arcs_cut = flow[: self._count].copy(), cut[: self._count]
        arcs[self._two_way] -= flow[self._count : -1]
        arcs_cut[self._two_way] |= cut[self._count : -1]
        return Flow(int(flow[-1]), arcs, arcs_cut)

    def _prove(self, flow: Array, upper: Array) -> Bools:
        """Check that a flow is feasible and maximal, and return the columns of a minimum cut.

        More flow could move forwards along an arc with spare capacity, or backwards along one in
        use. The vertices that it could reach from the source are the source's side of the cut. If
        the sink is among them, the flow is no maximum.
        """
        balance = np.zeros(self._vertices, self.dtype)
        np.add.at(balance, self._heads, flow)
        np.subtract.at(balance, self._tails, flow)
        source_side = np.zeros(self._vertices, bool)
        if flow[-1] < self._limit:
            onward: list[list[int]] = [[] for _ in range(self._vertices)]
            spare, used = np.flatnonzero(flow[:-1] < upper[:-1]), np.flatnonzero(flow[:-1] > 0)
            tails = np.concatenate([self._tails[spare], self._heads[used]])
            heads = np.concatenate([self._heads[spare], self._tails[used]])
            for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
                onward[tail].append(head)
            source_side[list(reachable([SOURCE], onward.__getitem__))] = True
        infeasible = (balance != 0).any() or (flow < 0).any() or (flow > upper).any()
        if infeasible or source_side[SINK]:
            raise SolverError("the flow from HiGHS failed its exact check, so there is no result")
        cut: Bools = source_side[self._tails] & ~source_side[self._heads]
        return cut


def best_flow(network: Network) -> Flow:
    """Return the maximum flow with every variable in its best state."""
    return FlowProgram(network).solve([arc.capacity for arc in network.arcs])


def intact_flow(plant: Plant, limit: Fraction | None = None) -> Fraction:
    """Return what a plant delivers with every variable in its best state, up to ``limit``."""
    plant = core_of(plant)
    if isinstance(plant.system, ProcessGraph):
        return Fraction(intact_running(plant).works)
    if isinstance(plant.system, Balance):
        from plantrel.solver.balance import BalanceFlows

        return BalanceFlows(plant, limit).flow()
    network = build_network(plant, limit)
    is_plain = limit is not None and _few_routes_reach_the_limit(network)
    return (network.limit if is_plain else best_flow(network).value) * network.unit


def _few_routes_reach_the_limit(network: Network) -> bool:
    """Fill a few shortest routes. Most plants pass, and so need not even load the solver."""
    spare = defaultdict[int, Counter[int]](Counter)
    for arc in network.arcs:
        for tail, head in arc.directions():
            spare[tail][head] += arc.capacity
    missing = network.limit
    for _ in range(_FEW_ROUTES):
        onward = defaultdict(Counter[int], {tail: +heads for tail, heads in spare.items()})
        if not (route := shortest_route(onward, SOURCE, SINK)):
            return False
        amount = min(spare[tail][head] for tail, head in pairwise(route))
        for tail, head in pairwise(route):
            spare[tail][head] -= amount
            spare[head][tail] += amount
        if (missing := missing - amount) <= 0:
            return True
    return False
