"""Read the numbers in a table of equipment, each with its unit.

A unit in the cell counts first. Otherwise it is that of the number format or of the column.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from plantrel.errors import BadValueError, Problem
from plantrel.files.equipment.column_units import (
    DURATIONS,
    RATES,
    TIMED,
    is_flow_unit,
    is_same_flow_unit,
    says_per,
    timed_unit,
)
from plantrel.files.equipment.header import Header
from plantrel.files.equipment.headings import COUNTS, NUMBERS, SHARES
from plantrel.files.equipment.misfits import misfit
from plantrel.files.tables.cells import NOTHING, Cell
from plantrel.files.tables.decimals import with_decimal_points
from plantrel.files.tables.grid import Grid, heading_key
from plantrel.units import symbol_of

OF_TARGET = "% of target"
PERCENT = "%"
"""The unit of a capacity whose heading says only that: of what, the table does not say."""

_TIMES = re.compile(r"(\d+) ?[xX*\N{MULTIPLICATION SIGN}] ?(?=[\d.,]*\d)(?!10 ?[-^⁻⁰¹²³⁴⁵⁶⁷⁸⁹])")
_WITH_UNIT = re.compile(
    r"([-+\N{MINUS SIGN}]?[.,]?\d(?:[\d.,'\u2019]|\s(?=\d{3}))*+(?:[eE][-+]?\d+)?+)"
    r"\s*([^\d\s%:].*|1 ?/.*)"
)
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d)")
_PLAIN_SHARE = ("1", "0-1", "fraction")
_NO_UNIT = re.compile("|nos?|nr|n|off|pcs?|ea|each|units?|number|count|qty|quantity|1|k")


class Amounts:
    """The cells of the columns that hold numbers."""

    def __init__(self, grid: Grid, header: Header, decimal: str | None) -> None:
        self._grid, self._header, self.problems = grid, header, list[Problem]()
        self._keys = {c: k for k, c in header.columns.items() if k in (*NUMBERS, "configuration")}
        self._parts = {
            column: [_split(key, text) for text in grid.column(column, header.first)]
            for column, key in self._keys.items()
        }
        numbers = {column: [part[1] for part in parts] for column, parts in self._parts.items()}
        self._numbers = with_decimal_points(grid, numbers, header.first, decimal)
        self.column_units: dict[str, Cell] = {}
        for key, cell in header.units.items():
            try:
                if unit := _understood(key, cell.text):
                    self.column_units[key] = replace(cell, unit=unit)
            except BadValueError as error:
                remedy = f'--map "{header.name(key)}={key} (UNIT)" restates a unit'
                self.problems.append(cell.problem("conflict", f"{error} ({remedy})"))

    def of_row(self, row: int) -> Iterator[tuple[str, Cell]]:
        """Yield a row's numbers by key. A key may come twice, as ``3 x 50%`` gives a count too."""
        for column in self._keys:
            if (cell := Cell.at(self._grid, row, column)).text not in NOTHING:
                try:
                    yield from self._of_cell(cell, row, column)
                except BadValueError as error:
                    self.problems.append(cell.problem(error.code, str(error)))

    def _of_cell(self, cell: Cell, row: int, column: int) -> Iterator[tuple[str, Cell]]:
        key, index = self._keys[column], row - self._header.first
        if message := misfit(key, cell.text):
            raise BadValueError("bad-number", message)
        count, _, typed = self._parts[column][index]
        number = replace(cell, text=self._numbers[column][index])
        is_sized = count and (typed or number.text.endswith("%"))  # 50 x 3 could be either way
        if (count or key == "configuration") and not is_sized:
            message = f"cannot read {cell.text[:40]!r}; write it as 3 x 50% or 3 x 60 t/h"
            raise BadValueError("bad-number", message)
        if count:
            yield "count", replace(cell, text=count)
        if count and key == "count" and self._header.is_mapped(key):
            return
        key = "capacity" if count else key
        shown = self._grid.looks.units.get((self._grid.lines[row], column), "")
        of_column = self.column_units[key].unit if key in self.column_units else ""
        amount = self._amount(key, number, typed, shown, of_column)
        yield key, self._with_unit_beside(key, number, amount, row)

    def _with_unit_beside(self, key: str, number: Cell, amount: Cell, row: int) -> Cell:
        """Apply a column of units, which must agree with any unit that the amount has already."""
        column = self._header.unit_columns.get(key)
        if column is None or (unit := Cell.at(self._grid, row, column).text) in NOTHING:
            return amount
        name = self._header.unit_column_name(key)
        remedy = f'if {name} is not its unit, add --ignore "{name}"'
        is_label = key == "capacity" and not symbol_of(unit)  # flows may be in any unit
        try:
            beside = self._amount(key, number, "" if is_label else unit, unit, of_column="")
        except BadValueError as error:
            raise BadValueError(error.code, f"{error}; {remedy}") from error
        if amount.unit and not is_same_flow_unit(amount.unit, beside.unit):
            message = f"this is in {amount.unit}, but {name} says {unit}; keep one, or {remedy}"
            raise BadValueError("conflict", message)
        return beside if amount.text == number.text else amount

    def _amount(self, key: str, number: Cell, typed: str, shown: str, of_column: str) -> Cell:
        if key == "capacity" and number.text.endswith("%"):
            return number
        if key == "capacity" and typed and typed != of_column and not is_flow_unit(typed):
            message = f"{typed[:40]!r} is no unit of flow; write the capacity as 50, 50 t/h or 50%"
            raise BadValueError("bad-number", message)
        own = _understood(key, typed or shown)
        if key in RATES and own and not says_per(typed or shown):  # only a heading may omit it
            message = f"{number.text} {typed or shown} is no rate; write one as 6/y or 12 per 1e6 h"
            raise BadValueError("bad-number", message)
        is_same = is_same_flow_unit(own, of_column) if key == "capacity" else own == of_column
        if own and of_column and not is_same and not typed:
            message = f"this cell's format shows {shown}, but its column is in {of_column}; fix one"
            raise BadValueError("conflict", message)
        unit = own or of_column
        if (key in SHARES and unit) or unit == OF_TARGET:
            return replace(number, text=number.text.removesuffix("%").strip() + "%")
        return replace(number, unit=unit)


