"""What tags say by custom: P-101A and P-101B are two units, and P-101A-M belongs to the first."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

from plantrel.plantfile.register.nodes import Node

_LETTERED = re.compile(r"(.*\d)[ _-]?([A-Z])")
_SUFFIX = re.compile(r"[-_.](?=[^\W\d_])")
_OF_A_UNIT = ("capacity", "parallel_group")


def gather_by_tag(holder: Node) -> Iterator[tuple[Node, Node]]:
    """Move each part into the one beside it whose tag it extends. Yields both."""
    rows = {part.tag: part for part in holder.parts if part.has_row}
    owners = {part: owner for part in rows.values() if (owner := _owner(part, rows))}
    holder.parts = [part for part in holder.parts if part not in owners]
    inner = [*holder.parts, *owners]
    for part in inner:
        yield from gather_by_tag(part)
    for part, owner in owners.items():
        owner.parts.append(part)
        yield part, owner


def _owner(part: Node, rows: dict[str, Node]) -> Node | None:
    if any(key in part.item.cells for key in _OF_A_UNIT):
        return None
    starts = (part.tag[: cut.start()] for cut in reversed([*_SUFFIX.finditer(part.tag)]))
    return next((rows[s] for s in starts if s in rows and re.search(r"\d", s)), None)


def shorten_names(holder: Node, outer: Sequence[str] = ()) -> None:
    """Take from each tag a start that its path repeats, unless that would confuse two parts."""
    path = (holder.tag, *outer)
    names = {part: _without_start(part.tag, path) for part in holder.parts if part.has_row}
    taken = Counter([*names.values(), *(part.tag for part in holder.parts)])
    for part in holder.parts:
        if part in names and taken[names[part]] == 1:
            part.name = names[part]
        shorten_names(part, path)


def _without_start(tag: str, path: Sequence[str]) -> str:
    ends = (len(start) for start in path if tag.startswith(start))
    return next((tag[end + 1 :] for end in ends if _SUFFIX.match(tag, end)), tag)


def stem_of(name: str) -> str | None:
    """Return a name without the letter of its unit, if it has one."""
    return match[1] if (match := _LETTERED.fullmatch(name)) else None


def lettered_sets(nodes: Sequence[Node]) -> dict[str, list[Node]]:
    """Return, by their stem, the units whose tags differ only in A, B, C and so on."""
    found = defaultdict[str, list[Node]](list)
    for node in sorted(nodes, key=lambda node: node.name[-1]):
        if node.has_row and (stem := stem_of(node.name)):
            found[stem].append(node)
    letters = {stem: "".join(unit.name[-1] for unit in units) for stem, units in found.items()}
    return {
        stem: units
        for stem, units in found.items()
        if len(units) > 1 and ascii_uppercase.startswith(letters[stem])
    }


def without_letter(node: Node, letter: str) -> Node:
    """Return a copy of a unit in which no part's name, and no label, ends in the unit's letter."""
    parts = [without_letter(part, letter) for part in node.parts]
    taken = {part.name for part in parts}
    for part in parts:
        if part.name.endswith(letter) and (stem := stem_of(part.name)) and stem not in taken:
            part.name = stem
            taken.add(stem)
    cells = dict(node.item.cells)
    if label := cells.get("label"):
        cells["label"] = replace(label, text=re.sub(rf"([ -]|(?<=\d)){letter}$", "", label.text))
    return replace(node, item=replace(node.item, cells=cells), parts=parts)
