"""Numbers in tables, with a decimal point or a decimal comma."""

import re
from collections.abc import Mapping, Sequence

from plantrel.files.tables.grid import Grid

_GROUPED = {mark: rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+" for mark in ".,"}
_SPACED = re.compile("(?<=\\d)[ \xa0\u202f\u2009'\u2019](?=\\d{3}(?!\\d))")
_END = r"(?:[eE][-+]?\d+)? ?%?$"


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def with_decimal_points(
    grid: Grid, columns: Mapping[int, Sequence[str]], first_row: int, mark: str | None = None
) -> dict[int, list[str]]:
    """Rewrite the numbers in some columns with a decimal point and no thousands separator.

    Unless ``mark`` is given, the cells themselves must show which one is the decimal mark. What is
    no number under that convention is left as it is.
    """
    texts = {index: _tidied(cells) for index, cells in columns.items()}
    if not grid.separator:  # a workbook's numbers have points; only those typed as text may not
        commas = {i: re.sub(r"(?m)^.*\..*$", "", text) for i, text in texts.items()}
        mark = mark or _decimal_mark(grid, commas, first_row)
        texts = {i: _converted(text, mark, grouped=mark == ".") for i, text in texts.items()}
    else:
        mark = mark or _decimal_mark(grid, texts, first_row)
        texts = {index: _converted(text, mark, grouped=True) for index, text in texts.items()}
    return {index: text.split("\n") if columns[index] else [] for index, text in texts.items()}


def _tidied(cells: Sequence[str]) -> str:
    """Return a column as one text, with a line for each cell, which is quicker to search."""
    text = "\n".join(cells)
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.replace("\n", " ") for cell in cells)
    if not text.isascii() or " " in text or "'" in text:
        text = _SPACED.sub("", text.replace("\N{MINUS SIGN}", "-"))
        text = re.sub("[\xa0\u202f]%", "%", text)
    return text


def _decimal_mark(grid: Grid, texts: Mapping[int, str], first_row: int) -> str:
    def find(pattern: str, mark: str) -> tuple[int, int, str] | None:
        for column, text in texts.items():
            if mark in text and (match := re.search(pattern, text, re.MULTILINE)):
                return first_row + text.count("\n", 0, match.start()), column, match[0]
        return None

    proof = {
        mark: find(
            rf"^(?!{_GROUPED[mark]}$)(?:{_GROUPED[_other(mark)]}|[-+]?\d*)[{mark}]\d+{_END}", mark
        )
        or find(rf"^{_GROUPED[_other(mark)]}[{_other(mark)}]\d{{3}}$", _other(mark))
        for mark in ".,"
    }
    point, comma = proof["."], proof[","]
    if point and comma:
        message = f"{comma[2]} has a decimal comma, but {point[2]} has a point; use one throughout"
        raise grid.error(comma[0], comma[1], "ambiguous", message)
    if point or comma:
        return "." if point else ","
    # Only commas between the cells, or a workbook, vouch for the point.
    for mark in "," if grid.separator in (",", "") else ",.":
        if doubt := find(rf"^{_GROUPED[mark]}$", mark):
            message = (
                f"in {doubt[2]}, the mark may set off decimals or thousands; "
                "add --decimal point or --decimal comma"
            )
            raise grid.error(doubt[0], doubt[1], "ambiguous", message)
    return "."


def _converted(text: str, mark: str, *, grouped: bool) -> str:
    other = _other(mark)
    if grouped and other in text:
        pattern = rf"(?m)^{_GROUPED[other]}(?=(?:[{mark}]\d*)?{_END})"
        text = re.sub(pattern, lambda match: match[0].replace(other, ""), text)
    return text.replace(",", ".") if mark == "," else text
