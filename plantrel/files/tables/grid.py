"""Read CSV and xlsx files as people save them, into rows of text."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from plantrel.errors import InputError, Problem, input_error
from plantrel.files.tables.quotes import swallows_rows
from plantrel.files.tables.workbooks import Looks, read_sheet
from plantrel.files.text import decode, input_name, read_bytes

MAX_BYTES = 512 << 20
_SEPARATORS = "\t;|,"  # a comma comes last, since it may be a decimal mark
_SAMPLE_LINES = 200


@dataclass(frozen=True)
class Grid:
    """The rows of a file that hold anything, with the line or row number of each."""

    name: str
    rows: list[list[str]]
    lines: list[int]
    separator: str = ""
    """Empty for a workbook, whose numbers always have a decimal point."""
    notes: tuple[str, ...] = ()
    """What had to be assumed in order to read it."""
    looks: Looks = field(default_factory=Looks)
    top_lines: dict[int, str] = field(default_factory=dict)
    """Where spaces part the cells, the first lines as they were written, by their numbers."""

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
        if max(map(len, self.rows), default=0) <= width:
            return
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


def read_grid(path: Path, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """Read a text table with any common separator, or one sheet of a workbook."""
    content, name = read_bytes(path, MAX_BYTES), input_name(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        message = "this is an old .xls workbook; save it as .xlsx or CSV"
        raise input_error(name, 1, 1, "unreadable", message)
    if content.startswith(b"PK\x03\x04"):
        read = read_sheet(content, name, sheet)
        lines = [line for line, row in enumerate(read.rows, 1) if "".join(row).strip()]
        rows = [read.rows[line - 1] for line in lines]
        return Grid(read.name, rows, lines, notes=read.notes, looks=read.looks)
    text, notes = decode(content, name, encoding)
    return replace(_read_text(text, name), notes=notes)


def _read_text(text: str, name: str) -> Grid:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    top_lines = _top_lines(text) if separator == " " else {}
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    text += "\n\n"  # an empty last line, which only an unclosed quote takes into a row
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    grid = Grid(name, [], [], separator, top_lines=top_lines)
    line, last_lines = 1, dict[int, int]()
    try:
        for row in reader:
            if "".join(row).strip():
                if reader.line_num > line:
                    last_lines[len(grid.rows)] = reader.line_num
                grid.rows.append(row)
                grid.lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise input_error(
            name, line, 1, "syntax", f"{error}; check for an unclosed quote"
        ) from error
    if last_lines:
        _check_quotes(grid, text.split("\n")[:-1], last_lines)
    return grid


def _top_lines(text: str) -> dict[int, str]:
    filled = (pair for pair in enumerate(io.StringIO(text), 1) if pair[1].strip())
    return dict(islice(filled, _SAMPLE_LINES))


def _check_quotes(grid: Grid, lines: list[str], last_lines: dict[int, int]) -> None:
    """Refuse a quote that takes in later rows. ``last_lines`` says where each long row ends."""
    usual = Counter(map(len, grid.rows[:_SAMPLE_LINES])).most_common(1)[0][0]
    for index, last in last_lines.items():
        row, own_lines = grid.rows[index], lines[grid.lines[index] - 1 : last]
        if last == len(lines):
            column, fault = len(row) - 1, "is never closed"
        elif swallows_rows(own_lines, grid.separator, min(usual, len(row))):
            column = next(i for i, cell in enumerate(row) if "\n" in cell)
            fault = f"takes the rows up to line {last} into one cell"
        else:
            continue
        message = f"this quote {fault}; close or remove it, and write out what a ditto mark means"
        raise grid.error(index, column, "syntax", message)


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


def table_source(text: str) -> tuple[Path, str | None]:
    """Split ``book.xlsx:Sheet`` into its file and its sheet."""
    match = re.fullmatch(r"(.*\.xls[xm]):(.+)", text, re.IGNORECASE)
    return (Path(match[1]), match[2]) if match and not Path(text).exists() else (Path(text), None)
