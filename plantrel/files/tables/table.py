"""The body of a table under the heads of its columns, with a note of all that is left out."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import InputError, listing, suggestion
from plantrel.files.tables.aligned import is_reading, with_whole_headings
from plantrel.files.tables.cells import NOTHING, Cell, is_comment, kind_of
from plantrel.files.tables.decimals import numbers_and_units
from plantrel.files.tables.grid import SAMPLE_ROWS, Grid
from plantrel.files.tables.head import Head, NumbersFinder
from plantrel.files.tables.headings import RULE, ColumnHead, columns_called
from plantrel.files.tables.units import is_same_unit, is_unit, split_unit, without_colons
from plantrel.units import hours_in, symbol_of

_NO_NUMBER = "is not a finite number; correct it, or delete the row"
_SPLIT_AT_ITS_COMMA = re.compile(r"[\d. ]+(,\d+%?)*%?")


class Readings(NamedTuple):
    """A column's numbers, with NaN where a row has none, and the unit of each."""

    values: Floats
    units: list[str]

    def lengths_in(self, time_unit: str) -> Floats:
        """Return them as lengths of time. Those without a unit of time stay as they are."""
        wanted = hours_in(time_unit) or 1
        factors = {unit: float((hours_in(unit) or wanted) / wanted) for unit in set(self.units)}
        lengths: Floats = self.values * np.array([factors[unit] for unit in self.units])
        return lengths


