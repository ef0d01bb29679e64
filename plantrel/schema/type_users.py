"""Say which asset uses a type, in a message about that type. The file may be invalid."""

from collections.abc import Iterator
from typing import Any

from plantrel.errors import KeyPath
from plantrel.files.document import Document
from plantrel.model.structure.graphs import reachable
from plantrel.schema.assets import SECTIONS


def with_user(document: Document, path: KeyPath, message: str) -> str:
    """Return a message about the place at ``path``, with a user of it if that is in a type."""
    if path[:1] != ("types",) or len(path) < 2:
        return message
    is_user: dict[str, bool] = {}
    for section in filter(_is_mapping, map(document.get, SECTIONS.values())):
        for name, entry in section.items():
            for kind in _types_named(entry):
                if kind not in is_user:
                    held = reachable([kind], lambda k: _types_named(document.get(("types", k))))
                    is_user[kind] = path[1] in held
                if is_user[kind]:
                    return f"{message} ({name} uses the type {path[1]})"
    return message


def _types_named(entry: Any) -> Iterator[str]:
    if not _is_mapping(entry):
        return
    if isinstance(entry.get("type"), str):
        yield entry["type"]
    for parts in filter(_is_mapping, (entry.get("series"), entry.get("parallel"))):
        for part in parts.values():
            yield from [part] if isinstance(part, str) else _types_named(part)


def _is_mapping(node: Any) -> bool:
    return isinstance(node, dict)
