"""Random numbers that belong to an item, so that two designs meet the same failures.

A *stream* is a 64-bit counter that starts from the history, the item's name and what the numbers
are for. Each number is a hash of that counter, so nothing that other items do can change an item's
draws. The hash is that of Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators".
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.model.failure.durations import NEVER, Duration, Fixed, Uniform
from plantrel.simulation.core.stream import RandomStream, Stream

Keys: TypeAlias = np.ndarray[Any, np.dtype[np.uint64]]

CHANCE = Uniform(0.0, 1.0)

_STEP = np.uint64(0x9E3779B97F4A7C15)
_ROUNDS = [(30, np.uint64(0xBF58476D1CE4E5B9)), (27, np.uint64(0x94D049BB133111EB))]
_AT_ONCE = 1 << 16  # numbers, which then stay in the cache
_SPARE_DEVIATIONS = 2.5  # so many are made beyond the expected number that few streams need more
_MOST_AT_FIRST = 10_000


class _Law(NamedTuple):
    """A duration with a share of its hazard rate."""

    duration: Duration
    share: float

    def __call__(self, counters: Keys) -> Floats:
        chances = _uniform(counters)
        if self.share != 1:
            chances = (-np.expm1(np.log1p(-chances) / self.share)).clip(max=1 - 2**-53)
        return self.duration.quantiles(chances)


class Streams:
    """Makes each history's random numbers, as one list for all its streams."""

    def __init__(self) -> None:
        self.draws: list[RandomStream] = []
        self._counters = defaultdict[_Law, list[Keys]](list)
        self._places = defaultdict[_Law, list[Ints]](list)
        self._count, self._history = 0, np.uint64(0)

    def add(self, name: str, duration: Duration, expected: float, share: float = 1.0) -> Stream:
        """Return the draws of a quantity, of which a history takes about so many."""
        if isinstance(duration, Fixed) or duration == NEVER:
            return Stream(duration.mean)
        law, start = _Law(duration, share), _key_of(name)
        expected = min(expected, _MOST_AT_FIRST)
        count = 1 + round(expected + _SPARE_DEVIATIONS * math.sqrt(expected))
        self._counters[law].append(_counters(start, 0, count))
        self._places[law].append(np.arange(self._count, self._count + count))
        self.draws.append(RandomStream(self._count, count, partial(self._more, law, start)))
        self._count += count
        return self.draws[-1]

    def numbers(self, histories: Keys) -> Iterator[Sequence[float]]:
        """Yield the list of each history in turn."""
        size = max(_AT_ONCE * max(len(self._tables), 1) // 8 // max(self._count, 1), 1)
        for first in range(0, len(histories), size):
            some = histories[first : first + size]
            values = np.empty((len(some), self._count))
            for law, counters, places in self._tables:
                values[:, places] = law(_scrambled(some)[:, None] + counters)
            for self._history, row in zip(some, values, strict=True):
                yield row.copy().data  # the copy is in the cache when the history needs it

    @cached_property
    def _tables(self) -> list[tuple[_Law, Keys, Ints]]:
        return [
            (law, np.concatenate(counters), np.concatenate(self._places[law]))
            for law, counters in self._counters.items()
        ]

    def _more(self, law: _Law, start: np.uint64, given: int) -> list[float]:
        counters = _scrambled(np.array([self._history])) + _counters(start, given, given + 16)
        values: list[float] = law(counters).tolist()
        return values


def _counters(start: np.uint64, first: int, count: int) -> Keys:
    return np.arange(first, first + count, dtype=np.uint64) * _STEP + start


def _key_of(name: str) -> np.uint64:
    digest = hashlib.blake2b(name.encode("utf-8", "surrogatepass"), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


def _scrambled(keys: Keys) -> Keys:
    for shift, factor in _ROUNDS:
        keys = keys ^ keys >> np.uint64(shift)
        keys *= factor
    keys ^= keys >> np.uint64(31)
    return keys


def _uniform(keys: Keys) -> Floats:
    """Return a number between 0 and 1, and never either, for each key."""
    return ((_scrambled(keys) >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52
