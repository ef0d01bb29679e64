"""Find the equal columns of an array. Each column describes a node, and equal nodes are merged.

This is ``numpy.unique`` along an axis, but quicker, because the result need not be sorted. It runs
once for every level of a diagram, so it picks one of three methods by the size of the array.
"""

import numpy as np

from plantrel.arrays import Array, Ints

# The numbers of columns up to which each method is the quickest.
_DICTIONARY_NARROW, _DICTIONARY_WIDE, _SORTING = 24, 72, 2000
_WORD_BYTES = 8
_MIX = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio: its multiples scatter well
_HALF_WORD = np.uint64(32)


def distinct(columns: Array) -> tuple[Ints, Ints]:
    """Return ``kept``, the index of one copy of each distinct column, and ``place``.

    Column ``i`` equals column ``kept[place[i]]``.
    """
    count = columns.shape[1]
    one_word = columns.shape[0] * columns.itemsize <= _WORD_BYTES
    if columns.dtype == object or count <= (_DICTIONARY_NARROW if one_word else _DICTIONARY_WIDE):
        return _by_dictionary(columns)
    words = _as_words(columns)
    if one_word and count <= _SORTING:
        return _by_sorting(words[0])
    return _by_hashing(words)


def _by_hashing(words: Array) -> tuple[Ints, Ints]:
    """Find each column's twin: the one among its equals that stands for them all.

    In each round, the pending columns all write their index into a hash table, and one ends up
    holding each slot. Equal columns share a slot, so a column that equals its slot's holder has
    found its twin. One that differs has merely collided, and tries again with a new hash.
    """
    count = words.shape[1]
    twin = np.arange(count, dtype=np.int32)
    pending = twin.copy()
    hashes = _hash(words)
    while len(pending):
        bits = (2 * len(pending)).bit_length()  # the table stays under half full
        slots = (hashes >> np.uint64(64 - bits)).view(np.int64)  # the top bits, as an index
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
    per_word = _WORD_BYTES // columns.itemsize
    words = (rows + per_word - 1) // per_word
    packed = np.zeros((words, count, per_word), columns.dtype)
    for offset in range(per_word):
        part = columns[offset::per_word]
        packed[: len(part), :, offset] = part
    return packed.view(np.uint64)[:, :, 0]


def _hash(words: Array) -> Array:
    """Hash each column. Each row has its own multiplier, so the order of the words matters."""
    factors = np.cumprod(np.full(len(words), _MIX))[:, None]
    mixed = words * factors
    mixed ^= mixed >> _HALF_WORD
    mixed *= factors
    hashes: Array = mixed.sum(axis=0)
    return hashes