class InputTable(Grid):
    """A grid whose rows are only those of the body."""

    def __init__(self, grid: Grid, head: Head) -> None:
        rows, lines = grid.rows[head.body :], grid.lines[head.body :]
        super().__init__(grid.name, rows, lines, grid.separator, [*grid.notes], grid.looks)
        top = sorted([*head.headings, *head.units])
        self.width = max(len(grid.rows[row]) for row in head.headings or [head.record])
        columns = range(self.width)
        self.heads = [_column_head(grid, head, column) for column in columns]
        self.record = ["".join(grid.column(c, head.record, head.record + 1)) for c in columns]
        """The first full row."""
        self._note_titles(grid, [row for row in range(head.body) if row not in top], head)
        headings = [grid.rows[row] for row in top]
        repeats = [index for index, row in enumerate(self.rows) if row in headings]
        self.leave_out(repeats, "as a repeat of the headings")

    def _note_titles(self, grid: Grid, rows: Sequence[int], head: Head) -> None:
        """Name each row above the body that is not read, but for a rule and a plain caption."""
        for row in [*rows, *head.headings[:-1]]:
            text = ", ".join(filter(None, map(str.strip, grid.rows[row])))
            is_set_off = grid.lines[row] + 1 not in grid.lines[row : row + 2]
            is_plain = not re.search(r"(?i)[\d,(/%]|\b(per|in)\b", text)
            if not (is_set_off and is_plain) and not RULE.fullmatch("".join(grid.rows[row])):
                role = "left out, as a title" if row in rows else "taken as headings"
                self.notes.append(f"Line {grid.lines[row]} is {role}: {text[:60]!r}.")

    def leave_out(self, rows: Collection[int], reason: str = "") -> None:
        """Take rows out of the body. Without a ``reason`` to note, the caller must name them."""
        if gone := set(rows):
            if reason:
                self.note_rows(sorted(gone), f"skipped, {reason}")
            self.rows = [row for index, row in enumerate(self.rows) if index not in gone]
            self.lines = [line for index, line in enumerate(self.lines) if index not in gone]

    def note_rows(self, rows: Sequence[int], what: str) -> None:
        """Note what was done with some rows, if there are any."""
        if len(rows):
            start = "1 row was" if len(rows) == 1 else f"{len(rows):,} rows were"
            self.notes.append(f"{start} {what} (first on line {self.lines[rows[0]]}).")

    def note_use(self, rows: Sequence[int], columns: Collection[int]) -> None:
        """Note the rows that are read though a workbook hides them or strikes them out."""
        looks = self.looks
        if hidden := looks.hidden_lines and sum(self.lines[r] in looks.hidden_lines for r in rows):
            start = (
                "1 row is hidden, but was"
                if hidden == 1
                else f"{hidden:,} rows are hidden, but were"
            )
            self.notes.append(f"{start} read.")
        if struck := {line for line, column in looks.struck if column in columns}:
            self.note_rows([r for r in rows if self.lines[r] in struck], "read, though struck out")

    def note_unread(self, read: Collection[int]) -> None:
        read = {*read, *(column + 1 for column in read if self.has_units_beside(column))}
        others = [column for column in range(self.width) if column not in read]
        if titles := [self.heads[c].title for c in others if any(self.column(c, 0, SAMPLE_ROWS))]:
            self.notes.append(f"These columns are not read: {listing(titles)}.")

    def comments(self, column: int) -> list[int]:
        """Return the rows that are marked as comments in a column, unless all its cells are."""
        cells = self.column(column)
        rows = [i for i, cell in enumerate(cells) if cell[:1] in "#/" and is_comment(cell)]
        return rows if any(cell[:1] not in "#/" for cell in cells) else []

    def check_width(self) -> None:
        """Refuse a row with cells beyond the headings, or one that spaces cannot line up."""
        last = max(self.numeric_columns(), default=0) if self.separator == " " else 0
        for index, row in enumerate(self.rows):
            if len(row) > self.width and "".join(row[self.width :]).strip():
                message = (
                    "this row has more cells than the header; quote cells that hold the separator"
                )
                if self.separator == ",":
                    message += ", such as numbers with a decimal comma"
                raise self.error(index, self.width, "syntax", message)
            if len(row) <= last and is_reading(row):
                message = (
                    "this row lacks a value, and spaces do not show in which column; "
                    "write Bad in the gap, or save the table as CSV"
                )
                raise self.error(index, 0, "ambiguous", message)

    def find(self, name: str) -> int:
        """Return the column that a user names by its heading or its number."""
        found = columns_called(name, [(*head.texts, " ".join(head.texts)) for head in self.heads])
        if len(found) > 1:
            raise self.question(f"several columns are called {name}; give the number of one")
        if not found:
            titles = (head.title for head in self.heads)
            raise self.question(f"there is no column {name}; {suggestion(name, titles)}")
        return found[0]

    def only(self, columns: Collection[int], what: str, option: str) -> int:
        """Return the one column that could hold something, or ask which does."""
        if len(columns) != 1:
            names = listing(self.heads[c].title for c in sorted(columns)) or "none is numeric"
            raise self.question(f"cannot tell which column holds {what} ({names}); add {option}")
        return min(columns)

    def question(self, message: str) -> InputError:
        return InputError([self.heads[0].heading.problem("ambiguous", message)])

    def no_number(self, row: int, column: int, fault: str = _NO_NUMBER) -> InputError:
        return self.error(row, column, "bad-number", f"{self.text(row, column)[:40]!r} {fault}")

    def is_dated(self, column: int) -> bool:
        return kind_of(self.record[column]) == "stamp"

    def numeric_columns(self) -> set[int]:
        tops = (self.column(column, 0, SAMPLE_ROWS) for column in range(self.width))
        return {column for column, top in enumerate(tops) if "number" in map(kind_of, top)}

    def shown_unit(self, row: int, column: int) -> str:
        """Return the unit that a workbook's number format shows."""
        return self.looks.units.get((self.lines[row], column), "")

    def has_units_beside(self, column: int) -> bool:
        cells = set(self.column(column + 1, 0, SAMPLE_ROWS)).difference(NOTHING)
        return bool(cells) and all(map(is_unit, cells))

    def readings(self, columns: Collection[int], mark: str | None) -> dict[int, Readings]:
        """Read some columns. A cell's own unit counts first, and that of its heading last."""
        split = numbers_and_units(
            self,
            {
                column: [*map(without_colons, self.column(column))]
                if self.is_dated(column)
                else self.column(column)
                for column in columns
            },
            mark,
        )
        return {column: self._readings(column, *split[column]) for column in columns}

    def _readings(self, column: int, numbers: list[str], units: list[str]) -> Readings:
        head = self.heads[column]
        stated = [split_unit(head.heading.text)[1], *(cell.text for cell in head.units)]
        for unit in filter(is_unit, stated):
            is_rival = is_unit(head.unit) and bool(symbol_of(unit)) == bool(symbol_of(head.unit))
            if is_rival and not is_same_unit(unit, head.unit):
                message = (
                    f"{head.heading.text} is said to be in {unit} and in {head.unit}; keep one"
                )
                raise InputError([head.units[-1].problem("conflict", message)])
        try:
            values = np.fromiter(map(float, numbers), float, len(numbers))
        except ValueError:
            units = ["%" if n.endswith("%") else u for n, u in zip(numbers, units, strict=True)]
            values = np.array([_float_or_nan(number.removesuffix("%")) for number in numbers])
        if unknown := {unit for unit in set(units) if unit and not is_unit(unit)} - {head.unit}:
            values[[unit in unknown for unit in units]] = np.nan
        if self.has_units_beside(column):
            units = [
                own or other for own, other in zip(units, self.column(column + 1), strict=True)
            ]
        if self.looks.units:
            units = [unit or self.shown_unit(row, column) for row, unit in enumerate(units)]
        usual = head.unit or head.time_unit
        return Readings(values, [unit or usual for unit in units])

    def common_unit(self, column: int, units: Sequence[str], rows: Sequence[int]) -> str:
        """Return the unit of some rows of a column, and refuse a second one."""
        first, *others = [unit for unit in dict.fromkeys(units[row] for row in rows) if unit] or [
            ""
        ]
        for unit in (unit for unit in others if not is_same_unit(unit, first)):
            message = f"this is in {unit}, but an earlier row is in {first}; convert one of them"
            raise self.error(next(r for r in rows if units[r] == unit), column, "conflict", message)
        return first


