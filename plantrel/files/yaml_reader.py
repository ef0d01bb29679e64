"""Parse YAML or JSON into a document, within fixed limits.

PyYAML's own loaders guess at scalars (``NO`` is false, ``010`` is 8), keep the last of two equal
keys and expand aliases without limit, so the document is built here from the parser's events.
"""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from plantrel.errors import InputError, Problem, input_error
from plantrel.files.document import JSON_NULL, Document, PlacedDict, PlacedList, Position
from plantrel.files.text import decode, input_name, read_bytes
from plantrel.quantities import composed

MAX_BYTES = 16 << 20
MAX_DEPTH = 32
MAX_ALIASED_VALUES = 1_000_000

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TOO_DEEP = f"nesting is deeper than the limit of {MAX_DEPTH}; check the brackets"
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)
_ODD_SPACE = re.compile(r"(?::|^ *-?)([\xa0\u2000-\u200b\u202f\u3000])")
_WHOLE_PART = re.compile(r"[-+]?[\d.,]+")
_DECIMAL_PART = re.compile(r"\d[\d.]*([eE][-+]?\d+)? ?%?")


class _PythonLoader(yaml.BaseLoader):
    """PyYAML's own parser, for where libyaml is missing, brought into line with libyaml.

    Left to itself, it refuses a tab between values and a ``?`` within brackets, and does not check
    that an escape such as ``\\U99999999`` stands for a character.
    """

    def __init__(self, text: str) -> None:
        self._stand_ins: dict[str, str] = {}
        super().__init__(text)

    def peek(self, index: int = 0) -> str:
        """Return a character to decide by. Values are copied from the text, not from this."""
        character: str = self.buffer[self.pointer + index]
        return self._stand_ins.get(character, character)

    def scan_to_next_token(self) -> None:
        super().scan_to_next_token()
        # Outside brackets, a tab where a key may start would be indentation.
        while self.peek() == "\t" and (self.flow_level or not self.allow_simple_key):
            self.forward()
            super().scan_to_next_token()

    def scan_plain(self) -> Any:
        with self._treating({"\t": " ", "?": "a"}):
            return super().scan_plain()

    def scan_plain_spaces(self, indent: int, start_mark: Any) -> Any:
        start = self.pointer
        spaces = super().scan_plain_spaces(indent, start_mark)
        tab = re.search(r"\n( *)\t", self.buffer[start : self.pointer])
        if tab and len(tab[1]) < indent:
            raise self._error("found a tab character that violates indentation", len(tab[1]))
        return spaces

    def scan_tag(self) -> Any:
        with self._treating({"\t": " "}):
            return super().scan_tag()

    def scan_block_scalar_indicators(self, start_mark: Any) -> Any:
        with self._treating({"\t": " "}):
            return super().scan_block_scalar_indicators(start_mark)

    def scan_block_scalar_ignored_line(self, start_mark: Any) -> None:
        with self._treating({"\t": " "}):
            super().scan_block_scalar_ignored_line(start_mark)

    def scan_flow_scalar_non_spaces(self, double: bool, start_mark: Any) -> Any:
        invalid = "found invalid Unicode character escape code"
        try:
            pieces = super().scan_flow_scalar_non_spaces(double, start_mark)
        except (ValueError, OverflowError) as error:
            raise self._error(invalid, self.column) from error
        if _SURROGATE.search("".join(pieces)):
            raise self._error(invalid, self.column)
        return pieces

    @contextmanager
    def _treating(self, stand_ins: dict[str, str]) -> Iterator[None]:
        """Treat some characters as others for a while."""
        self._stand_ins = stand_ins
        try:
            yield
        finally:
            self._stand_ins = {}

    def _error(self, problem: str, column: int) -> yaml.MarkedYAMLError:
        mark = self.get_mark()
        mark.column = column
        return yaml.MarkedYAMLError(problem=problem, problem_mark=mark)


_LOADER = getattr(yaml, "CBaseLoader", _PythonLoader)


