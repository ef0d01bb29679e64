"""Find the headings, the columns and the first row of data in a recorded series."""

import re
from collections.abc import Sequence

from plantrel.errors import listing, suggestion
from plantrel.files.tables import Grid, heading_key
from plantrel.files.timestamps import STAMP

_NUMBER = re.compile("[-+\N{MINUS SIGN}]?[.,]?\\d[\\d.,' \xa0\u202f\u2019]*(?:[eE][-+]?\\d+)?")
_TIME_HEADING = re.compile(
    r"(^|_)(time|timestamp|date|datetime|zeit|datum|temps|elapsed|hours?)(_|$)|^t(_[hsd]|_min)?$"
)
_TAG_HEADINGS = ("tag", "tagname", "tag_name", "signal", "sensor", "variable")
_MOST_PREAMBLE = 200


def _is_data(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()) or STAMP.fullmatch(cell.strip()))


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
            f"there is no column {name}; {suggestion(name, map(self.title, range(self.width)))}"
        )

    def time_column(self) -> int:
        filled = [index for index, cell in enumerate(self._sample) if _is_data(cell)]
        dated = [index for index in filled if self.is_dated(index)]
        headed = [index for index in filled if _TIME_HEADING.search(heading_key(self.title(index)))]
        if not dated and len(headed) != 1 and len(filled) > 2 and self._headers:
            names = listing(map(self.title, headed or filled))
            raise self._error(
                f"cannot tell which column holds the time ({names}); add --time-column"
            )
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
            names = listing(map(self.title, others)) or "none is numeric"
            raise self._error(
                f"cannot tell which column holds the parameter ({names}); add --column"
            )
        return others[0]

    def check_one_signal(self, first: int, same_time: Sequence[tuple[int, int]]) -> None:
        """Refuse a long table, in which the rows of several signals are mixed."""
        for column, sample in enumerate(self._sample):
            is_tag = heading_key(self.title(column)) in _TAG_HEADINGS
            if is_tag or (same_time and not _is_data(sample)):
                cells = self._grid.column(column, first)
                mixed = any(cells[a - first] != cells[b - first] for a, b in same_time)
                if mixed or (is_tag and len(set(cells)) > 1):
                    names = listing(dict.fromkeys(cells))
                    raise self._error(f"the rows mix several signals ({names}); export just one")

    def title(self, column: int) -> str:
        cells = (row[column].strip() for row in self._headers if column < len(row))
        return " ".join(filter(None, cells)) or str(column + 1)

    def _error(self, message: str) -> Exception:
        return self._grid.error(max(self._start - 1, 0), 0, "ambiguous", message)
