"""Tell a historian's true readings from the rows that it marks as bad."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Literal, TypeAlias

from plantrel.errors import InputError, listing
from plantrel.files.tables.grid import SAMPLE_ROWS
from plantrel.files.tables.headings import heading_key
from plantrel.files.tables.table import InputTable

Verdict: TypeAlias = Literal["good", "bad", "doubtful", "off-scale", "unknown"]

_QUALITY_HEADING = re.compile(r"quality|qualit[äeé]|(^|_)(qual|questionable|valid|is_?good)(_|$)")
_STATUS_HEADING = re.compile(
    r"status|(^|_)(state|flags?|q|sts|stat|health|error|fault|zustand)(_|$)"
)
_GOOD = re.compile(r"(good|ok|valid|gut)(_non_?specific|_quality|_value|_data)?|")
_BAD = re.compile(
    r"(bad|invalid|not_good|schlecht)(?![a-z]).*"
    r"|(comms?|communications?|i_?o|sensor|device|transmitter|instrument|signal|input|scan|link"
    r"|calc|config|configuration)_?(fail|failed|failure|fault|error|err|time_?out|loss|lost|off)"
    r"|time_?out|timed_out|no_(data|value|result|sample|signal|comms?|communication)"
    r"|not_connect(ed)?|disconnected|(intf|interface)_shut|pt_created"
)
_FAILED = re.compile(r"(?i)fail(ed|ure)?|fault|error|off-?line|out of serv(ice)?")
_DOUBTFUL = re.compile(
    r"uncertain|questionable|suspect|doubtful|stale|substituted|(good|ok|valid|gut)_"
)
# These say that there was a reading, perhaps beyond a limit, so skipping them would flatter.
_OFF_SCALE = re.compile(
    r"(^|_)((over|under|out_?of|off|above|below|up|down|full)_?(range|scale)|(over|under)_?flow"
    r"|[ou]_r|oor|ovr|ovf|iop|saturat[a-z]+|clamped|clipped|pegged|(range|units)_exceeded"
    r"|(high|low|hi|lo)_limited)(_|$)"
)
_PERHAPS_OFF_SCALE = re.compile(
    r"(^|_)(over|under|(hi|high|lo|low|hh|ll|ol|sat|max|min)(_|$))|range"
)
_OVERFLOW = re.compile(r"(?i)^[-+]?(nan|inf\w*|#+|\*{2,}|\+{2,})$|[<>∞]")
_YES_OR_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_OPC_BAD_BELOW, _OPC_GOOD = 64, "192"


class Quality:
    """The columns that say how good each row's reading is."""

    def __init__(self, table: InputTable, taken: Collection[int]) -> None:
        self._table, self._numeric = table, table.numeric_columns().difference(taken)
        free = [column for column in range(table.width) if column not in taken]
        self._sure = list(filter(self._is_quality, free))
        self.columns = [c for c in free if c in self._sure or self._is_status(c)]
        self.coded = list(filter(self._holds_codes, self._sure))
        """Those that hold OPC's codes, which are numbers but no parameter."""

    def bad_rows(self, rows: Sequence[int], value_column: int) -> dict[int, int]:
        """Return the rows that are marked bad, each with that column, and note other marks."""
        table, bad = self._table, dict[int, int]()
        for column in self._columns_for(value_column):
            cells, title = table.column(column), table.heads[column].title
            marks = dict.fromkeys(cells)
            verdicts = {mark: _in_column(mark, heading_key(title), marks) for mark in marks}
            for mark in (mark for mark in marks if verdicts[mark] == "off-scale"):
                raise off_scale_error(table, cells.index(mark), column)
            flagged = [row for row in rows if verdicts[cells[row]] != "good" and row not in bad]
            skipped = [row for row in flagged if verdicts[cells[row]] == "bad"]
            used = [row for row in flagged if verdicts[cells[row]] != "bad"]
            for own, what in (skipped, "skipped, as"), (used, "used, though"):
                counts = Counter(cells[row] for row in own)
                found = listing(sorted(counts, key=counts.__getitem__), 4)  # the rarest first
                table.note_rows(own, f"{what} marked {found} in {title}")
            bad |= dict.fromkeys(skipped, column)
        for row in (row for row in bad if _verdict(table.text(row, value_column)) == "off-scale"):
            raise off_scale_error(table, row, value_column)
        return bad

    def _holds_codes(self, column: int) -> bool:
        return _OPC_GOOD in self._table.column(column, 0, SAMPLE_ROWS)

    def _is_quality(self, column: int) -> bool:
        title = heading_key(self._table.heads[column].title)
        if _QUALITY_HEADING.search(title):
            return True
        if column in self._numeric:  # OPC's codes, or else another signal
            return self._holds_codes(column) and "status" in title
        marks = set(self._table.column(column))
        verdicts = {_verdict(mark) for mark in marks if re.match(r"\[-|[^\W\d]", mark)}
        if len(marks) == 1:  # it may describe the signal, as "Saturated steam" does
            verdicts.discard("off-scale")
        return bool(verdicts - {"unknown"})

    def _is_status(self, column: int) -> bool:
        """Whether a column may hold flags, though none of them is understood."""
        if not (head := self._table.heads[column]).texts:
            return column not in self._numeric and not self._table.is_dated(column)
        return bool(_STATUS_HEADING.search(heading_key(head.title)))

    def _columns_for(self, value_column: int) -> list[int]:
        """Where each of several signals has its own quality, return only this signal's."""
        columns = [column for column in self.columns if column != value_column]
        signals = sorted(self._numeric.difference(columns) | {value_column})
        return [c for c in columns if self._owner(c, signals) in (value_column, None)]

    def _owner(self, column: int, signals: Sequence[int]) -> int | None:
        """Return the signal that a column of quality names or stands beside; none means all."""
        titles = [head.title for head in self._table.heads]
        names = {each: heading_key(re.sub(r"[(\[].*", "", titles[each])) for each in signals}
        if named := [s for s in signals if f"_{names[s]}_" in f"_{heading_key(titles[column])}_"]:
            return max(named, key=lambda each: len(names[each]))
        peers = [c for c in self.columns if titles[c] == titles[column]]
        peers = sorted({*peers, *self._sure}) if column in self._sure else peers
        if len(peers) == 1:
            return None
        if peers[0] < signals[0]:
            return next((each for each in signals if each > column), None)
        return max(each for each in signals if each < column)


