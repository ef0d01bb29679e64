"""Fit probabilities under which a cluster of cuts is common, by the cross-entropy method.

The best proposal gives each event its probability given that the plant fails. Each round estimates
those from weighted samples of the proposal so far. See de Boer, Kroese, Mannor and Rubinstein, "A
Tutorial on the Cross-Entropy Method".
"""

from typing import NamedTuple

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.failure.events import Events, from_tails, tails
from plantrel.sampling.bits import draw, select, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.rare import LikelihoodRatios

_SAMPLES = 4096
_ROUNDS = 8
_EFFECTIVE = 200  # the effective number of samples that a fit must rest on
_FLATTENING = 0.7  # uneven weights are raised to this power until it does
_NEW_FIT, _OLD_FIT = 0.7, 0.3  # each round blends its fit with the one before
_HIGHEST_CHANCE = 0.99
_MOST_SUPPRESSION = 100  # a fit makes no state more than about this many times rarer


class Fit(NamedTuple):
    """Event probabilities, with the failure probability that their samples suggest."""

    proposal: Floats
    probability: float


def fitted(
    judge: Judge, chances: Floats, frequencies: Floats, rng: np.random.Generator, deadline: float
) -> Fit | None:
    """Start from these event frequencies. Variables that have none keep their probabilities."""
    events, owners = judge.events, judge.events.variables()
    inside = np.isin(owners, owners[frequencies > 0])
    proposal, probability = _feasible(frequencies, events, chances), 0.0
    for _ in range(_ROUNDS):
        failing = failing_under(judge, proposal, _SAMPLES, rng, deadline)
        if not failing.shape[1]:
            return None
        weights = 1 / LikelihoodRatios(events, chances, proposal[None])(failing)[0]
        probability = float(weights.sum()) / _SAMPLES
        weights /= weights.max()
        # The effective number of samples is (sum of weights)**2 / (sum of their squares).
        needed = min(_EFFECTIVE, len(weights) / 2)
        weights = np.maximum(weights, np.finfo(float).tiny)  # no power would raise a 0
        while weights.sum() ** 2 < needed * (weights @ weights):
            weights **= _FLATTENING
        blend = _NEW_FIT * (failing @ weights) / weights.sum() + _OLD_FIT * proposal
        proposal = _feasible(np.where(inside, blend, 0), events, chances)
    return Fit(proposal, probability)


def failing_under(
    judge: Judge, proposal: Floats, samples: int, rng: np.random.Generator, deadline: float
) -> Bools:
    """Draw from a proposal, and return the samples that fail as ``[event, sample]``."""
    bits = draw(judge.events, proposal, samples, rng)
    return select(bits, np.flatnonzero(unpack(judge.failures(bits, samples, deadline))))


def _feasible(frequencies: Floats, events: Events, chances: Floats) -> Floats:
    """Return event probabilities near these that leave every possible state possible."""
    proposal: Floats = np.maximum(frequencies.clip(max=_HIGHEST_CHANCE), chances)
    for span in events.spans():
        if span.stop - span.start > 1:
            # No event can be likelier than a milder one of the same variable.
            ordered = np.maximum.accumulate(proposal[span][::-1])[::-1]
            wanted, true = from_tails(ordered), from_tails(chances[span])
            states = np.maximum(wanted * (true > 0), true / _MOST_SUPPRESSION)
            proposal[span] = tails(states / states.sum())
    return proposal
