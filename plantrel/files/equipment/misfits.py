"""What tables often hold in place of a number, and what to write instead."""

import re

from plantrel.files.equipment.column_units import DURATIONS
from plantrel.files.equipment.headings import COUNTS, FAILURE_DATA
from plantrel.files.equipment.unknown_columns import NO_VALUE

_SPARING = re.compile(r"(?i)\d ?(oo|out of|of|/) ?\d|[\dn][a-z ]*\+ ?\d|duty|stand-?by|spare")
_RANGE = re.compile(
    r"(?i)[\d.,]+(e[-+]?\d+)? ?([a-df-z%][a-z]* ?)?(-|\N{EN DASH}|to|\.\.+|±) ?[\d.,]*\d(?![⁰¹/]).*"
    r"|[<>≤≥~≈].*\d.*"
)
_INVERSE_UNIT = re.compile(r"(?i)[\d.,]+(e[-+]?\d+)? ?[a-z]+ ?-1|[\d.,]+ ?x ?10 ?-.*")
_HOURS_AND_MINUTES = re.compile(r"(?i)\d+(:| ?h ?)\d\d? ?(m|min)?")


def misfit(key: str, text: str) -> str | None:
    """Return why a cell is no number, with the remedy, if it is of a well-known kind."""
    start = f"{text[:40]!r} is no {key}"
    if text.lower() in NO_VALUE:
        blank = "; a row without failure data never fails" if key in FAILURE_DATA else ""
        return f"{start}; give the value, or leave the cell blank if none applies{blank}"
    if key in COUNTS and _SPARING.search(text):
        return (
            f"{start}; give the number of all units, spares included, as 3 for 2+1 or 2oo3. "
            "How many are needed follows from their capacity and the target"
        )
    if _RANGE.fullmatch(text) and not _INVERSE_UNIT.fullmatch(text):
        return f"{text[:40]!r} is a range or an estimate; give one value, such as the mean"
    if key in DURATIONS and _HOURS_AND_MINUTES.fullmatch(text):
        return f"{start}; write it in one unit, as 1.5 h or 90 min"
    return None
