"""Read a profile, such as an hourly load: one column of a table, with a row for each step."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import InputError, listing, suggestion
from plantrel.files.series.cell_kinds import is_data, is_stamp, names_time
from plantrel.files.series.timestamps import elapsed_hours
from plantrel.files.tables.decimals import with_decimal_points
from plantrel.files.tables.grid import Grid, heading_key
from plantrel.units import hours_in

_COUNTERS = {"day", "week", "month", "year", "step", "index", "no", "row", "period", "h"}
_SPLIT_AT_ITS_COMMA = re.compile(r"[\d. ]+(,\d+%?)*%?")
_SUMMARY = re.compile(
    r"(?:^|_)(?:totals?|sum|summe|gesamt|average|avg|mean|peak|(?:max|min)(?:imum)?)(?:_|$)"
)
_SPOILT_NUMBER = re.compile(r"#(?:N/A|[A-Z/0]+[!?])|(?i:n/?a|nan|null)|\d[\d.,]*[OoIl][\d.,OoIl]*")
_BARE_UNIT = re.compile(r"[(\[].+[)\]]|\w{1,5}/\w{1,4}|%|[kMG]?W|h|min|s|d")
_UNIT = re.compile(r"[(\[](.+)[)\]]$")


class Profile:
    """The flows in one column. No row is ever skipped, since that would shift all later ones."""

    def __init__(self, grid: Grid, column: str | None, decimal_mark: str | None) -> None:
        first = next((i for i, row in enumerate(grid.rows) if _holds_data(row)), None)
        if first is None:
            raise grid.error(0, 0, "missing-value", "this table has no numbers; add the flows")
        self._grid, self._first = _without_totals(_with_whole_numbers(grid, first)), first
        self._headings = _headings(grid.rows[:first])
        self._width = len(self._grid.rows[first])
        self._grid.check_width(max(self._width, len(self._headings)), first)
        self._column = self._find(column) if column else self._only_column()
        self._mark = decimal_mark
        self._check_that_none_is_lost()

    def flows(self, whole: Fraction) -> tuple[float, ...]:
        """Return the flows. A percentage is a share of the ``whole``."""
        cells = {self._column: self._grid.column(self._column, self._first)}
        try:
            texts = with_decimal_points(self._grid, cells, self._first, self._mark)[self._column]
        except InputError as error:
            raise InputError(
                replace(each, message=re.sub(r"--decimal (\w+)", r"`decimal: \1`", each.message))
                for each in error.problems
            ) from error
        in_percent = self._unit(self._column) == "%"
        return tuple(
            self._flow(row, text + "%" * (in_percent and "%" not in text), whole)
            for row, text in enumerate(texts, self._first)
        )

    def notes(self, flow_unit: str, step: float, time_unit: str) -> Iterator[str]:
        """Yield what had to be assumed, and where the table seems to disagree with the plant."""
        yield from self._grid.notes
        unit = self._unit(self._column)
        if unit not in ("", "%") and flow_unit and unit.replace(" ", "") != flow_unit:
            yield f"Its flows in {unit} are taken as {flow_unit}, and are not converted."
        lines = self._grid.lines[self._first :]
        if gap := self._row_after_a_gap():
            yield f"The empty line after line {self._grid.lines[gap - 1]} does not count as a step."
        for column in filter(self._is_time, range(self._width)):
            hours, known = self._hours(column), hours_in(time_unit or "h")
            if hours is not None and known:
                uneven = ~np.isclose(np.diff(hours), step * float(known), rtol=0.1)
                if uneven.any():
                    yield (
                        f"Each row counts as one `step`, though the time on line "
                        f"{lines[uneven.argmax() + 1]} says otherwise."
                    )
                return

    def _check_that_none_is_lost(self) -> None:
        """Refuse what may be a step, but would be passed over as a heading or an empty line."""
        above = self._grid.rows[self._first - 1][self._column :][:1] if self._first else []
        if above and _SPOILT_NUMBER.fullmatch(above[0].strip()):
            self._flow(self._first - 1, above[0], Fraction(0))
        if self._width == 1 and (gap := self._row_after_a_gap()):
            message = "the row above this one is empty; give it a flow, or remove it"
            raise self._grid.error(gap, 0, "missing-value", message)

    def _row_after_a_gap(self) -> int | None:
        """Return the first row that follows an empty line, unless every row does."""
        gaps = np.diff(self._grid.lines) > 1
        among_flows = np.flatnonzero(gaps[self._first :])
        is_spaced = gaps.all() and len(gaps) > 1
        return self._first + 1 + int(among_flows[0]) if len(among_flows) and not is_spaced else None

    def _flow(self, row: int, text: str, whole: Fraction) -> float:
        with suppress(ValueError):
            flow = float(Fraction(text[:-1]) * whole / 100 if text.endswith("%") else text)
            if 0 <= flow < 1e100:
                return flow
        message = f"{text[:40]!r} is no flow; give every row a number, 0 or more"
        raise self._grid.error(row, self._column, "bad-number", message)

    def _hours(self, column: int) -> Floats | None:
        """Return a column of times in hours, if they can be read as such."""
        cells = self._grid.column(column, self._first)
        with suppress(InputError, ValueError):
            if is_stamp(cells[0]):
                rows = range(self._first, len(self._grid.rows))
                return elapsed_hours(self._grid, cells, column, rows, None)
            if unit := hours_in(self._unit(column) or self._title(column)):
                hours: Floats = np.array(cells, float) * float(unit)
                return hours
        return None

    def _title(self, column: int) -> str:
        return "".join(self._headings[column : column + 1]) or str(column + 1)

    def _unit(self, column: int) -> str:
        match = _UNIT.search(self._title(column))
        return match[1].strip() if match else ""

    def _is_time(self, column: int) -> bool:
        name = _UNIT.sub("", self._title(column))
        is_dated = is_stamp(self._grid.rows[self._first][column])
        return is_dated or names_time(name) or heading_key(name) in _COUNTERS

    def _find(self, name: str) -> int:
        titles = [self._title(column) for column in range(self._width)]
        for keys in (titles, [_UNIT.sub("", title) for title in titles]):
            found = [i for i, key in enumerate(keys) if heading_key(key) == heading_key(name)]
            if len(found) == 1:
                return found[0]
        if name.isdecimal() and 1 <= int(name) <= self._width:
            return int(name) - 1
        raise self._error(f"no one column is called {name}; {suggestion(name, titles)}")

    def _only_column(self) -> int:
        filled = [i for i, cell in enumerate(self._grid.rows[self._first]) if _is_value(cell)]
        flows = [column for column in filled if not self._is_time(column)]
        if len(flows) != 1:
            names = listing(map(self._title, flows or filled))
            raise self._error(f"cannot tell which column holds the flow ({names}); add `column`")
        return flows[0]

    def _error(self, message: str) -> InputError:
        return self._grid.error(max(self._first - 1, 0), 0, "ambiguous", message)


def _is_value(cell: str) -> bool:
    return is_data(cell.strip().removesuffix("%"))


def _holds_data(row: list[str]) -> bool:
    """Whether a row is past the titles and headings: numbers or times are at least half of it."""
    filled = [cell for cell in row if cell.strip()]
    is_label = (len(filled) > 1 and filled[0].strip().endswith(":")) or row[0].startswith("#")
    return 2 * sum(map(_is_value, filled)) >= len(filled) and not is_label


def _headings(rows: list[list[str]]) -> list[str]:
    """Return the last of the rows above the data, joined to the one before if it holds units."""
    last = [cell.strip() for cell in rows[-1]] if rows else []
    if len(rows) > 1 and all(_BARE_UNIT.fullmatch(cell) for cell in last if cell):
        pairs = zip_longest(rows[-2], last, fillvalue="")
        return [name.strip() + f" ({unit.strip('[]()')})" * bool(unit) for name, unit in pairs]
    return last


def _without_totals(grid: Grid) -> Grid:
    """Leave out the last rows, if they sum up the others."""
    count = len(grid.rows)
    while count > 1 and _SUMMARY.search(heading_key(grid.rows[count - 1][0])):
        count -= 1
    if count == len(grid.rows):
        return grid
    note = f"The rows from line {grid.lines[count]} on sum up the others, and are left out."
    rows, lines = grid.rows[:count], grid.lines[:count]
    return replace(grid, rows=rows, lines=lines, notes=(*grid.notes, note))


def _with_whole_numbers(grid: Grid, first: int) -> Grid:
    """Undo the split of a lone column at its commas, which then are no separators."""
    is_lone = first and len(grid.rows[first - 1]) == 1 and grid.separator in (",", " ")
    rows = [[grid.separator.join(row)] for row in grid.rows] if is_lone else []
    if rows and all(_SPLIT_AT_ITS_COMMA.fullmatch(row[0]) for row in rows[first:]):
        return replace(grid, rows=rows, separator=";")
    return grid
