"""Find where the readings of a recorded series begin."""

import re
from collections.abc import Sequence

from plantrel.errors import InputError
from plantrel.files.series.cell_kinds import (
    MOST_PREAMBLE,
    data_cells,
    is_data,
    is_stamp,
    is_wordy,
    names_time,
)
from plantrel.files.tables.grid import Grid

_FORMS = "give times as numbers or as 2024-03-31 14:30:00 (+01:00), and values without units"


def first_reading(grid: Grid) -> int:
    """Return the first row with a time and a value, even if a row of words follows it."""
    counts = [data_cells(row) for row in grid.rows[:MOST_PREAMBLE]]
    runs = (i for i, n in enumerate(counts) if n > 1 and all(counts[i + 1 : i + 3]))
    if (run := next(runs, None)) is None:
        raise _no_readings(grid)
    alike = (i for i in range(run) if counts[i] > 1 and _is_like(grid.rows[i], grid.rows[run]))
    first = next(alike, run)
    above = list(filter(is_wordy, grid.rows[:first]))
    for row in filter(is_wordy, grid.rows[first:run]):
        if not above or (row not in above and any(map(names_time, row))):
            message = (
                "this row looks like a reading, but stands above what look like the headings; "
                "put the headings above it, or delete it if it is no reading"
            )
            raise grid.error(first, 0, "ambiguous", message)
    return first


def _is_like(row: Sequence[str], reading: Sequence[str]) -> bool:
    """Whether a row starts as a reading does, and has its numbers and times in the same places."""
    lead = next(i for i, cell in enumerate(reading) if is_data(cell))
    if len(row) <= lead or row[:lead] != reading[:lead] or not is_data(row[lead]):
        return False
    pairs = zip(row, reading, strict=False)
    return all(is_stamp(a) == is_stamp(b) for a, b in pairs if is_data(a) and is_data(b))


def _no_readings(grid: Grid) -> InputError:
    """Point to the first cell that keeps a row from being a reading."""
    for index, row in enumerate(grid.rows[:MOST_PREAMBLE]):
        numeric = [c for c, cell in enumerate(row) if re.search(r"(?<![\w-])-?\d", cell)]
        unread = [column for column in numeric if not is_data(row[column])]
        if len(numeric) > 1 and unread and not names_time(row[0]):
            message = f"{row[unread[0]].strip()[:40]!r} is neither a time nor a number; {_FORMS}"
            return grid.error(index, unread[0], "bad-number", message)
    return grid.error(0, 0, "missing-value", f"found no rows with a time and a value; {_FORMS}")
