"""What one cell of a workbook holds, and the unit that its number format shows."""

import re
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

_LITERAL = r'"[^"]*"|\\.'
_FIRST_DATE = 25569  # 1970 as a number of days, below which a time without a year is a length
_LAST_DATE = 2_900_000


def cell_text(cell: Any) -> str:
    """Return a cell's value in full, with a percentage as one and a length of time as h:mm:ss."""
    value, number_format = cell.value, cell.number_format
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    if not cell.is_date or not 0 <= value < _LAST_DATE:
        if "%" in _codes(number_format):
            return f"{Decimal(repr(value)).scaleb(2):f}%"
        return repr(value).removesuffix(".0") + "%" * ("%" in number_format)  # a literal sign
    codes = _codes(number_format).lower()
    if re.search(r"\[[hms]+]", codes) or ("y" not in codes and value < _FIRST_DATE):
        length = timedelta(milliseconds=round(value * 86_400_000))
        hours, rest = divmod(length, timedelta(hours=1))
        return f"{hours}:{str(rest).partition(':')[2]}"
    from openpyxl.utils.datetime import from_excel

    return str(from_excel(value, cell.parent.parent.epoch))


def shown_unit(cell: Any) -> str:
    """Return the text that a number's format puts after it, as the format ``0 "years"`` does."""
    is_number = type(cell.value) in (int, float) and not cell.is_date
    return _suffix(cell.number_format) if is_number else ""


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
