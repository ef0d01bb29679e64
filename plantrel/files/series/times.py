"""The times of a recorded series: numbers, timestamps, or dates and clock times in two columns."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import InputError
from plantrel.files.series.layout import SeriesLayout
from plantrel.files.series.timestamps import (
    COMPACT_STAMP,
    MINUTES_SECONDS,
    ZONE_ENDING,
    clock_hours,
    date_and_clock,
    elapsed_hours,
    spelled_out,
    with_colons,
)
from plantrel.files.tables.grid import Grid
from plantrel.units import symbol_of

_MOST_GAPS = 200
_SECOND = 1 / 3600
_BARE_CLOCK = re.compile(r"([01]?\d|2[0-3])([0-5]\d){1,2}")
_MINUTES_HEADING = re.compile(r"(?<!:)\bm(m|in)?:s")
_NO_DATE = re.compile("1899|1900")  # what spreadsheets and databases put before a bare clock time


class TimeColumn:
    """The column of times, joined with a second if one holds dates and the other clock times."""

    def __init__(self, grid: Grid, layout: SeriesLayout, column: int, first: int) -> None:
        self._grid, self._layout, self._first = grid, layout, first
        self.column, self.used, self.notes = column, [column], list[str]()
        self.cells = self._stamps(column)
        self.is_dated = layout.is_dated(column) or any(date_and_clock(self.cells[0]))
        """Whether the cells are dates or clock times, as opposed to plain numbers."""
        if pair := self._date_and_clock_columns():
            self.used, self.is_dated, self.cells = [*pair], True, self._joined(*pair)
        elif not self.is_dated and not self.unit and all(map(_BARE_CLOCK.fullmatch, self.cells)):
            self.notes.append(
                f"Times such as {self.cells[-1]} were read as plain numbers. If they are clock "
                "times, head the column Time (hhmm) or Time (hhmmss)."
            )

    @property
    def unit(self) -> str:
        """The unit of the times, or an empty text if the file does not say."""
        if self.is_dated:
            return "h"
        shown = self._grid.looks.units.get((self._grid.lines[self._first], self.column), "")
        return self._layout.time_unit(self.column) or symbol_of(shown) or ""

    def hours(self, rows: Sequence[int], order: str | None) -> Floats:
        """Return the hours from the first of these rows to each."""
        cells = [self.cells[row - self._first] for row in rows]
        if self._are_minutes_and_seconds(cells):
            return self._from_minutes_and_seconds(cells)
        hours = elapsed_hours(self._grid, cells, self.column, rows, order)
        if date_and_clock(cells[0])[0]:
            self._note_lost_hour(hours, cells, rows)
            return hours
        self._check_no_days_unread(hours, rows)
        if all(re.fullmatch(r"\d+:\d\d", cell) for cell in cells):
            title = self._layout.title(self.column).lower()
            if not re.search(r"\bh+:?m", title):
                self.notes.append(
                    f"Times such as {cells[1]} were read as hours and minutes (h:mm). If they "
                    "are minutes and seconds, head the column Time (mm:ss)."
                )
        if clock_hours(ZONE_ENDING.sub("", cells[int(hours.argmax())])) > 24:
            return hours
        return self._unwrapped(
            hours, 24, "The times have no dates, and were taken to run past midnight."
        )

    def check_whole(self, value_column: int, repeated_row: int) -> None:
        """Refuse times that repeat because the rest of each stands in a column that is not read."""
        dated = filter(self._layout.is_dated, range(self._layout.width))
        for other in sorted({*self._layout.numeric_columns(), *dated} - {value_column, *self.used}):
            before, after = self._grid.column(other, repeated_row - 1)[:2]
            if before != after and self._layout.is_headed_as_time(other):
                message = (
                    f"this time repeats while {self._layout.title(other)} moves on; "
                    "put the whole time in one column, or choose another with --time-column"
                )
                raise self._grid.error(repeated_row, self.column, "ambiguous", message)

    def running_backwards(self, row: int) -> InputError:
        """Return the error for a row whose time is before that of the row above."""
        remedy = "sort the rows, and export in UTC if the clocks changed"
        if self.is_dated and not date_and_clock(self.cells[row - self._first])[0]:
            remedy = "add the dates if a new day starts, or else sort the rows"
            if self._are_minutes_and_seconds([self.cells[row - self._first]]):
                remedy = "export the times with their hours, or else sort the rows"
        message = f"time runs backwards here; {remedy}"
        return self._grid.error(row, self.column, "out-of-range", message)

    def _stamps(self, column: int) -> list[str]:
        """Return a column, with separators put into dates and clock times that have none."""
        cells, title = self._grid.column(column, self._first), self._layout.title(column).lower()
        if form := re.search(r"\bhhmm(ss)?\b", title):
            return [with_colons(cell, len(form[0])) for cell in cells]
        if COMPACT_STAMP.fullmatch(cells[0]) and not self._layout.time_unit(column):
            # Eight or ten digits may also count seconds; then some of them will be no date.
            is_long = len(cells[0].partition(".")[0]) > 10
            if is_long or all(map(COMPACT_STAMP.fullmatch, filter(None, cells))):
                return list(map(spelled_out, cells))
        return cells

    def _date_and_clock_columns(self) -> tuple[int, int] | None:
        """Find whole days in one column and the time of day in another, one being this column."""
        layout, own = self._layout, self.column
        others = [each for each in range(layout.width) if each != own]
        clocks = [each for each in others if each == own + 1 or layout.is_headed_as_time(each)]
        clocks = [each for each in clocks if self._holds_clocks(each)]
        if clocks and self._holds_days(own):
            return own, min(clocks, key=lambda each: (each < own, abs(each - own)))
        if self._holds_clocks(own) and not re.search("(?i)elapsed", layout.title(own)):
            return next(((each, own) for each in others if self._holds_days(each)), None)
        return None

    def _holds_days(self, column: int) -> bool:
        if not date_and_clock(spelled_out(self._layout.sample(column)))[0]:
            return False
        parts = map(date_and_clock, dict.fromkeys(self._stamps(column)))
        return all(_is_midnight(clock) for _, clock in parts)

    def _holds_clocks(self, column: int) -> bool:
        sample = self._layout.sample(column)
        if date_and_clock(sample)[1] or MINUTES_SECONDS.fullmatch(sample):
            return True
        cells = self._layout.head(column)
        is_padded = len(set(map(len, cells))) == 1 and len(cells[0]) in (4, 6)
        return is_padded and "".join(cells).isdecimal() and self._is_named_time(column)

    def _is_named_time(self, column: int) -> bool:
        return self._layout.is_headed_as_time(column) and not self._layout.time_unit(column)

    def _joined(self, days: int, clocks: int) -> list[str]:
        """Return whole timestamps. A date holds until the next, as logs give it once a day."""
        split = cache(date_and_clock)
        date, joined = "", []
        for day, cell in zip(self._stamps(days), self._stamps(clocks), strict=True):
            date = split(day)[0] or day or date
            own_date, clock = split(with_colons(cell, len(cell)) if len(cell) in (4, 6) else cell)
            is_whole = own_date and not _NO_DATE.search(own_date)
            joined.append(cell if is_whole else f"{date} {clock or cell}".strip())
        return joined

    def _check_no_days_unread(self, hours: Floats, rows: Sequence[int]) -> None:
        """Refuse clock times beside days that are given as plain numbers."""
        for column in sorted(self._layout.numeric_columns()):
            title = self._layout.title(column)
            if title.lower() in ("date", "day", "datum") and np.ptp(hours) < 24:
                days = self._grid.column(column, self._first)
                if len({days[row - self._first] for row in rows}) > 1:
                    message = f"{title} holds numbers, not dates; write them as 2024-03-31"
                    raise self._grid.error(rows[0], column, "bad-number", message)

    def _are_minutes_and_seconds(self, cells: Sequence[str]) -> bool:
        """Whether the heading says so, or else the decimals do, as in 59:58.0."""
        title = self._layout.title(self.column).lower()
        if not all(map(MINUTES_SECONDS.fullmatch, cells)) or re.search(r"\bh+:?m", title):
            return False
        has_decimals = any(not cell.replace(":", "").isdecimal() for cell in cells)
        return has_decimals or bool(_MINUTES_HEADING.search(title))

    def _from_minutes_and_seconds(self, cells: Sequence[str]) -> Floats:
        if not _MINUTES_HEADING.search(self._layout.title(self.column).lower()):
            self.notes.append(
                f"Times such as {cells[1]} were read as minutes and seconds. If a spreadsheet cut "
                "off their hours, export them again in full."
            )
        parts = (cell.replace(",", ".").split(":") for cell in cells)
        seconds = np.array([60 * int(minutes) + float(rest) for minutes, rest in parts])
        hours: Floats = (seconds - seconds[0]) / 3600
        if seconds.max() > 3600:
            return hours
        return self._unwrapped(
            hours, 1, "The times have no hours, and were taken to run past 59:59."
        )

    def _unwrapped(self, hours: Floats, period: float, note: str) -> Floats:
        """Add a period wherever a clock starts again, if that step is then like the others."""
        steps = np.diff(hours)
        if (steps >= 0).all():
            return hours
        for direction in (1, -1):  # the newest row may come first
            ahead = direction * steps
            wraps = ahead < 0
            longest = min(3 * ahead.max(), period / 2 - _SECOND)
            if wraps.any() and (ahead[wraps] + period <= longest).all():
                self.notes.append(note)
                turns: Floats = direction * np.append(0.0, wraps.cumsum())
                return hours + period * turns
        return hours

    def _note_lost_hour(self, hours: Floats, cells: Sequence[str], rows: Sequence[int]) -> None:
        """Point to a step in the small hours that is one hour longer than usual."""
        steps = np.abs(np.diff(hours))
        usual = np.median(steps)
        for index in np.flatnonzero(np.abs(steps - usual - 1) < _SECOND)[:_MOST_GAPS].tolist():
            later = index + 1 if hours[index + 1] > hours[index] else index
            is_local = re.fullmatch(
                r"0?[2-4]:[\d:.,]+( ?[Aa][Mm])?", date_and_clock(cells[later])[1]
            )
            if is_local and rows[index + 1] == rows[index] + 1:
                self.notes.append(
                    f"An hour is missing before {cells[later]}, and was counted. If the clocks "
                    "went forward then, export in UTC."
                )
                return


def _is_midnight(clock: str) -> bool:
    return bool(
        re.fullmatch(r"(?i)|0?0:00(:00([.,]0+)?)?( ?(Z|UTC|[-+].*))?|12:00(:00)?\s?am", clock)
    )
