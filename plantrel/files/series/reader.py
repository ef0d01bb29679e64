"""Read one parameter against time from the export of a process simulator or a historian."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import BadValueError, PlantrelError, listing
from plantrel.files.series.quality import Quality, may_be_off_scale, off_scale_error
from plantrel.files.series.times import TimeColumn, time_column_of
from plantrel.files.tables.cells import is_data
from plantrel.files.tables.grid import read_grid, table_source
from plantrel.files.tables.headings import heading_key, names_time
from plantrel.files.tables.table import InputTable, table_of_numbers
from plantrel.files.tables.totals import leave_out_totals
from plantrel.files.tables.units import SCALE
from plantrel.units import parse_as

_MOST_REPEATS = 200
_TAG_HEADINGS = ("tag", "tagname", "tag_name", "signal", "sensor", "variable")


@dataclass(frozen=True)
class RecordedSeries:
    """A parameter against time, in order."""

    times: Floats
    values: Floats
    time_unit: str
    """``h`` where the file has timestamps; otherwise the unit that it gives, if any."""
    columns: str
    """Which columns were read."""
    notes: tuple[str, ...]
    """What was skipped, and what had to be assumed."""

    def length_of(self, time: float | str, option: str) -> float:
        """Return an option's length of time, which may have a unit, in the unit of the series."""
        if not isinstance(time, str):
            return time
        try:
            measure = parse_as("duration", time)
        except BadValueError as error:
            raise PlantrelError(f"{option}: {error}") from error
        if measure.kind and not self.time_unit:
            raise PlantrelError(
                f"{option} {time} has a unit, but the series does not say what its times are in; "
                "give a plain number, or head the column as in Time (min)"
            )
        return float(measure.expressed_in(self.time_unit))


def read_series(
    source: str,
    *,
    column: str | None = None,
    time_column: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> RecordedSeries:
    """Read a table. Columns go by heading or 1-based number, and may be left out where obvious."""
    table = table_of_numbers(read_grid(*table_source(source), encoding), 2, column, time_column)
    when = table.find(time_column) if time_column else time_column_of(table)
    leave_out_totals(table, [when])
    clock = TimeColumn(table, when)
    quality = Quality(table, clock.used)
    others = table.numeric_columns() - {*clock.used, *quality.coded}
    what = table.find(column) if column else table.only(others, "the parameter", "--column")
    readings = table.readings([what] if clock.is_dated else [what, when], decimal)
    rows = _good_rows(table, what, when, readings[what].values, quality)
    values, times = readings[what].values[rows], clock.times(rows, readings.get(when), dates)

    steps = np.diff(times)
    repeats = [(rows[i], rows[i + 1]) for i in np.flatnonzero(steps == 0)]
    read = {what, *clock.used, *quality.columns}
    _check_one_signal(table, repeats[:_MOST_REPEATS], read)
    if SCALE.search(unit := table.common_unit(what, readings[what].units, rows)):
        table.notes.append(f"The readings are in {unit}, and so must the limits be.")
    table.note_use(rows, read)
    table.note_unread(read)
    if repeats:
        clock.note_repeats(repeats, what)
    if is_newest_first := bool((steps <= 0).all()):
        times, values, rows = times[::-1], values[::-1], rows[::-1]
    elif (steps < 0).any():
        raise clock.running_backwards(rows[int((steps < 0).argmax()) + 1])
    if rows[0] != (len(table.rows) - 1 if is_newest_first else 0):
        line = table.lines[rows[0]]
        table.notes.append(f"Time counts from row {line}, which has the first reading.")
    value_title, *titles = (table.heads[each].title for each in (what, *clock.used))
    is_sure = time_column or column or clock.is_dated or table.heads[when].is_time
    if not is_sure and abs(np.sign(np.diff(values)).sum()) == len(steps):
        table.notes.append(
            f"Column {titles[0]} was taken as the time; if {value_title} is, add --time-column."
        )
    columns = f"{value_title} against {' and '.join(titles)}"
    return RecordedSeries(times, values, clock.unit, columns, (*table.notes, *clock.notes))


def _good_rows(
    table: InputTable, what: int, when: int, values: Floats, quality: Quality
) -> list[int]:
    """Return the rows that hold a true reading, and note the others."""
    cells = table.column(what)
    filled = [row for row, cell in enumerate(cells) if cell]
    bad, worded = quality.bad_rows(filled, what), list[int]()
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        if cells[row] and row not in bad:
            words = re.sub(r"^\[-\d+\]|^#DIV/0!$", "", cells[row])
            if may_be_off_scale(words):
                raise off_scale_error(table, row, what)
            if re.search(r"\d", words):
                raise table.no_number(row, what)
            worded.append(row)
    skipped = {*bad, *worded}
    if len(rows := [row for row in filled if row not in skipped]) < 2:
        message = "this column has fewer than two good values; choose another with --column"
        raise table.error(0, what, "missing-value", message)
    for row in (row for row in worded if row < rows[-1] and names_time(table.text(row, when))):
        message = (
            "other headings start here; keep one table in the file, "
            "or delete this row if the columns and their units stay the same"
        )
        raise table.error(row, when, "ambiguous", message)
    table.note_rows([row for row, cell in enumerate(cells) if not cell], "skipped, with no value")
    statuses = listing(dict.fromkeys(cells[row][:40] for row in worded), 4)
    table.note_rows(worded, f"skipped, with {statuses} in place of a value")
    return rows


def _check_one_signal(
    table: InputTable, same_time: Sequence[tuple[int, int]], read: Collection[int]
) -> None:
    """Refuse a long table, in which the rows of several signals are mixed."""
    for column, head in enumerate(table.heads):
        is_tag = heading_key(head.title) in _TAG_HEADINGS
        if column not in read and (is_tag or (same_time and not is_data(table.record[column]))):
            cells = table.column(column)
            if any(cells[a] != cells[b] for a, b in same_time) or (is_tag and len(set(cells)) > 1):
                names = listing(dict.fromkeys(cells))
                raise table.question(f"the rows mix several signals ({names}); export just one")
