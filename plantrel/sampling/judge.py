"""Decide, for a whole batch of samples, in which of them the plant misses its target."""

import math
from functools import cached_property
from typing import Protocol

import numpy as np

from plantrel.model.assets import ProcessGraph
from plantrel.model.blocks import series_blocks
from plantrel.model.events import Events
from plantrel.model.network import SINK, SOURCE, Network, build_network
from plantrel.model.plant import Plant
from plantrel.sampling.bits import Bits, first_bits
from plantrel.sampling.bitwise import ProcessJudge, RouteJudge, SumJudge
from plantrel.sampling.rules import RuleJudge


class _Part(Protocol):
    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        """Return which of the ``wanted`` samples fail."""


class Judge:
    """Judges each block in series by the quickest exact means. What it learns, it keeps."""

    def __init__(self, plant: Plant) -> None:
        self.events = Events([len(variable.states) for variable in plant.variables])
        self._plant = plant

    def __reduce__(self) -> tuple[type["Judge"], tuple[Plant]]:
        return Judge, (self._plant,)  # a worker builds its own solvers

    def failures(self, bits: Bits, samples: int, deadline: float = math.inf) -> Bits:
        """Return which samples fail. Raises ``TimeoutError`` past a ``time.monotonic`` deadline."""
        alive = first_bits(samples)
        failed = np.zeros_like(alive)
        for part in self._parts:
            failed |= part.failures(bits, alive & ~failed, deadline)
        return failed

    @cached_property
    def _parts(self) -> list[_Part]:
        plant = self._plant
        if isinstance(plant.system, ProcessGraph):
            return [ProcessJudge(plant, plant.system, self.events)]
        if plant.target == 0:
            return []
        blocks = series_blocks(build_network(plant, plant.target).pruned())
        return [self._part(block) for block in sorted(blocks, key=lambda block: len(block.arcs))]

    def _part(self, block: Network) -> _Part:
        if block.limit == 1:
            return RouteJudge(block, self.events)
        if all((arc.tail, arc.head) == (SOURCE, SINK) for arc in block.arcs):
            return SumJudge(block, self.events)
        return RuleJudge(block, self.events)
