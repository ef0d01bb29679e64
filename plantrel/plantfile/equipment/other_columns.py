"""Columns that give no key: they hold the units of another, or are left out, or refused."""

import difflib
import re
from collections.abc import Mapping, Sequence

from plantrel.errors import Problem
from plantrel.files.tables.cells import NO_VALUE, NOTHING, Cell
from plantrel.files.tables.headings import heading_key
from plantrel.files.tables.units import SCALE, is_flow_unit, is_unit, split_unit, timed_unit
from plantrel.plantfile.equipment.headings import meaning_of
from plantrel.plantfile.equipment.keys import FAILURE_DATA, KEYS, NUMBERS, of_kind
from plantrel.suggestions import likely_key

NEVER_WORDS = (
    *(key for key in FAILURE_DATA if key in NUMBERS and key != "delay" and not KEYS[key].path[1:]),
    *("capacity", "count", "installed", "max_units", "cost", "x", "y"),
)
"""Under these a word is a mistake. Under Shape, Delay or Priority, it shows another meaning."""

_MEASURED = of_kind("flow", "volume", "duration", "rate", "share")
_UNIT_WORD = re.compile(
    r"(?:^|_)(?:units?(?:_of_measure(?:ment)?)?|uom|einheit|unité)(?:_of|_\d)?(?:_|$)"
)
_FAILURE_WORDS = re.compile("fail|repair|reliab|avail|mtbf|lambda|probab")
# Ordinary headings come close to the other keys by chance: Model, Country, Status.
_TELLING_KEYS = (
    *(key for key in NEVER_WORDS if key not in ("count", "lifetime")),
    *("id", "stage", "label", "variable", "needs", "from", "to", "carries", "both_ways"),
    *("weibull_shape", "weibull_scale"),
)
_NUMBER = r"[-+\N{MINUS SIGN}]?[.,]?\d[\d.,'\s]*(?:e[-+]?\d+)?"
_AMOUNT = re.compile(
    rf"[<>≤≥~≈$€£]?\s*{_NUMBER}(?:(?:-|\N{{EN DASH}}|to)\s*{_NUMBER})?"
    r"\s*(?:(?:[%/°$€£x*\N{MULTIPLICATION SIGN}]|per\b).*|[^\W\d]{1,7}[23]?(?:/\w+)?\.?)?"
    r"|\d+ ?oo ?\d+|n ?\+ ?\d|\d+:\d\d(?::\d\d)?",
    re.IGNORECASE,
)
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
    is_numeric = holds_numbers(cells) and not _counts_rows(word, cells)
    looks_like_data = _FAILURE_WORDS.search(word) or difflib.get_close_matches(
        word, _TELLING_KEYS, 1, 0.75
    )
    if not is_numeric and not looks_like_data:
        message = f"the column {name!r} is not imported"
        if word in NUMBERS:
            value = next(cell for cell in cells if cell not in NOTHING)
            message += f": {value[:40]!r} is no {word}; give numbers to import it"
        if (meaning := meaning_of(heading.text)) and meaning.key == "parent":
            message += f'; to nest the equipment by it, add --map "{name}=parent"'
        return heading.warning("ignored-column", message)
    if _LOSS.search(word):
        message = (
            f"{name!r} gives what is lost, but a mode takes what remains; make it a column "
            f'Remaining capacity (%), with 80 for a loss of 20%, or add --ignore "{name}"'
        )
        return heading.problem("unknown-key", message)
    likely = _probable_key(word, NUMBERS if is_numeric else [*KEYS])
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


def owner_of_units(
    heading: str, cells: Sequence[str], column: int, columns: Mapping[str, int]
) -> str | None:
    """Return the key whose units a column gives: the one that it names, or that it follows."""
    name, is_headed = _UNIT_WORD.subn(" ", heading_key(heading))
    if is_headed and (named := meaning_of(name.strip())) and named.key in _MEASURED:
        return named.key if named.key in columns else None
    if (is_headed or not heading) and any(map(_is_measure, set(cells))):
        return key_before(column, columns)
    return None


def key_before(column: int, columns: Mapping[str, int]) -> str | None:
    """Return the key of the column on the left, if its numbers can have a unit."""
    return next((key for key in _MEASURED if columns.get(key) == column - 1), None)


def may_hold_units(heading: str, cells: Sequence[str], *, after_bare_numbers: bool) -> bool:
    """Whether leaving a column out could leave numbers in the wrong unit."""
    values = set(cells).difference(NOTHING)
    if _UNIT_WORD.fullmatch(heading_key(heading)):  # it may also be the process unit
        return any(map(_is_measure, values)) or (after_bare_numbers and not holds_numbers(cells))
    return bool(values) and all(_is_measure(v) and not re.fullmatch(_NUMBER, v) for v in values)


def _is_measure(text: str) -> bool:
    """Whether text is a unit that some key can have, unlike bar or rpm."""
    is_ours = timed_unit("rate", text) or is_flow_unit(text) or SCALE.match(text) or text == "%"
    return bool(is_ours) and is_unit(text)
