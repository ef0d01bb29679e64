"""Reduce failing samples to minimal cut sets, all of a batch together.

Undo one of a sample's failures. If the plant still fails, leave it undone; otherwise put it back.
Once every failure has had its turn, each one that remains is needed. The least likely failures are
tried first, so that the cut set that remains tends to be a likely one.
"""

import time

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge


def minimal_cuts(
    judge: Judge, chances: Floats, failing: Bools, deadline: float
) -> list[tuple[int, ...]]:
    """Return a minimal cut within each sample of ``failing``, which is ``[event, sample]``.

    A cut names only the worst event of each variable, and leaves out events that are certain.
    """
    count = failing.shape[1]
    flags = np.vstack([failing, np.zeros((1, count), bool)])  # so that every event has a next row
    has_worse = np.ones(len(chances), bool)  # whether that row is a worse state of its variable
    has_worse[[span.stop - 1 for span in judge.events.spans() if span.stop > span.start]] = False
    order = np.lexsort((-np.arange(len(chances)), chances))  # among equals, worse states first
    untried = failing[order] & (chances[order] < 1)[:, None]
    while len(samples := np.flatnonzero(untried.any(axis=0))):
        if time.monotonic() > deadline:
            raise TimeoutError
        ranks = untried.argmax(axis=0)[samples]
        untried[ranks, samples] = False
        events = order[ranks]
        # Undo the event, unless a worse state of the same variable has had to stay.
        flags[events, samples] = has_worse[events] & flags[events + 1, samples]
        still_fails = unpack(judge.failures(pack(flags[:-1]), count, deadline), count)
        flags[events, samples] |= ~still_fails[samples]
    worst = flags[:-1] & ~(has_worse[:, None] & flags[1:]) & (chances < 1)[:, None]
    return [tuple(np.flatnonzero(sample).tolist()) for sample in worst.T]