def read_yaml(path: Path, encoding: str | None = None) -> Document:
    """Read and parse a file. ``encoding`` is that of a file which is not Unicode."""
    content, name = read_bytes(path, MAX_BYTES), input_name(path)
    if content.startswith(_WORKBOOKS) or path.suffix.lower() in (".csv", ".tsv"):
        with suppress(InputError):  # a plant may go by any name
            if isinstance((document := _read(content, name, encoding)).data, dict):
                return document
        message = "this is a table, not a plant file; `plantrel import` makes one from it"
        raise input_error(name, 1, 1, "wrong-type", message)
    return _read(content, name, encoding)


def _read(content: bytes, name: str, encoding: str | None) -> Document:
    text, notes = decode(content, name, encoding)
    return replace(parse_yaml(text, name), sha256=hashlib.sha256(content).hexdigest(), notes=notes)


def parse_yaml(text: str, name: str) -> Document:
    """Parse text; ``name`` is what messages call it."""
    text = composed(text)
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        column = control.start() - text.rfind("\n", 0, control.start())
        message = f"control character {control[0]!r}; remove it, or save the file as plain text"
        raise input_error(name, line, column, "encoding", message)
    tidied = _tidied(text)
    builder = _Builder(tidied, name)
    try:
        data = builder.document()
    except yaml.MarkedYAMLError as error:
        raise InputError([*builder.problems, _syntax_problem(error, tidied, name)]) from error
    return Document(name, data, problems=tuple(builder.problems), text=text)


def _tidied(text: str) -> str:
    """Respell what is harmless, but what YAML would refuse."""
    if text.lstrip().startswith("{"):  # JSON spells some characters as pairs of escapes
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
    return re.sub(r"(?m)^[ \t\xa0]+(?=#|$)", lambda blank: " " * len(blank[0]), text)


def _syntax_problem(error: yaml.MarkedYAMLError, text: str, name: str) -> Problem:
    mark = error.problem_mark or error.context_mark
    line, column = (mark.line + 1, mark.column + 1) if mark else (1, 1)
    lines = [*text.split("\n"), ""]
    if problem := _odd_space_near(error, line, lines, name):
        return problem
    for code, pattern, cause in (
        ("tab-indentation", " *\t", "is indented with a tab"),
        ("syntax", ".*\xa0", "has a non-breaking space"),
    ):
        if re.match(pattern, lines[min(line, len(lines)) - 1]):
            message = f"this line {cause}, which YAML cannot use; use spaces"
            return Problem(name, line, column, "error", code, message)
    if "nesting" in (error.problem or ""):  # the parser looks ahead, and has a limit of its own
        return Problem(name, line, column, "error", "limit", _TOO_DEEP)
    context = ""
    if error.context and error.context_mark:
        context = f" ({error.context} from line {error.context_mark.line + 1})"
    message = f"{error.problem}{context}; check the indentation, brackets and quotes"
    return Problem(name, line, column, "error", "syntax", message)


def _odd_space_near(
    error: yaml.MarkedYAMLError, line: int, lines: list[str], name: str
) -> Problem | None:
    """Find a look-alike of a space after a colon. The parser trips over it only a line later."""
    earlier = [n for n, text in enumerate(lines[: line - 1], 1) if text.strip()[:1] not in "#"]
    context = [error.context_mark.line + 1] if error.context_mark else []
    for number in sorted({*earlier[-1:], *context, line}):
        unquoted = re.sub(
            r"\"[^\"]*\"|'[^']*'|#.*",
            lambda m: "x" * len(m[0]),
            "".join(lines[number - 1 : number]),
        )
        if match := _ODD_SPACE.search(unquoted):
            return Problem(name, number, match.end(), "error", "syntax", _odd_space(match[1]))
    return None


def _odd_space(character: str) -> str:
    kind = "non-breaking" if character in "\xa0\u2007\u202f" else "special"
    return f"YAML cannot use this {kind} space (U+{ord(character):04X}); type a plain space"


def _position(event: Any) -> Position:
    mark = event.start_mark
    return mark.line + 1, mark.column + 1


