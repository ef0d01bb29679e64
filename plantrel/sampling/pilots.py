"""Pilot runs that choose the mixture for ``rare.py``. Their samples are no part of the estimate.

A *proposal* is a distribution to sample from, in which failure is more common than it really is.
Three kinds make up for each other's weaknesses:

- Forcing one of the likeliest minimal cuts to fail. This is nearly ideal where few cuts matter.
- Probabilities fitted to a *family* of cuts that overlap. This suits failures that take many units
  out of many, whose cuts are too numerous to list. The fit is that of de Boer, Kroese, Mannor and
  Rubinstein, "A Tutorial on the Cross-Entropy Method".
- Every probability raised to a power below 1. That keeps equally likely cuts equally likely, and so
  reaches the failure modes that the others have missed.
"""

import math
from collections import defaultdict
from contextlib import suppress

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.events import from_tails, tails
from plantrel.model.graphs import reachable
from plantrel.sampling.bits import draw, pack, select, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.likely_cuts import likely_failures
from plantrel.sampling.minimal import minimal_cuts
from plantrel.sampling.rare import Cut, LikelihoodRatios, RareSampling

# Finding the powers.
_POWER_SAMPLES = 2048
_POWER_STEP = 0.8  # each power is this much of the one before
_LOWEST_POWER = 1e-4
_COMMON = 0.3  # once this share of the samples fails, lower powers stop helping

# Finding cuts.
_SEARCH_SAMPLES = 16384
_SEARCH_ROUNDS = 3
_NEW_CUTS = 256  # at most this many samples are reduced to cuts in a round
_MOST_CUTS = 2000
_NEGLIGIBLE_CUT = 1e-7  # as a share of the probability of all known cuts
_LEAST_CUT_CHANCE = 1e-290  # below this, weights would overflow

# Fitting families.
_WORTH_FITTING = 0.01  # fit only if the known cuts miss more than this share of failure
_MOST_FAMILIES = 32
_FITTING_SAMPLES = 4096
_FITTING_ROUNDS = 8
_EFFECTIVE = 200  # the effective number of samples that a fit must rest on
_FLATTENING = 0.7  # uneven weights are raised to this power until it does
_NEW_FIT, _OLD_FIT = 0.7, 0.3  # each round blends its fit with the one before
_HIGHEST_CHANCE = 0.99
_MOST_SUPPRESSION = 100  # a fit makes no state more than about this many times rarer

# Sharing out the samples.
_POWERS_SHARE = 0.3
_BY_PROBABILITY, _EVENLY = 0.8, 0.2  # how the cuts and the fits divide the rest


def learn_mixture(
    judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
) -> RareSampling:
    """Return the best mixture that can be found by the deadline."""
    pilots = _Pilots(judge, chances, rng, deadline)
    with suppress(TimeoutError):
        pilots.find_likely_cuts()
        pilots.find_cuts(pilots.find_powers())
        pilots.find_single_failures()
        uncovered = [pilots.find_missed_cuts() for _ in range(_SEARCH_ROUNDS)]
        if max(uncovered[1:]) > _WORTH_FITTING:
            pilots.fit_families()
            pilots.find_missed_cuts()
    return pilots.mixture()


