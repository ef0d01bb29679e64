"""Change what a YAML file holds, and leave the rest of its text as its author wrote it.

The file is compared with the wanted data from the top down. Each difference becomes a replacement
of a few characters or lines, in the style of the neighbouring entries.

An anchor (``&pump``) must keep its meaning for the aliases that repeat it. So when an anchored
value changes or goes, the anchor is *displaced*: the old value moves, with the anchor, to the first
alias that still needs it.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import yaml

from plantrel.errors import InputError
from plantrel.files.yaml_changes import EntryChanges, NewEntry, entry_changes
from plantrel.files.yaml_reader import parse_yaml
from plantrel.files.yaml_source import YamlEntry, YamlNode, YamlSource
from plantrel.files.yaml_writer import (
    comment_lines,
    dump_yaml,
    entry_lines,
    flow_text,
    section_lines,
)

_BYTE_ORDER_MARK = "\ufeff"
_PREAMBLE = re.compile(r"(?:[ \t\xa0]*(?:#.*)?\n|%.*\n|---(?:[ \t].*)?\n)*")
_STAYS_ON_TOP = re.compile(r"(?m)^(?:---|[ \t]*#\s*yaml-language-server).*\n")
_SPACES = re.compile(" *")
_EDITING_DEPTHS = (math.inf, 3, 2, 1)  # each attempt rewrites the changed entries this far down


def edited_yaml(text: str, data: Mapping[str, Any], comment: str = "") -> str:
    """Return ``text`` with the smallest edits that make it parse to ``data``.

    Comments, blank lines, quotes and anchors stay as they are, and so does the order of the keys
    that remain. An entry that is removed takes its own comments with it. Every result is parsed
    back; if no edit passes that check, the file is written afresh below its comments, as JSON is.

    In ``data``, numbers and booleans stand for their text, and an empty value equals ``{}``.
    The lines of ``comment`` are added at the top.

    >>> edited_yaml("P1: {mttr: 8}  # main\\n", {"P1": {"mttr": 8, "installed": 2}})
    'P1: {mttr: 8, installed: 2}  # main\\n'
    """
    if text.startswith(_BYTE_ORDER_MARK):
        return _BYTE_ORDER_MARK + edited_yaml(text[1:], data, comment)
    if text.count("\r\n") == text.count("\n") > 0:
        return edited_yaml(re.sub("\r+\n", "\n", text), data, comment).replace("\n", "\r\n")
    try:
        source = YamlSource(text if text.endswith("\n") else text + "\n")
    except yaml.YAMLError:  # JSON has a few spellings that YAML lacks
        return _written_afresh(re.findall(r"(?m)^[ \t]*(#.*)", text), data, comment)
    wanted = _as_parsed(data)
    if source.root.entries and not source.root.flow:
        for depth in _EDITING_DEPTHS:
            result = _below_comment(_TextEditor(source, depth).edited(wanted), comment)
            result = result if text.endswith("\n") else result.removesuffix("\n")
            with suppress(InputError):
                if _as_parsed(parse_yaml(result, "edited").data) == wanted:
                    return result
    return _written_afresh([*source.comments(0, len(text)).values()], data, comment)


def _as_parsed(value: Any) -> Any:
    """Return data in the one form that is compared: scalars as text, and ``{}`` for nothing."""
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return {_as_parsed(key): _as_parsed(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [*map(_as_parsed, value)]
    if isinstance(value, bool):
        return str(value).lower()
    return {} if value is None else str(value)


def _written_afresh(comments: list[str], data: Mapping[str, Any], comment: str) -> str:
    if not comments:
        return dump_yaml(data, comment)
    return _below_comment(_joined(comments) + dump_yaml(data), comment)


def _below_comment(text: str, comment: str) -> str:
    """Add a comment at the top, but after any ``---`` and any line that names a schema."""
    above_content = _STAYS_ON_TOP.finditer(text, 0, _end_of(_PREAMBLE, text, 0))
    top = max((line.end() for line in above_content), default=0)
    return text[:top] + _joined(comment_lines(comment)) + text[top:]


def _joined(lines: list[str]) -> str:
    return "".join(line + "\n" for line in lines)


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def _one_line(key: str | None, value: Any) -> str:
    return flow_text(value) if key is None else f"{flow_text(key)}: {flow_text(value)}"


def _descendants(entry: YamlEntry) -> Iterator[YamlEntry]:
    yield entry
    for inner in entry.node.entries:
        yield from _descendants(inner)


class _TextEditor:
    """Collects replacements in the order of the text, so an anchor is met before its aliases."""

    def __init__(self, source: YamlSource, deepest: float) -> None:
        """Changed entries at depth ``deepest`` are rewritten whole. Sections are at depth 1."""
        self._source, self._text, self._deepest = source, source.text, deepest
        self._replacements: list[tuple[int, int, str]] = []
        self._displaced: set[YamlNode] = set()
        self._moving_comments: dict[str | None, str] = {}
        steps = (
            source.indent(inner.key.start) - source.indent(section.key.start)
            for section in source.root.entries
            for inner in section.node.entries[:1]
            if section.key and inner.key and not section.node.flow
        )
        self._indent_step = next(steps, 2)

    def edited(self, wanted: dict[str, Any]) -> str:
        root = self._source.root
        self._note_moving_comments(root, wanted)
        self._edit_block(root, entry_changes(root, wanted), 0)
        parts, done = [], 0
        for start, end, new in sorted(self._replacements, key=lambda each: each[:2]):
            parts += [self._text[done:start], new]
            done = max(done, end)
        return "".join([*parts, self._text[done:]])

    def _replace(self, start: int, end: int, new: str = "") -> None:
        self._replacements.append((start, end, new))

    def _insert(self, position: int, new: str) -> None:
        self._replace(position, position, new)

    def _note_moving_comments(self, node: YamlNode, wanted: Any) -> None:
        """Note the comment beside each named thing that is removed, in case it is added again."""
        if not isinstance(wanted, dict) or not isinstance(node.value, dict) or node.value == wanted:
            return
        for entry in node.entries:
            if entry.name in wanted:
                self._note_moving_comments(entry.node, wanted[entry.name])
                continue
            for inner in _descendants(entry):
                if inner.key and isinstance(inner.node.value, dict):
                    line_end = self._source.line_end(inner.key.end)
                    for comment in self._source.comments(inner.key.end, line_end).values():
                        self._moving_comments[inner.name] = comment

    # One value

    def _edit(self, entry: YamlEntry, parent: YamlNode, wanted: Any, depth: int) -> None:
        """Give an entry its wanted value: by editing inside it if possible, or by rewriting it."""
        node = entry.node
        changed = node.value != wanted
        if not changed and not node.holds_alias:
            return
        if node.target:
            self._edit_alias(entry, parent, node.target, wanted)
            return
        same_kind = node.entries and type(node.value) is type(wanted)
        changes = entry_changes(node, wanted) if same_kind else None
        if changed and not (changes and depth < self._deepest and self._can_edit(node, changes)):
            self._rewrite(entry, parent, wanted)
            return
        assert changes
        if changed and node.last_alias:
            self._remove_anchor(node)
        if node.flow:
            self._edit_flow(node, changes, depth)
            return
        if not wanted:  # a block cannot be empty
            after_key = self._source.colon_end(entry.key) if entry.key else node.start
            self._insert(after_key or node.start, " " + flow_text(wanted))
        self._edit_block(node, changes, depth)

    def _can_edit(self, node: YamlNode, changes: EntryChanges) -> bool:
        """Whether a collection is laid out so that entries can be added and removed one by one."""
        if node.flow:  # the mapping in [a: 1] has no brackets of its own
            return node.end > node.entries[-1].node.end and self._text[node.end - 1] in "]}"
        if node.anchor and not (changes.kept or changes.added):
            return False
        first = node.entries[0]
        lead = self._source.before(self._source.start(first, node))  # as in "- a: 1" or "? a"
        return not lead or ("?" not in lead and first in changes.kept and None not in changes.added)

    def _edit_alias(
        self, entry: YamlEntry, parent: YamlNode, target: YamlNode, wanted: Any
    ) -> None:
        node, old = entry.node, target.value
        if old == wanted:
            if target in self._displaced:
                self._replace(node.start, node.end, self._reference(node, target))
        elif isinstance(old, dict) and isinstance(wanted, dict) and old.keys() <= wanted.keys():
            own = [_one_line(key, value) for key, value in wanted.items() if old.get(key) != value]
            merge = ", ".join([f"<<: {self._reference(node, target)}", *own])
            self._replace(node.start, node.end, "{" + merge + "}")
        else:
            self._rewrite(entry, parent, wanted)

    def _reference(self, alias: YamlNode, target: YamlNode) -> str:
        """Return the text for an alias: itself, or the old value if its anchor was displaced."""
        if target not in self._displaced:
            return f"*{target.anchor}"
        self._displaced.remove(target)
        anchor = "" if alias is target.last_alias else f"&{target.anchor} "
        return anchor + flow_text(target.value)

    def _remove_anchor(self, node: YamlNode) -> None:
        self._displaced.add(node)
        start = self._text.index("&", node.start)
        end = start + len(f"&{node.anchor}")
        if self._source.after(end):
            self._replace(start, _end_of(_SPACES, self._text, end))
        else:
            self._replace(self._start_of_spaces(start), end)

    def _displace_anchors(self, entry: YamlEntry) -> None:
        self._displaced.update(inner.node for inner in _descendants(entry) if inner.node.anchor)

    def _rewrite(self, entry: YamlEntry, parent: YamlNode, wanted: Any) -> None:
        """Write an entry's value anew, and keep the comments that stood in it."""
        self._displace_anchors(entry)
        source, node = self._source, entry.node
        colon_end = source.colon_end(entry.key) if entry.key else None
        is_word = not node.entries and "\n" not in self._text[node.start : node.end]
        word_for_word = is_word and isinstance(wanted, str)
        if entry.key and colon_end and not parent.flow and not word_for_word:
            self._rewrite_lines(entry, parent, colon_end, wanted)
            return
        lead = ": " if entry.key and not colon_end else " " if node.start == node.end else ""
        for comment in source.comments(node.start, node.end).values():
            lead += f" {comment}\n" + " " * source.column(node.start)
        self._replace(node.start, node.end, lead + self._quoted_like(node, wanted))

    def _quoted_like(self, node: YamlNode, wanted: Any) -> str:
        new, quote = flow_text(wanted), self._text[node.start]
        return quote + new + quote if quote in "'\"" and new == wanted else new

    def _rewrite_lines(
        self, entry: YamlEntry, parent: YamlNode, colon_end: int, wanted: Any
    ) -> None:
        """Rewrite the value of a key in a block, where the new value may take several lines."""
        source, node, key = self._source, entry.node, entry.name or ""
        column = source.column(source.start(entry, parent))
        head, *body = self._lines((key, wanted), parent, entry, column)
        value = head[column + len(flow_text(key)) + 1 :]
        key_line_end, end = source.line_end(colon_end), source.line_end(node.end)
        old = source.bare[colon_end:key_line_end].rstrip()  # a comment after it stays in place
        if value and old:
            value = old.removesuffix(old.lstrip()) + value.lstrip()  # the spaces may align it
        self._replace(colon_end, colon_end + len(old), value)
        comments = source.comments(key_line_end, end)
        body = self._with_comments(body, node, comments, " " * (column + self._indent_step))
        self._replace(key_line_end, end, "".join("\n" + line for line in body))

    def _with_comments(
        self, lines: list[str], old: YamlNode, comments: dict[int, str], indent: str
    ) -> list[str]:
        """Put each comment of a rewritten value beside or above the entry that it described."""
        if not comments:
            return lines
        place_of = {line.partition(":")[0]: place for place, line in enumerate(lines)}
        line_ends = [self._source.line_end(entry.node.end) for entry in old.entries]
        above: list[list[str]] = [[] for _ in range(len(lines) + 1)]
        for position, comment in comments.items():
            index = bisect_left(line_ends, position)
            name = old.entries[index].name if index < len(line_ends) else None
            place = place_of.get(indent + flow_text(name))
            if place is not None and self._source.before(position):
                lines[place] += f"  {comment}"
            else:
                above[place or 0].append(indent + comment)
        return [
            line for place, first in enumerate(above) for line in first + lines[place : place + 1]
        ]

    # Block collections

    def _edit_block(self, node: YamlNode, changes: EntryChanges, depth: int) -> None:
        source, first = self._source, node.entries[0]
        column = source.column(source.start(first, node))
        top = source.line_start(source.start(first, node))
        while depth and self._is_comment(source.line_start(top - 1)):  # they describe the first
            top = source.line_start(top - 1)
        for new in changes.added.get(None, ()):
            self._insert(top, _joined(self._new_lines(new, node, first, column)))
        removed_from = removed_to = -1  # the latest run of removed lines
        for entry in node.entries:
            if entry in changes.kept:
                self._edit(entry, node, changes.kept[entry], depth + 1)
                if entry in changes.added:
                    self._add_lines(changes.added[entry], node, entry, column)
                continue
            self._displace_anchors(entry)
            start = source.line_start(source.start(entry, node))
            end = source.line_end(entry.node.end) + 1
            if start != removed_to:
                removed_from = start
            # Of the blank lines above and below a removed entry, only one stays.
            gap_above = self._text.endswith("\n\n", 0, removed_from)
            if gap_above and self._text.startswith("\n", end):
                end += 1
            elif gap_above and end == len(self._text):
                self._replace(removed_from - 1, removed_from)
            self._replace(start, end)
            removed_to = end

    def _add_lines(
        self, added: list[NewEntry], parent: YamlNode, previous: YamlEntry, column: int
    ) -> None:
        """Insert entries after a sibling, and after any comments that are indented under it."""
        source = self._source
        start, end = source.start(previous, parent), source.line_end(previous.node.end) + 1
        while self._is_comment(end) and source.indent(end) > column:
            end = source.line_end(end) + 1
        spaced = self._text.endswith("\n\n", 0, source.line_start(start))
        for new in added:
            lines = self._new_lines(new, parent, previous, column)
            is_section = parent is source.root and len(lines) > 1
            self._insert(end, "\n" * (spaced or is_section) + _joined(lines))

    def _is_comment(self, line_start: int) -> bool:
        return self._text.startswith("#", _end_of(_SPACES, self._text, line_start))

    def _new_lines(
        self, new: NewEntry, parent: YamlNode, neighbour: YamlEntry, column: int
    ) -> list[str]:
        lines = self._lines(new, parent, neighbour, column)
        if isinstance(new[1], dict) and (comment := self._moving_comments.pop(new[0], None)):
            lines[0] += f"  {comment}"
        return lines

    def _lines(
        self, new: NewEntry, parent: YamlNode, neighbour: YamlEntry, column: int
    ) -> list[str]:
        """Return an entry of a block, in brackets or not as the mappings beside it are."""
        key, value = new
        mappings = (
            entry.node
            for entries in ([neighbour], parent.entries)
            for entry in entries
            if entry.node.entries and isinstance(entry.node.value, dict)
        )
        model = next(mappings, None) if isinstance(value, dict) else None
        if key is None:
            lines = [f"- {flow_text(value)}"]
        elif parent is self._source.root:
            lines = section_lines(key, value)
        elif model and model.flow and not all(isinstance(each, dict) for each in value.values()):
            lines = [_one_line(key, value)]
        else:
            lines = list(entry_lines(key, value, 0, block=bool(model and not model.flow)))
        levels = ((len(line) - len(line.lstrip(" "))) // 2 for line in lines)
        return [
            " " * (column + level * self._indent_step) + line.lstrip(" ")
            for level, line in zip(levels, lines, strict=True)
        ]

    # Flow collections

    def _edit_flow(self, node: YamlNode, changes: EntryChanges, depth: int) -> None:
        source = self._source
        last_kept = next((entry for entry in reversed(node.entries) if entry in changes.kept), None)
        ends_in_comma = source.comma_end(node.entries[-1]) is not None
        if added := changes.added.get(None):
            first, start = node.entries[0], source.start(node.entries[0], node)
            if self._has_own_lines(first, node):
                lines = self._flow_lines(added, start, bool(last_kept) or ends_in_comma)
                self._insert(source.line_start(start), lines)
            else:
                items = ", ".join(_one_line(*new) for new in added)
                self._insert(start, items + ", " * bool(last_kept))
        kept_end = None
        for entry in node.entries:
            if entry in changes.kept:
                self._edit(entry, node, changes.kept[entry], depth + 1)
                comma = entry is not last_kept or ends_in_comma
                self._continue_flow(entry, node, changes.added.get(entry, []), comma)
                kept_end = entry.node.end
            else:
                self._remove_from_flow(entry, node, kept_end)

    def _continue_flow(
        self, entry: YamlEntry, parent: YamlNode, added: list[NewEntry], comma: bool
    ) -> None:
        """Insert entries after a kept one. ``comma`` says whether one must follow them all."""
        source, end = self._source, entry.node.end
        comma_end = source.comma_end(entry)
        if added and self._has_own_lines(entry, parent):
            self._insert(end, "" if comma_end else ",")
            lines = self._flow_lines(added, source.start(entry, parent), comma)
            self._insert(source.line_end(end) + 1, lines)
            return
        self._insert(end, "".join(f", {_one_line(*new)}" for new in added))
        if comma_end and not comma:
            self._replace(comma_end - 1, comma_end)

    def _remove_from_flow(self, entry: YamlEntry, parent: YamlNode, kept_end: int | None) -> None:
        """Remove an entry, its comma and some spaces. The last kept one ends at ``kept_end``."""
        self._displace_anchors(entry)
        source = self._source
        start, end = source.start(entry, parent), source.comma_end(entry) or entry.node.end
        if self._has_own_lines(entry, parent):
            self._replace(source.line_start(start), source.line_end(end) + 1)
        elif kept_end is not None and kept_end >= source.line_start(start):
            self._replace(self._start_of_spaces(start), end)
        else:
            self._replace(start, _end_of(_SPACES, self._text, end) if source.after(end) else end)

    def _has_own_lines(self, entry: YamlEntry, parent: YamlNode) -> bool:
        source = self._source
        shares_start = source.before(source.start(entry, parent))
        return not shares_start and source.after(entry.node.end) in ("", ",")

    def _flow_lines(self, added: list[NewEntry], below: int, comma: bool) -> str:
        indent = " " * self._source.column(below)
        return ",\n".join(indent + _one_line(*new) for new in added) + "," * comma + "\n"

    def _start_of_spaces(self, position: int) -> int:
        while self._text[position - 1] == " ":
            position -= 1
        return position