def table_of_numbers(grid: Grid, least: int, *wanted: str | None) -> InputTable:
    """Read a table whose rows hold ``least`` numbers or times, or more, under ``wanted`` names."""
    names = list(filter(None, wanted))
    if least == 1:
        grid = _with_whole_numbers(grid)
    grid = with_whole_headings(grid)
    table = InputTable(grid, NumbersFinder(grid, least, names).head())
    table.leave_out(table.comments(0), "as a comment")
    table.check_width()
    return table


def _with_whole_numbers(grid: Grid) -> Grid:
    """Undo the split of a lone column at its commas, which then are no separators."""
    if grid.separator not in (",", " "):
        return grid
    rows = [[grid.separator.join(row)] for row in grid.rows]
    first = next((i for i, row in enumerate(rows) if _SPLIT_AT_ITS_COMMA.fullmatch(row[0])), 0)
    is_lone = first and len(grid.rows[first - 1]) == 1
    if is_lone and all(_SPLIT_AT_ITS_COMMA.fullmatch(row[0]) for row in rows[first:]):
        return replace(grid, rows=rows, separator=";")
    return grid


def _column_head(grid: Grid, head: Head, column: int) -> ColumnHead:
    lowest = head.headings[-1] if head.headings else head.body
    filled = [row for row in head.headings if grid.text(row, column)]
    heading = Cell.at(grid, (filled or [lowest])[-1], column)
    heading = heading if filled else replace(heading, text="")
    units = []
    for row in sorted({*head.units, *range(max(lowest - 2, 0), lowest)}):
        cell = Cell.at(grid, row, column)
        text = cell.text.strip("()[] ") if row in head.units else split_unit(cell.text)[1]
        text = text or (cell.text if column > 1 else "")  # as in ``Pumps,,per year``
        is_own = text not in NOTHING and cell.text != heading.text
        if is_own and (row in head.units or (column and is_unit(text))):
            units.append(replace(cell, text=text))
    texts = (grid.text(row, column) for row in sorted([*head.headings, *head.units]))
    return ColumnHead(heading, tuple(dict.fromkeys(filter(None, texts))), tuple(units))


def _float_or_nan(cell: str) -> float:
    with suppress(ValueError):
        return float(cell)
    return np.nan
