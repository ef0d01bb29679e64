"""What a historian's words mean, whether they stand beside a reading or in place of one."""

import re
from typing import Literal, TypeAlias

from plantrel.errors import InputError
from plantrel.files.tables.grid import Grid, heading_key

Verdict: TypeAlias = Literal["good", "bad", "doubtful", "off-scale", "unknown"]

_GOOD = re.compile(r"(good|ok|valid|gut)(_non_?specific|_quality|_value|_data)?")
_QUALIFIED_GOOD = re.compile(r"(good|ok|valid|gut)_")
_BAD = re.compile(r"(bad|invalid|not_good|schlecht)(?![a-z])")
_FAULT = re.compile(
    r"(comms?|communications?|i_?o|sensor|device|transmitter|instrument|signal|input|scan|link"
    r"|calc|config|configuration)_?(fail|failed|failure|fault|error|err|time_?out|loss|lost|off)"
    r"|time_?out|timed_out|no_(data|value|result|sample|signal|comms?|communication)"
    r"|not_connect(ed)?|disconnected|(intf|interface)_shut|pt_created"
)
_DOUBTFUL = re.compile(r"uncertain|questionable|suspect|doubtful|stale|substituted")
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


def _words(text: str) -> str:
    """Return a flag's words in one spelling, whether ``BadOutOfRange`` or ``Bad: out of range``."""
    return heading_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"^\[-\d+\]", "", text)))


def verdict_of(flag: str) -> Verdict:
    """Judge a flag that stands beside a reading."""
    words = _words(flag)
    is_bad = _BAD.match(words) or _FAULT.fullmatch(words)
    if _OFF_SCALE.search(words) or (is_bad and _PERHAPS_OFF_SCALE.search(words)):
        return "off-scale"
    if is_bad:
        return "bad"
    if _GOOD.fullmatch(words):
        return "good"
    return "doubtful" if _DOUBTFUL.match(words) or _QUALIFIED_GOOD.match(words) else "unknown"


def may_be_off_scale(cell: str) -> bool:
    """Whether what stands in place of a reading may mean one too large or too small to show."""
    words = _words(cell)
    return bool(
        _OVERFLOW.search(cell) or _OFF_SCALE.search(words) or _PERHAPS_OFF_SCALE.search(words)
    )


def is_status(cell: str) -> bool:
    """Whether a cell holds words such as ``I/O Timeout`` in place of a reading."""
    words = re.sub(r"^\[-\d+\]|^#DIV/0!$", "", cell)
    return not re.search(r"\d", words) and not may_be_off_scale(words)


def off_scale_error(grid: Grid, row: int, column: int) -> InputError:
    """Return the error for a cell which says that the parameter left the instrument's scale."""
    message = (
        f"{grid.rows[row][column].strip()[:40]!r} may mean that the parameter passed its limit, "
        "so deleting the row would hide an excursion; give the row the value that was reached, "
        "or else the limit, and clear any flag"
    )
    return grid.error(row, column, "bad-number", message)
