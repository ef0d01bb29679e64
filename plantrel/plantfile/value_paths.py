"""Find every place at which a value of a file counts, and put other values in those places."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from plantrel.errors import KeyPath
from plantrel.files.document import Document
from plantrel.schema.base import Spec
from plantrel.schema.durations import DurationSpec
from plantrel.schema.entries import Entry
from plantrel.schema.failure_data import DOWNTIME_KEYS


def inherited_uses(
    document: Document, listed: Sequence[Entry], paths: Collection[KeyPath]
) -> Iterator[tuple[KeyPath, Entry, KeyPath]]:
    """Yield each path with an entry that takes its value, and the keys to that in the entry."""
    below = defaultdict[KeyPath, list[KeyPath]](list)
    for path in paths:
        for depth in range(2, len(path)):
            if path[depth] not in ("series", "parallel"):  # a part's value is not its holder's
                below[path[:depth]].append(path[depth:])
    for entry in listed:
        modes: list[KeyPath] = [("modes", mode) for mode in entry.modes]
        for within in modes or [()]:
            taken = set[KeyPath]()
            layers = list(_layers(entry, within))
            for depth, layer in enumerate(layers):
                for keys in below.get(layer, ()):
                    is_shared = layer[-2:] == within or not within or keys[0] in DOWNTIME_KEYS
                    is_hidden = any(document.get((*own, keys[0])) for own in layers[:depth])
                    has_it = value_at(entry.spec, (*within, *keys)) is not None
                    if is_shared and has_it and not is_hidden and keys not in taken:
                        taken.add(keys)
                        yield (*layer, *keys), entry, (*within, *keys)


def _layers(entry: Entry, within: KeyPath) -> Iterator[KeyPath]:
    """Yield the mappings from which an entry, or one of its modes, takes values. The first wins."""
    for holder in dict.fromkeys([entry.path, *(layer.path for layer in entry.layers)]):
        yield from [(*holder, *within), holder] if within else [holder]


def value_at(node: Any, keys: KeyPath) -> float | None:
    """Return the one number at some keys of a part of the schema, if there is one."""
    for key in keys:
        node = _alone(node, key)
        if isinstance(node, tuple):
            node = node[key] if isinstance(key, int) and key < len(node) else None
        else:
            node = (node if isinstance(node, Mapping) else getattr(node, "__dict__", {})).get(key)
    if isinstance(node, tuple) and len(node) == 2 and node[0] == node[1]:  # an interval
        node = node[0] if keys[-1] in ("failure_probability", "reliability") else None
    node = node.fixed if isinstance(node, DurationSpec) else node
    return float(node) if isinstance(node, float | Fraction) else None


def with_value_at(node: Any, keys: KeyPath, value: float) -> Any:
    """Return a part of the schema with another number where ``value_at`` finds one."""
    if not keys:
        if isinstance(node, DurationSpec):
            return node.model_copy(update={"fixed": value})
        if isinstance(node, tuple):
            return Fraction(value), Fraction(value)
        return Fraction(value) if isinstance(node, Fraction) else value
    key, rest = keys[0], keys[1:]
    if isinstance(node, Spec):
        return node.model_copy(
            update={str(key): with_value_at(getattr(node, str(key)), rest, value)}
        )
    if isinstance(node, Mapping):
        return {**node, key: with_value_at(node[key], rest, value)}
    if not isinstance(key, int):
        return (with_value_at(node[0], keys, value),)
    return (*node[:key], with_value_at(node[key], rest, value), *node[key + 1 :])


def _alone(node: Any, key: str | int) -> Any:
    """A list of one fragility may be written without its brackets."""
    return node[0] if isinstance(node, tuple) and len(node) == 1 and isinstance(key, str) else node
