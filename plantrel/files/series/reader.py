"""Read one parameter against time from the export of a process simulator or a historian."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import BadValueError, PlantrelError, listing
from plantrel.files.series.aligned import check_no_gaps, with_whole_headings
from plantrel.files.series.flags import is_status, may_be_off_scale, off_scale_error
from plantrel.files.series.layout import SeriesLayout
from plantrel.files.series.quality import Quality, counted
from plantrel.files.series.times import TimeColumn
from plantrel.files.tables.decimals import with_decimal_points
from plantrel.files.tables.grid import Grid, read_grid, table_source
from plantrel.units import parse_as

_MOST_REPEATS = 200


@dataclass(frozen=True)
class RecordedSeries:
    """A parameter against time, in order."""

    times: Floats
    values: Floats
    time_unit: str
    """``h`` where the file has timestamps; otherwise the unit in its heading, if there is one."""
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
    grid = _without_repeated_headings(
        with_whole_headings(read_grid(*table_source(source), encoding))
    )
    layout = SeriesLayout(grid)
    when = layout.find(time_column) if time_column else layout.time_column()
    first = layout.first_row(when)
    clock = TimeColumn(grid, layout, when, first)
    quality = Quality(grid, layout, first, clock.used)
    what = layout.find(column) if column else layout.value_column({*clock.used, *quality.coded})
    grid.check_width(layout.width, first)
    check_no_gaps(grid, first, layout.numeric_columns())

    numeric = {what: grid.column(what, first)} | ({} if clock.is_dated else {when: clock.cells})
    numeric = with_decimal_points(grid, numeric, first, decimal)
    filled = [row for row, cell in enumerate(numeric[what], first) if cell]
    rows, values, statuses = _readings(
        grid, numeric[what], what, quality.good_rows(filled, what), first
    )
    layout.check_one_table(when, list(statuses), rows[-1])
    if clock.is_dated:
        times = clock.hours(rows, dates)
    else:
        times = _finite(grid, _floats(numeric[when], rows, first), when, rows)

    steps = np.diff(times)
    repeats = np.flatnonzero(steps == 0)
    pairs = [(rows[i], rows[i + 1]) for i in repeats[:_MOST_REPEATS]]
    layout.check_one_signal(first, pairs, {what, *clock.used, *quality.columns})
    notes = [*grid.notes, *clock.notes, *quality.notes]
    notes += _skipping_notes(grid, len(clock.cells) - len(filled), list(statuses.values()), rows)
    if pairs:
        clock.check_whole(what, pairs[0][1])
        notes.append(_repeats_note(len(repeats), grid.lines[pairs[0][1]]))
    is_newest_first = bool((steps <= 0).all())
    if is_newest_first:
        times, values, rows = times[::-1], values[::-1], rows[::-1]
    elif (steps < 0).any():
        raise clock.running_backwards(rows[int((steps < 0).argmax()) + 1])
    if rows[0] != (len(grid.rows) - 1 if is_newest_first else first):
        notes.append(f"Time counts from row {grid.lines[rows[0]]}, which has the first reading.")
    if not (time_column or column or clock.is_dated):
        notes += layout.doubt_about_time(when, what, values)
    columns = f"{layout.title(what)} against {' and '.join(map(layout.title, clock.used))}"
    return RecordedSeries(times, values, clock.unit, columns, tuple(notes))


def _without_repeated_headings(grid: Grid) -> Grid:
    if not (repeats := set(SeriesLayout(grid).repeated_headings())):
        return grid
    kept = [index for index in range(len(grid.rows)) if index not in repeats]
    note = f"{counted(len(repeats), 'was', 'were')} skipped, as a repeat of the headings."
    rows, lines = [grid.rows[i] for i in kept], [grid.lines[i] for i in kept]
    return replace(grid, rows=rows, lines=lines, notes=(*grid.notes, note))


def _readings(
    grid: Grid, cells: Sequence[str], column: int, rows: Sequence[int], first: int
) -> tuple[Sequence[int], Floats, dict[int, str]]:
    """Return the rows that hold a reading, the readings, and the words in the other rows."""
    values = _floats(cells, rows, first)
    unread = np.flatnonzero(np.isnan(values)).tolist()
    worded = [i for i in unread if is_status(cells[rows[i] - first])]
    statuses = {rows[index]: cells[rows[index] - first] for index in worded}
    if worded:
        rows, values = np.delete(rows, worded).tolist(), np.delete(values, worded)
    for index in np.flatnonzero(~np.isfinite(values))[:1].tolist():
        if may_be_off_scale(cells[rows[index] - first]):
            raise off_scale_error(grid, rows[index], column)
    if len(rows) < 2:
        message = "this column has fewer than two good values; choose another with --column"
        raise grid.error(first, column, "missing-value", message)
    return rows, _finite(grid, values, column, rows), statuses


def _floats(cells: Sequence[str], rows: Sequence[int], first: int) -> Floats:
    wanted = cells if len(rows) == len(cells) else [cells[row - first] for row in rows]
    with suppress(ValueError):
        return np.fromiter(map(float, wanted), float, len(wanted))
    return np.array([*map(_float_or_nan, wanted)])


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _finite(grid: Grid, numbers: Floats, column: int, rows: Sequence[int]) -> Floats:
    if not np.isfinite(numbers).all():
        row = rows[int(np.isfinite(numbers).argmin())]
        cell = grid.column(column, row)[0][:40]
        message = f"{cell!r} is not a finite number; correct it, or delete the row"
        raise grid.error(row, column, "bad-number", message)
    return numbers


def _skipping_notes(
    grid: Grid, empty: int, statuses: Sequence[str], rows: Sequence[int]
) -> Iterator[str]:
    if empty:
        yield f"{counted(empty, 'has no value, and was', 'have no value, and were')} skipped."
    if statuses:
        words = listing((status[:40] for status in dict.fromkeys(statuses)), 4)
        yield f"{counted(len(statuses), 'was', 'were')} skipped, with {words} in place of a value."
    if (lines := grid.looks.hidden_lines) and (hidden := sum(grid.lines[r] in lines for r in rows)):
        yield f"{counted(hidden, 'is hidden, but was', 'are hidden, but were')} read."


def _repeats_note(count: int, line: int) -> str:
    return (
        f"{counted(count, 'has', 'have')} a repeated time (first in row {line}), which was read "
        "as an instant jump. If the export dropped the seconds, or the clocks went back, export "
        "with seconds and in UTC."
    )
