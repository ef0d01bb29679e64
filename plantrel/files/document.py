"""A parsed file: mappings, lists and text that remember where they stood."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, TypeAlias

from plantrel.errors import InputError, KeyPath, PlantrelError, Problem, Severity, suggestion
from plantrel.quantities import composed

Position: TypeAlias = tuple[int, int]


class JsonNull(str):
    """JSON's ``null``. In YAML, where ids need no quotes, that word is text like any other."""

    __slots__ = ()


JSON_NULL = JsonNull("null")


class Override(str):
    """A value that was set in an entry of an included file, and so is in the plant's own units."""

    __slots__ = ()


class PlacedDict(dict[str, Any]):
    """A mapping with the position of each key and of its value."""

    __slots__ = ("places",)

    def __init__(self) -> None:
        self.places: dict[str, tuple[Position, Position]] = {}


class PlacedList(list[Any]):
    """A list with the position of each item."""

    __slots__ = ("places",)

    def __init__(self) -> None:
        self.places: list[Position] = []


@dataclass(frozen=True)
class Document:
    """The content of one file. Scalars stay text until the schema says what they are."""

    name: str
    data: Any
    sha256: str = ""
    problems: tuple[Problem, ...] = ()
    """Mistakes that did not stop the parser, such as duplicate keys."""
    text: str = field(default="", repr=False, compare=False)
    """The source as it was read, comments and all. ``with_value`` leaves it as it is."""
    notes: tuple[str, ...] = field(default=(), repr=False)
    """What had to be assumed in order to read it."""
    tables: tuple[str, ...] = ()
    """The tables that it names, once they have been read."""
    includes: tuple[str, ...] = ()
    """The same for the files that it includes."""
    included: Mapping[KeyPath, "Document"] = field(default_factory=dict, repr=False)
    """The file of each entry that comes from another, by its section and name."""
    included_for: Any = field(default=None, repr=False)
    """The value of ``include`` for which those were read."""

    def as_written(self) -> "Document":
        """Return it without the entries that come from other files, unless they were changed."""
        document = replace(self, included={}, included_for=None)
        for path, file in self.included.items():
            if self.get(path) is file.get(path):
                document = document.with_value(path, REMOVED)
        emptied = {path[:1] for path in self.included if not document.get(path[:1])}
        return reduce(lambda rest, path: rest.with_value(path, REMOVED), emptied, document)

    def is_own(self, path: KeyPath) -> bool:
        return path[:2] not in self.included

    def get(self, path: KeyPath) -> Any:
        """Return what the mappings hold at ``path``, or ``None``."""
        node = self.data
        for step in path:
            node = node.get(step) if isinstance(node, dict) else None
        return node

    def locate(self, path: KeyPath, *, key: bool = False) -> Position:
        """Return the position of a value or its key, or of the nearest entry that holds it."""
        node, at_key, at_value = self.data, (1, 1), (1, 1)
        for step in path:
            if isinstance(node, PlacedDict) and step in node.places and step in node:
                at_key, at_value = node.places[str(step)]
                node = node[str(step)]
            elif isinstance(node, PlacedList) and isinstance(step, int) and step < len(node):
                at_key = at_value = node.places[step]
                node = node[step]
            elif isinstance(node, PlacedList) and step in node:  # a list of ids
                return node.places[node.index(step)]
            else:
                return at_value if isinstance(node, str) else at_key
        return at_key if key or isinstance(node, dict) else at_value

    def problem(
        self, path: KeyPath, code: str, message: str, severity: Severity = "error"
    ) -> Problem:
        """Return a problem placed at ``path``."""
        if file := self.included.get(path[:2]):
            return file.problem(path, code, message, severity)
        line, column = self.locate(path, key=code in ("unknown-key", "conflict"))
        return Problem(self.name, line, column, severity, code, message)

    def error(self, path: KeyPath, code: str, message: str) -> InputError:
        """Return the error for one problem at ``path``."""
        return InputError([self.problem(path, code, message)])

    def with_value(self, path: KeyPath, value: object) -> "Document":
        """Return a copy with ``value`` at ``path``, or without that entry if it is ``REMOVED``."""
        return replace(self, data=_edited(self.data, path, value))

    def resolve(self, dotted: str) -> KeyPath:
        """Split ``stations.P1.capacity`` into keys, some of which may hold dots themselves."""
        node, parts = self.data, composed(dotted).split(".")
        path: list[str | int] = []
        while parts:
            if isinstance(node, list) and parts[0].isdecimal() and int(parts[0]) < len(node):
                path.append(int(parts.pop(0)))
                node = node[int(path[-1])]
                continue
            known = node if isinstance(node, dict) else {}
            sizes = (n for n in range(len(parts), 0, -1) if ".".join(parts[:n]) in known)
            size = next(sizes, 0)
            if not size and (isinstance(node, list) or (path and len(parts) > 1)):
                options = map(str, range(len(node))) if isinstance(node, list) else known
                remedy = suggestion(parts[0], options)
                raise PlantrelError(f"cannot set {dotted}: there is no {parts[0]}; {remedy}")
            path.append(".".join(parts[: size or 1]))
            node, parts = known.get(path[-1]), parts[size or 1 :]
        return tuple(path)


REMOVED = object()


def _edited(node: Any, path: KeyPath, value: object) -> Any:
    # Every container on the path is copied, since aliases may share it with other entries.
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(node, list) and isinstance(step, int):
        items = PlacedList()
        items.extend(node)
        items.places = getattr(node, "places", [(1, 1)] * len(node))
        items[step] = _edited(node[step], rest, value)
        return items
    entries = PlacedDict()
    entries.update(node if isinstance(node, Mapping) else {})
    entries.places = getattr(node, "places", {})
    entries[str(step)] = _edited(entries.get(str(step)), rest, value)
    if entries[str(step)] is REMOVED:
        del entries[str(step)]
    return entries
