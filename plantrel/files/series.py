"""Read one parameter against time from the export of a process simulator or a historian."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Floats
from plantrel.files.decimals import with_decimal_points
from plantrel.files.series_layout import SeriesLayout
from plantrel.files.tables import Grid, read_grid, table_source
from plantrel.files.timestamps import elapsed_hours

_MOST_REPEATS = 200


@dataclass(frozen=True)
class RecordedSeries:
    """A parameter against time, in order."""

    times: Floats
    values: Floats
    time_unit: str
    """``h`` where the file has timestamps; otherwise the file's own, which is not known."""
    skipped: int
    """The rows that have a time but no value."""
    columns: str
    """Which columns were read."""


def read_series(
    source: str,
    *,
    column: str | None = None,
    time_column: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> RecordedSeries:
    """Read a table. Columns go by heading or 1-based number, and may be left out where obvious."""
    grid = read_grid(*table_source(source))
    layout = SeriesLayout(grid)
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
        times = elapsed_hours(grid, [stamps[row - first] for row in rows], when, rows, dates)
    else:
        times = _floats(grid, numeric[when], when, rows, first)
    steps = np.diff(times)
    layout.check_one_signal(
        first, [(rows[i], rows[i + 1]) for i in np.flatnonzero(steps == 0)[:_MOST_REPEATS]]
    )
    if (steps <= 0).all():  # newest first
        times, values = times[::-1], values[::-1]
    elif (steps < 0).any():
        message = "time runs backwards here; sort the rows, and export in UTC if the clocks changed"
        raise grid.error(rows[int((steps < 0).argmax()) + 1], when, "out-of-range", message)
    columns = f"{layout.title(what)} against {layout.title(when)}"
    return RecordedSeries(times, values, "h" if dated else "", len(stamps) - len(rows), columns)


def _floats(
    grid: Grid, cells: Sequence[str], column: int, rows: Sequence[int], first: int
) -> Floats:
    wanted = cells if len(rows) == len(cells) else [cells[row - first] for row in rows]
    try:
        numbers = np.fromiter(map(float, wanted), float, len(wanted))
    except ValueError:
        numbers = np.array([*map(_float_or_nan, wanted)])
    if not np.isfinite(numbers).all():
        row = rows[int(np.isfinite(numbers).argmin())]
        cell = grid.column(column, row)[0][:40]
        message = f"{cell!r} is not a finite number; correct it, or delete the row"
        raise grid.error(row, column, "bad-number", message)
    return numbers


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
