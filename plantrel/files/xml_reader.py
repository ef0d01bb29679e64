"""Read XML into elements that remember their place. No entity is expanded, and nothing fetched."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from plantrel.errors import InputError, Problem, Severity, input_error
from plantrel.files.text import decode, input_name, read_bytes

MOST_BYTES, MOST_DEPTH = 64 << 20, 100

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml\s[^>]*encoding\s*=\s*[\"'](?!(?i:utf))([\w.-]+)")
_ENTITY = re.compile(
    r"<!--.*?-->|<!\[CDATA\[.*?]]>|(&(?!(?:lt|gt|amp|quot|apos);)\w[\w.-]*;)", re.S
)
_NO_ENTITIES = "entities are not expanded; write their text out"


@dataclass(eq=False)
class XmlElement:
    """One element, with its own text. Its names lack the prefix of its namespace."""

    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    column: int
    children: list["XmlElement"] = field(default_factory=list)
    text: str = ""

    def problem(self, code: str, message: str, severity: Severity = "error") -> Problem:
        return Problem(self.file, self.line, self.column, severity, code, message)

    def error(self, code: str, message: str) -> InputError:
        return InputError([self.problem(code, message)])

    def __getitem__(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.error("missing-key", f"<{self.tag}> has no `{attribute}`; add it")
        return value


def read_xml(path: Path, encoding: str | None = None) -> tuple[XmlElement, tuple[str, ...]]:
    """Return the root of a file, and what had to be assumed in order to read it."""
    name, content = input_name(path), read_bytes(path, MOST_BYTES)
    declared = _DECLARED_ENCODING.match(content)
    text, notes = decode(content, name, encoding or (declared[1].decode() if declared else None))
    return _parse(_DECLARATION.sub(lambda found: re.sub(".", " ", found[0]), text), name), notes


def _parse(text: str, name: str) -> XmlElement:
    parser, stack = expat.ParserCreate(), [XmlElement("", {}, name, 1, 1)]

    def refuse(code: str, message: str) -> NoReturn:
        line, column = parser.CurrentLineNumber, parser.CurrentColumnNumber + 1
        raise input_error(name, line, column, code, message)

    def start(full_tag: str, written: dict[str, str]) -> None:
        if len(stack) > MOST_DEPTH:
            refuse("limit", f"this is nested over {MOST_DEPTH} deep; name some of its parts")
        prefix, _, tag = full_tag.rpartition(":")
        attributes = {key.removeprefix(f"{prefix}:"): value for key, value in written.items()}
        place = parser.CurrentLineNumber, parser.CurrentColumnNumber + 1
        stack[-1].children.append(element := XmlElement(tag, attributes, name, *place))
        stack.append(element)

    def add_text(more: str) -> None:
        stack[-1].text += more if stack[-1].text else more.lstrip()

    # Where a DTD might define an entity, the parser would pass over it without a word.
    if entity := next((found for found in _ENTITY.finditer(text) if found[1]), None):
        line = text.count("\n", 0, entity.start()) + 1
        raise input_error(name, line, 1, "unsupported", f"{entity[1][:40]}: {_NO_ENTITIES}")
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, add_text
    parser.EndElementHandler = lambda _: stack.pop()
    parser.EntityDeclHandler = lambda *_: refuse("unsupported", _NO_ENTITIES)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        message = f"this is not XML: {expat.ErrorString(error.code)}; check the tags around here"
        raise input_error(name, error.lineno, error.offset + 1, "syntax", message) from error
    return stack[0].children[0]
