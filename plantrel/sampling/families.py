"""Families of cut sets, such as "this valve, and any 10 of those 60 pumps".

That family has 75 billion cuts. They cannot be listed, but their probabilities can be summed, one
of them can be drawn by its probability, and those that have failed in a sample can be counted.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from plantrel.arrays import Bools, Floats, Ints
from plantrel.model.failure.events import Events
from plantrel.sampling.bits import Bits, draw, pack, select, unpack

Cut: TypeAlias = tuple[int, ...]
"""Events that together stop the plant; at most one for each variable."""


class AnyOf(NamedTuple):
    """Any ``needed`` of some events."""

    needed: int
    events: tuple[int, ...]


class CutFamily:
    """The sets that take from each part as many events as it needs. No variable comes twice.

    Not all of them need stop the plant, since every sample is judged.
    """

    def __init__(self, parts: Iterable[AnyOf], chances: Floats) -> None:
        self.parts = tuple(sorted(parts))
        self._always = [e for p in self.parts if p.needed == len(p.events) for e in p.events]
        self._choices = [
            (part.needed, np.array(part.events))
            for part in self.parts
            if part.needed < len(part.events)
        ]
        self._chances = chances

    @cached_property
    def log_sum(self) -> float:
        """The logarithm of the summed probabilities of its sets."""
        fixed = np.log(self._chances[self._always]).sum()
        return float(fixed + sum(sums[-1, 0] for sums in self._log_sums))

    @cached_property
    def _log_sums(self) -> list[Floats]:
        """The same for each choice, and at ``[k, i]`` for its sets of k events from the ith on."""
        tables = []
        for needed, events in self._choices:
            logs = np.log(self._chances[events])
            sums = np.full((needed + 1, len(events) + 1), -np.inf)
            sums[0] = 0
            for k in range(needed):
                sums[k + 1, :-1] = np.logaddexp.accumulate((logs + sums[k, 1:])[::-1])[::-1]
            tables.append(sums)
        return tables

    def force(self, flags: Bools, rng: np.random.Generator) -> None:
        """Mark one of its sets, drawn by its probability, in each ``[event, sample]`` column."""
        flags[self._always] = True
        samples = np.arange(flags.shape[1])
        for (_, events), sums in zip(self._choices, self._log_sums, strict=True):
            after = np.zeros(len(samples), np.intp)
            for falling in sums[:0:-1]:  # each step finds the set's next event
                level = falling[after] - rng.standard_exponential(len(samples))
                after = np.searchsorted(-falling, -level, side="right")
                flags[events[after - 1], samples] = True

    def failed_in(self, bits: Bits) -> tuple[Ints, Floats]:
        """Return the samples in which some of its sets have failed, and the log of how many."""
        possible = np.bitwise_and.reduce(bits[self._always], axis=0)
        for _, events in self._choices:
            possible &= np.bitwise_or.reduce(bits[events], axis=0)
        samples = np.flatnonzero(unpack(possible))
        logs = np.zeros(len(samples))
        if not len(samples) or not self._choices:
            return samples, logs
        for needed, events in self._choices:
            logs += _log_ways(needed, len(events))[select(bits[events], samples).sum(axis=0)]
        return samples[logs >= 0], logs[logs >= 0]


@cache
def _log_ways(needed: int, most: int) -> Floats:
    """Return the logarithm of the number of ways to take so many out of 0, 1, ... ``most``."""
    ways = (math.comb(count, needed) for count in range(most + 1))
    return np.array([math.log(each) if each else -np.inf for each in ways])


def draw_failed(
    families: Sequence[CutFamily],
    counts: Sequence[int],
    events: Events,
    chances: Floats,
    rng: np.random.Generator,
) -> Bits:
    """Draw a run of samples for each family, on the condition that one of its sets has failed."""
    forced, start = np.zeros((events.count, sum(counts)), bool), 0
    for family, count in zip(families, counts, strict=True):
        if count:
            family.force(forced[:, start : start + count], rng)
            start += count
    bits = draw(events, chances, start, rng) | pack(forced)
    for span in (span for span in events.spans() if span.stop - span.start > 1):
        flags = unpack(bits[span], start)  # a variable of more states is drawn again
        for event in range(span.start, span.stop):
            samples = np.flatnonzero(forced[event])
            flags[:, samples] = rng.random(len(samples)) * chances[event] < chances[span, None]
        bits[span] = pack(flags)
    return bits


def in_any(families: Iterable[CutFamily], bits: Bits, samples: int) -> Bools:
    """Return in which samples a set of some family has failed."""
    found = np.zeros(64 * bits.shape[1], bool)
    for family in families:
        found[family.failed_in(bits)[0]] = True
    return found[:samples]
