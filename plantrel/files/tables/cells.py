"""A table's value, with the place that it came from."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from plantrel.errors import BadValueError, Problem
from plantrel.files.tables.grid import Grid
from plantrel.quantities import parse_number

NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


@dataclass(frozen=True)
class Cell:
    """A value, and where it stands."""

    text: str
    place: Problem
    """A problem without a message, at the cell."""
    unit: str = ""
    """That of a time, a rate or a flow, wherever the table gave it."""

    @classmethod
    def at(cls, grid: Grid, row: int, column: int) -> "Cell":
        cells = grid.rows[row]
        text = cells[column].strip() if column < len(cells) else ""
        return cls(text, grid.problem(row, column, "", ""))

    @property
    def number(self) -> Fraction | None:
        """Its value, if it is a plain number."""
        return _number(self.text)

    def equals(self, other: "Cell") -> bool:
        """Whether two cells say the same, as 50 and 50.0 do."""
        if self.text.endswith("%") != other.text.endswith("%"):
            return False
        one, two = (_number(cell.text.removesuffix("%")) for cell in (self, other))
        return self.text == other.text or (one is not None and one == two)

    def problem(self, code: str, message: str) -> Problem:
        return replace(self.place, code=code, message=message)

    def warning(self, code: str, message: str) -> Problem:
        return replace(self.problem(code, message), severity="warning")


TableRow: TypeAlias = dict[str, Cell]
"""The filled cells of a row, by their keys."""


def _number(text: str) -> Fraction | None:
    try:
        return parse_number(text)
    except BadValueError:
        return None
