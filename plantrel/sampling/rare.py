"""Importance sampling for rare failures, from a mixture of proposals.

Some samples force one known cut to fail, chosen by its probability. The rest draw the variables
independently, with probabilities that have been raised. Each sample is weighed against the whole
mixture, so the estimate is unbiased whatever the mixture is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.events import Events, from_tails
from plantrel.sampling.bits import Bits, draw, pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.tally import Estimate, Tally, bounded_mean, weighted_mean

Cut: TypeAlias = tuple[int, ...]
"""Events that together stop the plant; at most one for each variable."""

_ENOUGH_EFFECTIVE = 1000


@dataclass(frozen=True)
class RareSampling:
    """A mixture of proposals."""

    judge: Judge
    chances: Floats
    proposals: Floats
    """Event probabilities, as ``[proposal, event]``. The first proposal is the true one."""
    shares: Floats
    """The share of the samples that each proposal draws. The cuts get the rest."""
    cuts: Sequence[Cut] = ()

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        weights = self.failing_samples(samples, rng, deadline)[1] / self._scale
        return Tally(samples, len(weights), float(weights.sum()), float(weights @ weights))

    def estimate(self, tally: Tally) -> Estimate:
        heaviest = 1 / float(self.shares[0])
        if is_lopsided(tally):
            return bounded_mean(tally, self._scale, heaviest)
        return weighted_mean(tally, self._scale, heaviest)

    def failing_samples(
        self, samples: int, rng: np.random.Generator, deadline: float
    ) -> tuple[Bools, Floats, Floats]:
        """Draw samples; return the events, the weight and the known cuts of those that fail."""
        cut_share = 1 - float(self.shares.sum()) if self.cuts else 0.0
        forced, *counts = rng.multinomial(samples, [cut_share, *self.shares]).tolist()
        batches = [(self._draw_cuts(forced, rng), forced)] if forced else []
        for proposal, count in zip(self.proposals, counts, strict=True):
            batches.append((draw(self.judge.events, proposal, count, rng), count))
        flags = np.hstack([unpack(bits, count) for bits, count in batches])
        failed = np.flatnonzero(unpack(self.judge.failures(pack(flags), samples, deadline)))
        flags = flags.take(failed, axis=1)
        bits, known = pack(flags), np.zeros(len(failed))
        for cut in self.cuts:
            known += unpack(np.bitwise_and.reduce(bits[list(cut)], axis=0), len(failed))
        density = self.shares @ self._ratios(flags) + cut_share * known / self._scale
        return flags, 1 / density, known

    @cached_property
    def _ratios(self) -> "LikelihoodRatios":
        return LikelihoodRatios(self.judge.events, self.chances, self.proposals)

    @cached_property
    def _cut_chances(self) -> Floats:
        return np.array([math.prod(self.chances[list(cut)]) for cut in self.cuts])

    @property
    def _scale(self) -> float:
        return float(self._cut_chances.sum()) or 1.0

    def _draw_cuts(self, samples: int, rng: np.random.Generator) -> Bits:
        """Draw samples in each of which one cut has failed."""
        bits = draw(self.judge.events, self.chances, samples, rng)
        counts = rng.multinomial(samples, self._cut_chances / self._scale)
        ends = np.cumsum(counts)
        members: dict[int, list[slice]] = {}
        for index in np.flatnonzero(counts).tolist():
            for event in self.cuts[index]:
                members.setdefault(event, []).append(
                    slice(ends[index] - counts[index], ends[index])
                )
        for span in self.judge.events.spans():
            for event in members.keys() & range(span.start, span.stop):
                flags = unpack(bits[span], samples)
                for part in members[event]:
                    draws = rng.random(part.stop - part.start)
                    flags[:, part] = draws < (self.chances[span] / self.chances[event])[:, None]
                bits[span] = pack(flags)
        return bits


def is_lopsided(tally: Tally) -> bool:
    """Whether a few heavy samples carry the estimate. Heavier ones are then likely to be unseen."""
    return tally.total**2 < min(_ENOUGH_EFFECTIVE, tally.failures / 10) * tally.squares


class LikelihoodRatios:
    """How much likelier each proposal makes a sample than the true probabilities do."""

    def __init__(self, events: Events, chances: Floats, proposals: Floats) -> None:
        # As logarithms: the ratio of a sample with no event, and what each event adds to it.
        self._base, self._steps = np.zeros(len(proposals)), np.zeros(proposals.shape)
        for span in events.spans():
            true, proposed = from_tails(chances[span]), from_tails(proposals[:, span].T).T
            possible = true > 0
            logs = np.zeros_like(proposed)
            logs[:, possible] = np.log(np.maximum(proposed[:, possible], 1e-300) / true[possible])
            self._base += logs[:, 0]
            self._steps[:, span] = np.diff(logs)

    def __call__(self, flags: Bools) -> Floats:
        """Return ``[proposal, sample]`` ratios, for ``[event, sample]`` flags."""
        logs = np.repeat(self._base[:, None], flags.shape[1], axis=1)
        for start in range(0, len(flags), 32):
            logs += self._steps[:, start : start + 32] @ flags[start : start + 32].astype(float)
        ratios: Floats = np.exp(logs.clip(-690, 690))
        return ratios
