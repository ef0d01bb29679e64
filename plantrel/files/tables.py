"""Read CSV and xlsx files as people save them, into rows of text."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from plantrel.errors import InputError, Problem, import_extra, input_error, suggestion
from plantrel.files.text import decode, read_bytes

MAX_BYTES = 512 << 20
_SEPARATORS = "\t;|,"  # a comma comes last, since it may be a decimal mark
_SAMPLE_LINES = 200
_MOST_COLUMNS = 1000


@dataclass(frozen=True)
class Grid:
    """The rows of a file that hold anything, with the line or row number of each."""

    name: str
    rows: list[list[str]]
    lines: list[int]
    separator: str = ""
    """Empty for a workbook, whose numbers always have a decimal point."""

    def column(self, index: int, first_row: int) -> list[str]:
        """Return one column's cells from a row on, trimmed."""
        return [row[index].strip() if index < len(row) else "" for row in self.rows[first_row:]]

    def problem(self, row: int, column: int, code: str, message: str) -> Problem:
        """Return a problem at a cell, whose row and column are given as indices."""
        line = self.lines[row] if row < len(self.lines) else 1
        return Problem(self.name, line, column + 1, "error", code, message)

    def error(self, row: int, column: int, code: str, message: str) -> InputError:
        """Return the error for one problem at a cell."""
        return InputError([self.problem(row, column, code, message)])

    def check_width(self, width: int, first_row: int) -> None:
        """Refuse a row with cells beyond the header's."""
        for index, row in enumerate(self.rows[first_row:], first_row):
            if len(row) > width and any(cell.strip() for cell in row[width:]):
                message = (
                    "this row has more cells than the header; quote cells that hold the separator"
                )
                if self.separator == ",":
                    message += ", such as numbers with a decimal comma"
                raise self.error(index, width, "syntax", message)


def heading_key(text: str) -> str:
    """Return a heading without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def read_grid(path: Path, sheet: str | None = None) -> Grid:
    """Read a text table with any common separator, or one sheet of a workbook."""
    content = read_bytes(path, MAX_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise input_error(
            str(path), 1, 1, "unreadable", "this is an old .xls workbook; save it as .xlsx or CSV"
        )
    if content.startswith(b"PK\x03\x04"):
        return _read_workbook(content, str(path), sheet)
    return _read_text(decode(content, str(path)), str(path))


def _read_text(text: str, name: str) -> Grid:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    grid, line = Grid(name, [], [], separator), 1
    try:
        for row in reader:
            if "".join(row).strip():
                grid.rows.append(row)
                grid.lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise input_error(
            name, line, 1, "syntax", f"{error}; check for an unclosed quote"
        ) from error
    return grid


def _separator(text: str) -> str:
    """Return the separator that splits the most lines into equally many cells."""
    lines = [line[:10_000] for line in islice(filter(str.strip, io.StringIO(text)), _SAMPLE_LINES)]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    support = {}
    for separator in _SEPARATORS:
        counts = Counter(filter(None, (line.count(separator) for line in unquoted)))
        support[separator] = counts.total() + max(counts.values(), default=0)
    best = max(support.values())
    if sum(bool(re.search(r"\d +[-+]?\d", line)) for line in unquoted) > max(best / 2, 1):
        return " "
    return next(separator for separator in _SEPARATORS if support[separator] >= 0.9 * best)


def _read_workbook(content: bytes, name: str, sheet: str | None) -> Grid:
    openpyxl = import_extra("openpyxl", "xlsx")
    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > MAX_BYTES
        ):
            raise ValueError(f"it unpacks to over {MAX_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it skips
            books = [
                openpyxl.load_workbook(io.BytesIO(content), True, data_only=v)
                for v in (True, False)
            ]
            title = _sheet_title(books[0], name, sheet)
            return _read_sheet(f"{name}[{title}]", *(book[title] for book in books))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        message = f"this is not a readable workbook ({error}); save it again as .xlsx or CSV"
        raise input_error(name, 1, 1, "unreadable", message) from error


def _sheet_title(book: Any, name: str, sheet: str | None) -> str:
    titles = {heading_key(each.title): str(each.title) for each in book.worksheets}
    if sheet is not None and heading_key(sheet) in titles:
        return titles[heading_key(sheet)]
    if sheet is not None:
        raise input_error(
            name,
            1,
            1,
            "unreadable",
            f"there is no sheet {sheet}; {suggestion(sheet, titles.values())}",
        )
    filled = [
        str(each.title)
        for each in book.worksheets
        if each.sheet_state == "visible"
        and any(sum(v is not None for v in row) > 1 for row in islice(each.values, _SAMPLE_LINES))
    ]
    if len(filled) > 1:
        message = (
            f"several sheets hold tables ({', '.join(filled)}); name one, as in {name}:{filled[0]}"
        )
        raise input_error(name, 1, 1, "ambiguous", message)
    return filled[0] if filled else str(book.worksheets[0].title)


def _read_sheet(name: str, values: Any, formulas: Any) -> Grid:
    grid = Grid(name, [], [])
    values.reset_dimensions()  # some programs state them wrongly
    formulas.reset_dimensions()
    for line, (row, sources) in enumerate(zip(values.rows, formulas.values, strict=False), 1):
        for column, (cell, source) in enumerate(zip(row, sources, strict=False), 1):
            if cell.value is None and source is not None and '""' not in str(source):
                message = "this formula has no saved value; open the workbook, and save it again"
                raise input_error(name, line, column, "missing-value", message)
        cells = [_cell_text(cell) for cell in row[:_MOST_COLUMNS]]
        if "".join(cells).strip():
            grid.rows.append(cells)
            grid.lines.append(line)
    return grid


def _cell_text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and re.search(r"[0#] ?%", cell.number_format):
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def table_source(text: str) -> tuple[Path, str | None]:
    """Split ``book.xlsx:Sheet`` into its file and its sheet."""
    match = re.fullmatch(r"(.*\.xls[xm]):(.+)", text, re.IGNORECASE)
    return (Path(match[1]), match[2]) if match and not Path(text).exists() else (Path(text), None)
