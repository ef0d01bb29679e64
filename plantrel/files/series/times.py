"""The times of a recorded series: numbers, timestamps, or dates and clock times in two columns."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import InputError
from plantrel.files.tables.cells import is_data
from plantrel.files.tables.grid import SAMPLE_ROWS
from plantrel.files.tables.headings import names_time
from plantrel.files.tables.table import InputTable, Readings
from plantrel.files.tables.timestamps import (
    COMPACT_STAMP,
    MINUTES_SECONDS,
    ZONE_ENDING,
    clock_hours,
    date_and_clock,
    elapsed_hours,
    spelled_out,
    with_colons,
)
from plantrel.units import symbol_of

_MOST_GAPS = 200
_SECOND = 1 / 3600
_BARE_CLOCK = re.compile(r"([01]?\d|2[0-3])([0-5]\d){1,2}")
_MINUTES = re.compile(r"(?<!:)\bm(m|in)?:s")
_HOURS = re.compile(r"\bh+:?m")
_DAYS = ("date", "day", "datum")
_SMALL_HOURS = re.compile(r"0?[2-4]:[\d:.,]+( ?[Aa][Mm])?")
_MIDNIGHT = re.compile(r"(?i)|0?0:00(:00([.,]0+)?)?( ?(Z|UTC|[-+].*))?|12:00(:00)?\s?am")
_NO_DATE = re.compile("1899|1900")  # what spreadsheets and databases put before a bare clock time


def time_column_of(table: InputTable) -> int:
    """Return the column of timestamps, or else the one that is headed as a time, or the first."""
    filled = [column for column, cell in enumerate(table.record) if is_data(cell)]
    headed = [c for c in filled if names_time(table.heads[c].title)]
    headed = headed or [c for c in filled if table.heads[c].is_time]
    dated = [c for c in filled if table.is_dated(c)]
    dated = dated or [c for c in headed if COMPACT_STAMP.fullmatch(table.record[c])]
    if not dated and len(filled) > 2 and any(head.texts for head in table.heads):
        return table.only(headed or filled, "the time", "--time-column")
    return (dated or headed or filled)[0]


class TimeColumn:
    """The column of times, joined with a second if one holds dates and the other clock times."""

    def __init__(self, table: InputTable, column: int) -> None:
        self._table, self._column, self._title = table, column, table.heads[column].title.lower()
        self.used, self._cells = [column], self._stamps(column)
        self.is_dated = table.is_dated(column) or any(date_and_clock(self._cells[0]))
        """Whether the cells are dates or clock times, as opposed to plain numbers."""
        if pair := self._date_and_clock_columns():
            self.used, self.is_dated, self._cells = [*pair], True, self._joined(*pair)
        self.unit = "h"
        """That of the times once they are read, or an empty text if the file does not say."""
        self.notes: list[str] = []

    def times(self, rows: Sequence[int], numbers: Readings | None, order: str | None) -> Floats:
        """Return the times of some rows: the column's ``numbers``, or the hours from the first."""
        cells = [self._cells[row] for row in rows]
        if numbers:
            return self._plain(numbers, rows, cells)
        if self._are_minutes_and_seconds(cells):
            return self._from_minutes_and_seconds(cells)
        hours = elapsed_hours(cells, order, lambda i, *why: self._error(rows[i], *why))
        if date_and_clock(cells[0])[0]:
            self._note_lost_hour(hours, cells, rows)
            return hours
        self._check_no_days_unread(hours, rows)
        if all(re.fullmatch(r"\d+:\d\d", c) for c in cells) and not _HOURS.search(self._title):
            self.notes.append(
                f"Times such as {cells[-1]} were read as hours and minutes (h:mm). If they "
                "are minutes and seconds, head the column Time (mm:ss)."
            )
        if clock_hours(ZONE_ENDING.sub("", cells[int(hours.argmax())])) > 24:
            return hours
        return self._unwrapped(hours, 24, "no dates, and were taken to run past midnight")

    def _plain(self, numbers: Readings, rows: Sequence[int], cells: Sequence[str]) -> Floats:
        self.unit = self._table.heads[self._column].time_unit
        self.unit = self.unit or symbol_of(numbers.units[rows[0]]) or ""
        times: Floats = numbers.lengths_in(self.unit)[rows]
        for index in np.flatnonzero(~np.isfinite(times)).tolist():
            raise self._table.no_number(rows[index], self._column)
        if not self.unit and all(map(_BARE_CLOCK.fullmatch, cells)):
            self.notes.append(
                f"Times such as {cells[-1]} were read as plain numbers. If they are clock "
                "times, head the column Time (hhmm) or Time (hhmmss)."
            )
        return times

    def note_repeats(self, repeats: Sequence[tuple[int, int]], value_column: int) -> None:
        """Note times that repeat, or refuse them if the rest of each is in another column."""
        table, (before, after) = self._table, repeats[0]
        for column, head in enumerate(table.heads):
            is_other = column not in (value_column, *self.used) and is_data(table.record[column])
            if (
                is_other
                and head.is_time
                and table.text(before, column) != table.text(after, column)
            ):
                message = (
                    f"this time repeats while {head.title} moves on; "
                    "put the whole time in one column, or choose another with --time-column"
                )
                raise self._error(after, "ambiguous", message)
        start = "1 row has" if len(repeats) == 1 else f"{len(repeats):,} rows have"
        self.notes.append(
            f"{start} a repeated time (first in row {table.lines[after]}), which was read as an "
            "instant jump. If the export dropped the seconds, or the clocks went back, export "
            "with seconds and in UTC."
        )

    def running_backwards(self, row: int) -> InputError:
        """Return the error for a row whose time is before that of the row above."""
        remedy = "sort the rows, and export in UTC if the clocks changed"
        if self.is_dated and not date_and_clock(self._cells[row])[0]:
            remedy = "add the dates if a new day starts, or else sort the rows"
            if self._are_minutes_and_seconds([self._cells[row]]):
                remedy = "export the times with their hours, or else sort the rows"
        return self._error(row, "out-of-range", f"time runs backwards here; {remedy}")

    def _error(self, row: int, code: str, message: str) -> InputError:
        return self._table.error(row, self._column, code, message)

    def _stamps(self, column: int) -> list[str]:
        """Return a column, with separators put into dates and clock times that have none."""
        cells, head = self._table.column(column), self._table.heads[column]
        if form := re.search(r"\bhhmm(ss)?\b", head.title.lower()):
            return [with_colons(cell, len(form[0])) for cell in cells]
        if COMPACT_STAMP.fullmatch(cells[0]) and not head.time_unit:
            # Eight or ten digits may also count seconds; then some of them will be no date.
            is_long = len(cells[0].partition(".")[0]) > 10
            if is_long or all(map(COMPACT_STAMP.fullmatch, filter(None, cells))):
                return list(map(spelled_out, cells))
        return cells

    def _date_and_clock_columns(self) -> tuple[int, int] | None:
        """Find whole days in one column and the time of day in another, one being this column."""
        table, own = self._table, self._column
        others = [each for each in range(table.width) if each != own]
        clocks = [each for each in others if each == own + 1 or table.heads[each].is_time]
        clocks = [each for each in clocks if self._holds_clocks(each)]
        if clocks and self._holds_days(own):
            return own, min(clocks, key=lambda each: (each < own, abs(each - own)))
        if self._holds_clocks(own) and "elapsed" not in self._title:
            return next(((each, own) for each in others if self._holds_days(each)), None)
        return None

    def _holds_days(self, column: int) -> bool:
        if not date_and_clock(spelled_out(self._table.record[column]))[0]:
            return False
        parts = map(date_and_clock, dict.fromkeys(self._stamps(column)))
        return all(_MIDNIGHT.fullmatch(clock) for _, clock in parts)

    def _holds_clocks(self, column: int) -> bool:
        sample = self._table.record[column]
        if date_and_clock(sample)[1] or MINUTES_SECONDS.fullmatch(sample):
            return True
        head, cells = self._table.heads[column], self._table.column(column, 0, SAMPLE_ROWS)
        is_padded = set(map(len, filter(None, cells))) in ({4}, {6}) and "".join(cells).isdecimal()
        return is_padded and head.is_time and not head.time_unit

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
        table = self._table
        for column in sorted(table.numeric_columns()) if np.ptp(hours) < 24 else ():
            title = table.heads[column].title
            if title.lower() in _DAYS and len({table.text(row, column) for row in rows}) > 1:
                message = f"{title} holds numbers, not dates; write them as 2024-03-31"
                raise table.error(rows[0], column, "bad-number", message)

    def _are_minutes_and_seconds(self, cells: Sequence[str]) -> bool:
        """Whether the heading says so, or else the decimals do, as in 59:58.0."""
        if not all(map(MINUTES_SECONDS.fullmatch, cells)) or _HOURS.search(self._title):
            return False
        has_decimals = any(not cell.replace(":", "").isdecimal() for cell in cells)
        return has_decimals or bool(_MINUTES.search(self._title))

    def _from_minutes_and_seconds(self, cells: Sequence[str]) -> Floats:
        if not _MINUTES.search(self._title):
            self.notes.append(
                f"Times such as {cells[1]} were read as minutes and seconds. If a spreadsheet cut "
                "off their hours, export them again in full."
            )
        parts = (cell.replace(",", ".").split(":") for cell in cells)
        seconds = np.array([60 * int(minutes) + float(rest) for minutes, rest in parts])
        hours: Floats = (seconds - seconds[0]) / 3600
        if seconds.max() > 3600:
            return hours
        return self._unwrapped(hours, 1, "no hours, and were taken to run past 59:59")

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
                self.notes.append(f"The times have {note}.")
                turns: Floats = direction * np.append(0.0, wraps.cumsum())
                return hours + period * turns
        return hours

    def _note_lost_hour(self, hours: Floats, cells: Sequence[str], rows: Sequence[int]) -> None:
        """Point to a step in the small hours that is one hour longer than usual."""
        steps = np.abs(np.diff(hours))
        usual = np.median(steps)
        for index in np.flatnonzero(np.abs(steps - usual - 1) < _SECOND)[:_MOST_GAPS].tolist():
            later = index + 1 if hours[index + 1] > hours[index] else index
            is_local = _SMALL_HOURS.fullmatch(date_and_clock(cells[later])[1])
            if is_local and rows[index + 1] == rows[index] + 1:
                self.notes.append(
                    f"An hour is missing before {cells[later]}, and was counted. If the clocks "
                    "went forward then, export in UTC."
                )
                return
