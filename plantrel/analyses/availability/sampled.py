"""Steady-state availability by sampling, for plants too meshed to compile."""

from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.assets import FlowNetwork, ProcessGraph
from plantrel.model.network import build_network
from plantrel.model.plant import Plant
from plantrel.sampling.bits import count_set, draw, pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.tally import Estimate, Tally, proportion

_MOST_LEVELS = 8


@dataclass(frozen=True)
class AvailabilitySampling:
    """Judges each sample at several flows, and asks of one random event whether it is decisive."""

    judges: tuple[Judge, ...]
    """At even steps of flow, up to the target."""
    every_level: bool
    """Whether no flow can lie between those steps."""
    chances: Floats
    onsets: Floats

    @classmethod
    def of(cls, plant: Plant, chances: Floats, onsets: Floats) -> "AvailabilitySampling":
        levels = 1 if isinstance(plant.system, ProcessGraph) else _MOST_LEVELS + 1
        if isinstance(plant.system, FlowNetwork):
            levels = max(build_network(plant, plant.target).pruned().limit, 1)
        steps = min(levels, _MOST_LEVELS)
        lower = [Judge(plant.with_target(plant.target * k / steps)) for k in range(1, steps)]
        return cls((*lower, Judge(plant)), levels == steps, chances, onsets)

    @property
    def judge(self) -> Judge:
        return self.judges[-1]

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        bits = draw(self.judge.events, self.chances, samples, rng)
        missed = [count_set(judge.failures(bits, samples, deadline)) for judge in self.judges]
        decisive = 0
        if self.onsets.any():
            counts = rng.multinomial(samples, self.onsets / self.onsets.sum())
            chosen = np.repeat(np.arange(len(counts)), counts)
            before, after = bits.copy(), bits.copy()
            for span in self.judge.events.spans():
                mine = (span.start <= chosen) & (chosen < span.stop)
                flags, rows = unpack(bits[span], samples), np.arange(span.start, span.stop)[:, None]
                before[span] = pack(np.where(mine, rows < chosen, flags))
                after[span] = pack(np.where(mine, rows <= chosen, flags))
            was_up = ~self.judge.failures(before, samples, deadline)
            decisive = count_set(was_up & self.judge.failures(after, samples, deadline))
        return Tally(samples, missed[-1], details=np.array([sum(missed) / len(missed), decisive]))

    def estimate(self, tally: Tally) -> Estimate:
        return proportion(tally.failures, tally.samples)

    def production(self, tally: Tally) -> tuple[float, tuple[float, float]]:
        """Return the production availability and its interval, widened for flows between steps."""
        delivered = proportion(tally.samples - float(tally.details[0]), tally.samples)
        unseen = 0.0 if self.every_level else self.estimate(tally).interval[1] / len(self.judges)
        low, high = delivered.interval
        return min(delivered.value + unseen / 2, 1.0), (low, min(high + unseen, 1.0))

    def frequency(self, tally: Tally) -> tuple[float, tuple[float, float]]:
        """Return the failure frequency and its interval."""
        share, total = proportion(float(tally.details[1]), tally.samples), float(self.onsets.sum())
        return total * share.value, (total * share.interval[0], total * share.interval[1])
