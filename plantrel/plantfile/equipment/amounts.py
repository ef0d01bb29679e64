"""Read the numbers in a table of equipment, each with its unit.

A unit in the cell counts first. Otherwise it is that of the number format or of the column.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from plantrel.errors import BadValueError, Problem
from plantrel.files.tables.cells import NO_VALUE, NOTHING, SHEET_ERROR, Cell, is_yaml
from plantrel.files.tables.decimals import numbers_and_units
from plantrel.files.tables.headings import heading_key
from plantrel.files.tables.units import (
    is_flow_unit,
    is_same_unit,
    says_per,
    timed_unit,
    without_colons,
)
from plantrel.plantfile.equipment.columns import Columns
from plantrel.plantfile.equipment.keys import FAILURE_DATA, KEYS, NUMBERS, TIMED
from plantrel.quantities import parse_number
from plantrel.units import symbol_of

OF_TARGET = "% of target"
PERCENT = "%"
"""The unit of a capacity whose heading says only that: of what, the table does not say."""

_TIMES = re.compile(r"(\d+) ?[xX*\N{MULTIPLICATION SIGN}] ?(?=[\d.,]*\d)(?!10 ?[-^⁻⁰¹²³⁴⁵⁶⁷⁸⁹])")
_SPARING = re.compile(
    r"(?i)\d ?(oo|out of|of|/) ?\d|[\dn](?!e\+)[a-z ]*\+ ?\d|duty|stand-?by|spare"
)
_RANGE = re.compile(
    r"(?i)[\d.,]+(e[-+]?\d+)? ?([a-df-z%][a-z]* ?)?(-|\N{EN DASH}|to|\.\.+|±) ?[\d.,]*\d(?![⁰¹/]).*"
    r"|[<>≤≥~≈].*\d.*"
)
_INVERSE_UNIT = re.compile(r"(?i)[\d.,]+(e[-+]?\d+)? ?[a-z]+ ?-1|[\d.,]+ ?x ?10 ?-.*")
_HOURS_AND_MINUTES = re.compile(r"(?i)\d+(:| ?h ?)\d\d? ?(m|min)?")
_PLAIN_SHARE = ("1", "0-1", "fraction")
_NO_UNIT = re.compile("|nos?|nr|n|off|pcs?|ea|each|units?|number|count|qty|quantity|1|k")


class Amounts:
    """The cells of the columns that hold numbers."""

    def __init__(self, columns: Columns, decimal: str | None) -> None:
        self._table, self._columns, self.problems = columns.table, columns, list[Problem]()
        self._keys = {column: key for key, column in columns.of_key.items() if key in NUMBERS}
        self._counted = {
            column: [_count_and_amount(key, text) for text in self._table.column(column)]
            for column, key in self._keys.items()
        }
        amounts = {column: [text for _, text in pairs] for column, pairs in self._counted.items()}
        self._amounts = numbers_and_units(self._table, amounts, decimal)
        self.column_units: dict[str, Cell] = {}
        for key, cell in columns.units.items():
            try:
                if unit := _understood(key, cell.text):
                    self.column_units[key] = replace(cell, unit=unit)
            except BadValueError as error:
                remedy = f'--map "{columns.name(columns.of_key[key])}={key} (UNIT)" restates a unit'
                self.problems.append(cell.problem("conflict", f"{error} ({remedy})"))

    def of_row(self, row: int) -> Iterator[tuple[str, Cell]]:
        """Yield a row's numbers by key. A key may come twice, as ``3 x 50%`` gives a count too."""
        for column in self._keys:
            if (cell := Cell.at(self._table, row, column)).text not in NOTHING:
                try:
                    yield from self._of_cell(cell, row, column)
                except BadValueError as error:
                    self.problems.append(cell.problem(error.code, str(error)))

    def _of_cell(self, cell: Cell, row: int, column: int) -> Iterator[tuple[str, Cell]]:
        key, (numbers, units) = self._keys[column], self._amounts[column]
        count, typed = self._counted[column][row][0], units[row]
        if is_yaml(cell.text):
            if key in self.column_units or key in self._columns.unit_columns:
                message = "the unit of a column does not apply in brackets; give each value its own"
                raise BadValueError("ambiguous", message)
            yield key, cell
            return
        if fault := _misfit(key, cell.text):
            raise BadValueError("bad-number", fault)
        number = replace(cell, text=numbers[row])
        is_sized = count and (typed or number.text.endswith("%"))  # 50 x 3 could be either way
        if (count or key == "configuration") and not is_sized:
            message = f"cannot read {cell.text[:40]!r}; write it as 3 x 50% or 3 x 60 t/h"
            raise BadValueError("bad-number", message)
        if typed and not count and KEYS[key].kind not in ("duration", "rate", "flow", "volume"):
            message = f"{cell.text[:40]!r} is no {key}; give a plain number"
            raise BadValueError("bad-number", message)
        parse_number(number.text.removesuffix("%").strip())
        if count:
            yield "count", replace(cell, text=count)
        if count and key == "count" and self._columns.is_mapped(key):
            return
        key = "capacity" if count else key
        shown = self._table.shown_unit(row, column)
        of_column = self.column_units[key].unit if key in self.column_units else ""
        amount = self._amount(key, number, typed, shown, of_column)
        yield key, self._with_unit_beside(key, number, amount, row)

    def _with_unit_beside(self, key: str, number: Cell, amount: Cell, row: int) -> Cell:
        """Apply a column of units, which must agree with any unit that the amount has already."""
        column = self._columns.unit_columns.get(key)
        if column is None or (unit := Cell.at(self._table, row, column).text) in NOTHING:
            return amount
        name = self._columns.name(column)
        remedy = f'if {name} is not its unit, add --ignore "{name}"'
        is_label = key == "capacity" and not symbol_of(unit)  # flows may be in any unit
        try:
            beside = self._amount(key, number, "" if is_label else unit, unit, of_column="")
        except BadValueError as error:
            raise BadValueError(error.code, f"{error}; {remedy}") from error
        if amount.unit and not is_same_unit(amount.unit, beside.unit):
            message = f"this is in {amount.unit}, but {name} says {unit}; keep one, or {remedy}"
            raise BadValueError("conflict", message)
        return beside if amount.text == number.text else amount

    def _amount(self, key: str, number: Cell, typed: str, shown: str, of_column: str) -> Cell:
        kind = KEYS[key].kind
        if kind in ("flow", "volume") and number.text.endswith("%"):
            return replace(number, unit=OF_TARGET) if of_column == OF_TARGET else number
        if key == "capacity" and typed and typed != of_column and not is_flow_unit(typed):
            message = f"{typed[:40]!r} is no unit of flow; write the capacity as 50, 50 t/h or 50%"
            raise BadValueError("bad-number", message)
        own = _understood(key, typed or shown)
        if kind == "rate" and own and not says_per(typed or shown):  # only a heading may omit it
            message = f"{number.text} {typed or shown} is no rate; write one as 6/y or 12 per 1e6 h"
            raise BadValueError("bad-number", message)
        is_same = is_same_unit(own, of_column) if key == "capacity" else own == of_column
        if own and of_column and not is_same and not typed:
            message = f"this cell's format shows {shown}, but its column is in {of_column}; fix one"
            raise BadValueError("conflict", message)
        unit = own or of_column
        if (kind in ("share", "volume") and unit == PERCENT) or unit == OF_TARGET:
            text = number.text.removesuffix("%").strip() + "%"
            return replace(number, text=text, unit=unit if unit == OF_TARGET else "")
        return replace(number, unit=unit)


