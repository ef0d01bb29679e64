"""How much a plant delivers in each sample of a batch, where a judge only says pass or fail."""

import time
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, ProcessGraph
from plantrel.model.structure.joints import series_blocks
from plantrel.model.structure.network import build_network
from plantrel.model.structure.reductions import reduced
from plantrel.sampling.batch_flows import BatchFlows
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.solver.balance import BalanceFlows

_REMEMBERED_STATES = 1 << 14


class Meter:
    """Measures the flow of one plant, up to a limit."""

    def __init__(self, plant: Plant, limit: Fraction) -> None:
        self._plant, self._limit, self._judge = plant, limit, Judge(plant)
        self._of_balance = lru_cache(_REMEMBERED_STATES)(self._solve_balance)

    def __reduce__(self) -> tuple[type["Meter"], tuple[Plant, Fraction]]:
        return Meter, (self._plant, self._limit)

    @property
    def is_slow(self) -> bool:
        """Whether each different sample takes a linear program."""
        return isinstance(self._plant.system, Balance)

    def flows(self, flags: Bools, deadline: float) -> Floats:
        """Return the flow of each sample of ``[event, sample]`` flags."""
        bits, count = pack(flags), flags.shape[1]
        if not self._limit or not count:
            return np.zeros(count)
        if isinstance(self._plant.system, ProcessGraph):
            return np.where(unpack(self._judge.failures(bits, count, deadline), count), 0.0, 1.0)
        flows = np.full(count, float(self._limit))
        if self.is_slow:
            for place, sample in enumerate(flags.T):
                if time.monotonic() > deadline:
                    raise TimeoutError
                flows[place] = self._of_balance(sample.tobytes())
            return flows
        for block, unit in self._blocks:
            amounts, which = np.unique(block.flows(bits, deadline)[:count], return_inverse=True)
            exact = np.array([float(amount * unit) for amount in amounts.tolist()])
            np.minimum(flows, exact[which], out=flows)
        return flows

    @cached_property
    def _blocks(self) -> list[tuple[BatchFlows, Fraction]]:
        whole = series_blocks(build_network(self._plant, self._limit).pruned())
        blocks = (reduced(block, threshold=False) for block in whole)
        return [(BatchFlows(block, self._judge.events), block.unit) for block in blocks]

    @cached_property
    def _balance(self) -> BalanceFlows:
        return BalanceFlows(self._plant, self._limit)

    def _solve_balance(self, sample: bytes) -> float:
        states = (sum(sample[span]) for span in self._judge.events.spans())
        return float(self._balance.flow(dict(enumerate(states))))
