"""Match headings to columns where only spaces part them, as in a simulator's printout."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from plantrel.files.series.cell_kinds import MOST_PREAMBLE, data_cells, is_data
from plantrel.files.series.timestamps import date_and_clock
from plantrel.files.tables.grid import Grid

_UNIT = r"""\([^)]*\)|\[[^]]*\]|\{[^}]*\}|'[^']*'"""
_WORD_WITH_UNIT = re.compile(rf"""{_UNIT}|"[^"]*"|(?:{_UNIT}|\S)+(?: (?:{_UNIT}|%(?!\S)))*""")
_RULE = re.compile(r"[-=_\s]+")


def with_whole_headings(grid: Grid) -> Grid:
    """Return the grid with one heading to each column, or refuse it."""
    if grid.separator != " " or (found := _first_full_row(grid)) is None:
        return grid
    above = [i for i in range(found) if not is_data(grid.rows[i][0])]
    lines = {i: grid.top_lines.get(grid.lines[i], "").strip().lstrip("# \t") for i in above}
    wordy = [i for i in above if " " in lines[i].expandtabs() and not _RULE.fullmatch(lines[i])]
    rows = list(grid.rows)
    if wordy and _has_one_heading_for_stamps(lines[wordy[-1]], rows[found]):
        rows = list(map(_with_whole_stamps, rows))
    width = len(rows[found])
    for index in above:
        headings = _headings(lines[index], width) if index in wordy else None
        if headings is None and wordy and index == wordy[-1]:
            message = (
                f"cannot match these headings to the {width} columns below; give each column one "
                "heading, with two or more spaces between them, or save the table as CSV"
            )
            raise grid.error(index, 0, "ambiguous", message)
        whole = headings or [lines[index]]  # otherwise it is a title
        rows = [whole if row == grid.rows[index] else row for row in rows]
    return replace(grid, rows=rows)


def check_no_gaps(grid: Grid, first: int, numeric: Collection[int]) -> None:
    """Refuse a row that lacks a number, since spaces do not show which one it is."""
    if grid.separator != " ":
        return
    last = max(numeric, default=0)
    for index, row in enumerate(grid.rows[first:], first):
        if 1 < len(row) <= last and data_cells(row) > 1:
            message = (
                "this row lacks a value, and spaces do not show in which column; "
                "write Bad in the gap, or save the table as CSV"
            )
            raise grid.error(index, 0, "ambiguous", message)


def _first_full_row(grid: Grid) -> int | None:
    """Return the first reading that has the usual number of cells."""
    rows = grid.rows[:MOST_PREAMBLE]
    readings = [i for i, row in enumerate(rows) if data_cells(row) > 1]
    if not readings:
        return None
    width = Counter(len(rows[i]) for i in reversed(readings)).most_common(1)[0][0]
    return next(i for i in readings if len(rows[i]) == width)


def _splits(line: str) -> tuple[list[str], list[str]]:
    """Split at wide gaps, and at every space that is not before a unit."""
    wide, narrow = re.split(r"\s{2,}|\t", line), _WORD_WITH_UNIT.findall(line)
    return [cell.strip('"') for cell in wide], [cell.strip('"') for cell in narrow]


def _headings(line: str, width: int) -> list[str] | None:
    return next((cells for cells in _splits(line) if len(cells) == width), None)


def _has_one_heading_for_stamps(line: str, reading: list[str]) -> bool:
    """Whether a date and its clock time stand under one heading."""
    widths = len(reading), len(_with_whole_stamps(reading))
    fitting = (len(cells) for cells in _splits(line) if len(cells) in widths)
    return next(fitting, widths[0]) != widths[0]


def _with_whole_stamps(row: Sequence[str]) -> list[str]:
    cells = list(row[:1])
    for cell in row[1:]:
        if all(date_and_clock(f"{cells[-1]} {cell}")):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return cells
