"""Reduce failing samples to minimal cut sets, all of a batch together.

Undo one of a sample's failures. If the plant still fails, leave it undone; otherwise put it back.
Once every failure has had its turn, each one that remains is needed. The order of the turns decides
which cut that is: it tends to be made of the failures that come last.

A sample of a large plant has hundreds of failures that it does not need. So it tries twice as many
at once after each success, and half as many after each setback.
"""

import time
from collections.abc import Sequence

import numpy as np

from plantrel.arrays import Bools, Floats, Ints
from plantrel.model.failure.events import Events
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.families import Cut
from plantrel.sampling.judge import Judge


def minimal_cuts(
    judge: Judge, chances: Floats, failing: Bools, lateness: Floats, deadline: float
) -> list[Cut]:
    """Return a minimal cut within each sample of ``failing``, which is ``[event, sample]``.

    Events take their turns from the lowest ``lateness`` up, which has the same shape or one column.
    A cut names only the worst event of each variable, and leaves out events that are certain.
    """
    flags, milder = failing.copy(), _milder_events(judge.events)
    in_doubt = failing & (chances < 1)[:, None]
    turns, ends = _turns(in_doubt, lateness, milder), in_doubt.sum(axis=0)
    done, strides = np.zeros(len(ends), np.int32), np.ones(len(ends), np.int32)
    while len(busy := np.flatnonzero(done < ends)):
        if time.monotonic() > deadline:
            raise TimeoutError
        own, first, stride = turns[:, busy], done[busy], strides[busy]
        trial = flags[:, busy] & ((own < first) | (own >= first + stride))
        for event in milder:  # it stays if a worse state has had to
            trial[event] |= trial[event + 1]
        still_fails = unpack(judge.failures(pack(trial), len(busy), deadline), len(busy))
        flags[:, busy[still_fails]] = trial[:, still_fails]
        done[busy] += np.where(still_fails | (stride == 1), stride, 0)
        strides[busy] = np.where(still_fails, 2 * stride, (stride + 1) // 2)
    flags[milder] &= ~flags[milder + 1]
    return [tuple(np.flatnonzero(sample & (chances < 1)).tolist()) for sample in flags.T]


def states_of(cuts: Sequence[Sequence[int]], events: Events, chances: Floats) -> Bools:
    """Return ``[event, sample]`` flags in which only each cut has failed, and what is certain."""
    flags = np.repeat((chances == 1)[:, None], len(cuts), axis=1)
    for sample, cut in enumerate(cuts):
        flags[list(cut), sample] = True
    for event in _milder_events(events):
        flags[event] |= flags[event + 1]
    return flags


def _milder_events(events: Events) -> Ints:
    """Return the events whose next is a worse state of the same variable, from the last back."""
    return np.flatnonzero(np.diff(events.variables()) == 0)[::-1]


def _turns(in_doubt: Bools, lateness: Floats, milder: Ints) -> Ints:
    """Number each sample's failures from 0, a variable's worse states first. The rest get -1."""
    keys = np.where(in_doubt, lateness, -np.inf)
    for event in milder:
        keys[event] = np.maximum(keys[event], keys[event + 1])
    keys[~in_doubt] = np.inf
    order = len(keys) - 1 - np.argsort(keys[::-1], axis=0, kind="stable")
    turns = np.empty(keys.shape, np.int32)
    np.put_along_axis(turns, order, np.arange(len(keys))[:, None], axis=0)
    turns[~in_doubt] = -1
    return turns
