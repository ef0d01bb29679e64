"""Tell the numbers and times in a recorded series from its words."""

import re
from collections.abc import Sequence

from plantrel.files.series.timestamps import COMPACT_STAMP, MINUTES_SECONDS, STAMP
from plantrel.files.tables.grid import heading_key

NUMBER = re.compile("[-+\N{MINUS SIGN}]?[.,]?\\d[\\d.,' \xa0\u202f\u2019]*(?:[eE][-+]?\\d+)?")
MOST_PREAMBLE = 200
_TIME_HEADING = re.compile(
    r"(^|_)(time|timestamp|date|datetime|zeit|uhrzeit|datum|temps|heure|elapsed|(?<!per_)hours?)"
    r"(_|$)|^t(_[hsd]|_min)?$"
)


def is_stamp(cell: str) -> bool:
    """Whether a cell is a date, a clock time or both."""
    return bool(STAMP.fullmatch(cell.strip()) or MINUTES_SECONDS.fullmatch(cell.strip()))


def is_data(cell: str) -> bool:
    """Whether a cell is a number or a time."""
    return any(form.fullmatch(cell.strip()) for form in (NUMBER, COMPACT_STAMP)) or is_stamp(cell)


def names_time(heading: str) -> bool:
    """Whether a heading has a word such as Time or Date."""
    return bool(_TIME_HEADING.search(heading_key(heading)))


def data_cells(row: Sequence[str]) -> int:
    """Count a row's numbers and times. A row of headings has none, even if tags are numbers."""
    return 0 if names_time(row[0]) else sum(map(is_data, row))


def is_wordy(row: Sequence[str]) -> bool:
    """Whether a row could be one of headings."""
    return not data_cells(row) and sum(bool(cell.strip()) for cell in row) > 1