def may_be_off_scale(cell: str) -> bool:
    """Whether what stands in place of a reading may mean one too large or too small to show."""
    words = _words(cell)
    return bool(
        _OVERFLOW.search(cell) or _OFF_SCALE.search(words) or _PERHAPS_OFF_SCALE.search(words)
    )


def off_scale_error(table: InputTable, row: int, column: int) -> InputError:
    """Return the error for a cell which says that the parameter left the instrument's scale."""
    message = (
        f"{table.text(row, column)[:40]!r} may mean that the parameter passed its limit, "
        "so deleting the row would hide an excursion; give the row the value that was reached, "
        "or else the limit, and clear any flag"
    )
    return table.error(row, column, "bad-number", message)


def _words(text: str) -> str:
    """Return a flag's words in one spelling, whether ``BadOutOfRange`` or ``Bad: out of range``."""
    return heading_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"^\[-\d+\]", "", text)))


def _verdict(flag: str) -> Verdict:
    words = _words(flag)
    is_bad = _BAD.fullmatch(words)
    if _OFF_SCALE.search(words) or (is_bad and _PERHAPS_OFF_SCALE.search(words)):
        return "off-scale"
    if is_bad:
        return "bad"
    if _GOOD.fullmatch(words or flag):
        return "good"
    return "doubtful" if _DOUBTFUL.match(words) else "unknown"


def _in_column(mark: str, heading: str, marks: Collection[str]) -> Verdict:
    """Judge a flag whose meaning may depend on its heading, or on the other flags."""
    if _OPC_GOOD in marks and mark.isdecimal() and len(mark) < 4:
        if int(mark) < _OPC_BAD_BELOW:
            return "bad"
        return "doubtful" if int(mark) < int(_OPC_GOOD) else "good"
    if (is_so := _YES_OR_NO.get(mark.lower())) is not None:
        if "questionable" in heading:
            return "doubtful" if is_so else "good"
        if re.search(r"(?<!not_)(?<![a-z])(valid|is_?good)$", heading):
            return "good" if is_so else "bad"
    # Under Status, these may describe the process rather than the instrument.
    return "bad" if _FAILED.fullmatch(mark) and _QUALITY_HEADING.search(heading) else _verdict(mark)
