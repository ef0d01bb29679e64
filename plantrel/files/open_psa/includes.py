"""Read Open-PSA files together with those that they include, from their own folders only."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from plantrel.files.open_psa.definitions import ROOTS, contents
from plantrel.files.xml_reader import MOST_BYTES, MOST_DEPTH, XmlElement, read_xml

_MOST_INCLUDES = 2000
_ADDRESS = re.compile(r"[a-zA-Z][\w+.-]*:|//")
_POINTER = re.compile(r"(?:xpointer|element)\(((?:/(?:[\w:-]+|\*))+)\)")


class ModelFiles:
    """Some files, in which each `<include>` or XInclude is replaced by what it names."""

    def __init__(self, paths: Sequence[Path], encoding: str | None = None) -> None:
        self.paths = list[Path]()
        """Every file that was read."""
        self.notes = list[str]()
        self.roots = list[XmlElement]()
        self._encoding, self._included_bytes = encoding, 0
        self._in_the_model = set[tuple[Path, int, int]]()
        for path in paths:
            self.roots.append(root := self._read(path))
            self._expand(root, (path,), depth=1)
            root.children = list(self._not_yet_in_the_model(root.children))

    def _read(self, path: Path) -> XmlElement:
        root, notes = read_xml(path, self._encoding)
        if path not in self.paths:
            self.notes += (f"{path}: {note}" for note in notes)
        self.paths.append(path)
        return root

    def _not_yet_in_the_model(self, elements: Sequence[XmlElement]) -> Iterator[XmlElement]:
        """Let a file count once, however often it is named or included at the top level."""
        for each in elements:
            place = Path(each.file).resolve(), each.line, each.column
            if place not in self._in_the_model:
                self._in_the_model.add(place)
                yield each

    def _expand(self, parent: XmlElement, chain: tuple[Path, ...], depth: int) -> None:
        """Replace the includes below an element. The last file of the chain holds it."""
        if depth > MOST_DEPTH:
            raise parent.error("limit", f"this is nested over {MOST_DEPTH} deep; include less")
        children = list[XmlElement]()
        for child in parent.children:
            if child.tag == "include":
                if any("xml:base" in each.attributes for each in (parent, child)):
                    raise child.error("unsupported", "`xml:base` is not followed; remove it")
                path = self._target(child, chain)
                child.children = _selected(child, self._read(path))
                self._expand(child, (*chain, path), depth + 1)
                children += child.children
            else:
                self._expand(child, chain, depth + 1)
                children.append(child)
        parent.children = children

    def _target(self, include: XmlElement, chain: tuple[Path, ...]) -> Path:
        name = unquote(include["href"]) if "href" in include.attributes else include["file"]
        name = name.replace("\\", "/")
        path = chain[-1].parent / name
        real = None if _ADDRESS.match(name) or "\0" in name else Path(os.path.realpath(path))
        if real is None or not real.is_relative_to(chain[0].parent.resolve()):
            message = f"{name} is outside the folder of {chain[0].name}; copy it there"
            raise include.error("unsupported", message)
        if not os.access(real, os.R_OK) or not real.is_file():
            raise include.error("unreadable", f"there is no file {path} to read; check its name")
        if real in map(Path.resolve, chain):
            raise include.error("conflict", f"{name} would include itself; remove this include")
        self._included_bytes += real.stat().st_size
        if len(self.paths) > _MOST_INCLUDES or self._included_bytes > MOST_BYTES:
            limits = f"{_MOST_INCLUDES} files or {MOST_BYTES >> 20} MB"
            raise include.error("limit", f"the includes come to over {limits}; include less")
        return path


def _selected(include: XmlElement, root: XmlElement) -> list[XmlElement]:
    """Return the elements that an include takes from its file. Of a model, that is the content."""
    pointer = _POINTER.fullmatch(include.attributes.get("xpointer", "element(/1)"))
    if not pointer or include.attributes.get("parse", "xml") != "xml":
        message = "include XML, either whole or by a plain path such as xpointer(/opsa-mef/*)"
        raise include.error("unsupported", message)
    found = [XmlElement("", {}, root.file, 1, 1, [root])]
    for step in pointer[1].split("/")[1:]:
        numbered = (pair for parent in found for pair in enumerate(parent.children, 1))
        name = step.rpartition(":")[2]
        found = [each for number, each in numbered if name in ("*", each.tag, str(number))]
    if not found:
        raise include.error("unknown-id", f"{root.file} holds no {pointer[1]}; correct the path")
    return contents(root) if found == [root] and root.tag in ROOTS else found
