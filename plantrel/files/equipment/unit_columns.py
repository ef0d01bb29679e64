"""Find the columns that give the unit of another column, row by row."""

import re
from collections.abc import Mapping, Sequence

from plantrel.files.equipment.column_units import TIMED, is_flow_unit, says_per, timed_unit
from plantrel.files.equipment.headings import SHARES, meaning_of
from plantrel.files.equipment.unknown_columns import holds_numbers
from plantrel.files.tables.cells import NOTHING
from plantrel.files.tables.grid import heading_key

MEASURED = ("capacity", *TIMED, *SHARES)
_UNIT_WORD = re.compile(
    r"(?:^|_)(?:units?(?:_of_measure(?:ment)?)?|uom|einheit|unité)(?:_of|_\d)?(?:_|$)"
)


def owner_of_units(
    heading: str, cells: Sequence[str], column: int, columns: Mapping[str, int]
) -> str | None:
    """Return the key whose units a column gives: the one that it names, or that it follows."""
    name, is_headed = _UNIT_WORD.subn(" ", heading_key(heading))
    if is_headed and (named := meaning_of(name.strip())) and named.key in MEASURED:
        return named.key if named.key in columns else None
    if (is_headed or not heading) and any(map(_is_unit, set(cells))):
        return key_before(column, columns)
    return None


def key_before(column: int, columns: Mapping[str, int]) -> str | None:
    """Return the key of the column on the left, if its numbers can have a unit."""
    return next((key for key in MEASURED if columns.get(key) == column - 1), None)


def may_hold_units(heading: str, cells: Sequence[str], *, after_bare_numbers: bool) -> bool:
    """Whether leaving a column out could leave numbers in the wrong unit."""
    values = set(cells).difference(NOTHING)
    if _UNIT_WORD.fullmatch(heading_key(heading)):  # it may also be the process unit
        return any(map(_is_unit, values)) or (after_bare_numbers and not holds_numbers(cells))
    return bool(values) and all(map(_is_unit, values))


def _is_unit(text: str) -> bool:
    """Whether text is a unit, and no mere letter for a train or for yes, nor a pair like A/S."""
    if re.fullmatch(r"(?i:[aw]|n/[ad])|[DSY]|[A-GI-SU-Z]/[A-Z]", text):
        return False
    is_timed = timed_unit("mttf", text) or (says_per(text) and timed_unit("failure_rate", text))
    return bool(is_timed or is_flow_unit(text) or text == "%")
