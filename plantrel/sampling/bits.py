"""Samples as bits, 64 to a word. A batch has one row for each event."""

from typing import Any, TypeAlias

import numpy as np

from plantrel.arrays import Bools, Floats, Ints
from plantrel.model.events import Events

Bits: TypeAlias = np.ndarray[Any, np.dtype[np.uint64]]

ONES = ~np.uint64(0)
_DENSE = 0.25  # above this probability, drawing every sample beats drawing the gaps


def word_count(samples: int) -> int:
    """Return how many words hold this many samples."""
    return -(-samples // 64)


def pack(flags: Bools) -> Bits:
    """Pack the last axis into words."""
    packed = np.zeros((*flags.shape[:-1], 8 * word_count(flags.shape[-1])), np.uint8)
    packed[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1, bitorder="little")
    return packed.view(np.uint64)


def unpack(bits: Bits, samples: int | None = None) -> Bools:
    """Unpack the last axis."""
    octets = np.ascontiguousarray(bits).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=samples, bitorder="little").view(bool)


def select(bits: Bits, samples: Ints) -> Bools:
    """Return some samples of every row, unpacked."""
    octets = bits.view(np.uint8).take(samples >> 3, axis=-1)
    flags: Bools = (octets & (1 << (samples & 7)).astype(np.uint8)) != 0
    return flags


def first_bits(samples: int) -> Bits:
    """Return a row in which this many samples are set."""
    return pack(np.ones(samples, bool))


def count_set(bits: Bits) -> int:
    """Count the samples that are set."""
    return int(np.bitwise_count(bits).sum())


def draw(events: Events, chances: Floats, samples: int, rng: np.random.Generator) -> Bits:
    """Draw independent variables, given the probability of each event."""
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


def _successes(chance: float, trials: int, rng: np.random.Generator) -> Ints:
    """Return which trials succeed, by drawing only the geometric gaps between them."""
    scale, parts, start = -1 / np.log1p(-max(chance, 1e-300)), [], -1
    while start < trials:
        expected = chance * (trials - start)
        gaps = rng.standard_exponential(int(expected + 4 * expected**0.5 + 4))
        gaps *= scale
        steps = np.minimum(gaps, trials, out=gaps).astype(np.intp)
        steps += 1
        steps[0] += start
        parts.append(np.cumsum(steps, out=steps))
        start = int(steps[-1])
    hits = parts[0] if len(parts) == 1 else np.concatenate(parts)
    return hits[: np.searchsorted(hits, trials)]
