"""A table's cells: what kind of thing each holds, and where it came from."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, TypeAlias

from plantrel.errors import BadValueError, Problem
from plantrel.files.tables.grid import Grid
from plantrel.files.tables.timestamps import COMPACT_STAMP, MINUTES_SECONDS, STAMP
from plantrel.files.tables.units import is_unit
from plantrel.quantities import parse_number

NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
NO_VALUE = (*NOTHING, "n/a", "na", "n.a.", "none", "tbd", "tbc", "tba", "?", "unknown", "#n/a")
SHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#+)")
NUMBER = r"[-+\N{MINUS SIGN}]?[.,]?\d(?:[\d.,'\u2019]|\s(?=\d{3}))*+(?:[eE][-+]?\d+)?+"
_NUMBER = re.compile(rf"{NUMBER}\s?%?")
_WITH_UNIT = re.compile(rf"({NUMBER})\s*([^\d\s%:].*|1 ?/.*)")
_SPOILT = re.compile(r"(?i:nan|null|bad|error|missing|pending)|\?+|[<>~≈]?\d[\d.,OoIl]*\??")
_MONTH = re.compile(
    r"(?i)(jan(uary?)?|feb(ruary?)?|mar(ch)?|märz?|mrz|apr(il)?|ma[yi]|jun[ei]?|jul[yi]?|aug(ust)?"
    r"|sept?(ember)?|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?)\.?([- /']*\d{2,4})?|\d{4}[-/]\d\d"
)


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
        return cls(grid.text(row, column), grid.problem(row, column, "", ""))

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


def split_amount(cell: str) -> tuple[str, str]:
    """Split a cell into its number, and any unit other than a percent sign."""
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match else (cell, "")


def kind_of(cell: str) -> Literal["", "number", "stamp", "month", "word"]:
    """Say what a cell holds. A number may have a unit, and a stamp is a date, a time or both."""
    if not (cell := cell.strip()[:100]):
        return ""
    if STAMP.fullmatch(cell) or MINUTES_SECONDS.fullmatch(cell):
        return "stamp"
    if _NUMBER.fullmatch(cell) or COMPACT_STAMP.fullmatch(cell) or is_unit(split_amount(cell)[1]):
        return "number"
    return "month" if _MONTH.fullmatch(cell) else "word"


def is_data(cell: str) -> bool:
    return kind_of(cell) in ("number", "stamp")


def is_comment(cell: str) -> bool:
    """Whether a cell starts with # or //, other than in #2 or #N/A."""
    return bool(re.match(r"#(?! ?\d)|//", cell)) and not SHEET_ERROR.fullmatch(cell)


def is_yaml(cell: str) -> bool:
    """Whether a cell holds a list or a mapping, as a plant file would write it."""
    return cell[:1] + cell[-1:] in ("[]", "{}")


def lacks_a_number(cell: str) -> bool:
    """Whether a cell stands in for a number that is unknown or spoilt, as TBD and 1O0 do."""
    return cell.lower() in NO_VALUE or bool(SHEET_ERROR.fullmatch(cell) or _SPOILT.fullmatch(cell))


def _number(text: str) -> Fraction | None:
    try:
        return parse_number(text)
    except BadValueError:
        return None
