"""Read one parameter against time from the export of a process simulator or a historian."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import listing, suggestion
from plantrel.files.decimals import with_decimal_points
from plantrel.files.tables import Grid, heading_key, read_grid, table_source
from plantrel.files.timestamps import STAMP, elapsed_hours

_NUMBER = re.compile("[-+\N{MINUS SIGN}]?[.,]?\\d[\\d.,' \xa0\u202f\u2019]*(?:[eE][-+]?\\d+)?")
_TIME_HEADING = re.compile(
    r"(^|_)(time|timestamp|date|datetime|zeit|datum|temps|hours?)(_|$)|^t(_[hsd]|_min)?$"
)
_MOST_PREAMBLE = 200


@dataclass(frozen=True)
class Series:
    """A parameter against time, in order."""

    times: Floats
    values: Floats
    time_unit: str
    """``h`` where the file has timestamps; otherwise the file's own, which is not known."""
    skipped: int
    """The rows that have a time but no value."""


def read_series(
    source: str,
    *,
    column: str | None = None,
    time_column: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
) -> Series:
    """Read a table. Columns go by heading or 1-based number, and may be left out where obvious."""
    grid = read_grid(*table_source(source))
    layout = _Layout(grid)
    when = layout.find(time_column) if time_column else layout.time_column()
    first = layout.first_row(when)
    stamps = grid.column(when, first)
    used = {when}
    if layout.is_dated(when) and layout.is_clock(when + 1) and ":" not in stamps[0]:
        stamps = [
            f"{d} {c}".strip() for d, c in zip(stamps, grid.column(when + 1, first), strict=True)
        ]
        used.add(when + 1)
    what = layout.find(column) if column else layout.value_column(used)
    grid.check_width(layout.width, first)
    dated = layout.is_dated(when)
    numeric = {what: grid.column(what, first)} | ({} if dated else {when: stamps})
    numeric = with_decimal_points(grid, numeric, first, decimal)
    rows = [row for row, cell in enumerate(numeric[what], first) if cell]
    if len(rows) < 2:
        raise grid.error(
            first,
            what,
            "missing-value",
            "this column has fewer than two values; choose another with --column",
        )
    values = _floats(grid, numeric[what], what, rows, first)
    if dated:
        times = elapsed_hours(grid, [stamps[row - first] for row in rows], when, rows, day_first)
    else:
        times = _floats(grid, numeric[when], when, rows, first)
    steps = np.diff(times)
    if (steps <= 0).all():  # newest first
        times, values = times[::-1], values[::-1]
    elif (steps < 0).any():
        message = "time runs backwards here; sort the rows, and export in UTC if the clocks changed"
        raise grid.error(rows[int((steps < 0).argmax()) + 1], when, "out-of-range", message)
    return Series(times, values, "h" if dated else "", len(stamps) - len(rows))


def _floats(
    grid: Grid, cells: Sequence[str], column: int, rows: Sequence[int], first: int
) -> Floats:
    numbers = np.full(len(rows), np.nan)
    for place, row in enumerate(rows):
        try:
            numbers[place] = float(cells[row - first])
        except ValueError:
            break
    if not np.isfinite(numbers).all():
        row = rows[int(np.isfinite(numbers).argmin())]
        cell = grid.column(column, row)[0][:40]
        message = f"{cell!r} is not a finite number; correct it, or delete the row"
        raise grid.error(row, column, "bad-number", message)
    return numbers


def _is_data(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()) or STAMP.fullmatch(cell.strip()))


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


class _Layout:
    """Tells the data from the titles, headings and units above it."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        counts = [sum(map(_is_data, row)) for row in grid.rows[:_MOST_PREAMBLE]]
        starts = (i for i, n in enumerate(counts) if n > 1 and all(counts[i + 1 : i + 3]))
        start = next(starts, None)
        if start is None:
            message = "found no rows with a time and a value; check the separator and the numbers"
            raise grid.error(0, 0, "missing-value", message)
        self._start = start
        self._sample = [cell.strip() for cell in grid.rows[start]]
        wordy = [i for i in range(start) if not counts[i] and _filled(grid.rows[i]) > 1][-3:]
        self._headers = [grid.rows[index] for index in wordy]
        self._below_headers = wordy[-1] + 1 if wordy else None
        self.width = max(map(len, self._headers or [self._sample]))

    def first_row(self, time_column: int) -> int:
        """Return where the data starts, counting earlier rows with a missing or bad cell."""
        first, rows = self._start, self._grid.rows
        if self._below_headers is not None:
            later = range(self._below_headers, first)
            return next((row for row in later if any(map(_is_data, rows[row]))), first)
        while first and _is_data("".join(rows[first - 1][time_column : time_column + 1])):
            first -= 1
        return first

    def is_dated(self, column: int) -> bool:
        return column < len(self._sample) and bool(STAMP.fullmatch(self._sample[column]))

    def is_clock(self, column: int) -> bool:
        return column < len(self._sample) and bool(re.match(r"\d+:\d\d", self._sample[column]))

    def find(self, name: str) -> int:
        for tidy in (heading_key, lambda cell: heading_key(re.sub(r"[(\[].*", "", cell))):
            found = {
                i
                for row in self._headers
                for i, c in enumerate(row)
                if tidy(c) == heading_key(name)
            }
            if len(found) > 1:
                raise self._error(f"several columns are called {name}; give the number of one")
            if found:
                return found.pop()
        if name.isdecimal() and 1 <= int(name) <= self.width:
            return int(name) - 1
        raise self._error(
            f"there is no column {name}; {suggestion(name, map(self._title, range(self.width)))}"
        )

    def time_column(self) -> int:
        filled = [index for index, cell in enumerate(self._sample) if _is_data(cell)]
        dated = [index for index in filled if self.is_dated(index)]
        headed = [
            index for index in filled if _TIME_HEADING.search(heading_key(self._title(index)))
        ]
        return (dated or headed or filled)[0]

    def value_column(self, used: set[int]) -> int:
        rows = self._grid.rows[self._start : self._start + _MOST_PREAMBLE]
        numeric = {
            i
            for row in rows
            for i, cell in enumerate(row[: self.width])
            if _NUMBER.fullmatch(cell.strip())
        }
        others = sorted(numeric - used)
        self._grid.check_width(self.width, self._start)
        if len(others) != 1:
            names = listing(map(self._title, others)) or "none is numeric"
            raise self._error(
                f"cannot tell which column holds the parameter ({names}); add --column"
            )
        return others[0]

    def _title(self, column: int) -> str:
        cells = (row[column].strip() for row in self._headers if column < len(row))
        return " ".join(filter(None, cells)) or str(column + 1)

    def _error(self, message: str) -> Exception:
        return self._grid.error(max(self._start - 1, 0), 0, "ambiguous", message)
