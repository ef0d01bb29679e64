"""Pilot runs that choose the mixture for ``rare.py``. Their samples are no part of the estimate.

A *proposal* is a distribution to sample from, in which failure is more common than it really is.
Three kinds make up for each other's weaknesses:

- Forcing a cut of a known family to fail. This is nearly ideal for what the families hold.
- Probabilities fitted to a *cluster* of cuts that overlap. This suits failures that take many
  unequal units out of many, whose cuts fit no few families.
- Every probability raised to a power below 1. That keeps equally likely cuts equally likely, and so
  reaches many cuts that the others have missed.

The samples cannot show what they seldom hit. So each round searches for cuts anew, and asks how
much it finds that the mixture would have *neglected*. The pilots vouch for the mixture only once
that is little.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.structure.graphs import reachable
from plantrel.sampling.bits import pack
from plantrel.sampling.cut_search import CutSearch
from plantrel.sampling.families import Cut, in_any
from plantrel.sampling.fitting import Fit, failing_under, fitted
from plantrel.sampling.judge import Judge
from plantrel.sampling.minimal import states_of
from plantrel.sampling.rare import RareSampling
from plantrel.sampling.widening import Widened, Widener

# Finding the powers.
_POWER_SAMPLES = 2048
_POWER_STEP = 0.8  # each power is this much of the one before
_LOWEST_POWER = 1e-4
_COMMON = 0.3  # once this share of the samples fails, lower powers stop helping

# Finding cuts. Shares are of the failure probability.
_SEARCH_SAMPLES = 8192
_NEW_CUTS = 256  # at most this many samples are reduced to cuts in a round
_MOST_FAMILIES, _MOST_FITS, _FITS_IN_A_ROUND = 2000, 32, 4
_NEGLIGIBLE = 1e-7  # the share of a family that is not worth sampling
_LEAST_PROBABILITY = 1e-290  # below this, weights would overflow
_WORTH_FITTING = 0.01  # the share that the families must miss, for a fit to be of use

# Knowing when to stop.
_MOST_ROUNDS, _QUIET_ROUNDS = 10, 2
_NEGLECTED = 300  # a sample that weighs this many times the failure probability is seldom drawn
_QUIET = 0.001  # a round is quiet if what it finds neglected is under this share
_TOLERABLE = 0.05  # if the last rounds still find more, nothing can be said of the rest

# Sharing out the samples.
_POWERS_SHARE = 0.3
_BY_PROBABILITY, _EVENLY = 0.8, 0.2  # how the families and the fits divide the rest


def learn_mixture(
    judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
) -> RareSampling:
    """Return the best mixture that can be found by the deadline, with what it may still miss."""
    pilots, neglected = _Pilots(judge, chances, rng, deadline), list[float]()
    with suppress(TimeoutError):
        for probability in pilots.rounds():
            neglected.append(probability)
            if len(neglected) == _MOST_ROUNDS or _latest(neglected) <= _QUIET * pilots.probability:
                break
    if _latest(neglected) > _TOLERABLE * pilots.probability:
        return pilots.mixture()
    return replace(pilots.mixture(), unseen=_latest(neglected))


def _latest(neglected: Sequence[float]) -> float:
    return sum(neglected[-_QUIET_ROUNDS:]) if len(neglected) >= _QUIET_ROUNDS else math.inf


class _Pilots:
    """What the pilot runs have found so far. It makes a valid mixture whenever time runs out."""

    def __init__(
        self, judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
    ) -> None:
        self._judge, self._chances, self._rng, self._deadline = judge, chances, rng, deadline
        self._powers = [1.0]
        self._cuts = dict[Cut, float]()  # each with its probability
        self._families = list[Widened]()
        self._fits = list[Fit]()
        self.probability = 0.0
        """The latest estimate of the failure probability."""

    def mixture(self) -> RareSampling:
        """Share the samples between families and fits by the probability that each accounts for."""
        ranked = sorted(self._families, key=lambda each: -each.probability)[:_MOST_FAMILIES]
        least = max(_NEGLIGIBLE * sum(each.probability for each in ranked), _LEAST_PROBABILITY)
        families = [each for each in ranked if each.probability > least]
        by_family = np.array([each.probability for each in families])
        masses = [fit.probability for fit in self._fits]
        if families:  # they overlap, so their sum may be several times the whole probability
            masses.append(min(by_family.sum(), max(self.probability, by_family.max())))
        aimed = [
            (1 - _POWERS_SHARE) * (_BY_PROBABILITY * mass / sum(masses) + _EVENLY / len(masses))
            for mass in masses
        ]
        shares = [(1 - sum(aimed)) / len(self._powers)] * len(self._powers)
        shares += aimed[: len(self._fits)]
        shares += (aimed[-1] * each for each in by_family / by_family.sum())
        proposals = [*(self._chances**p for p in self._powers), *(f.proposal for f in self._fits)]
        return RareSampling(
            self._judge,
            self._chances,
            np.array(proposals),
            np.array(shares),
            [each.family for each in families],
            self._proven(),
        )

    def rounds(self) -> Iterator[float]:
        """Improve the mixture without end. Yield the probability that a round finds neglected."""
        tools = self._judge, self._chances, self._rng, self._deadline
        search, widener = CutSearch(*tools), Widener(*tools)
        for cuts in search.among_suspects():
            self._add(cuts, widener)
        self._add(search.within(self._find_powers()), widener)
        has_fitted_all = False
        while True:
            mixture = self.mixture()
            missed, missed_share = self._try(mixture)
            found = self._add([*search.within(missed), *search.around(self._starts())], widener)
            weights = mixture.weights(self._states([each.cut for each in found]))
            neglected = [*compress(found, weights > _NEGLECTED * self.probability)]
            clusters = [*_clusters(neglected)]
            self._fit(clusters)
            if not has_fitted_all and (self._fits or missed_share > _WORTH_FITTING):
                # A fit raises only the variables of its cuts, and one round's may leave many out.
                self._fit([*_clusters([widener.alone(cut) for cut in self._cuts if len(cut) > 1])])
                has_fitted_all = True
            yield sum(map(self._extent, clusters))

    def _find_powers(self) -> Bools:
        """Lower the power until failure is common; return the first failing samples seen.

        The mixture gets each power at which failures were seen, and the milder one before it.
        """
        failing, milder, power = [], 1.0, 1.0
        while power > _LOWEST_POWER:
            proposal = self._chances**power
            failing.append(
                failing_under(self._judge, proposal, _POWER_SAMPLES, self._rng, self._deadline)
            )
            if failing[-1].shape[1]:
                self._powers = sorted({*self._powers, milder, power}, reverse=True)
            if failing[-1].shape[1] >= _COMMON * _POWER_SAMPLES:
                break
            milder, power = power, power * _POWER_STEP
        return np.hstack(failing)[:, :_NEW_CUTS]

    def _try(self, mixture: RareSampling) -> tuple[Bools, float]:
        """Estimate the probability. Return the heaviest failures in no family, and their share."""
        flags = mixture.failing_samples(_SEARCH_SAMPLES, self._rng, self._deadline)
        weights = mixture.weights(flags)
        self.probability = max(float(weights.sum()) / _SEARCH_SAMPLES, mixture.proven)
        missed = np.flatnonzero(~in_any(mixture.families, pack(flags), len(weights)))
        heaviest_first = missed[np.argsort(-weights[missed], kind="stable")]
        share = float(weights[missed].sum() / weights.sum()) if len(missed) else 0.0
        return flags[:, heaviest_first[:_NEW_CUTS]], share

    def _starts(self) -> list[Cut]:
        """Return cuts to search around: half by their families' probability, and half evenly."""
        if not (several := [each for each in self._families if len(each.cut) > 1]):
            return list(self._cuts)
        masses = np.array([each.probability for each in several]) + _LEAST_PROBABILITY
        shares = (masses / masses.sum() + 1 / len(masses)) / 2
        return [several[pick].cut for pick in self._rng.choice(len(shares), _NEW_CUTS, p=shares)]

    def _add(self, cuts: Sequence[Cut], widener: Widener) -> list[Widened]:
        """Give a family to each cut that has none, and return those families.

        The first few often hold all the other cuts, so they are widened in growing batches.
        """
        new = {cut: math.prod(self._chances[list(cut)]) for cut in cuts if cut not in self._cuts}
        self._cuts |= new
        waiting = sorted(filter(None, new), key=lambda cut: -new[cut])
        added, start, size = self._families, len(self._families), 1
        while waiting := self._outside(added, waiting):
            added = widener.widened(waiting[:size], [each.family for each in self._families])
            self._families += added
            waiting, size = waiting[size:], 4 * size
        return self._families[start:]

    def _outside(self, families: Sequence[Widened], cuts: Sequence[Cut]) -> list[Cut]:
        bits = pack(self._states(cuts))
        return [*compress(cuts, ~in_any((each.family for each in families), bits, len(cuts)))]

    def _fit(self, clusters: Sequence[Sequence[Widened]]) -> None:
        several = sorted((each for each in clusters if len(each) > 1), key=self._extent)
        for cluster in several[::-1][: min(_FITS_IN_A_ROUND, _MOST_FITS - len(self._fits))]:
            flags = np.zeros((len(cluster), len(self._chances), 16), bool)
            for each, own in zip(cluster, flags, strict=True):
                each.family.force(own, self._rng)
            frequencies = flags.mean(axis=(0, 2))
            if fit := fitted(self._judge, self._chances, frequencies, self._rng, self._deadline):
                self._fits.append(fit)

    def _extent(self, cluster: Sequence[Widened]) -> float:
        """Guess the probability of all the cuts of which a cluster's are a few.

        If they are all different and have little in common, there must be many more. Cuts of one
        size number about e to the entropy of their events, where those that always come together
        count as one.
        """
        by_size = defaultdict(list)
        for each in cluster:
            by_size[len(each.cut)].append(each)
        total = 0.0
        for alike in by_size.values():
            flags = self._states([each.cut for each in alike])
            shares = np.unique(flags, axis=0).mean(axis=1)
            shares = np.concatenate([shares, 1 - shares])
            entropy = -shares[shares > 0] @ np.log(shares[shares > 0])
            typical = np.mean([np.log(self._chances[list(each.cut)]).sum() for each in alike])
            found = sum(each.probability for each in alike)
            total += max(found, math.exp(min(entropy + typical, 0)))
        return total

    def _states(self, cuts: Sequence[Cut]) -> Bools:
        return states_of(cuts, self._judge.events, self._chances)

    def _proven(self) -> float:
        """The least that the known cuts prove. Those that share no variable are independent."""
        owners, taken, chance = self._judge.events.variables().tolist(), set[int](), 0.0
        for cut in sorted(self._cuts, key=lambda cut: -self._cuts[cut]):
            if taken.isdisjoint(members := [owners[event] for event in cut]):
                taken.update(members)
                chance += (1 - chance) * float(self._cuts[cut])
        return chance


def _clusters(found: Sequence[Widened]) -> Iterator[list[Widened]]:
    """Yield the groups of cuts that are linked by shared events."""
    partners = defaultdict[int, set[int]](set)
    for each in found:
        for event in each.cut:
            partners[event].update(each.cut)
    while found:
        events = reachable(found[0].cut, partners.__getitem__)
        yield [each for each in found if each.cut[0] in events]
        found = [each for each in found if each.cut[0] not in events]