class _Builder:
    """Turns parser events into placed containers, sharing whatever an alias repeats."""

    def __init__(self, text: str, name: str) -> None:
        self.problems: list[Problem] = []
        self._name, self._is_json = name, bool(re.match(r'\s*\{\s*"', text))
        self._next: Any = _LOADER(text).get_event
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0
        self._aliased = 0

    def document(self) -> Any:
        self._next()
        data = None
        while isinstance(event := self._next(), yaml.DocumentStartEvent):
            value = self._value(self._next(), 0)
            if data and value:
                raise self._error(event, "syntax", "a second document starts here; keep only one")
            data = data or value
            self._next()
        return data

    def _value(self, event: Any, depth: int) -> Any:
        kind, before = type(event), self._values
        if kind is yaml.AliasEvent:
            return self._alias(event)
        self._values += 1
        if kind is yaml.ScalarEvent:
            value: Any = self._scalar(event)
        elif depth >= MAX_DEPTH:
            raise self._error(event, "limit", _TOO_DEEP)
        elif kind is yaml.MappingStartEvent:
            value = self._mapping(depth + 1)
        else:
            value = self._sequence(depth + 1)
        if event.tag and not re.fullmatch(
            r"!|tag:yaml.org,2002:(str|int|float|bool|map|seq)", event.tag
        ):
            raise self._error(event, "syntax", "tags (!) are not read; remove it, or add quotes")
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _scalar(self, event: Any) -> str | None:
        text: str = event.value
        if event.style:  # in quotes, an escape may spell an accent by itself
            return text if text.isascii() else composed(text)
        return JSON_NULL if text == "null" and self._is_json else text or None

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            message = f"no complete anchor &{event.anchor} comes before this alias; define it first"
            raise self._error(event, "syntax", message)
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            message = f"aliases expand past the limit of {MAX_ALIASED_VALUES:,} values; use types"
            raise self._error(event, "limit", message)
        return value

    def _sequence(self, depth: int) -> PlacedList:
        items = PlacedList()
        while type(event := self._next()) is not yaml.SequenceEndEvent:
            items.places.append(_position(event))
            items.append(self._value(event, depth))
        return items

    def _mapping(self, depth: int) -> PlacedDict:
        entries = PlacedDict()
        merged: list[Any] = []
        last_key, last_event = "", None
        while type(key_event := self._next()) is not yaml.MappingEndEvent:
            key = self._value(key_event, depth)
            if not isinstance(key, str):
                raise self._error(key_event, "syntax", "a key must be text; put it in quotes")
            if not getattr(key_event, "style", None) and (odd := _ODD_SPACE.search(key)):
                line, column = _position(key_event)
                raise input_error(
                    self._name, line, column + odd.start(1), "syntax", _odd_space(odd[1])
                )
            event = self._next()
            value = self._value(event, depth)
            if value is None and _split_at_comma(last_event, key_event):
                entries[last_key] = f"{entries.get(last_key)},{key}"  # the schema names the cause
                event = key_event
            elif key == "<<" and not getattr(key_event, "style", None):
                merged += self._merge_sources(value, event)
            elif key in entries:
                first = entries.places[key][0][0]
                message = f"{key} is already given on line {first}; rename or remove one"
                self.problems += self._error(key_event, "duplicate-key", message).problems
            else:
                entries[key] = value
                entries.places[key] = _position(key_event), _position(event)
                last_key = key
            last_event = event
        for source in merged:
            for key in [key for key in source if key not in entries]:
                entries[key], entries.places[key] = source[key], source.places[key]
        return entries

    def _merge_sources(self, value: Any, event: Any) -> list[Any]:
        sources = value if isinstance(value, list) else [value]
        if not all(isinstance(source, dict) for source in sources):
            raise self._error(event, "syntax", "<< merges mappings only; write <<: *anchor")
        return sources

    def _error(self, event: Any, code: str, message: str) -> InputError:
        return input_error(self._name, *_position(event), code, message)


def _split_at_comma(value: Any, key: Any) -> bool:
    """Whether ``{a: 0,03}`` has been taken for the value ``0`` and an empty key ``03``."""
    return bool(
        {type(value), type(key)} == {yaml.ScalarEvent}
        and value.end_mark.index + 1 == key.start_mark.index
        and _WHOLE_PART.fullmatch(value.value)
        and _DECIMAL_PART.fullmatch(key.value)
    )
