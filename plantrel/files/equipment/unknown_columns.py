"""Decide whether a column that is not understood may be left out."""

import difflib
import re
from collections.abc import Sequence

from plantrel.errors import Problem
from plantrel.files.equipment.headings import KEYS, NUMBERS, split_unit
from plantrel.files.tables.cells import NOTHING, Cell
from plantrel.files.tables.grid import heading_key
from plantrel.suggestions import likely_key

_FAILURE_WORDS = re.compile("fail|repair|reliab|avail|mtbf|lambda|probab")
# Ordinary headings come close to these by chance: Model, Country, Escape.
_COMMON_WORDS = ("mode", "count", "type", "delay", "configuration", "lifetime")
_NUMBER = r"[-+\N{MINUS SIGN}]?[.,]?\d[\d.,'\s]*(?:e[-+]?\d+)?"
_AMOUNT = re.compile(
    rf"[<>≤≥~≈$€£]?\s*{_NUMBER}(?:(?:-|\N{{EN DASH}}|to)\s*{_NUMBER})?"
    r"\s*(?:(?:[%/°$€£x*\N{MULTIPLICATION SIGN}]|per\b).*|[^\W\d]{1,7}[23]?(?:/\w+)?\.?)?"
    r"|\d+ ?oo ?\d+|n ?\+ ?\d|\d+:\d\d(?::\d\d)?",
    re.IGNORECASE,
)
NO_VALUE = (*NOTHING, "n/a", "na", "n.a.", "none", "tbd", "tbc", "tba", "?", "unknown", "#n/a")
_LOSS = re.compile(
    r"(capacity|production|throughput|output|flow)_(loss|lost|reduction|drop|impact)|(loss_of|lost|reduction_(of|in))_(capacity|production)|^derat"
)
_ROW_NUMBERS = ("", "no", "nr", "item", "item_no", "row", "index", "s_no", "sl_no", "sr_no", "pos")


def holds_numbers(cells: Sequence[str]) -> bool:
    """Whether half or more of a column's values are amounts, with or without a unit."""
    values = [cell[:60] for cell in cells if cell.lower() not in NO_VALUE]
    return bool(values) and 2 * sum(bool(_AMOUNT.fullmatch(v)) for v in values) >= len(values)


def unknown_column(heading: Cell, name: str, cells: Sequence[str]) -> Problem:
    """Refuse a column that holds numbers or is named like data, and warn of any other."""
    word = heading_key(split_unit(heading.text)[0])
    keys = [key for key in KEYS if key not in _COMMON_WORDS]
    is_numeric = holds_numbers(cells) and not _counts_rows(word, cells)
    looks_like_data = _FAILURE_WORDS.search(word) or difflib.get_close_matches(word, keys, 1, 0.75)
    if not is_numeric and not looks_like_data:
        return heading.warning("ignored-column", f"the column {name!r} is not imported")
    if _LOSS.search(word):
        message = (
            f"{name!r} gives what is lost, but a mode takes what remains; make it a column "
            f'Remaining capacity (%), with 80 for a loss of 20%, or add --ignore "{name}"'
        )
        return heading.problem("unknown-key", message)
    likely = _probable_key(word, NUMBERS if is_numeric else KEYS)
    message = (
        f"unknown column {name!r}{', which holds numbers' * is_numeric}; "
        f"{f'did you mean {likely}? If so,' if likely else 'to read it,'} "
        f'add --map "{name}={likely or "KEY"}"; to leave it out, add --ignore "{name}"'
    )
    return heading.problem("unknown-key", message)


def _probable_key(word: str, keys: Sequence[str]) -> str | None:
    if word == "failures":  # how many there were, which is no rate
        return None
    likely = likely_key(re.sub("^(design|rated|nominal)_(?=capacity)", "", word), keys)
    return "mttf" if likely == "lifetime" else likely  # a table's lives are means, not fixed


def _counts_rows(word: str, cells: Sequence[str]) -> bool:
    """Whether a column merely numbers the rows."""
    filled = list(filter(None, cells))
    runs = ([str(n) for n in range(start, start + len(filled))] for start in (0, 1))
    return word in _ROW_NUMBERS and len(filled) > 2 and filled in runs
