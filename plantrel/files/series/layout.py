"""Find the headings, the columns and the first row of data in a recorded series."""

import re
from collections.abc import Sequence

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import listing, suggestion
from plantrel.files.series.cell_kinds import (
    MOST_PREAMBLE,
    NUMBER,
    is_data,
    is_stamp,
    is_wordy,
    names_time,
)
from plantrel.files.series.first_reading import first_reading
from plantrel.files.series.timestamps import COMPACT_STAMP
from plantrel.files.tables.grid import Grid, heading_key
from plantrel.units import symbol_of

_TAG_HEADINGS = ("tag", "tagname", "tag_name", "signal", "sensor", "variable")


class SeriesLayout:
    """Tells the data from the titles, headings and units above it."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._start = start = first_reading(grid)
        self._sample = [cell.strip() for cell in grid.rows[start]]
        wordy = [i for i in range(start) if is_wordy(grid.rows[i])][-3:]
        self._headers = [grid.rows[index] for index in wordy]
        self._below_headers = wordy[-1] + 1 if wordy else None
        self.width = max(map(len, self._headers or [self._sample]))

    def first_row(self, time_column: int) -> int:
        """Return where the data starts, counting earlier rows with a missing or bad cell."""
        first, rows = self._start, self._grid.rows
        if self._below_headers is not None:
            later = range(self._below_headers, first)
            return next((row for row in later if any(map(is_data, rows[row]))), first)
        while first and is_data("".join(rows[first - 1][time_column : time_column + 1])):
            first -= 1
        return first

    def repeated_headings(self) -> list[int]:
        """Return the rows that give the headings again, as at the top of each printed page."""
        rows = enumerate(self._grid.rows[self._start :], self._start)
        return [index for index, row in rows if row in self._headers]

    def check_one_table(self, time_column: int, worded: Sequence[int], last_reading: int) -> None:
        """Refuse other headings among the readings, since the columns or units may change there."""
        for index in worded:
            row = self._grid.rows[index]
            heading = "".join(row[time_column : time_column + 1])
            if self._start < index < last_reading and is_wordy(row) and names_time(heading):
                message = (
                    "other headings start here; keep one table in the file, "
                    "or delete this row if the columns and their units stay the same"
                )
                raise self._grid.error(index, time_column, "ambiguous", message)

    def sample(self, column: int) -> str:
        """Return a column's cell in the first full row."""
        return self._sample[column] if column < len(self._sample) else ""

    def is_dated(self, column: int) -> bool:
        return is_stamp(self.sample(column))

    def is_headed_as_time(self, column: int) -> bool:
        title = self.title(column)
        bracketed = re.search(r"[(\[](.*)[)\]]$", title)
        is_unit = symbol_of(bracketed[1]) if bracketed else len(title) > 1 and symbol_of(title)
        return bool(is_unit or names_time(title))

    def time_unit(self, column: int) -> str:
        """Return the unit of time that ends a column's heading, or else an empty text."""
        title = self.title(column)
        if re.search(r"(?i)\d|\b(of|per)\b", title):  # as in "Time (10 s)" or "Time of day"
            return ""
        words = heading_key(title).split("_")
        if words[-1] in ("a", "w", "y") and not title.endswith((")", "]")):
            return ""
        return symbol_of(words[-1]) or ""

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
            f"there is no column {name}; {suggestion(name, map(self.title, range(self.width)))}"
        )

    def time_column(self) -> int:
        filled = [index for index, cell in enumerate(self._sample) if is_data(cell)]
        dated = [index for index in filled if self.is_dated(index)]
        named = [index for index in filled if names_time(self.title(index))]
        headed = named or [index for index in filled if self.is_headed_as_time(index)]
        dated = dated or [index for index in headed if COMPACT_STAMP.fullmatch(self.sample(index))]
        if not dated and len(headed) != 1 and len(filled) > 2 and self._headers:
            names = listing(map(self.title, headed or filled))
            raise self._error(
                f"cannot tell which column holds the time ({names}); add --time-column"
            )
        return (dated or headed or filled)[0]

    def numeric_columns(self) -> set[int]:
        rows = self._grid.rows[self._start : self._start + MOST_PREAMBLE]
        return {
            i
            for row in rows
            for i, cell in enumerate(row[: self.width])
            if NUMBER.fullmatch(cell.strip())
        }

    def doubt_about_time(self, time: int, value: int, values: Floats) -> list[str]:
        """Return a note if the two columns could as well be the other way round."""
        steps = np.diff(values)
        if self.is_headed_as_time(time) or not ((steps > 0).all() or (steps < 0).all()):
            return []
        return [
            f"Column {self.title(time)} was taken as the time; if {self.title(value)} is, "
            "add --time-column."
        ]

    def value_column(self, used: set[int]) -> int:
        others = sorted(self.numeric_columns() - used)
        self._grid.check_width(self.width, self._start)
        if len(others) != 1:
            names = listing(map(self.title, others)) or "none is numeric"
            raise self._error(
                f"cannot tell which column holds the parameter ({names}); add --column"
            )
        return others[0]

    def check_one_signal(
        self, first: int, same_time: Sequence[tuple[int, int]], used: set[int]
    ) -> None:
        """Refuse a long table, in which the rows of several signals are mixed."""
        for column, sample in enumerate(self._sample):
            is_tag = heading_key(self.title(column)) in _TAG_HEADINGS
            if column not in used and (is_tag or (same_time and not is_data(sample))):
                cells = self._grid.column(column, first)
                mixed = any(cells[a - first] != cells[b - first] for a, b in same_time)
                if mixed or (is_tag and len(set(cells)) > 1):
                    names = listing(dict.fromkeys(cells))
                    raise self._error(f"the rows mix several signals ({names}); export just one")

    def title(self, column: int) -> str:
        cells = (row[column].strip() for row in self._headers if column < len(row))
        return " ".join(filter(None, cells)) or str(column + 1)

    def head(self, column: int) -> list[str]:
        """Return the first cells of a column's data, which are enough to tell its kind."""
        rows = self._grid.rows[self._start : self._start + MOST_PREAMBLE]
        return [row[column].strip() for row in rows if column < len(row) and row[column].strip()]

    def _error(self, message: str) -> Exception:
        return self._grid.error(max(self._start - 1, 0), 0, "ambiguous", message)
