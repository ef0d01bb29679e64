"""Reduce failing samples to minimal cuts, all of a batch together."""

import time

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge


def minimal_cuts(
    judge: Judge, chances: Floats, failing: Bools, deadline: float
) -> list[tuple[int, ...]]:
    """Return a minimal cut within each sample of ``failing``, which is ``[event, sample]``.

    Each sample tries to do without its events in turn, the least likely first.
    """
    count = failing.shape[1]
    flags = np.vstack([failing, np.zeros((1, count), bool)])
    has_worse = np.ones(len(chances), bool)
    has_worse[[span.stop - 1 for span in judge.events.spans() if span.stop > span.start]] = False
    order = np.lexsort((-np.arange(len(chances)), chances))
    untried = failing[order] & (chances[order] < 1)[:, None]
    while len(samples := np.flatnonzero(untried.any(axis=0))):
        if time.monotonic() > deadline:
            raise TimeoutError
        ranks = untried.argmax(axis=0)[samples]
        untried[ranks, samples] = False
        events = order[ranks]
        flags[events, samples] = has_worse[events] & flags[events + 1, samples]
        still_fails = unpack(judge.failures(pack(flags[:-1]), count, deadline), count)
        flags[events, samples] |= ~still_fails[samples]
    worst = flags[:-1] & ~(has_worse[:, None] & flags[1:]) & (chances < 1)[:, None]
    return [tuple(np.flatnonzero(sample).tolist()) for sample in worst.T]