def _split(key: str, text: str) -> tuple[str, str, str]:
    """Split a cell into a count, a number and a unit, as in ``3 x 50 t/h``."""
    text, count = re.sub(r"^'(?=[=+@-])", "", text), ""  # a spreadsheet's guard
    if key in ("capacity", "configuration", "count") and (times := _TIMES.match(text)):
        count, text = times[1], text[times.end() :]
    if key in DURATIONS and (clock := _CLOCK.fullmatch(text)):
        seconds = Fraction(int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3]))
        lengths = {"h": seconds / 3600, "min": seconds / 60, "s": seconds}
        return next(("", str(x), unit) for unit, x in lengths.items() if x.denominator == 1)
    match = _WITH_UNIT.fullmatch(text) if count or key in (*TIMED, "capacity") else None
    return (count, match[1], match[2]) if match else (count, text, "")


def _understood(key: str, unit: str) -> str:
    """Return a unit as it is kept, which is nothing for a plain number, or refuse it."""
    if not unit:
        return ""
    if key in TIMED:
        if written := timed_unit(key, unit):
            return written
        examples = "min, h, d or y" if key in DURATIONS else "1/h, per year, per 1e6 h or FIT"
        raise BadValueError("bad-number", f"{key} cannot be in {unit[:40]}; use {examples}")
    if key == "capacity":
        if re.fullmatch(r"(?i)(%|percent) of (the )?target", unit):
            return OF_TARGET
        return PERCENT if unit.lower() == "percent" else unit
    if key in SHARES and unit.lower() in ("%", "percent"):
        return PERCENT
    message = f"{key} cannot be in {unit[:40]}; convert it to a plain number"
    if key in SHARES and unit not in _PLAIN_SHARE:
        raise BadValueError("conflict", f"{message} or to %")
    if key in (*COUNTS, "weibull_shape") and not _NO_UNIT.fullmatch(heading_key(unit)):
        raise BadValueError("conflict", message)
    return ""
