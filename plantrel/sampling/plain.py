"""Plain Monte Carlo: the failure probability is estimated by the share of samples that fail."""

from dataclasses import dataclass

import numpy as np

from plantrel.sampling.bits import EventChances, count_set, draw
from plantrel.sampling.judge import Judge
from plantrel.sampling.tally import Estimate, Tally, proportion


@dataclass(frozen=True)
class PlainSampling:
    """Draws every variable by its own probabilities."""

    judge: Judge
    chances: EventChances
    by_event: bool = False
    """Whether to count how often each event holds: in all samples, and in failed ones."""

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        bits = draw(self.judge.events, self.chances, samples, rng)
        failed = self.judge.failures(bits, samples, deadline)
        failures, details = count_set(failed), np.zeros(())
        if self.by_event:
            details = np.array([np.bitwise_count(b).sum(axis=1) for b in (bits, bits & failed)])
        # Every failure has weight 1, so the weights and their squares both sum to the count.
        return Tally(samples, failures, total=failures, squares=failures, details=details)

    def estimate(self, tally: Tally) -> Estimate:
        return proportion(tally.failures, tally.samples)
