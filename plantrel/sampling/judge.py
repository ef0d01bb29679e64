"""Decide, for a whole batch of samples, in which of them the plant misses its target.

The plant is split into blocks in series, and a sample fails if any block does. Each block gets
the quickest exact method that suits it. Small blocks go first, and the samples that they fail are
not passed on to the larger ones.
"""

import math
from functools import cached_property
from typing import Protocol

import numpy as np

from plantrel.model.failure.events import Events
from plantrel.model.plant import Plant
from plantrel.model.structure.activities import blocks_in_series
from plantrel.model.structure.assets import Balance, FlowNetwork, ProcessGraph
from plantrel.model.structure.folding import assemblies_folded, core_of
from plantrel.model.structure.joints import series_blocks
from plantrel.model.structure.network import SINK, SOURCE, Network, build_network
from plantrel.model.structure.reductions import as_connections, reduced
from plantrel.sampling.bits import Bits, first_bits
from plantrel.sampling.bitwise import BatchJudge, ProcessJudge, RouteJudge, SumJudge
from plantrel.sampling.rules import RuleJudge
from plantrel.sampling.tree_bits import TreeBits
from plantrel.sampling.verdicts import BalanceSolver, NetworkSolver


class _Part(Protocol):
    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        """Return which of the ``wanted`` samples fail."""


class Judge:
    """Finds the failing samples of one plant. Rules learnt on one batch speed up the next."""

    def __init__(self, plant: Plant) -> None:
        self.events = Events([len(variable.states) for variable in plant.variables])
        self.plant = plant

    def __reduce__(self) -> tuple[type["Judge"], tuple[Plant]]:
        """Pickle only the plant: solvers cannot be sent to a worker, which builds its own."""
        return Judge, (self.plant,)

    def failures(self, bits: Bits, samples: int, deadline: float = math.inf) -> Bits:
        """Return which samples fail. Raises ``TimeoutError`` past a ``time.monotonic`` deadline."""
        bits, alive = self._tree(bits), first_bits(samples)
        failed = np.zeros_like(alive)
        for part in self._parts:
            failed |= part.failures(bits, alive & ~failed, deadline)
        return failed

    @cached_property
    def _tree(self) -> TreeBits:
        return TreeBits(self.events, assemblies_folded(self.plant).roots)

    @cached_property
    def _parts(self) -> list[_Part]:
        plant, events = core_of(self.plant), self._tree.events
        if isinstance(plant.system, ProcessGraph):
            return [ProcessJudge(plant, plant.system, events)]
        if plant.target == 0:
            return []
        if isinstance(plant.system, Balance):
            parts = sorted(blocks_in_series(plant, plant.target, threshold=True), key=len)
            return [RuleJudge(BalanceSolver(plant, part), events) for part in parts]
        return [*map(self._part, self.networks)]

    @cached_property
    def networks(self) -> list[Network]:
        """The blocks of a network's core, each made as small as it can be, the smallest first."""
        if not isinstance(self.plant.system, FlowNetwork) or not self.plant.target:
            return []
        blocks = series_blocks(build_network(core_of(self.plant), self.plant.target).pruned())
        smaller = (reduced(block, threshold=True).pruned() for block in blocks)
        return sorted(smaller, key=lambda block: len(block.arcs))

    def _part(self, block: Network) -> _Part:
        events = self._tree.events
        if routes := block if block.limit == 1 else as_connections(block):
            return RouteJudge(routes, events)
        if all((arc.tail, arc.head) == (SOURCE, SINK) for arc in block.arcs):  # all in parallel
            return SumJudge(block, events)
        return RuleJudge(NetworkSolver(block), events, BatchJudge(block, events).failures)
