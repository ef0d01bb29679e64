"""Reduce failing samples to minimal cut sets, all of a batch together.

Undo one of a sample's failures. If the plant still fails, leave it undone; otherwise put it back.
Once every failure has had its turn, each one that remains is needed. The least likely failures are
tried first, so that the cut set that remains tends to be a likely one.

A sample of a large plant has hundreds of failures that it does not need. So it tries twice as many
at once after each success, and half as many after each setback.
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
    strides = np.ones(count, np.intp)
    while untried.any():
        if time.monotonic() > deadline:
            raise TimeoutError
        tried = untried & (untried.cumsum(axis=0, dtype=np.int32) <= strides)
        trial = flags.copy()
        trial[order] &= ~tried
        for event in np.flatnonzero(has_worse)[::-1]:  # it stays if a worse state has had to
            trial[event] |= trial[event + 1]
        still_fails = unpack(judge.failures(pack(trial[:-1]), count, deadline), count)
        flags[:, still_fails] = trial[:, still_fails]
        untried &= ~(tried & (still_fails | (strides == 1)))
        strides = np.where(still_fails, np.minimum(2 * strides, len(order)), (strides + 1) // 2)
    worst = flags[:-1] & ~(has_worse[:, None] & flags[1:]) & (chances < 1)[:, None]
    return [tuple(np.flatnonzero(sample).tolist()) for sample in worst.T]
