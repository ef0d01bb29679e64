"""Refuse a second way to spell a name, which would silently be another stage, node or assembly."""

import re
import unicodedata
from collections.abc import Iterable

from plantrel.errors import Problem
from plantrel.files.tables.cells import Cell


class Spellings:
    """The names that have been met, each as it was first spelt."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._first = {_squeezed(name): name for name in names}

    @property
    def names(self) -> list[str]:
        return list(self._first.values())

    def settle(self, cell: Cell, problems: list[Problem]) -> str:
        """Return the first spelling of a name, and add to ``problems`` if this is another."""
        first = self._first.setdefault(_squeezed(cell.text), cell.text)
        if first != cell.text:
            message = f"there is no {cell.text}; did you mean {first}?"
            problems.append(cell.problem("unknown-id", message))
        return first


def _squeezed(name: str) -> str:
    """Return a name without its case, and without separators that do not part two digits."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<!\d)[\s_.,-]|[\s_.,-](?!\d)", "", plain)
