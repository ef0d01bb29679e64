"""Read a profile, such as an hourly load: one column of a table, with a row for each step."""

import re
from contextlib import suppress
from fractions import Fraction

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import InputError
from plantrel.files.series.quality import Quality
from plantrel.files.series.times import TimeColumn
from plantrel.files.tables.cells import kind_of, split_amount
from plantrel.files.tables.grid import Grid
from plantrel.files.tables.head import YEAR
from plantrel.files.tables.headings import heading_key, names_axis
from plantrel.files.tables.table import table_of_numbers
from plantrel.files.tables.totals import (
    leave_out_totals,
    leave_out_unmarked_totals,
    refuse_a_sum_of_durations,
)
from plantrel.files.tables.units import SCALE, is_same_unit
from plantrel.quantities import as_decimal
from plantrel.units import hours_in, symbol_of

_DURATION = re.compile(r"(^|_)(durations?|length|dauer|durée|lasts)(_|$)")
_PERHAPS_DURATION = re.compile(r"(^|_)(minutes|hours|hrs|days|weeks|months|period|interval)(_|$)")


class Profile:
    """The flows in one column. No step is ever skipped, since that would shift all later ones."""

    def __init__(self, grid: Grid, column: str | None, decimal_mark: str | None) -> None:
        self._table = table = table_of_numbers(grid, 1, column)
        self._mark, self.notes = decimal_mark, table.notes
        numeric, chosen = table.numeric_columns(), table.find(column) if column else None
        spans = [c for c in range(table.width) if c != chosen and self._holds_durations(c)]
        self._span = table.only(spans, "the durations", "a heading that differs") if spans else None
        self._axes = [c for c in range(table.width) if c != chosen and self._is_axis(c)]
        flows = numeric - {*spans, *self._axes, *Quality(table, [0]).coded}
        flows = {c for c in flows if kind_of(table.record[c]) == "number"} or flows
        self._flow = (
            table.only(flows or numeric, "the flow", "`column`") if chosen is None else chosen
        )
        labels = {*self._axes, *(c for c in range(self._flow) if c not in numeric)}.difference(
            spans
        )
        self._check_no_empty_line(grid)
        odd = leave_out_totals(table, labels)
        if self._span is None:
            leave_out_unmarked_totals(table, self._flow, self._readings(), odd, labels)
        else:  # a step may well be called Peak, and a summary shows by its duration
            lengths = table.readings([self._span], self._mark)[self._span].lengths_in("h")
            refuse_a_sum_of_durations(table, self._span, lengths, odd)
        self._check_first_is_no_year()
        read, rows = {self._flow, *spans, *labels}, range(len(table.rows))
        quality = Quality(table, read)
        for row, flag in quality.bad_rows(rows, self._flow).items():
            message = "this flow is marked as bad; give the row a true one, and clear the mark"
            raise table.error(row, flag, "bad-number", message)
        table.note_use(rows, read)
        if not column:
            table.note_unread({*read, *quality.columns})

    def flows(self, whole: Fraction, flow_unit: str) -> tuple[float, ...]:
        """Return the flows. A percentage is a share of the ``whole``."""
        table = self._table
        values, units = table.readings([self._flow], self._mark)[self._flow]
        for row in np.flatnonzero(~((values >= 0) & (values < 1e100))).tolist():
            raise table.no_number(row, self._flow, "is no flow; give every row a number, 0 or more")
        units = ["%" if unit.lower() == "percent" else unit for unit in units]
        if rows := [row for row, unit in enumerate(units) if unit != "%"]:
            self._check_unit(table.common_unit(self._flow, units, rows), flow_unit, rows[0])
        pairs = zip(values.tolist(), units, strict=True)
        return tuple(float(as_decimal(x) * whole / 100) if u == "%" else x for x, u in pairs)

    def durations(self, step: float | None, time_unit: str) -> tuple[float, ...]:
        """Return how long each row lasts: as a column of durations says, or else one ``step``."""
        table, unit = self._table, time_unit or "h"
        if step is None and self._span is None:
            raise table.question(
                "no column is headed Duration; add one, or give the demand a `step`"
            )
        lengths = np.full(len(table.rows), step or 0.0)
        if self._span is not None:
            readings, title = table.readings([self._span], self._mark)[self._span], self._title()
            lengths = readings.lengths_in(unit)
            for row, own in enumerate(readings.units):
                is_known = not own or (symbol_of(own) and symbol_of(unit))
                if not (
                    is_known and 0 < lengths[row] < 1e100 and bool(own) == bool(readings.units[0])
                ):
                    remedy = f"is no duration in {unit}; give every row one above 0, such as 24 h"
                    raise table.no_number(row, self._span, remedy)
            assumed = (
                "" if readings.units[0] else f" in {time_unit or 'the unit of time of the plant'}"
            )
            if step or assumed:
                unused = ", and not one `step`" if step else ""
                self.notes.append(f"Each row lasts as long as {title} says{assumed}{unused}.")
        if (hours := self._hours()) is not None and (known := hours_in(unit)):
            uneven = ~np.isclose(np.diff(hours), lengths[:-1] * float(known), rtol=0.1)
            for row in np.flatnonzero(uneven)[:1].tolist():
                self.notes.append(
                    f"Each row counts as {'one `step`' if self._span is None else 'its duration'}, "
                    f"though the time on line {table.lines[row + 1]} says otherwise. A column "
                    "headed Duration gives each row its own length."
                )
        return tuple(lengths.tolist())

    def _title(self) -> str:
        return self._table.heads[self._span or 0].title

    def _readings(self) -> Floats:
        return self._table.readings([self._flow], self._mark)[self._flow].values

    def _is_axis(self, column: int) -> bool:
        head, kind = self._table.heads[column], kind_of(self._table.record[column])
        is_named = names_axis(head.heading.text) or (head.time_unit and head.is_time)
        return self._table.width > 1 and (bool(is_named) or kind in ("stamp", "month"))

    def _holds_durations(self, column: int) -> bool:
        """Go by the heading. Under Days or Period, numbers that mostly rise are times instead."""
        table, words = self._table, heading_key(self._table.heads[column].title)
        if table.width == 1 or _DURATION.search(words):
            return table.width > 1
        has_unit = symbol_of(split_amount(table.record[column])[1])
        if not has_unit and (not _PERHAPS_DURATION.search(words) or table.is_dated(column)):
            return False
        readings = table.readings([column], self._mark)[column]
        lengths = readings.lengths_in("h")[np.isfinite(readings.values)]
        if len(lengths) < 2 or not symbol_of(readings.units[0]) or (lengths <= 0).any():
            return False
        steps = np.diff(lengths)
        if (steps > 0).all():  # then only a name for each row shows that they are no times
            return column > 0 and kind_of(table.record[0]) == "word"
        return not (np.median(steps) > 0 and np.median(np.diff(steps)) == 0) or len(steps) < 3

    def _check_unit(self, unit: str, flow_unit: str, row: int) -> None:
        """Flows are not converted. A heading's unit may be another spelling, but not a scale."""
        if not unit or is_same_unit(unit, flow_unit):
            return
        unscaled, is_typed = (
            SCALE.sub("", unit).strip(),
            self._table.text(row, self._flow).endswith(unit),
        )
        times = {symbol_of(each.partition("/")[2]) for each in (unit, flow_unit)}
        is_other = is_typed or not unscaled or (len(times) > 1 and None not in times)
        if flow_unit and (is_other or is_same_unit(unscaled, flow_unit)):
            message = f"these flows are in {unit}, and are not converted; give them in {flow_unit}"
            raise self._table.error(row, self._flow, "conflict", message)
        if flow_unit or unscaled != unit:
            taken = flow_unit or "in the unit of the target"
            self.notes.append(f"Its flows in {unit} are taken as {taken}, and are not converted.")

    def _check_first_is_no_year(self) -> None:
        table = self._table
        if table.heads[self._flow].texts or not YEAR.match(table.text(0, self._flow)):
            return
        first, *others = self._readings()
        doubt = f"{first:g} may be a heading or a flow; put a heading such as Load above the flows"
        if others and first % 100 and not min(others) / 2 < first < 2 * max(others):
            raise table.error(0, self._flow, "ambiguous", doubt)
        self.notes.append(f"Line {table.lines[0]} counts as a step, though {doubt}.")

    def _check_no_empty_line(self, grid: Grid) -> None:
        """An empty line in a lone column may be a missing flow, unless every row follows one."""
        table, is_gap = self._table, np.diff(grid.lines) > 1
        if is_gap.all() and len(is_gap) > 1:
            return
        gaps = np.flatnonzero(np.isin(table.lines[:-1], np.array(grid.lines)[:-1][is_gap])).tolist()
        if gaps and table.width == 1:
            message = "the row above this one is empty; give it a flow, or remove it"
            raise table.error(gaps[0] + 1, 0, "missing-value", message)
        if gaps:
            self.notes.append(
                f"The empty line after line {table.lines[gaps[0]]} does not count as a step."
            )

    def _hours(self) -> Floats | None:
        """Return the first column of times that can be read as such, in hours."""
        for column in (column for column in self._axes if column != self._span):
            with suppress(InputError):
                clock, rows = TimeColumn(self._table, column), range(len(self._table.rows))
                numbers = {} if clock.is_dated else self._table.readings([column], self._mark)
                times = clock.times(rows, numbers.get(column), None)
                if unit := hours_in(clock.unit):
                    return times * float(unit)
        return None
