"""Collects problems that span entries, leaving out those that merely follow from earlier ones."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from plantrel.errors import KeyPath, Problem, suggestion
from plantrel.files.document import Document
from plantrel.schema.type_users import with_user

if TYPE_CHECKING:
    from plantrel.schema.entries import Entry

_MOST_SUGGESTIONS = 50  # each compares a name with every id in the file
_ID_SECTIONS: frozenset[KeyPath] = frozenset(
    (name,)
    for name in ("stages", "types", "stations", "junctions", "edges", "variables", "process")
)


class Findings:
    """The problems found in the valid part of a document."""

    def __init__(self, document: Document, dropped: frozenset[KeyPath]) -> None:
        self.document = document
        self.dropped = dropped
        self.problems: list[Problem] = []
        self._in_types = set[tuple[KeyPath, str]]()
        self._dropped_names = {path[-1] for path in dropped}
        self._damaged = {path[:size] for path in dropped for size in range(1, len(path) + 1)}
        self._dropped_section = bool(dropped & _ID_SECTIONS)

    def add(self, path: KeyPath, code: str, message: str) -> None:
        """Record an error. One in a type counts once, however many entries use that."""
        if path[:1] != ("types",) or (path, code) not in self._in_types:
            message = with_user(self.document, path, message)
            self.problems.append(self.document.problem(path, code, message))
        self._in_types.add((path, code))

    def is_whole(self, entry: "Entry") -> bool:
        """Whether an entry and its types are all there, with nothing dropped from them."""
        return self.intact(*(path for path, _ in entry.layers), ("types", entry.spec.type or ""))

    def intact(self, *paths: KeyPath) -> bool:
        """Whether nothing was dropped from these entries, so that an absence there is real."""
        return self._damaged.isdisjoint(paths)

    def refers(self, path: KeyPath, name: str, known: Collection[str], kind: str) -> bool:
        """Check that ``name`` is one of ``known``."""
        if name in known:
            return True
        if name not in self._dropped_names and not self._dropped_section:
            patient = len(self.problems) < _MOST_SUGGESTIONS
            remedy = suggestion(name, known) if patient else "check its spelling"
            self.add(path, "unknown-id", f"there is no {kind} {name}; {remedy}")
        return False

    def distinct(self, path: KeyPath, names: Collection[str]) -> None:
        """Check that a list names nothing twice."""
        seen: set[str] = set()
        for index, name in enumerate(names):
            if name in seen:
                self.add((*path, index), "duplicate-id", f"{name} is listed twice; remove one")
            seen.add(name)
