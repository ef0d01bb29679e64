"""Match headings to columns where only spaces part them, as in a simulator's printout."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from plantrel.files.tables.cells import is_data
from plantrel.files.tables.grid import SAMPLE_ROWS, Grid
from plantrel.files.tables.headings import RULE, names_time
from plantrel.files.tables.timestamps import date_and_clock

_UNIT = r"""\([^)]*\)|\[[^]]*\]|\{[^}]*\}|'[^']*'"""
_WORD_WITH_UNIT = re.compile(rf"""{_UNIT}|"[^"]*"|(?:{_UNIT}|\S)+(?: (?:{_UNIT}|%(?!\S)))*""")


def with_whole_headings(grid: Grid) -> Grid:
    """Return the grid with one heading to each column, or refuse it."""
    top = grid.rows[:SAMPLE_ROWS] if grid.separator == " " else []
    if not (readings := [i for i, row in enumerate(top) if is_reading(row)]):
        return grid
    usual = Counter(len(top[i]) for i in reversed(readings)).most_common(1)[0][0]
    found = next(i for i in readings if len(top[i]) == usual)
    above = [i for i in range(found) if not is_data(grid.rows[i][0])]
    lines = {i: grid.top_lines.get(grid.lines[i], "").strip().lstrip("# \t") for i in above}
    wordy = [i for i in above if " " in lines[i].expandtabs() and not RULE.fullmatch(lines[i])]
    rows = list(grid.rows)
    if wordy and _has_one_heading_for_stamps(lines[wordy[-1]], rows[found]):
        rows = list(map(_with_whole_stamps, rows))
    width = len(rows[found])
    for index in above:
        splits = _splits(lines[index]) if index in wordy else ()
        headings = next((cells for cells in splits if len(cells) == width), None)
        if headings is None and wordy and index == wordy[-1]:
            message = (
                f"cannot match these headings to the {width} columns below; give each column one "
                "heading, with two or more spaces between them, or save the table as CSV"
            )
            raise grid.error(index, 0, "ambiguous", message)
        whole = headings or [lines[index]]  # otherwise it is a title
        rows = [whole if row == grid.rows[index] else row for row in rows]
    return replace(grid, rows=rows)


def is_reading(row: Sequence[str]) -> bool:
    return sum(map(is_data, row)) > 1 and not names_time(row[0])


def _splits(line: str) -> tuple[list[str], list[str]]:
    """Split at wide gaps, and at every space that is not before a unit."""
    wide, narrow = re.split(r"\s{2,}|\t", line), _WORD_WITH_UNIT.findall(line)
    return [cell.strip('"') for cell in wide], [cell.strip('"') for cell in narrow]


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
