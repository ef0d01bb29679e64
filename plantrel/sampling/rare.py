"""Importance sampling for rare failures, from a mixture of proposals.

Half of the samples force one known cut to fail, chosen by its probability. The rest raise every
probability to a power below one, which keeps equally likely cuts equally likely and so reaches
failure modes that the list of cuts lacks. Each sample is weighed against the whole mixture, so the
estimate is unbiased whatever the pilot runs found.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.sampling.bits import Bits, draw, pack, select, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.minimal import minimal_cuts
from plantrel.sampling.tally import Estimate, Tally, weighted_mean

_PILOT = 2048
_COOLING = 0.8
_COMMON = 0.3  # the share of failures at which lower powers stop helping
_ROUNDS = 3
_NEW_CUTS = 256
_MOST_CUTS = 2000


@dataclass(frozen=True)
class RareSampling:
    """A mixture of proposals. A cut is a tuple of events, at most one for each variable."""

    judge: Judge
    chances: Floats
    powers: tuple[float, ...] = (1.0,)
    cuts: tuple[tuple[int, ...], ...] = ()

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        solves = self.judge.solves
        weights = self.failing_samples(samples, rng, deadline)[1] / self._scale
        sums = float(weights.sum()), float(weights @ weights)
        return Tally(samples, len(weights), *sums, self.judge.solves - solves)

    def estimate(self, tally: Tally) -> Estimate:
        return weighted_mean(tally, self._scale, heaviest=1 / self._power_share)

    def failing_samples(
        self, samples: int, rng: np.random.Generator, deadline: float
    ) -> tuple[Bools, Floats, Floats]:
        """Draw samples; return the events, the weight and the known cuts of those that fail."""
        cut_share = 0.5 if self.cuts else 0.0
        shares = [self._power_share] * len(self.powers)
        forced, *tempered = rng.multinomial(samples, [cut_share, *shares]).tolist()
        batches = [(self._draw_cuts(forced, rng), forced)] if forced else []
        for power, count in zip(self.powers, tempered, strict=True):
            batches.append((draw(self.judge.events, self.chances**power, count, rng), count))
        flags = np.hstack([unpack(bits, count) for bits, count in batches])
        bits = pack(flags)
        failed = np.flatnonzero(unpack(self.judge.failures(bits, samples, deadline)))
        flags = flags.take(failed, axis=1)
        bits, known = pack(flags), np.zeros(len(failed))
        for cut in self.cuts:
            known += unpack(np.bitwise_and.reduce(bits[list(cut)], axis=0), len(failed))
        density = self._power_share * self._likelihood_ratios(flags).sum(axis=0)
        return flags, 1 / (density + cut_share * known / self._scale), known

    def with_cuts(self, found: Sequence[tuple[int, ...]]) -> "RareSampling":
        """Return the mixture with more cuts, keeping the likeliest."""
        chance = {cut: math.prod(self.chances[list(cut)]) for cut in {*self.cuts, *found}}
        ranked = sorted(chance, key=lambda cut: (-chance[cut], cut))[:_MOST_CUTS]
        least = max(1e-7 * sum(chance.values()), 1e-290)
        return replace(self, cuts=tuple(cut for cut in ranked if chance[cut] > least))

    @property
    def _power_share(self) -> float:
        return (0.5 if self.cuts else 1.0) / len(self.powers)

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
        for index in np.flatnonzero(counts):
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

    @cached_property
    def _log_ratios(self) -> tuple[Floats, Floats]:
        """For each power, the log of proposal over truth: with no event, and what each one adds."""
        base, steps = np.zeros(len(self.powers)), np.zeros((len(self.powers), len(self.chances)))
        for span in self.judge.events.spans():
            tails = np.concatenate([[1.0], self.chances[span], [0.0]])
            true, proposed = -np.diff(tails), -np.diff(tails ** np.array(self.powers)[:, None])
            possible = true > 0
            logs = np.zeros_like(proposed)
            logs[:, possible] = np.log(np.maximum(proposed[:, possible], 1e-300) / true[possible])
            base += logs[:, 0]
            steps[:, span] = np.diff(logs)
        return base, steps

    def _likelihood_ratios(self, flags: Bools) -> Floats:
        base, steps = self._log_ratios
        logs = np.repeat(base[:, None], flags.shape[1], axis=1)
        for start in range(0, len(flags), 32):
            logs += steps[:, start : start + 32] @ flags[start : start + 32].astype(float)
        return np.exp(np.minimum(logs, 690))


def learn_mixture(
    judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
) -> RareSampling:
    """Choose the powers and find the likeliest cuts, in pilot runs that the estimate omits."""
    mixture = RareSampling(judge, chances)
    with suppress(TimeoutError):
        powers, failing = _useful_powers(judge, chances, rng, deadline)
        mixture = replace(mixture, powers=powers)
        mixture = mixture.with_cuts(minimal_cuts(judge, chances, failing, deadline))
        mixture = mixture.with_cuts(_single_failures(judge, chances, deadline))
        for _ in range(_ROUNDS):
            flags, weights, known = mixture.failing_samples(8 * _PILOT, rng, deadline)
            missed = np.flatnonzero(known == 0)
            heaviest = missed[np.argsort(-weights[missed], kind="stable")[:_NEW_CUTS]]
            mixture = mixture.with_cuts(minimal_cuts(judge, chances, flags[:, heaviest], deadline))
    return mixture


def _useful_powers(
    judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
) -> tuple[tuple[float, ...], Bools]:
    """Lower the power until failure is common; also return the first failing samples seen."""
    powers, failing, power = [1.0], [], 1.0
    while power > 1e-4:
        bits = draw(judge.events, chances**power, _PILOT, rng)
        failed = np.flatnonzero(unpack(judge.failures(bits, _PILOT, deadline)))
        failing.append(select(bits, failed))
        if len(failed) and power < 1:
            powers += [power] if len(powers) > 1 else [power / _COOLING, power]
        if len(failed) >= _COMMON * _PILOT:
            break
        power *= _COOLING
    return tuple(dict.fromkeys(powers)), np.hstack(failing)[:, :_NEW_CUTS]


def _single_failures(judge: Judge, chances: Floats, deadline: float) -> list[tuple[int, ...]]:
    """Return the events that alone stop the plant."""
    flags = np.zeros((len(chances), len(chances)), bool)
    for span in judge.events.spans():
        flags[span, span] = np.tri(span.stop - span.start, dtype=bool).T
    flags[chances == 1] = True
    failed = unpack(judge.failures(pack(flags), len(chances), deadline), len(chances))
    return [(event,) for event in np.flatnonzero(failed).tolist()]
