"""Tell a cell that holds several lines from a stray quote that swallows the rows after it."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?\s*%?\s*")


def swallows_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether the lines that were read as one row are each a row, of ``width`` cells or more."""
    first, *later = (line.split(separator) for line in lines)
    whole = [cells for cells in later if len(cells) >= max(width, 2) and not _is_prose(cells)]
    return len(whole) + (len(first) >= width) > 1


def _is_prose(parts: Sequence[str]) -> bool:
    """Whether the separators that gave these parts are the punctuation of a sentence."""
    return all(part.startswith(" ") for part in parts[1:]) and not any(
        map(_NUMBER.fullmatch, parts)
    )
