"""What one cell of a workbook holds, and the unit that its number format shows."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

_LITERAL = r'"[^"]*"|\\.'
_DAY_ZERO = datetime(1899, 12, 31)


def cell_text(cell: Any) -> str:
    """Return a cell's value in full, with a percentage as one and a length of time as h:mm:ss."""
    value = cell.value
    if type(value) in (int, float):
        if "%" in _codes(cell.number_format):
            return f"{Decimal(repr(value)).scaleb(2):f}%"
        return repr(value).removesuffix(".0") + "%" * ("%" in cell.number_format)  # a literal sign
    if isinstance(value, datetime) and value.year == 1900 and "y" not in cell.number_format.lower():
        value -= _DAY_ZERO  # a clock time that has run past 24 hours
    if isinstance(value, timedelta) and value >= timedelta(0):
        hours, rest = divmod(value, timedelta(hours=1))
        return f"{hours}:{str(rest).partition(':')[2]}"
    return "" if value is None else str(value)


def shown_unit(cell: Any) -> str:
    """Return the text that a number's format puts after it, as the format ``0 "years"`` does."""
    return _suffix(cell.number_format) if type(cell.value) in (int, float) else ""


@lru_cache(maxsize=256)
def _codes(number_format: str) -> str:
    return re.sub(_LITERAL, "", number_format)


@lru_cache(maxsize=256)
def _suffix(number_format: str) -> str:
    if "%" in number_format or re.search(r"[0#],+(?![0#,])", _codes(number_format)):
        return ""  # the text belongs to a number that is shown scaled
    words: list[str] = []
    for token in re.findall(rf"(?i){_LITERAL}|\[[^]]*\]|[_*].|general|.", number_format):
        if token == ";":  # the formats of negative numbers and of zero follow
            break
        if token.lower() in ("0", "#", "?", "general"):
            words.clear()
        elif token[0] not in "[_*.":
            words.append(token.strip('"').removeprefix("\\"))
    return "".join(words).strip()
