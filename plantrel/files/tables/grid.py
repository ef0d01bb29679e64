"""Read CSV and xlsx files as people save them, into rows of text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from plantrel.errors import InputError, Problem, input_error
from plantrel.files.tables.workbooks import Looks, read_sheet
from plantrel.files.text import decode, input_name, read_bytes

MAX_BYTES = 512 << 20
SAMPLE_ROWS = 200
_SEPARATORS = "\t;|,"  # a comma comes last, since it may be a decimal mark
_NUMBER = re.compile(r"\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?\s*%?\s*")


@dataclass
class Grid:
    """The rows of a file that hold anything, with the line or row number of each."""

    name: str
    rows: list[list[str]]
    lines: list[int]
    separator: str = ""
    """Empty for a workbook, whose numbers always have a decimal point."""
    notes: list[str] = field(default_factory=list)
    """What was left out, and what had to be assumed."""
    looks: Looks = field(default_factory=Looks)
    top_lines: dict[int, str] = field(default_factory=dict)
    """Where spaces part the cells, the first lines as they were written, by their numbers."""

    def text(self, row: int, column: int) -> str:
        return self.rows[row][column].strip() if column < len(self.rows[row]) else ""

    def column(self, index: int, start: int = 0, stop: int | None = None) -> list[str]:
        """Return one column's cells, trimmed."""
        return [row[index].strip() if index < len(row) else "" for row in self.rows[start:stop]]

    def problem(self, row: int, column: int, code: str, message: str) -> Problem:
        """Return a problem at a cell, whose row and column are given as indices."""
        line = self.lines[row] if row < len(self.lines) else 1
        return Problem(self.name, line, column + 1, "error", code, message)

    def error(self, row: int, column: int, code: str, message: str) -> InputError:
        return InputError([self.problem(row, column, code, message)])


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
    return _read_text(text, name, [*notes])


def _read_text(text: str, name: str, notes: list[str]) -> Grid:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    grid = Grid(name, [], [], separator, notes)
    if separator == " ":
        filled = (pair for pair in enumerate(io.StringIO(text), 1) if pair[1].strip())
        grid.top_lines = dict(islice(filled, SAMPLE_ROWS))
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    text += "\n\n"  # an empty last line, which only an unclosed quote takes into a row
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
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
        message = f"{error}; check for an unclosed quote"
        raise input_error(name, line, 1, "syntax", message) from error
    if last_lines:
        _check_quotes(grid, text.split("\n")[:-1], last_lines)
    return grid


def _check_quotes(grid: Grid, lines: list[str], last_lines: dict[int, int]) -> None:
    """Refuse a quote that takes in later rows. ``last_lines`` says where each long row ends."""
    usual = Counter(map(len, grid.rows[:SAMPLE_ROWS])).most_common(1)[0][0]
    for index, last in last_lines.items():
        row, own_lines = grid.rows[index], lines[grid.lines[index] - 1 : last]
        if last == len(lines):
            column, fault = len(row) - 1, "is never closed"
        elif _are_rows(own_lines, grid.separator, min(usual, len(row))):
            column = next(i for i, cell in enumerate(row) if "\n" in cell)
            fault = f"takes the rows up to line {last} into one cell"
        else:
            continue
        message = f"this quote {fault}; close or remove it, and write out what a ditto mark means"
        raise grid.error(index, column, "syntax", message)


def _are_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether the lines that were read as one row are each a row, and no prose with commas."""
    first, *later = (line.split(separator) for line in lines)
    full = [cells for cells in later if len(cells) >= max(width, 2)]
    rows = [c for c in full if any(map(_NUMBER.fullmatch, c)) or {x[:1] for x in c[1:]} != {" "}]
    return len(rows) + (len(first) >= width) > 1


def _separator(text: str) -> str:
    """Return the separator that splits the most lines into equally many cells."""
    lines = [line[:10_000] for line in islice(filter(str.strip, io.StringIO(text)), SAMPLE_ROWS)]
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