class _Pilots:
    """What the pilot runs have found so far. It makes a valid mixture whenever time runs out."""

    def __init__(
        self, judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
    ) -> None:
        self._judge, self._chances, self._rng, self._deadline = judge, chances, rng, deadline
        self._powers = [1.0]
        self._cuts: dict[Cut, float] = {}  # each with its probability
        self._fits: list[tuple[Floats, float]] = []  # each with its failure probability

    def mixture(self) -> RareSampling:
        """Share the samples between cuts and fits by the probability that each accounts for."""
        least = max(_NEGLIGIBLE_CUT * sum(self._cuts.values()), _LEAST_CUT_CHANCE)
        cuts = [cut for cut in self._likeliest()[:_MOST_CUTS] if self._cuts[cut] > least]
        by_cuts = sum(self._cuts[cut] for cut in cuts)
        masses = np.array([*(mass for _, mass in self._fits), *([by_cuts] if cuts else [])])
        split = _BY_PROBABILITY * masses / masses.sum() + _EVENLY / max(len(masses), 1)
        aimed = (1 - _POWERS_SHARE) * split  # the share of each fit, and last that of the cuts
        powers = np.full(len(self._powers), (1 - aimed.sum()) / len(self._powers))
        proposals = [*(self._chances**p for p in self._powers), *(fit for fit, _ in self._fits)]
        shares = np.concatenate([powers, aimed[: len(self._fits)]])
        return RareSampling(self._judge, self._chances, np.array(proposals), shares, cuts)

    def find_powers(self) -> Bools:
        """Lower the power until failure is common; return the first failing samples seen.

        The mixture gets each power at which failures were seen, and the milder one before it.
        """
        failing, milder, power = [], 1.0, 1.0
        while power > _LOWEST_POWER:
            failing.append(self._failing(self._chances**power, _POWER_SAMPLES))
            if failing[-1].shape[1]:
                self._powers = sorted({*self._powers, milder, power}, reverse=True)
            if failing[-1].shape[1] >= _COMMON * _POWER_SAMPLES:
                break
            milder, power = power, power * _POWER_STEP
        return np.hstack(failing)[:, :_NEW_CUTS]

    def find_cuts(self, failing: Bools) -> None:
        for cut in minimal_cuts(self._judge, self._chances, failing, self._deadline):
            self._cuts[cut] = math.prod(self._chances[list(cut)])

    def find_likely_cuts(self) -> None:
        """Start from a network's most probable minimum cuts, which samples may never hit alone."""
        flags = likely_failures(self._judge, self._chances, self._deadline)
        if count := flags.shape[1]:
            fails = unpack(self._judge.failures(pack(flags), count, self._deadline), count)
            self.find_cuts(flags[:, fails])

    def find_single_failures(self) -> None:
        """Find every cut of one event, by judging one sample for each event."""
        count = len(self._chances)
        flags = np.zeros((count, count), bool)
        for span in self._judge.events.spans():
            # An event implies the milder events of its variable.
            flags[span, span] = np.tri(span.stop - span.start, dtype=bool).T
        flags[self._chances == 1] = True
        failed = unpack(self._judge.failures(pack(flags), count, self._deadline), count)
        self._cuts |= {(event,): self._chances[event] for event in np.flatnonzero(failed).tolist()}

    def find_missed_cuts(self) -> float:
        """Sample the mixture, and reduce the heaviest failures that hold no known cut to new cuts.

        Return the share of the failure probability that the known cuts had missed.
        """
        flags, weights, known = self.mixture().failing_samples(
            _SEARCH_SAMPLES, self._rng, self._deadline
        )
        missed = np.flatnonzero(known == 0)
        heaviest_first = missed[np.argsort(-weights[missed], kind="stable")]
        self.find_cuts(flags[:, heaviest_first[:_NEW_CUTS]])
        return float(weights[missed].sum() / weights.sum()) if len(missed) else 0.0

    def fit_families(self) -> None:
        """Group the cuts that are linked by shared events, and fit a proposal to each group."""
        partners: dict[int, set[int]] = defaultdict(set)
        unassigned = dict.fromkeys(cut for cut in self._likeliest() if len(cut) > 1)
        for cut in unassigned:
            for event in cut:
                partners[event].update(cut)
        while unassigned and len(self._fits) < _MOST_FAMILIES:
            events = reachable(next(iter(unassigned)), partners.__getitem__)
            family = [cut for cut in unassigned if cut[0] in events]
            unassigned = dict.fromkeys(cut for cut in unassigned if cut[0] not in events)
            if len(family) > 1:
                self._fit(family)

    def _fit(self, family: list[Cut]) -> None:
        """Fit a proposal by the cross-entropy method.

        The best proposal gives each event its probability given that the plant fails. Each round
        estimates those from weighted samples of the proposal so far. Variables outside the family
        keep their true probabilities.
        """
        counts = np.bincount(np.concatenate(family), minlength=len(self._chances))
        proposal, mass = self._feasible(counts / len(family)), 0.0
        inside = np.zeros(len(counts), bool)
        for span in self._judge.events.spans():
            inside[span] = counts[span].any()
        for _ in range(_FITTING_ROUNDS):
            failing = self._failing(proposal, _FITTING_SAMPLES)
            if not failing.shape[1]:
                return
            ratios = LikelihoodRatios(self._judge.events, self._chances, proposal[None])
            weights = 1 / ratios(failing)[0]
            mass = float(weights.sum()) / _FITTING_SAMPLES
            weights /= weights.max()
            # The effective number of samples is (sum of weights)**2 / (sum of their squares).
            needed = min(_EFFECTIVE, len(weights) / 2)
            while weights.sum() ** 2 < needed * (weights @ weights):
                weights **= _FLATTENING
            frequencies = failing @ weights / weights.sum()
            proposal = self._feasible(inside * (_NEW_FIT * frequencies + _OLD_FIT * proposal))
        self._fits.append((proposal, mass))

    def _feasible(self, frequencies: Floats) -> Floats:
        """Return event probabilities near these that leave every possible state possible."""
        proposal: Floats = np.maximum(frequencies.clip(max=_HIGHEST_CHANCE), self._chances)
        for span in self._judge.events.spans():
            if span.stop - span.start > 1:
                # No event can be likelier than a milder one of the same variable.
                ordered = np.maximum.accumulate(proposal[span][::-1])[::-1]
                wanted = from_tails(ordered)
                true = from_tails(self._chances[span])
                states = np.maximum(wanted * (true > 0), true / _MOST_SUPPRESSION)
                proposal[span] = tails(states / states.sum())
        return proposal

    def _failing(self, proposal: Floats, samples: int) -> Bools:
        """Draw from a proposal, and return the samples that fail as ``[event, sample]``."""
        bits = draw(self._judge.events, proposal, samples, self._rng)
        failed = self._judge.failures(bits, samples, self._deadline)
        return select(bits, np.flatnonzero(unpack(failed)))

    def _likeliest(self) -> list[Cut]:
        return sorted(self._cuts, key=lambda cut: (-self._cuts[cut], cut))
