"""Pilot runs that choose the mixture for rare failures. Their samples are no part of the estimate.

Three kinds of proposal cover for each other:

- the likeliest minimal cuts, which are nearly ideal where few cuts matter;
- for each family of overlapping cuts, probabilities fitted by the cross-entropy method, for
  failures that take many units out of many;
- every probability raised to a power below 1. That keeps equally likely cuts equally likely, and so
  reaches the failure modes that the others have missed.
"""

import math
from collections import defaultdict
from contextlib import suppress

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.events import from_tails, tails
from plantrel.model.routes import reachable
from plantrel.sampling.bits import draw, pack, select, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.minimal import minimal_cuts
from plantrel.sampling.rare import Cut, LikelihoodRatios, RareSampling

_PILOT = 2048
_COOLING = 0.8
_COMMON = 0.3  # the share of failures at which lower powers stop helping
_ROUNDS = 3
_NEW_CUTS = 256
_MOST_CUTS = 2000
_MOST_FAMILIES = 32
_FITTING_ROUNDS = 8
_EFFECTIVE = 200  # samples, that a fit must rest on
_POWERS_SHARE = 0.3


def learn_mixture(
    judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
) -> RareSampling:
    """Return the best mixture that can be found by the deadline."""
    pilots = _Pilots(judge, chances, rng, deadline)
    with suppress(TimeoutError):
        pilots.find_cuts(pilots.find_powers())
        pilots.find_single_failures()
        uncovered = [pilots.find_missed_cuts() for _ in range(_ROUNDS)]
        if max(uncovered[1:]) > 0.01:
            pilots.fit_families()
            pilots.find_missed_cuts()
    return pilots.mixture()


class _Pilots:
    def __init__(
        self, judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
    ) -> None:
        self._judge, self._chances, self._rng, self._deadline = judge, chances, rng, deadline
        self._powers = [1.0]
        self._cuts: dict[Cut, float] = {}
        self._fits: list[tuple[Floats, float]] = []  # each with its failure probability

    def mixture(self) -> RareSampling:
        """Share the samples between cuts and fits by the probability that each accounts for."""
        least = max(1e-7 * sum(self._cuts.values()), 1e-290)
        cuts = [cut for cut in self._likeliest()[:_MOST_CUTS] if self._cuts[cut] > least]
        by_cuts = sum(self._cuts[cut] for cut in cuts)
        masses = np.array([*(mass for _, mass in self._fits), *([by_cuts] if cuts else [])])
        aimed = (1 - _POWERS_SHARE) * (0.8 * masses / masses.sum() + 0.2 / max(len(masses), 1))
        powers = np.full(len(self._powers), (1 - aimed.sum()) / len(self._powers))
        proposals = [*(self._chances**p for p in self._powers), *(fit for fit, _ in self._fits)]
        shares = np.concatenate([powers, aimed[: len(self._fits)]])
        return RareSampling(self._judge, self._chances, np.array(proposals), shares, cuts)

    def find_powers(self) -> Bools:
        """Lower the power until failure is common; return the first failing samples seen."""
        failing, milder, power = [], 1.0, 1.0
        while power > 1e-4:
            failing.append(self._failing(self._chances**power, _PILOT))
            if failing[-1].shape[1]:
                self._powers = sorted({*self._powers, milder, power}, reverse=True)
            if failing[-1].shape[1] >= _COMMON * _PILOT:
                break
            milder, power = power, power * _COOLING
        return np.hstack(failing)[:, :_NEW_CUTS]

    def find_cuts(self, failing: Bools) -> None:
        for cut in minimal_cuts(self._judge, self._chances, failing, self._deadline):
            self._cuts[cut] = math.prod(self._chances[list(cut)])

    def find_single_failures(self) -> None:
        count = len(self._chances)
        flags = np.zeros((count, count), bool)
        for span in self._judge.events.spans():
            flags[span, span] = np.tri(span.stop - span.start, dtype=bool).T
        flags[self._chances == 1] = True
        failed = unpack(self._judge.failures(pack(flags), count, self._deadline), count)
        self._cuts |= {(event,): self._chances[event] for event in np.flatnonzero(failed).tolist()}

    def find_missed_cuts(self) -> float:
        """Learn from the heaviest failures with no known cut; return their share of all failure."""
        flags, weights, known = self.mixture().failing_samples(
            8 * _PILOT, self._rng, self._deadline
        )
        missed = np.flatnonzero(known == 0)
        self.find_cuts(flags[:, missed[np.argsort(-weights[missed], kind="stable")[:_NEW_CUTS]]])
        return float(weights[missed].sum() / weights.sum()) if len(missed) else 0.0

    def fit_families(self) -> None:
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
        """Move a proposal towards the frequency of each of a family's events, given failure."""
        counts = np.bincount(np.concatenate(family), minlength=len(self._chances))
        proposal, mass = self._feasible(counts / len(family)), 0.0
        inside = np.zeros(len(counts), bool)
        for span in self._judge.events.spans():
            inside[span] = counts[span].any()
        for _ in range(_FITTING_ROUNDS):
            failing = self._failing(proposal, 2 * _PILOT)
            if not failing.shape[1]:
                return
            ratios = LikelihoodRatios(self._judge.events, self._chances, proposal[None])
            weights = 1 / ratios(failing)[0]
            mass = float(weights.sum()) / (2 * _PILOT)
            weights /= weights.max()
            while weights.sum() ** 2 < min(_EFFECTIVE, len(weights) / 2) * (weights @ weights):
                weights **= 0.7
            frequencies = failing @ weights / weights.sum()
            proposal = self._feasible(inside * (0.7 * frequencies + 0.3 * proposal))
        self._fits.append((proposal, mass))

    def _feasible(self, frequencies: Floats) -> Floats:
        """Return event probabilities near these that leave every possible state possible."""
        proposal: Floats = np.maximum(frequencies.clip(max=0.99), self._chances)
        for span in self._judge.events.spans():
            if span.stop - span.start > 1:
                wanted = from_tails(np.maximum.accumulate(proposal[span][::-1])[::-1])
                true = from_tails(self._chances[span])
                states = np.maximum(wanted * (true > 0), true / 100)
                proposal[span] = tails(states / states.sum())
        return proposal

    def _failing(self, proposal: Floats, samples: int) -> Bools:
        bits = draw(self._judge.events, proposal, samples, self._rng)
        failed = self._judge.failures(bits, samples, self._deadline)
        return select(bits, np.flatnonzero(unpack(failed)))

    def _likeliest(self) -> list[Cut]:
        return sorted(self._cuts, key=lambda cut: (-self._cuts[cut], cut))
