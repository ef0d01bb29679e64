"""Tell a historian's true readings from the rows that it marks as bad."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from plantrel.errors import listing
from plantrel.files.series.flags import Verdict, off_scale_error, verdict_of
from plantrel.files.series.layout import SeriesLayout
from plantrel.files.tables.grid import Grid, heading_key

_QUALITY_HEADING = re.compile(r"quality|qualit[äeé]|(^|_)(qual|questionable|valid|is_?good)(_|$)")
_STATUS_HEADING = re.compile(
    r"status|(^|_)(state|flags?|q|sts|stat|health|error|fault|zustand)(_|$)"
)
_FAILED = re.compile(r"(?i)fail(ed|ure)?|fault|error|off-?line|out of serv(ice)?")
_YES_OR_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_OPC_BAD_BELOW, _OPC_GOOD_FROM = 64, 192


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
        free = [column for column in range(layout.width) if column not in taken]
        self._sure = list(filter(self._is_quality, free))
        self.columns = [c for c in free if c in self._sure or self._is_status(c)]
        self.coded = list(filter(self._holds_codes, self._sure))
        """Those that hold OPC's codes, which are numbers but no parameter."""
        self.notes: list[str] = []

    def good_rows(self, rows: Sequence[int], value_column: int) -> Sequence[int]:
        """Leave out the rows that are marked bad, and note any other mark that is not good."""
        for column in self._columns_for(value_column):
            cells, title = self._grid.column(column, self._first), self._layout.title(column)
            verdicts = _verdicts(set(cells), heading_key(title))
            self._check_in_scale(column, cells, verdicts)
            marks = Counter(cells[row - self._first] for row in rows)
            self._note(marks, verdicts, title)
            if "bad" in verdicts.values():
                bad = [row for row in rows if verdicts[cells[row - self._first]] == "bad"]
                self._check_values_in_scale(bad, value_column)
                rows = [row for row in rows if verdicts[cells[row - self._first]] != "bad"]
        return rows

    def _check_in_scale(self, column: int, cells: list[str], verdicts: dict[str, Verdict]) -> None:
        if beyond := [mark for mark, verdict in verdicts.items() if verdict == "off-scale"]:
            raise off_scale_error(self._grid, self._first + min(map(cells.index, beyond)), column)

    def _check_values_in_scale(self, rows: Sequence[int], column: int) -> None:
        for row in rows:
            if verdict_of(self._grid.rows[row][column]) == "off-scale":
                raise off_scale_error(self._grid, row, column)

    def _note(self, marks: Counter[str], verdicts: dict[str, Verdict], title: str) -> None:
        for kinds, sentence in (
            (("bad",), "skipped, as marked {} in {}."),
            (
                ("doubtful", "unknown"),
                "used, though marked {} in {}; delete any that is no true reading.",
            ),
        ):
            if found := [mark for mark, _ in marks.most_common()[::-1] if verdicts[mark] in kinds]:
                start = counted(sum(map(marks.__getitem__, found)), "was", "were")
                self.notes.append(f"{start} {sentence.format(listing(found, 4), title)}")

    def _holds_codes(self, column: int) -> bool:
        return str(_OPC_GOOD_FROM) in self._layout.head(column)

    def _is_quality(self, column: int) -> bool:
        if _QUALITY_HEADING.search(heading_key(self._layout.title(column))):
            return True
        if column in self._others:  # OPC's codes, or else another signal
            return self._holds_codes(column) and "status" in self._layout.title(column).lower()
        marks = set(self._grid.column(column, self._first))
        verdicts = {verdict_of(mark) for mark in marks if re.match(r"\[-|[^\W\d]", mark)}
        if len(marks) == 1:  # it may describe the signal, as "Saturated steam" does
            verdicts.discard("off-scale")
        return bool(verdicts - {"unknown"})

    def _is_status(self, column: int) -> bool:
        """Whether a column may hold flags, though none of them is understood."""
        title = self._layout.title(column)
        if title == str(column + 1):  # it has no heading
            return column not in self._others and not self._layout.is_dated(column)
        return bool(_STATUS_HEADING.search(heading_key(title)))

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
        peers = [c for c in self.columns if title(c) == title(column)]
        peers = sorted({*peers, *self._sure}) if column in self._sure else peers
        if len(peers) == 1:
            return None
        if peers[0] < signals[0]:
            return next((each for each in signals if each > column), None)
        return max(each for each in signals if each < column)


def _verdicts(marks: Collection[str], heading: str) -> dict[str, Verdict]:
    has_codes = str(_OPC_GOOD_FROM) in marks
    return {mark: _verdict(mark, heading, has_codes=has_codes) for mark in marks}


def _verdict(mark: str, heading: str, *, has_codes: bool) -> Verdict:
    if not mark:
        return "good"
    if has_codes and mark.isdecimal() and len(mark) < 4:
        if int(mark) < _OPC_BAD_BELOW:
            return "bad"
        return "doubtful" if int(mark) < _OPC_GOOD_FROM else "good"
    if (is_so := _YES_OR_NO.get(mark.lower())) is not None:
        if "questionable" in heading:
            return "doubtful" if is_so else "good"
        if re.search(r"(?<!not_)(?<![a-z])(valid|is_?good)$", heading):
            return "good" if is_so else "bad"
    # Under Status, these may describe the process rather than the instrument.
    if _FAILED.fullmatch(mark) and _QUALITY_HEADING.search(heading):
        return "bad"
    return verdict_of(mark)
