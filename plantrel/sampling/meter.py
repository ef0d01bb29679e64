"""How much a plant delivers in each sample of a batch, where a judge only says pass or fail."""

import time
from fractions import Fraction
from functools import cached_property

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, ProcessGraph
from plantrel.model.structure.folding import assemblies_folded
from plantrel.model.structure.joints import series_blocks
from plantrel.model.structure.network import build_network
from plantrel.model.structure.series_parallel import network_folded
from plantrel.sampling.batch_flows import BatchFlows
from plantrel.sampling.bits import Bits, pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.tree_bits import TreeBits
from plantrel.solver.states import PlantFlows


class Meter:
    """Measures the flow of one plant, up to a limit."""

    def __init__(self, plant: Plant, limit: Fraction) -> None:
        self._plant, self._limit, self._judge = plant, limit, Judge(plant)

    def __reduce__(self) -> tuple[type["Meter"], tuple[Plant, Fraction]]:
        return Meter, (self._plant, self._limit)

    @property
    def is_slow(self) -> bool:
        """Whether each different case of the core takes a linear program."""
        return isinstance(self._plant.system, Balance)

    def flows(self, flags: Bools, deadline: float) -> Floats:
        """Return the flow of each sample of ``[event, sample]`` flags."""
        bits, count = pack(flags), flags.shape[1]
        if not self._limit or not count:
            return np.zeros(count)
        if isinstance(self._plant.system, ProcessGraph):
            return np.where(unpack(self._judge.failures(bits, count, deadline), count), 0.0, 1.0)
        if self.is_slow:
            return self._case_by_case(bits, count, deadline)
        (tree, blocks), flows = self._blocks, np.full(count, float(self._limit))
        bits = tree(bits)
        for block, unit in blocks:
            amounts, which = np.unique(block.flows(bits, deadline)[:count], return_inverse=True)
            exact = np.array([float(amount * unit) for amount in amounts.tolist()])
            np.minimum(flows, exact[which], out=flows)
        return flows

    @cached_property
    def _blocks(self) -> tuple[TreeBits, list[tuple[BatchFlows, Fraction]]]:
        core, roots = assemblies_folded(self._plant)
        whole = build_network(core, self._limit).pruned()
        network, roots = network_folded(whole, roots, private=False)
        tree, blocks = TreeBits(self._judge.events, roots), series_blocks(network.pruned())
        return tree, [(BatchFlows(block, tree.events), block.unit) for block in blocks]

    @cached_property
    def _solver(self) -> tuple[TreeBits, PlantFlows]:
        flows = PlantFlows(self._plant, self._limit)
        return TreeBits(self._judge.events, flows.roots), flows

    def _case_by_case(self, bits: Bits, count: int, deadline: float) -> Floats:
        (tree, solver), flows = self._solver, np.zeros(count)
        events = unpack(tree(bits), count)
        states = np.array([events[span].sum(axis=0) for span in tree.events.spans()], int)
        for place, case in enumerate(states.reshape(-1, count).T.tolist()):
            if time.monotonic() > deadline:
                raise TimeoutError
            flows[place] = solver.of_roots(tuple(case))
        return flows
