"""Maximum flow as the linear program of Byun and Lee, with every answer proven in whole numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from plantrel.arrays import Array, Bools
from plantrel.errors import SolverError
from plantrel.model.assets import ProcessGraph
from plantrel.model.network import SINK, SOURCE, Network, build_network
from plantrel.model.plant import Plant
from plantrel.model.process import running_intact
from plantrel.model.routes import reachable
from plantrel.solver.highs import Program

_LARGEST = 2**30  # HiGHS is given whole numbers up to this, which it handles without rounding
_REFINEMENT = 2**10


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
        arcs = network.arcs
        self.dtype = np.dtype(np.int64 if network.limit * (len(arcs) + 1) < 2**62 else object)
        self._limit, self._count = network.limit, len(arcs)
        self._two_way = np.flatnonzero([arc.both_ways for arc in arcs])
        pairs = [(arc.tail, arc.head) for arc in arcs]
        pairs += [(arcs[index].head, arcs[index].tail) for index in self._two_way]
        pairs.append((SINK, SOURCE))  # the plant's total flow
        vertices, ends = np.unique(pairs, return_inverse=True)
        self._tails, self._heads = ends.reshape(-1, 2).T
        self._vertices = len(vertices)
        self._program = Program(np.zeros(len(vertices)), np.zeros(len(vertices)))
        self._program.add_columns(
            [[(tail, -1.0), (head, 1.0)] for tail, head in ends.reshape(-1, 2).tolist()],
            [1.0] * (len(pairs) - 1) + [-float(len(vertices))],
        )

    def solve(self, capacities: Sequence[int] | Array) -> Flow:
        """Return the maximum flow under these capacities."""
        given = np.asarray(capacities, self.dtype)
        upper = np.concatenate([given, given[self._two_way], np.array([self._limit], self.dtype)])
        flow = np.zeros(len(upper), self.dtype)
        step = 1
        while self._limit > step * _LARGEST:
            step *= _REFINEMENT
        while step:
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
        """Check that a flow is feasible and that a cut matches it, and return the cut."""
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
        if source_side[SINK] or (balance != 0).any() or (flow < 0).any() or (flow > upper).any():
            raise SolverError("the flow from HiGHS failed its exact check, so there is no result")
        cut: Bools = source_side[self._tails] & ~source_side[self._heads]
        return cut


def best_flow(network: Network) -> Flow:
    """Return the maximum flow with every variable in its best state."""
    return FlowProgram(network).solve([arc.capacity for arc in network.arcs])


def intact_flow(plant: Plant, limit: Fraction | None = None) -> Fraction:
    """Return what a plant delivers with every variable in its best state, up to ``limit``."""
    if isinstance(plant.system, ProcessGraph):
        return Fraction(running_intact(plant, plant.system).works)
    network = build_network(plant, limit)
    return best_flow(network).value * network.unit
