"""Random numbers that belong to an item, so that two designs meet the same failures.

A *stream* is a 64-bit counter that starts from the history and the item's name, and moves on by one
step for each life. A number is a hash of that counter and of what the number is for. So nothing
that other items do can change an item's draws. The hash is that of Steele, Lea and Flood, "Fast
Splittable Pseudorandom Number Generators".
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import astuple
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.model.failure.durations import Duration, Fixed

Keys: TypeAlias = np.ndarray[Any, np.dtype[np.uint64]]

_word: Callable[[int], Keys] = partial(np.array, dtype=np.uint64)  # quicker than a scalar
STEP = _word(0x9E3779B97F4A7C15)
_ROUNDS = [(_word(30), _word(0xBF58476D1CE4E5B9)), (_word(27), _word(0x94D049BB133111EB))]
_LAST_SHIFT, _SPARE_BITS = _word(31), _word(12)


def key_of(name: str) -> np.uint64:
    """Return a key that depends on a name alone."""
    digest = hashlib.blake2b(name.encode("utf-8", "surrogatepass"), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


def scrambled(keys: Keys) -> Keys:
    for shift, factor in _ROUNDS:
        keys = keys ^ keys >> shift
        keys *= factor
    keys ^= keys >> _LAST_SHIFT
    return keys


def streams(histories: Keys, names: Sequence[str]) -> Keys:
    """Return the start of the stream of each ``[history, name]``."""
    return scrambled(histories[:, None] + np.array([*map(key_of, names)], np.uint64))


def uniform(keys: Keys) -> Floats:
    """Return a number between 0 and 1, and never either, for each key."""
    return ((scrambled(keys) >> _SPARE_BITS).view(np.int64) + 0.5) * 2.0**-52


class Durations:
    """A random duration for each of some things, drawn for many of them at once."""

    def __init__(self, purpose: str, durations: Sequence[Duration]) -> None:
        self._purpose = key_of(purpose)
        kinds = list(dict.fromkeys(map(type, durations)))
        self._kinds = np.array([kinds.index(type(each)) for each in durations], np.intp)
        self._families = [_Family(kind, durations) for kind in kinds]
        self.fixed: Floats | None = self._families[0].parameters[0] if kinds == [Fixed] else None
        """The length of each, if none is random."""

    def draw(self, things: Ints, counters: Keys) -> Floats:
        """Return a length for each thing, given where its stream stands."""
        if len(self._families) == 1:
            return self._families[0].draw(things, counters + self._purpose)
        lengths, kinds = np.empty(len(things)), self._kinds[things]
        for kind, family in enumerate(self._families):
            if len(own := (kinds == kind).nonzero()[0]):
                lengths[own] = family.draw(things[own], counters[own] + self._purpose)
        return lengths


class _Family:
    """The durations of one kind. Their quantiles work with arrays for parameters too."""

    def __init__(self, kind: type[Any], durations: Sequence[Any]) -> None:
        members = {each for each in durations if type(each) is kind}
        first: Any = next(iter(members))
        self._kind: Any = kind
        self._only: Duration | None = first if len(members) == 1 else None
        rows = [astuple(each if type(each) is kind else first) for each in durations]
        self.parameters = np.array(rows).T

    def draw(self, things: Ints, keys: Keys) -> Floats:
        if self._kind is Fixed:
            lengths: Floats = self.parameters[0][things]
            return lengths
        duration: Duration = self._only or self._kind(*self.parameters.take(things, axis=1))
        return duration.quantiles(uniform(keys))
