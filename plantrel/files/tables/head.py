"""Tell the head of a table, with its titles, headings and units, from its body."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from plantrel.errors import InputError
from plantrel.files.tables.cells import NOTHING, is_comment, is_data, kind_of, lacks_a_number
from plantrel.files.tables.grid import SAMPLE_ROWS, Grid
from plantrel.files.tables.headings import RULE, names_axis, names_time, names_value
from plantrel.files.tables.units import is_unit

YEAR = re.compile(r"(19[89]|20\d)\d(?![\d.,]).*")
_MOST_HEADINGS = 3
_NO_UNIT = (*NOTHING, "unit", "units")
_FORMS = "give values as numbers, and times as numbers or as 2024-03-31 14:30:00 (+01:00)"


class Head(NamedTuple):
    """Rows of a grid, by their indices. Any other row above the body is a title."""

    headings: list[int]
    units: list[int]
    body: int
    """The first row of the body."""
    record: int
    """The first that is complete enough to show what each column holds."""


def head_of_list(grid: Grid, row: int, naming: Collection[int]) -> Head:
    """Return the head around a row of headings. Rows of data fill one of the ``naming`` columns."""
    units = [above for above in range(max(row - 2, 0), row) if _holds_units(grid.rows[above])]
    body = row + 1
    for below in range(body, min(body + 2, len(grid.rows))):
        cells = {c: grid.text(below, c) for c in range(len(grid.rows[below]))}
        cells = {c: text for c, text in cells.items() if text != grid.text(row, c)}  # or merged
        is_named = any(cells.get(c, "").strip("()[]").lower() not in _NO_UNIT for c in naming)
        if is_named or any(is_data(text) and not is_unit(text) for text in cells.values()):
            break
        units.append(below)
        body += 1
    return Head([row], units, body, body)


class NumbersFinder:
    """Finds the head of a table of numbers, whose records hold at least ``least`` of them.

    A row that holds one of the ``wanted`` names is one of headings, even if they are numbers.
    """

    def __init__(self, grid: Grid, least: int, wanted: Collection[str]) -> None:
        self._grid, self._least = grid, least
        self._rows = [[cell.strip() for cell in row] for row in grid.rows[:SAMPLE_ROWS]]
        self._corner = min((_first_filled(row) for row in self._rows[-2:]), default=0)
        self._kinds = [kind_of(grid.text(i, self._corner)) for i in range(len(self._rows))]
        self._counts = [self._count(index) for index in range(len(self._rows))]
        for name in wanted:
            named = [i for i, row in enumerate(self._rows[:-1]) if name in row][:1]
            if named and not (name.isdecimal() and int(name) <= len(self._rows[-1])):
                self._counts[named[0]] = 0

    def head(self) -> Head:
        body = record = self._first_record()
        while body and self._is_spoilt(body - 1, record):
            body -= 1
        if body + 1 < len(self._rows) and self._is_numbered_heading(body):
            self._counts[body], body, record = 0, body + 1, max(record, body + 1)
        wordy = self._wordy(body, record)
        units = [index for index in wordy if _holds_units(self._rows[index])]
        headings = [index for index in wordy if index not in units][-_MOST_HEADINGS:]
        if not headings:
            headings, units = units[:1], units[1:]
        return Head(headings, [i for i in units if i >= headings[0] - 2], body, record)

    def _count(self, index: int) -> int:
        """Count a row's numbers and times. A row of headings has none, though it may hold years."""
        row, corner = self._rows[index], self._grid.text(index, self._corner)
        data = list(filter(is_data, row))
        if is_comment(corner) or (corner.endswith(":") and any(row[self._corner + 1 :])):
            return 0
        is_unlike = not set(self._kinds[index + 1 :]) <= {"word", ""}
        return 0 if names_axis(corner) and (is_unlike or all(map(YEAR.match, data))) else len(data)

    def _first_record(self) -> int:
        """Return the first row that starts a run of data, or an earlier one that is like it."""
        rows, counts = self._rows, self._counts
        runs = [i for i, n in enumerate(counts) if n >= self._least and all(counts[i + 1 : i + 3])]
        runs = runs or [i for i, n in enumerate(counts) if n >= self._least == 1]
        if not runs:
            raise self._no_records()
        run = next((index for index in runs if counts[index] > 1), runs[0])
        first = next(index for index in range(run + 1) if self._is_like(index, run))
        above = [rows[index] for index in self._wordy(first, run)]
        for row in (rows[index] for index in self._wordy(run, run) if index > first):
            is_new = row not in above and any(map(names_time, row))
            if is_new or (not above and not any(map(lacks_a_number, filter(None, row)))):
                message = (
                    "this row looks like a reading, but stands above what look like the headings; "
                    "put the headings above it, or delete it if it is no reading"
                )
                raise self._grid.error(first, 0, "ambiguous", message)
        return first

    def _is_like(self, index: int, record: int) -> bool:
        """Whether a row has its numbers and times in the same places as a record."""
        pairs = zip(map(kind_of, self._rows[index]), map(kind_of, self._rows[record]), strict=False)
        data = [(own, other) for own, other in pairs if other in ("number", "stamp")]
        return (
            self._counts[index] >= min(self._counts[record], 2)
            and self._kinds[index] == self._kinds[record]
            and all(own == other for own, other in data[:1])
            and ("stamp", "number") not in data
        )

    def _is_spoilt(self, index: int, record: int) -> bool:
        """Whether a row just above the body belongs to it, though it lacks a value."""
        row, kind, above = self._rows[index], self._kinds[record], self._wordy(index, record)
        is_lone = not any(self._rows[record][self._corner + 1 :])
        if self._kinds[index] == kind != "word" and (above or len(row) > 1 or is_lone):
            return not self._is_numbered_heading(index) and (self._counts[index] > 0 or not is_lone)
        if self._counts[index]:
            return bool(above)
        if RULE.fullmatch("".join(row)) or _holds_units(row) or not (is_lone or kind == "word"):
            return False
        # Nothing in the first column tells a heading from a record, so the words must.
        values = row if is_lone else row[self._corner + 1 :]
        if any(map(lacks_a_number, filter(None, values))) or (values and not any(values)):
            return bool(above) or any(values)
        is_adjacent = bool(above) and self._grid.lines[above[-1]] + 1 == self._grid.lines[index]
        is_named = any(map(_is_usual_heading, row)) or is_comment(row[0]) or not values
        is_headed = any(_is_usual_heading(cell) for each in above for cell in self._rows[each])
        return is_adjacent and is_headed and not is_named

    def _is_numbered_heading(self, index: int) -> bool:
        """Whether the top row is like ``Monat,2025`` above ``Jan,80``."""
        corner, values = self._grid.text(index, self._corner), self._rows[index][self._corner + 1 :]
        is_word = self._kinds[index] == "word" and not lacks_a_number(corner)
        is_named = any(values) and (is_word or (not corner and all(map(YEAR.match, values))))
        is_unlike = self._kinds[index] != self._kinds[index + 1]
        return is_named and is_unlike and not self._wordy(index, index + 1)

    def _wordy(self, stop: int, record: int) -> list[int]:
        """Return the rows before ``stop`` that could be headings of the columns of a record."""
        start = self._corner + any(self._rows[record][self._corner + 1 :])
        rows = ((i, row) for i, row in enumerate(self._rows[:stop]) if not self._counts[i])
        return [i for i, row in rows if any(row[start:]) and not RULE.fullmatch("".join(row))]

    def _no_records(self) -> InputError:
        """Point to the first cell that keeps a row from being a record."""
        for index, row in enumerate(self._rows):
            numeric = [c for c, cell in enumerate(row) if re.search(r"(?<![\w-])-?\d", cell)]
            unread = [column for column in numeric if not is_data(row[column])]
            if len(numeric) >= self._least and unread and not names_axis(row[0]):
                message = f"{row[unread[0]][:40]!r} is neither a time nor a number; {_FORMS}"
                return self._grid.error(index, unread[0], "bad-number", message)
        lacking = "no rows with a time and a value" if self._least > 1 else "no numbers"
        return self._grid.error(0, 0, "missing-value", f"found {lacking}; {_FORMS}")


def _first_filled(row: Sequence[str]) -> int:
    return next(column for column, cell in enumerate(row) if cell)


def _is_usual_heading(cell: str) -> bool:
    return names_axis(cell) or names_value(cell)


def _holds_units(row: Sequence[str]) -> bool:
    """Whether half or more of a row are units. Month and Hour may as well be headings."""
    cells = [cell.strip() for cell in row if cell.strip(" :").lower() not in _NO_UNIT]
    units = [cell for cell in cells if is_unit(cell) or re.fullmatch(r"[(\[].+[)\]]", cell)]
    is_sure = any(len(unit) < 3 or not names_axis(unit) for unit in units) or units == cells != []
    is_named = any(_is_usual_heading(cell) for cell in cells if cell not in units)
    return is_sure and not is_named and 2 * len(units) >= len(cells)
