"""Find the equal columns of an array: how nodes are merged."""

import numpy as np

from plantrel.arrays import Array, Ints

_FEW, _SOME = 24, 2000  # up to which a dictionary, and then sorting, is quickest
_MIX = np.uint64(0x9E3779B97F4A7C15)
_SHIFT = np.uint64(32)


def distinct(columns: Array) -> tuple[Ints, Ints]:
    """Return one index for each distinct column, and for every column its place among those."""
    count = columns.shape[1]
    one_word = columns.shape[0] * columns.itemsize <= 8
    if columns.dtype == object or count <= (_FEW if one_word else 3 * _FEW):
        return _by_dictionary(columns)
    words = _as_words(columns)
    if one_word and count <= _SOME:
        return _by_sorting(words[0])
    return _by_hashing(words)


def _by_hashing(words: Array) -> tuple[Ints, Ints]:
    count = words.shape[1]
    twin = np.arange(count, dtype=np.int32)
    pending = twin.copy()
    # Each round sends the columns to a hash table and compares them with whichever one got there.
    # Equal columns always meet, and a collision merely waits for the next round.
    hashes = _hash(words)
    while len(pending):
        bits = (2 * len(pending)).bit_length()
        slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
        table = np.empty(1 << bits, np.int32)
        table[slots] = pending
        holders = table[slots]
        twin[pending] = holders
        visitors = np.flatnonzero(holders != pending)
        unequal = words.take(pending[visitors], axis=1) != words.take(holders[visitors], axis=1)
        again = visitors[unequal.any(axis=0)]
        pending, hashes = pending[again], hashes[again] * _MIX
    kept = np.flatnonzero(twin == np.arange(count, dtype=np.int32))
    place = np.empty(count, np.int32)
    place[kept] = np.arange(len(kept), dtype=np.int32)
    return kept, place[twin]


def _by_sorting(keys: Array) -> tuple[Ints, Ints]:
    order = keys.argsort()
    ranked, is_new = keys[order], np.ones(len(keys), bool)
    np.not_equal(ranked[1:], ranked[:-1], out=is_new[1:])
    place = np.empty(len(keys), np.int32)
    place[order] = is_new.cumsum() - 1
    return order[is_new], place


def _by_dictionary(columns: Array) -> tuple[Ints, Ints]:
    if columns.dtype == object:
        keys: list[object] = list(map(tuple, columns.T.tolist()))
    else:
        raw, size = columns.tobytes("F"), columns.shape[0] * columns.itemsize
        keys = [raw[start : start + size] for start in range(0, len(raw), size)]
    places: dict[object, int] = {}
    place = np.array([places.setdefault(key, len(places)) for key in keys], np.int32)
    kept = np.empty(len(places), np.intp)
    kept[place] = np.arange(len(place))
    return kept, place


def _as_words(columns: Array) -> Array:
    """Pack each column into 64-bit words, indexed ``[word, column]``."""
    rows, count = columns.shape
    per_word = 8 // columns.itemsize
    packed = np.zeros((-(-rows // per_word), count, per_word), columns.dtype)
    for offset in range(per_word):
        part = columns[offset::per_word]
        packed[: len(part), :, offset] = part
    return packed.view(np.uint64)[:, :, 0]


def _hash(words: Array) -> Array:
    factors = np.cumprod(np.full(len(words), _MIX))[:, None]
    mixed = words * factors
    mixed ^= mixed >> _SHIFT
    mixed *= factors
    hashes: Array = mixed.sum(axis=0)
    return hashes
