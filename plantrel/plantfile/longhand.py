"""Write a file's short forms out, where a design leaves them no longer true."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from plantrel.errors import KeyPath
from plantrel.files.document import REMOVED, Document
from plantrel.plantfile.candidates import by_id
from plantrel.plantfile.names import Names
from plantrel.quantities import composed, decimal, parse_number, recurring
from plantrel.schema.assets import JunctionSpec, PartSpec
from plantrel.schema.entries import Entry, every_entry, part_id
from plantrel.schema.validate import validate

_LISTS_OF_IDS = ("needs", "members", "fails", "variables", "assets", "and", "or", "of")
_NODES = ("from", "to", "parallel_to")


def with_key(document: Document, path: KeyPath, value: object) -> Document:
    """Return a document with a key of an entry or a part set. A bare name stays its `type`."""
    for depth in range(1, len(path)):
        if isinstance(bare := document.get(path[:depth]), str) and bare:
            document = document.with_value(path[:depth], {"type": bare})
    return document.with_value(path, value)


def with_flows_for_percentages(document: Document, target: Fraction) -> Document:
    """Return a document whose capacities stay as they are when its target changes.

    That of a part is a share of what holds it, and so stays a percentage, as do those of included
    types. An asset of such a type gets a capacity of its own.
    """

    def as_flow(key: str, value: Any) -> Any:
        if not _is_percentage(key, value):
            return value
        return decimal(recurring(parse_number(value, percent=True)) * target)

    listed = every_entry(validate(document).spec)
    kept = {*document.included, *(p for e in listed if _is_part(e) for p, _ in e.layers)}
    moved = replace(document, data=_rewritten(document.data, as_flow))
    for path in (path for path in kept if document.get(path) is not None):
        moved = moved.with_value(path, document.get(path))
    for entry in (entry for entry in listed if not _is_part(entry)):
        origin = entry.origin("capacity")
        if origin[:-1] in kept and _is_percentage("capacity", share := document.get(origin)):
            moved = with_key(moved, (*entry.path, "capacity"), as_flow("capacity", share))
    return moved


def _is_part(entry: Entry) -> bool:
    return isinstance(entry.spec, PartSpec)


def has_percentages(document: Document) -> bool:
    """Return whether any capacity or step of demand is a share of the target."""

    def is_share(key: str, value: Any) -> bool:
        if key == "demand" and isinstance(value, list):
            return any(is_share("", step) for step in value)
        within = value.items() if isinstance(value, Mapping) else ()
        return _is_percentage(key, value) or any(is_share(*pair) for pair in within)

    return is_share("", document.data)


def _is_percentage(key: str, value: Any) -> bool:
    return key in ("capacity", "target") and isinstance(value, str) and value.rstrip().endswith("%")


def without_counts(
    document: Document, paths: Collection[KeyPath], leaving: Collection[str] = ()
) -> Document:
    """Return the same plant, with an entry for each id that the entries at ``paths`` make.

    The first of them that is not ``leaving`` takes over the edges.
    """
    spec = validate(document).spec
    listed = every_entry(spec)
    counted = [e for e in listed if e.path in paths and e.spec.count and e.holder is None]
    if not counted:
        return document
    typed = {path for entry in counted for path, layer in entry.layers[1:] if layer.count}
    for path in typed:
        document = document.with_value((*path, "count"), REMOVED)
    for user in (e for e in listed if e.spec.count and e.origin("count")[:-1] in typed):
        document = with_key(document, (*user.path, "count"), str(user.spec.count))
    sites = {e.id: next((n for n in e.ids if n not in leaving), e.ids[0]) for e in counted}
    for entry in counted:
        shares_edges = spec.edges is not None and isinstance(entry.spec, JunctionSpec)
        shares_own = shares_edges and not getattr(entry.spec, "parallel_to", None)
        document = _one_by_one(document, entry, sites[entry.id] if shares_own else None)
        is_alone = any({*group.members} <= {*entry.names} for group in spec.common_causes.values())
        # Without its `count`, a lone member needs `installed` to stay in a common cause.
        if is_alone and entry.spec.count == 1 and not entry.spec.installed:
            document = document.with_value((*entry.path[:-1], entry.ids[0], "installed"), "1")
    names = _first_steps(counted, listed)
    return replace(document, data=_renamed(document.data, names, sites, spec.types))


def _first_steps(counted: Sequence[Entry], listed: Sequence[Entry]) -> Names:
    """Return what the names of some counted entries stand for: K/M is K_1/M and K_2/M."""
    names, tops = Names([]), {entry.id for entry in counted}
    for entry in listed:
        for name in entry.names if (top := entry.top).id in tops else ():
            if name == top.id or name.startswith(part_id(top.id, "")):
                names.groups[name] = tuple(one + name.removeprefix(top.id) for one in top.ids)
    return names


def texts(value: Any) -> Iterator[str]:
    """Yield every scalar within a value."""
    if isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from texts(item)
    elif value is not None:
        yield composed(str(value))


def _one_by_one(document: Document, entry: Entry, site: str | None) -> Document:
    section: dict[str, Any] = {}
    for name, written in by_id(document, entry.path[:-1]).items():
        if name != entry.id:
            section[name] = written
            continue
        for index, one in enumerate(entry.ids):
            dropped = ("count", "x", "y") if index else ("count",)
            section[one] = {key: value for key, value in written.items() if key not in dropped}
            section[one] |= {} if site in (None, one) else {"parallel_to": site}
    return document.with_value(entry.path[:-1], section)


def _renamed(data: Any, names: Names, sites: Mapping[str, str], types: Collection[str]) -> Any:
    """Return a plant's data with each name that stood for several ids replaced by those."""

    def renamed(key: str, value: Any) -> Any:
        if key == "fragilities":
            return names.by_single_id(value, types)
        if isinstance(value, Mapping):
            return value
        if key in _LISTS_OF_IDS and not names.groups.keys().isdisjoint(texts(value)):
            return list(names.each(texts(value)))
        if key == "ignore_warnings" and value:
            parts = [text.partition(":") for text in texts(value)]
            return [code + colon + one for code, colon, n in parts for one in names.each([n])]
        return sites.get(composed(str(value)), value) if key in _NODES else value

    return _rewritten(data, renamed)


def _rewritten(node: Any, change: Callable[[str, Any], Any]) -> Any:
    """Return a copy with each key's value changed. A chain's states are names of another kind."""
    if isinstance(node, list):
        return [_rewritten(item, change) for item in node]
    if not isinstance(node, Mapping):
        return node
    return {
        key: value if key == "transitions" else change(key, _rewritten(value, change))
        for key, value in node.items()
    }
