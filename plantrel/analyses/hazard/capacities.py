"""Samples of a plant under a hazard. Each has known capacities, and so fails at one intensity."""

import math
from collections.abc import Iterator

import numpy as np

from plantrel.analyses.hazard.exposure import Exposure
from plantrel.arrays import Floats
from plantrel.model.failure.events import tails
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge

_CELLS = 1 << 23


def onsets_in_parts(
    exposure: Exposure, judge: Judge, samples: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Yield the log-intensity from which each event holds, as ``[event, sample]``."""
    size = max(64, _CELLS // max(judge.events.count, 1))
    return (_onsets(exposure, min(size, samples - done), rng) for done in range(0, samples, size))


def capacities_of(judge: Judge, onsets: Floats, deadline: float) -> Floats:
    """Find the log-intensity at which each sample fails, by bisection over its events."""
    samples = onsets.shape[1]
    ends, each = np.full((1, samples), np.inf), np.arange(samples)
    candidates = np.vstack([-ends, np.sort(onsets, axis=0), ends])
    low, high = np.zeros(samples, np.intp), np.full(samples, len(candidates) - 1)
    while (low < high).any():
        middle = (low + high) // 2
        bits = pack(onsets <= candidates[middle, each])
        fails = unpack(judge.failures(bits, samples, deadline), samples)
        low, high = (
            np.where(fails, low, np.minimum(middle + 1, high)),
            np.where(fails, middle, high),
        )
    capacities: Floats = candidates[high, each]
    return capacities


def _onsets(exposure: Exposure, samples: int, rng: np.random.Generator) -> Floats:
    correlation = exposure.correlation
    shared = math.sqrt(correlation) * rng.standard_normal(samples)
    rows = [np.zeros((0, samples))]
    for variable, fragilities in zip(exposure.plant.variables, exposure.fragilities, strict=True):
        units = []
        for unit in variable.unit_probabilities:
            damage = np.full((len(unit) - 1, samples), np.inf)
            for states in fragilities:
                score = shared + math.sqrt(1 - correlation) * rng.standard_normal(samples)
                limits = [math.log(f.median) + f.beta * score for f in states]
                reached = damage[: len(states)]
                np.minimum(reached, np.minimum.accumulate(limits[::-1])[::-1], out=reached)
            is_down = rng.random(samples) < tails(np.array(unit))[:, None]
            units.append(np.where(is_down, -np.inf, damage))
        rows.append(np.max(units, axis=0))
    return np.vstack(rows)
