"""Samples as bits, so that one machine instruction handles 64 of them.

A batch is an array of 64-bit words with one row for each event (see ``Events``). Bit ``i``
of a row says whether the event holds in sample ``i``.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from plantrel.arrays import Bools, Floats, Ints
from plantrel.model.failure.events import Events

Bits: TypeAlias = np.ndarray[Any, np.dtype[np.uint64]]

EventChances: TypeAlias = Floats | Callable[[Floats], Floats]
"""The probability of each event. Where that changes with time, a function that takes shares of the
period, and gives it for each ``[event, sample]``."""

ONES = ~np.uint64(0)
_DENSE = 0.25  # above this probability, drawing every sample beats drawing the gaps
_CHANCES_AT_ONCE = 1 << 20
_LEAST_CHANCE = 1e-300  # keeps the mean gap finite
_SPARE_DEVIATIONS = 4  # draw this far above the expected number of gaps, so one round is enough


def word_count(samples: int) -> int:
    """Return how many words hold this many samples."""
    return (samples + 63) // 64


def pack(flags: Bools) -> Bits:
    """Pack the last axis into words, padded with zeros."""
    octets = np.packbits(flags, axis=-1, bitorder="little")
    packed = np.zeros((*flags.shape[:-1], 8 * word_count(flags.shape[-1])), np.uint8)
    packed[..., : octets.shape[-1]] = octets
    return packed.view(np.uint64)


def unpack(bits: Bits, samples: int | None = None) -> Bools:
    """Return a flag for each bit of the last axis, or for only the first ``samples`` bits."""
    octets = np.ascontiguousarray(bits).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=samples, bitorder="little").view(bool)


def select(bits: Bits, samples: Ints) -> Bools:
    """Return some samples of every row, unpacked."""
    octets = bits.view(np.uint8).take(samples >> 3, axis=-1)  # sample i is in byte i // 8
    masks = (1 << (samples & 7)).astype(np.uint8)  # at bit i % 8
    flags: Bools = (octets & masks) != 0
    return flags


def first_bits(samples: int) -> Bits:
    """Return a row in which the first ``samples`` bits are set."""
    return pack(np.ones(samples, bool))


def count_set(bits: Bits) -> int:
    """Count the samples that are set."""
    return int(np.bitwise_count(bits).sum())


def draw(events: Events, chances: EventChances, samples: int, rng: np.random.Generator) -> Bits:
    """Draw independent variables, given the probability of each event.

    Failures are usually rare. So for each variable, first find the few samples in which it is not
    in its best state, and then draw how bad it is in those alone.
    """
    if callable(chances):
        return _draw_over_time(events, chances, samples, rng)
    bits = np.zeros((events.count, word_count(samples)), np.uint64)
    for span in events.spans():
        tails = chances[span]
        if not len(tails) or tails[0] == 0:
            continue
        if tails[0] > _DENSE:
            bits[span] = pack(rng.random(samples) < tails[:, None])
            continue
        hits = _successes(tails[0], samples, rng)
        flags = np.zeros((len(tails), samples), bool)
        flags[0][hits] = True
        if len(tails) > 1:
            flags[1:, hits] = rng.random(len(hits)) * tails[0] < tails[1:, None]
        bits[span] = pack(flags)
    return bits


def _draw_over_time(
    events: Events, chances: Callable[[Floats], Floats], samples: int, rng: np.random.Generator
) -> Bits:
    """Draw each sample at a moment of its own. A variable's events share one random number."""
    sizes = [span.stop - span.start for span in events.spans()]
    most, parts = 64 * word_count(_CHANCES_AT_ONCE // max(events.count, 1) + 1), []
    for start in range(0, samples, most):
        numbers = rng.random((len(sizes) + 1, min(most, samples - start)))
        parts.append(pack(np.repeat(numbers[1:], sizes, axis=0) < chances(numbers[0])))
    return np.concatenate(parts, axis=1)


def _successes(chance: float, trials: int, rng: np.random.Generator) -> Ints:
    """Return which trials succeed, by drawing only the gaps between successes.

    A gap is geometric: an exponential number with mean -1 / log(1 - chance), rounded down, plus 1.
    """
    scale = -1 / np.log1p(-max(chance, _LEAST_CHANCE))
    parts, start = [], -1
    while start < trials:
        expected = chance * (trials - start)
        enough = expected + _SPARE_DEVIATIONS * expected**0.5 + _SPARE_DEVIATIONS
        gaps = rng.standard_exponential(int(enough))
        gaps *= scale
        steps = np.minimum(gaps, trials, out=gaps).astype(np.intp)
        steps += 1
        steps[0] += start
        parts.append(np.cumsum(steps, out=steps))
        start = int(steps[-1])
    hits = parts[0] if len(parts) == 1 else np.concatenate(parts)
    return hits[: np.searchsorted(hits, trials)]
