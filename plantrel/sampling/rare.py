"""Importance sampling for rare failures, from a mixture of proposals.

Samples are drawn from *proposals*: distributions in which failure is common. To correct for that, a
failing sample counts not as 1 but as its *weight*: its true probability, over its probability under
the whole mixture. The mean is then unbiased whatever the mixture is.

Some samples force one known cut to fail, chosen by its probability. The rest draw the variables
independently, with raised probabilities. A share comes from the true distribution, which caps the
weights; see defensive mixtures in Owen and Zhou, "Safe and Effective Importance Sampling".
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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

_ENOUGH_EFFECTIVE = 1000  # effective failing samples, for the normal interval to be trusted
_ENOUGH_ONE_IN = 10  # or else one effective sample in this many failing ones
_LEAST_CHANCE = 1e-300  # keeps logarithms finite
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
    """The share of the samples that each proposal draws. The cuts get the rest."""
    cuts: Sequence[Cut] = ()

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        weights = self.failing_samples(samples, rng, deadline)[1] / self._scale
        return Tally(samples, len(weights), float(weights.sum()), float(weights @ weights))

    def estimate(self, tally: Tally) -> Estimate:
        heaviest = 1 / float(self.shares[0])  # the largest weight that any sample can have
        method = bounded_mean if is_lopsided(tally) else weighted_mean
        found, least = method(tally, self._scale, heaviest), self._proven
        low, high = (max(end, least) for end in found.interval)
        return replace(found, value=max(found.value, least), interval=(low, high))

    @cached_property
    def _proven(self) -> float:
        """The least that the known cuts prove. Those that share no variable are independent."""
        variables, taken, chance = self.judge.events.variables(), set[int](), 0.0
        for cut, own in zip(self.cuts, self._cut_chances.tolist(), strict=True):
            if taken.isdisjoint(members := variables[list(cut)].tolist()):
                taken.update(members)
                chance += (1 - chance) * own
        return chance

    def failing_samples(
        self, samples: int, rng: np.random.Generator, deadline: float
    ) -> tuple[Bools, Floats, Floats]:
        """Draw samples, and return three things about those that fail.

        They are the ``[event, sample]`` flags, each sample's weight, and how many of the known cuts
        have failed in it.
        """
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
        # How much likelier the mixture makes each sample. Any of its failed cuts could have been
        # the one forced, and each of those adds 1 / (the summed probability of all the cuts).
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
        """The summed probability of the cuts. Weights are tallied in this unit, to stay near 1."""
        return float(self._cut_chances.sum()) or 1.0

    def _draw_cuts(self, samples: int, rng: np.random.Generator) -> Bits:
        """Draw samples in each of which one cut has failed.

        Each cut gets a run of ordinary samples. In that run, each variable of the cut is drawn
        again, on the condition that the cut's event holds.
        """
        bits = draw(self.judge.events, self.chances, samples, rng)
        counts = rng.multinomial(samples, self._cut_chances / self._scale)
        ends = np.cumsum(counts)
        members: dict[int, list[slice]] = {}  # the runs in which each event is forced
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
                    given_event = self.chances[span] / self.chances[event]
                    flags[:, part] = draws < given_event[:, None]
                bits[span] = pack(flags)
        return bits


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
