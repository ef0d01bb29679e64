"""Numbers in tables, with a decimal point or a decimal comma, and perhaps a unit."""

import re
from collections.abc import Mapping, Sequence

from plantrel.files.tables.cells import split_amount
from plantrel.files.tables.grid import Grid

_GROUPED = {mark: rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+" for mark in ".,"}
_SPACED = re.compile("(?<=\\d)[ \xa0\u202f\u2009'\u2019](?=\\d{3}(?!\\d))")
_END = r"(?:[eE][-+]?\d+)? ?%?$"
_UNIT_FOLLOWS = re.compile(r"\d[^\S\n]*(?![eE][-+\d])[^-\d\s.,:%]")


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def numbers_and_units(
    grid: Grid, columns: Mapping[int, Sequence[str]], mark: str | None
) -> dict[int, tuple[list[str], list[str]]]:
    """Split cells into numbers, with a decimal point and no thousands separator, and their units.

    Unless ``mark`` is given, the cells themselves must show which one is the decimal mark. What is
    no number under that convention is left as it is.
    """
    texts, units = dict[int, str](), dict[int, list[str]]()
    for index, cells in columns.items():
        units[index] = [""] * len(cells)
        if _UNIT_FOLLOWS.search("\n".join(cells)):
            cells, units[index] = map(list, zip(*map(split_amount, cells), strict=True))
        texts[index] = _tidied(cells)
    # A workbook's numbers have points, which say nothing of those that were typed as text.
    typed = texts if grid.separator else {i: re.sub(r"(?m)^.*\..*$", "", texts[i]) for i in texts}
    mark = mark or _decimal_mark(grid, typed)
    grouped = bool(grid.separator) or mark == "."
    return {i: (_converted(texts[i], mark, grouped=grouped).split("\n"), units[i]) for i in texts}


def _tidied(cells: Sequence[str]) -> str:
    """Return a column as one text, with a line for each cell, which is quicker to search."""
    text = "\n".join(cells)
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.replace("\n", " ") for cell in cells)
    if not text.isascii() or " " in text or "'" in text:
        text = _SPACED.sub("", text.replace("\N{MINUS SIGN}", "-"))
        text = re.sub("[\xa0\u202f]%", "%", text)
    return text


def _decimal_mark(grid: Grid, texts: Mapping[int, str]) -> str:
    def find(pattern: str, mark: str) -> tuple[int, int, str] | None:
        for column, text in texts.items():
            if mark in text and (match := re.search(pattern, text, re.MULTILINE)):
                return text.count("\n", 0, match.start()), column, match[0]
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
