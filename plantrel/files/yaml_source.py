"""Where each value and each comment stands in the text of a YAML file.

Positions are indices into the text. A *flow* collection is one in brackets, as in ``{a: 1}``; a
*block* collection has a line for each entry.
"""

import re
from bisect import bisect_left
from collections import ChainMap
from dataclasses import dataclass, field
from typing import Any

import yaml

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_ENDS = (yaml.MappingEndEvent, yaml.SequenceEndEvent)
_COMMENT = re.compile("#.*")
_COLON = re.compile(r"\s*:")
_COMMA = re.compile(r"\s*,")
_IDLE_INDENT = re.compile(r"(?m)^[ \t\xa0]+(?=#|$)")  # the reader allows tabs in these


@dataclass(eq=False, slots=True)
class YamlNode:
    """A scalar, an alias or a collection. It starts at its anchor, if it has one."""

    start: int
    end: int
    value: Any
    """What it parses to, with ``{}`` for an empty value."""
    anchor: str | None = None
    flow: bool = False
    entries: list["YamlEntry"] = field(default_factory=list)
    target: "YamlNode | None" = None
    """For an alias, the node that it repeats."""
    last_alias: "YamlNode | None" = None
    """For an anchored node, the last alias that repeats it."""
    holds_alias: bool = False


@dataclass(eq=False, slots=True)
class YamlEntry:
    """A key with its value, or an item of a list."""

    key: YamlNode | None
    node: YamlNode
    merges: bool = False
    """Whether the key is ``<<``, which takes in the entries of other mappings."""

    @property
    def name(self) -> str | None:
        """Its key, or the item itself in a list of ids."""
        name = (self.key or self.node).value
        return name if isinstance(name, str) else None

    def merged(self) -> dict[str, Any]:
        """Return the entries that a ``<<`` takes in. The first mapping to give a key wins."""
        sources = self.node.value if isinstance(self.node.value, list) else [self.node.value]
        return dict(ChainMap(*sources))


class YamlSource:
    """A text that ``parse_yaml`` accepts and that ends in a newline, with its layout."""

    def __init__(self, text: str) -> None:
        self.text = text
        readable = _IDLE_INDENT.sub(lambda blank: " " * len(blank[0]), text)
        scanner = _LayoutScanner(readable)
        self.root = scanner.document()
        self._comments = scanner.comments
        parts, done = [], 0
        for start in self._comments:
            end = text.index("\n", start)
            parts += [readable[done:start], " " * (end - start)]
            done = end
        self.bare = "".join([*parts, readable[done:]])
        """The text with spaces in place of its comments."""

    def comments(self, start: int, end: int) -> dict[int, str]:
        """Return the comments that begin in a range, by position."""
        found = self._comments[
            bisect_left(self._comments, start) : bisect_left(self._comments, end)
        ]
        return {at: self.text[at : self.line_end(at)] for at in found}

    def line_start(self, position: int) -> int:
        return self.text.rfind("\n", 0, position) + 1

    def line_end(self, position: int) -> int:
        """Return the position of the newline that ends this line."""
        return self.text.index("\n", position)

    def column(self, position: int) -> int:
        return position - self.line_start(position)

    def indent(self, position: int) -> int:
        """Count the spaces that this line starts with."""
        line = self.text[self.line_start(position) : self.line_end(position)]
        return len(line) - len(line.lstrip(" "))

    def before(self, position: int) -> str:
        """Return what precedes a position on its line, other than spaces."""
        return self.bare[self.line_start(position) : position].strip()

    def after(self, position: int) -> str:
        """Return what follows a position on its line, other than spaces and a comment."""
        return self.bare[position : self.line_end(position)].strip()

    def start(self, entry: YamlEntry, parent: YamlNode) -> int:
        """Return where an entry begins: at its key, its dash, or in a flow list its value."""
        if entry.key:
            return entry.key.start
        return entry.node.start if parent.flow else self.bare.rindex("-", 0, entry.node.start)

    def comma_end(self, entry: YamlEntry) -> int | None:
        """Return the position just past the comma that follows an entry, if one does."""
        comma = _COMMA.match(self.bare, entry.node.end)
        return comma.end() if comma else None

    def colon_end(self, key: YamlNode) -> int | None:
        """Return the position just past a key's colon. The keys in ``{a, b}`` have none."""
        colon = _COLON.match(self.bare, key.end)
        return colon.end() if colon else None


class _LayoutScanner:
    """Builds nodes from the parser's events. Any ``#`` outside a scalar starts a comment."""

    def __init__(self, text: str) -> None:
        self.comments: list[int] = []
        self._text, self._searched = text, 0
        self._next: Any = _LOADER(text).get_event
        self._anchors: dict[str, YamlNode] = {}

    def document(self) -> YamlNode:
        root = YamlNode(0, 0, {})
        self._next()
        while isinstance(self._next(), yaml.DocumentStartEvent):
            node = self._node(self._next())
            root = root if root.value else node
            self._next()
        self._find_comments(len(self._text))
        return root

    def _find_comments(self, end: int) -> None:
        self.comments += [
            found.start() for found in _COMMENT.finditer(self._text, self._searched, end)
        ]

    def _node(self, event: Any) -> YamlNode:
        node = YamlNode(event.start_mark.index, event.end_mark.index, {})
        kind = type(event)
        if kind is yaml.AliasEvent:
            node.target = self._anchors[event.anchor]
            node.value, node.holds_alias, node.target.last_alias = node.target.value, True, node
            return node
        if kind is yaml.ScalarEvent:
            self._scalar(node, event)
        else:
            self._collection(node, event)
        if event.anchor:
            node.anchor, self._anchors[event.anchor] = event.anchor, node
        return node

    def _scalar(self, node: YamlNode, event: Any) -> None:
        if not (event.value or event.style):
            return
        node.value, content = event.value, node.start
        if event.style in ("|", ">"):  # its first line may hold a comment, and its last be blank
            content = self._text.index("\n", node.start)
            node.end = node.start + len(self._text[node.start : node.end].rstrip())
        self._find_comments(content)
        self._searched = max(node.end, content)

    def _collection(self, node: YamlNode, event: Any) -> None:
        is_mapping, node.flow = type(event) is yaml.MappingStartEvent, bool(event.flow_style)
        while type(event := self._next()) not in _ENDS:
            first = self._node(event)
            if is_mapping:
                merges = first.value == "<<" and not getattr(event, "style", None)
                entry = YamlEntry(first, self._node(self._next()), merges)
                if entry.node.start == entry.node.end:  # parsers differ on where nothing stands
                    colon = _COLON.match(self._text, first.end)
                    entry.node.start = entry.node.end = colon.end() if colon else first.end
            else:
                entry = YamlEntry(None, first)
            node.entries.append(entry)
            node.holds_alias |= entry.node.holds_alias
        node.end = event.end_mark.index if node.flow else node.entries[-1].node.end
        if not is_mapping:
            node.value = [entry.node.value for entry in node.entries]
            return
        node.value = {entry.name: entry.node.value for entry in node.entries if not entry.merges}
        for entry in node.entries:
            if entry.merges:
                node.value = entry.merged() | node.value
