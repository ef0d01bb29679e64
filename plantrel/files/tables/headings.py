"""What stands at the top of a column, and the ways in which a user may name it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from plantrel.files.tables.cells import Cell
from plantrel.files.tables.units import is_flow_unit, split_unit
from plantrel.units import symbol_of

RULE = re.compile(r"[-=_\s]{3,}")
_TIME = re.compile(
    r"(^|_)(time|timestamp|date|datetime|zeit|uhrzeit|datum|temps|heure|elapsed|(?<!per_)hours?)"
    r"(_|$)|^t(_[hsd]|_min)?$"
)
_COUNTER = re.compile(r"(day|week|month|quarter|season|year|period|step|index|row)(_no)?|no|h")
_VALUE = re.compile(r"load|demand|flow|target|value|rate|output|power|production|throughput|last")


@dataclass(frozen=True)
class ColumnHead:
    """The headings and units of one column."""

    heading: Cell
    """The lowest heading, which may be empty."""
    texts: tuple[str, ...]
    """All its headings and rows of units, from the top down."""
    units: tuple[Cell, ...]
    """Those that stand above or below the heading."""

    @property
    def title(self) -> str:
        return " ".join(self.texts) or str(self.heading.place.column)

    @property
    def unit(self) -> str:
        """Its unit and scale, as in ``Load (MW)``, ``Load MW`` or a row of units."""
        name, unit = split_unit(self.heading.text)
        last = re.split("[ _,]", name)[-1]
        return self.units[-1].text if self.units else unit or (last if is_flow_unit(last) else "")

    @property
    def time_unit(self) -> str:
        """Its unit of time, if it has one. ``Time (10 s)`` and ``Time of day`` have none."""
        text = " ".join([self.heading.text, *(f"({unit.text})" for unit in self.units)])
        last = heading_key(text).split("_")[-1]
        is_letter = last in ("a", "w", "y") and not text.endswith((")", "]"))
        return "" if is_letter or re.search(r"(?i)\d|\b(of|per)\b", text) else symbol_of(last) or ""

    @property
    def is_time(self) -> bool:
        """Whether it is headed with a word such as Time or Date, or with a unit of time."""
        is_unit = symbol_of(self.unit) or (len(self.title) > 1 and symbol_of(self.title))
        return bool(is_unit) or names_time(self.title)


def heading_key(text: str) -> str:
    """Return a heading without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def squeezed(heading: str) -> str:
    """Return only the letters and digits of a heading, in lower case."""
    return heading_key(heading).replace("_", "")


def names_time(heading: str) -> bool:
    return bool(_TIME.search(heading_key(heading)))


def names_axis(heading: str) -> bool:
    """Whether a heading is that of times, or of something else that orders the rows."""
    name = split_unit(heading)[0]
    return names_time(name) or bool(_COUNTER.fullmatch(heading_key(name)))


def names_value(heading: str) -> bool:
    return bool(_VALUE.fullmatch(heading_key(split_unit(heading)[0])))


def columns_called(name: str, headings: Sequence[Sequence[str]]) -> list[int]:
    """Match one of each column's headings as it is written, or more loosely, or else its number."""
    for tidy in (str.split, squeezed, lambda text: squeezed(split_unit(text)[0])):
        wanted = name.split() if tidy is str.split else squeezed(name)
        if wanted and (found := [i for i, own in enumerate(headings) if wanted in map(tidy, own)]):
            return found
    number = squeezed(name).removeprefix("column")
    return [index for index in range(len(headings)) if number == str(index + 1)]
