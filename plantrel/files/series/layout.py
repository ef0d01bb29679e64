"""Find the headings, the columns and the first row of data in a recorded series."""

import re
from collections.abc import Sequence

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import listing, suggestion
from plantrel.files.series.timestamps import COMPACT_STAMP, STAMP
from plantrel.files.tables.grid import Grid, heading_key
from plantrel.units import symbol_of

_NUMBER = re.compile("[-+\N{MINUS SIGN}]?[.,]?\\d[\\d.,' \xa0\u202f\u2019]*(?:[eE][-+]?\\d+)?")
_TIME_HEADING = re.compile(
    r"(^|_)(time|timestamp|date|datetime|zeit|uhrzeit|datum|temps|heure|elapsed|(?<!per_)hours?)"
    r"(_|$)|^t(_[hsd]|_min)?$"
)
_TAG_HEADINGS = ("tag", "tagname", "tag_name", "signal", "sensor", "variable")
_MOST_PREAMBLE = 200


def _is_data(cell: str) -> bool:
    return any(form.fullmatch(cell.strip()) for form in (_NUMBER, STAMP, COMPACT_STAMP))


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


class SeriesLayout:
    """Tells the data from the titles, headings and units above it."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        counts = [
            0 if _TIME_HEADING.search(heading_key(row[0])) else sum(map(_is_data, row))
            for row in grid.rows[:_MOST_PREAMBLE]
        ]
        starts = (i for i, n in enumerate(counts) if n > 1 and all(counts[i + 1 : i + 3]))
        start = next(starts, None)
        if start is None:
            message = (
                "found no rows with a time and a value; "
                "give times as numbers or as 2024-03-31 14:30:00 "
                "(+01:00), and values without units"
            )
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

    def sample(self, column: int) -> str:
        """Return a column's cell in the first full row."""
        return self._sample[column] if column < len(self._sample) else ""

    def is_dated(self, column: int) -> bool:
        return bool(STAMP.fullmatch(self.sample(column)))

    def is_headed_as_time(self, column: int) -> bool:
        title = self.title(column)
        bracketed = re.search(r"[(\[](.*)[)\]]$", title)
        is_unit = symbol_of(bracketed[1]) if bracketed else len(title) > 1 and symbol_of(title)
        return bool(is_unit or _TIME_HEADING.search(heading_key(title)))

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
        filled = [index for index, cell in enumerate(self._sample) if _is_data(cell)]
        dated = [index for index in filled if self.is_dated(index)]
        named = [index for index in filled if _TIME_HEADING.search(heading_key(self.title(index)))]
        headed = named or [index for index in filled if self.is_headed_as_time(index)]
        dated = dated or [index for index in headed if COMPACT_STAMP.fullmatch(self.sample(index))]
        if not dated and len(headed) != 1 and len(filled) > 2 and self._headers:
            names = listing(map(self.title, headed or filled))
            raise self._error(
                f"cannot tell which column holds the time ({names}); add --time-column"
            )
        return (dated or headed or filled)[0]

    def numeric_columns(self) -> set[int]:
        rows = self._grid.rows[self._start : self._start + _MOST_PREAMBLE]
        return {
            i
            for row in rows
            for i, cell in enumerate(row[: self.width])
            if _NUMBER.fullmatch(cell.strip())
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
            if column not in used and (is_tag or (same_time and not _is_data(sample))):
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
        rows = self._grid.rows[self._start : self._start + _MOST_PREAMBLE]
        return [row[column].strip() for row in rows if column < len(row) and row[column].strip()]

    def _error(self, message: str) -> Exception:
        return self._grid.error(max(self._start - 1, 0), 0, "ambiguous", message)
