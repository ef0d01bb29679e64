"""Move a value between a plant and a file that it includes, whose unit of time may be another."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from plantrel.errors import KeyPath
from plantrel.files.document import Document, JsonNull, Override
from plantrel.plantfile.value_paths import value_at
from plantrel.quantities import NUMBER, parse_number
from plantrel.schema.entries import Entry


def as_override(value: object) -> object:
    """Return a value that stays in the plant's units when it is put in an included entry."""

    def marked(scalar: object, _: KeyPath) -> object:
        is_plain = isinstance(scalar, str | int | float) and not isinstance(scalar, bool | JsonNull)
        return Override(scalar) if is_plain else scalar

    return _with_scalars(value, marked)


def inherited(document: Document, entry: Entry, key: str) -> object:
    """Return what an entry takes from a type, with a unit on each time that would need one."""
    origin = entry.origin(key)
    if (file := document.included.get(origin[:2])) is None:
        return document.get(origin)
    unit = f"{'per ' * key.endswith('_rate')}{file.get(('units', 'time'))}"

    def with_unit(scalar: object, keys: KeyPath) -> object:
        read = value_at(entry.spec, (key, *keys))
        is_bare = isinstance(scalar, str) and re.fullmatch(NUMBER, scalar)
        is_converted = is_bare and read not in (None, float(parse_number(str(scalar))))
        return f"{scalar} {unit}" if is_converted else scalar

    return _with_scalars(document.get(origin), with_unit)


def _with_scalars(
    node: Any, change: Callable[[object, KeyPath], object], keys: KeyPath = ()
) -> object:
    if isinstance(node, Mapping):
        return {key: _with_scalars(each, change, (*keys, key)) for key, each in node.items()}
    if isinstance(node, list | tuple):
        return [_with_scalars(each, change, (*keys, n)) for n, each in enumerate(node)]
    return change(node, keys)
