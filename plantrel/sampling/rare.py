"""Importance sampling for rare failures, from a mixture of proposals.

Samples are drawn from *proposals*: distributions in which failure is common. To correct for that, a
failing sample counts not as 1 but as its *weight*: its true probability, over its probability under
the whole mixture. The mean is then unbiased whatever the mixture is.

Some samples force a cut of a known family to fail. The rest draw the variables
independently, with raised probabilities. A share comes from the true distribution, which caps the
weights; see defensive mixtures in Owen and Zhou, "Safe and Effective Importance Sampling".
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.failure.events import Events, from_tails
from plantrel.sampling.bits import draw, pack, unpack
from plantrel.sampling.families import CutFamily, draw_failed
from plantrel.sampling.judge import Judge
from plantrel.sampling.tally import Estimate, Tally, bounded_mean, weighted_mean

_ENOUGH_EFFECTIVE = 1000  # effective failing samples, for the normal interval to be trusted
_ENOUGH_ONE_IN = 10  # or else one effective sample in this many failing ones
_LEAST_CHANCE = 1e-300  # keeps logarithms finite
_LEAST_SCALE = 1e-145
_LARGEST_LOG = 690  # keeps their exponentials finite
_EVENTS_AT_ONCE = 32  # flags are turned into floats a few rows at a time, to save memory


@dataclass(frozen=True)
class RareSampling:
    """Draws and weighs samples from the mixture that ``pilots.py`` has chosen."""

    judge: Judge
    chances: Floats
    """The true probability of each event."""
    proposals: Floats
    """Event probabilities, as ``[proposal, event]``. The first proposal is the true one."""
    shares: Floats
    """The share of the samples that each proposal draws, and then that of each family."""
    families: Sequence[CutFamily] = ()
    proven: float = 0.0
    """The least failure probability that the known cuts allow."""
    unseen: float = math.inf
    """How much the search may have missed of what samples seldom hit. Infinite if it cannot say."""

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        weights = self.weights(self.failing_samples(samples, rng, deadline)) / self._scale
        return Tally(samples, len(weights), float(weights.sum()), float(weights @ weights))

    def estimate(self, tally: Tally) -> Estimate:
        heaviest = 1 / float(self.shares[0])  # the largest weight that any sample can have
        if math.isinf(self.unseen) or is_lopsided(tally):
            found = bounded_mean(tally, self._scale, heaviest)
            low, high = found.interval
        else:
            found = weighted_mean(tally, self._scale, heaviest)
            low, high = found.interval[0], min(found.interval[1] + self.unseen, 1.0)
        interval = max(low, self.proven), max(high, self.proven)
        return replace(found, value=max(found.value, self.proven), interval=interval)

    def failing_samples(self, samples: int, rng: np.random.Generator, deadline: float) -> Bools:
        """Draw samples, and return those that fail as ``[event, sample]`` flags."""
        events, counts = self.judge.events, rng.multinomial(samples, self.shares).tolist()
        free, forced = counts[: len(self.proposals)], counts[len(self.proposals) :]
        batches = [(draw_failed(self.families, forced, events, self.chances, rng), sum(forced))]
        for proposal, count in zip(self.proposals, free, strict=True):
            batches.append((draw(events, proposal, count, rng), count))
        flags = np.hstack([unpack(bits, count) for bits, count in batches])
        failed = np.flatnonzero(unpack(self.judge.failures(pack(flags), samples, deadline)))
        return flags.take(failed, axis=1)

    def weights(self, flags: Bools) -> Floats:
        """Return the true probability of each sample, over that under the mixture."""
        free, forced = np.split(self.shares, [len(self.proposals)])
        density, bits = free @ self._ratios(flags), pack(flags)
        for family, share in zip(self.families, forced.tolist(), strict=True):
            # Any of its sets that has failed in a sample could have been the one that was forced.
            samples, log_counts = family.failed_in(bits)
            density[samples] += share * np.exp(
                np.minimum(log_counts - family.log_sum, _LARGEST_LOG)
            )
        weights: Floats = 1 / density
        return weights

    @cached_property
    def _ratios(self) -> "LikelihoodRatios":
        return LikelihoodRatios(self.judge.events, self.chances, self.proposals)

    @property
    def _scale(self) -> float:
        """The unit in which weights are tallied, so that their squares do not underflow."""
        return max(self.proven, _LEAST_SCALE)


def is_lopsided(tally: Tally) -> bool:
    """Whether a few heavy samples carry the estimate. Heavier ones are then likely to be unseen.

    The test is on the effective number of samples: (sum of weights)**2 / (sum of their squares).
    """
    needed = min(_ENOUGH_EFFECTIVE, tally.failures / _ENOUGH_ONE_IN)
    return tally.total**2 < needed * tally.squares


class LikelihoodRatios:
    """How much likelier each proposal makes a sample than the true probabilities do."""

    def __init__(self, events: Events, chances: Floats, proposals: Floats) -> None:
        # As logarithms: the ratio of a sample with no event, and what each event adds to it.
        self._base, self._steps = np.zeros(len(proposals)), np.zeros(proposals.shape)
        for span in events.spans():
            true, proposed = from_tails(chances[span]), from_tails(proposals[:, span].T).T
            possible = true > 0
            logs = np.zeros_like(proposed)
            ratios = np.maximum(proposed[:, possible], _LEAST_CHANCE) / true[possible]
            logs[:, possible] = np.log(ratios)
            self._base += logs[:, 0]
            self._steps[:, span] = np.diff(logs)

    def __call__(self, flags: Bools) -> Floats:
        """Return ``[proposal, sample]`` ratios, for ``[event, sample]`` flags."""
        logs = np.repeat(self._base[:, None], flags.shape[1], axis=1)
        for start in range(0, len(flags), _EVENTS_AT_ONCE):
            rows = slice(start, start + _EVENTS_AT_ONCE)
            logs += self._steps[:, rows] @ flags[rows].astype(float)
        ratios: Floats = np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG))
        return ratios
