"""Tell a historian's true readings from the rows that it marks as bad."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from plantrel.errors import listing
from plantrel.files.series.layout import SeriesLayout
from plantrel.files.tables.grid import Grid, heading_key

_QUALITY_HEADING = re.compile(r"quality|qualit[äeé]|(^|_)(qual|questionable|valid|is_?good)(_|$)")
_GOOD = re.compile(r"(?i)(good|ok|valid|gut)(?![a-z])|(?-i:Good[A-Z])")
_BAD = re.compile(r"(?i)(bad|invalid|not good|schlecht)(?![a-z])|(?-i:Bad[A-Z])")
_DOUBTFUL = re.compile(r"(?i)uncertain|questionable|suspect|doubtful|stale|substituted")
_OPC_BAD_BELOW, _OPC_GOOD_FROM = 64, 192
# These say that there was a reading, perhaps beyond a limit, so skipping them would flatter.
_OUT_OF_SCALE = re.compile(
    r"(?i)^[-+]?(nan|inf\w*|#+)$|[<>∞]|range|over|under|\b(hi|high|lo|low)\b"
)


def is_status(cell: str) -> bool:
    """Whether a cell holds words such as ``I/O Timeout`` in place of a reading."""
    words = re.sub(r"^\[-\d+\]|^#DIV/0!$", "", cell)
    return not re.search(r"\d", words) and not _OUT_OF_SCALE.search(words)


def counted(rows: int, singular: str, plural: str) -> str:
    """Return the start of a sentence about some rows."""
    return f"1 row {singular}" if rows == 1 else f"{rows:,} rows {plural}"


class Quality:
    """The columns that say how good each row's reading is."""

    def __init__(
        self, grid: Grid, layout: SeriesLayout, first: int, taken: Collection[int]
    ) -> None:
        self._grid, self._layout, self._first = grid, layout, first
        self._others = layout.numeric_columns().difference(taken)
        self.columns = [c for c in range(layout.width) if c not in taken and self._is_quality(c)]
        self.coded = list(filter(self._holds_codes, self.columns))
        """Those that hold OPC's codes, which are numbers but no parameter."""
        self.notes: list[str] = []

    def good_rows(self, rows: Sequence[int], value_column: int) -> Sequence[int]:
        """Leave out the rows that are marked bad, and note those that are marked doubtful."""
        for column in self._columns_for(value_column):
            cells, title = self._grid.column(column, self._first), self._layout.title(column)
            marks = Counter(cells[row - self._first] for row in rows)
            bad, doubtful = _bad_and_doubtful(marks, heading_key(title))
            if bad:
                rows = [row for row in rows if cells[row - self._first] not in bad]
                start = counted(sum(map(marks.__getitem__, bad)), "was", "were")
                self.notes.append(f"{start} skipped, as marked {listing(bad, 4)} in {title}.")
            if doubtful:
                start = counted(sum(map(marks.__getitem__, doubtful)), "was", "were")
                self.notes.append(
                    f"{start} used, though marked {listing(doubtful, 4)} in {title}; "
                    "delete any that is no true reading."
                )
        return rows

    def _holds_codes(self, column: int) -> bool:
        return str(_OPC_GOOD_FROM) in self._layout.head(column)

    def _is_quality(self, column: int) -> bool:
        if _QUALITY_HEADING.search(heading_key(self._layout.title(column))):
            return True
        if column in self._others:  # OPC's codes, or else another signal
            return self._holds_codes(column) and "status" in self._layout.title(column).lower()
        marks = set(self._grid.column(column, self._first))
        return any(_GOOD.match(m) or _BAD.match(m) or _DOUBTFUL.match(m) for m in marks)

    def _columns_for(self, value_column: int) -> list[int]:
        """Where each of several signals has its own quality, return only this signal's."""
        columns = [column for column in self.columns if column != value_column]
        signals = sorted(self._others.difference(columns) | {value_column})
        if len(signals) == 1:
            return columns
        return [c for c in columns if self._owner(c, signals) in (value_column, None)]

    def _owner(self, column: int, signals: Sequence[int]) -> int | None:
        """Return the signal that a column of quality names or stands beside; none means all."""
        title = self._layout.title
        names = {each: heading_key(re.sub(r"[(\[].*", "", title(each))) for each in signals}
        if named := [s for s in signals if f"_{names[s]}_" in f"_{heading_key(title(column))}_"]:
            return max(named, key=lambda each: len(names[each]))
        if len(self.columns) == 1:
            return None
        if self.columns[0] < signals[0]:
            return next((each for each in signals if each > column), None)
        return max(each for each in signals if each < column)


def _bad_and_doubtful(marks: Counter[str], heading: str) -> tuple[list[str], list[str]]:
    given = [mark for mark in marks if mark]
    if str(_OPC_GOOD_FROM) in marks and all(m.isdecimal() and len(m) < 4 for m in given):
        bad = [mark for mark in given if int(mark) < _OPC_BAD_BELOW]
        return bad, [mark for mark in given if _OPC_BAD_BELOW <= int(mark) < _OPC_GOOD_FROM]
    bad = [mark for mark in given if _BAD.match(mark)]
    rest = [mark for mark in given if mark not in bad and not _GOOD.match(mark)]
    if not _QUALITY_HEADING.search(heading):  # a status may be that of the process, such as Trip
        return bad, [mark for mark in rest if _DOUBTFUL.match(mark)]
    usual = marks.most_common(1)[0][0] if marks else ""
    return bad, [mark for mark in rest if mark != usual or _DOUBTFUL.match(mark)]
