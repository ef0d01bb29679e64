"""Read one sheet of an xlsx workbook as rows of text."""

import io
import warnings
import zipfile
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from plantrel.errors import InputError, import_extra, input_error, suggestion
from plantrel.files.tables.workbook_cells import cell_text, shown_unit

MAX_UNPACKED_BYTES = 512 << 20
_STREAMED_BYTES = 20 << 20
_STREAMED_NOTE = (
    "The workbook is so large that merged cells, hidden rows and struck-out text were not seen."
)
_TEXT_TYPES = ("str", "s", "inlineStr")  # such a formula, without a value, gave empty text
_SAMPLE_ROWS = 200
_MOST_COLUMNS = 1000


@dataclass(frozen=True)
class Looks:
    """What a sheet shows besides its values. Lines count from 1, and columns from 0."""

    units: dict[tuple[int, int], str] = field(default_factory=dict)
    """The text that a number format puts after the number, by line and column."""
    struck: set[tuple[int, int]] = field(default_factory=set)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Sheet:
    """Every row of a sheet, empty or not, under the name that messages give it."""

    name: str
    rows: list[list[str]] = field(default_factory=list)
    looks: Looks = field(default_factory=Looks)
    notes: list[str] = field(default_factory=list)


def read_sheet(content: bytes, name: str, sheet: str | None) -> Sheet:
    """Read a sheet by its title. One table in a workbook needs none."""
    excel = import_extra("openpyxl", "xlsx").reader.excel
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if size > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it skips
            values, formulas = (
                _load(
                    excel.ExcelReader(io.BytesIO(content), size > _STREAMED_BYTES, data_only=only)
                )
                for only in (True, False)
            )
            title = _sheet_title(values, name, sheet)
            name = f"{name}[{title}]"
            return _read_cells(name, values[title], formulas[title])
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        message = f"this is not a readable workbook ({error}); save it again as .xlsx or CSV"
        raise input_error(name, 1, 1, "unreadable", message) from error


def _load(reader: Any) -> Any:
    """Load a workbook with its times as numbers. As dates, 59 and 60 days would be the same."""
    read_worksheets = reader.read_worksheets

    def without_dates() -> None:
        reader.wb._date_formats = set()
        read_worksheets()

    reader.read_worksheets = without_dates
    reader.read()
    return reader.wb


def _sheet_title(book: Any, name: str, sheet: str | None) -> str:
    titles = {each.title.casefold(): str(each.title) for each in book.worksheets}
    if sheet is not None and sheet.casefold() in titles:
        return titles[sheet.casefold()]
    if sheet is not None:
        message = f"there is no sheet {sheet}; {suggestion(sheet, titles.values())}"
        raise input_error(name, 1, 1, "unreadable", message)
    filled = [
        str(each.title)
        for each in book.worksheets
        if each.sheet_state == "visible"
        and any(sum(v is not None for v in row) > 1 for row in islice(each.values, _SAMPLE_ROWS))
    ]
    if len(filled) > 1:
        message = (
            f"several sheets hold tables ({', '.join(filled)}); name one, as in {name}:{filled[0]}"
        )
        raise input_error(name, 1, 1, "ambiguous", message)
    return filled[0] if filled else str(book.worksheets[0].title)


def _read_cells(name: str, values: Any, formulas: Any) -> Sheet:
    streamed = values.parent.read_only
    if streamed:  # some programs state the dimensions wrongly
        values.reset_dimensions()
        formulas.reset_dimensions()
    sheet = Sheet(name, notes=[_STREAMED_NOTE] if streamed else [])
    for line, (row, sources) in enumerate(zip(values.rows, formulas.values, strict=False), 1):
        texts = []
        for column, (cell, source) in enumerate(zip(row[:_MOST_COLUMNS], sources, strict=False)):
            if cell.value is None and source is not None and cell.data_type not in _TEXT_TYPES:
                message = "this formula has no saved value; open the workbook, and save it again"
                raise input_error(name, line, column + 1, "missing-value", message)
            texts.append(cell_text(cell))
            if unit := shown_unit(cell):
                sheet.looks.units[line, column] = unit
            if not streamed and texts[-1] and cell.font.strike:
                sheet.looks.struck.add((line, column))
        sheet.rows.append(texts)
    if not streamed:
        _spread_merged(values, sheet)
        _find_hidden(values, sheet.looks)
    return sheet


def _spread_merged(source: Any, sheet: Sheet) -> None:
    """Give each row the value of a cell that is merged over several."""
    for merged in source.merged_cells.ranges:
        top, column = merged.min_row, merged.min_col - 1
        below = sheet.rows[top : merged.max_row] if column < _MOST_COLUMNS else []
        for line, row in enumerate(below, top + 1):
            row[column] = sheet.rows[top - 1][column]
            if unit := sheet.looks.units.get((top, column)):
                sheet.looks.units[line, column] = unit
            if (top, column) in sheet.looks.struck:
                sheet.looks.struck.add((line, column))


def _find_hidden(source: Any, looks: Looks) -> None:
    for line, row in source.row_dimensions.items():
        if row.hidden or row.height == 0:
            looks.hidden_lines.add(line)
    for columns in source.column_dimensions.values():
        if columns.hidden:
            looks.hidden_columns.update(range(columns.min - 1, min(columns.max, _MOST_COLUMNS)))