def _count_and_amount(key: str, text: str) -> tuple[str, str]:
    """Split a cell such as ``3 x 50 t/h``. Most have no count."""
    text = re.sub(r"^'(?=[=+@-])", "", text)  # a spreadsheet's guard
    if key in ("capacity", "configuration", "count") and (times := _TIMES.match(text)):
        return times[1], text[times.end() :]
    return "", without_colons(text) if KEYS[key].kind == "duration" else text


def _misfit(key: str, text: str) -> str | None:
    """Return why a cell is no number, with the remedy, if it is of a well-known kind."""
    start = f"{text[:40]!r} is no {key}"
    if SHEET_ERROR.fullmatch(text) or text.lower() in NO_VALUE:
        blank = "; a row without failure data never fails" if key in FAILURE_DATA else ""
        return f"{start}; give the value, or leave the cell blank if none applies{blank}"
    if KEYS[key].kind == "count" and _SPARING.search(text):
        return (
            f"{start}; give the number of all units, spares included, as 3 for 2+1 or 2oo3. "
            "How many are needed follows from their capacity and the target"
        )
    if _RANGE.fullmatch(text) and not _INVERSE_UNIT.fullmatch(text):
        return f"{text[:40]!r} is a range or an estimate; give one value, such as the mean"
    if KEYS[key].kind == "duration" and _HOURS_AND_MINUTES.fullmatch(text):
        return f"{start}; write it in one unit, as 1.5 h or 90 min"
    return None


def _understood(key: str, unit: str) -> str:
    """Return a unit as it is kept, which is nothing for a plain number, or refuse it."""
    if not unit:
        return ""
    kind = KEYS[key].kind
    if key in TIMED:
        if written := timed_unit(kind, unit):
            return written
        examples = "min, h, d or y" if kind == "duration" else "1/h, per year, per 1e6 h or FIT"
        raise BadValueError("bad-number", f"{key} cannot be in {unit[:40]}; use {examples}")
    if kind in ("flow", "volume"):
        if kind == "flow" and re.fullmatch(r"(?i)(%|percent) of (the )?target", unit):
            return OF_TARGET
        return PERCENT if unit.lower() == "percent" else unit
    if kind == "share" and unit.lower() in ("%", "percent"):
        return PERCENT
    message = f"{key} cannot be in {unit[:40]}; convert it to a plain number"
    if kind == "share" and unit not in _PLAIN_SHARE:
        raise BadValueError("conflict", f"{message} or to %")
    is_plain = kind == "count" or (kind == "number" and key in FAILURE_DATA)
    if is_plain and not _NO_UNIT.fullmatch(heading_key(unit)):
        raise BadValueError("conflict", message)
    return ""
