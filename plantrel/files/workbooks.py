"""Read one sheet of an xlsx workbook as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from plantrel.errors import InputError, import_extra, input_error, suggestion

MAX_UNPACKED_BYTES = 512 << 20
_STREAMED_BYTES = 20 << 20  # larger workbooks are streamed, which hides merged cells
_SAMPLE_ROWS = 200
_MOST_COLUMNS = 1000


def read_sheet(content: bytes, name: str, sheet: str | None) -> tuple[str, list[list[str]]]:
    """Return what messages call the sheet, and its rows. One table in a workbook needs no name."""
    openpyxl = import_extra("openpyxl", "xlsx")
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if size > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it skips
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), size > _STREAMED_BYTES, data_only=only)
                for only in (True, False)
            )
            title = _sheet_title(values, name, sheet)
            name = f"{name}[{title}]"
            return name, _with_merged(
                values[title], list(_rows(name, values[title], formulas[title]))
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        message = f"this is not a readable workbook ({error}); save it again as .xlsx or CSV"
        raise input_error(name, 1, 1, "unreadable", message) from error


def _sheet_title(book: Any, name: str, sheet: str | None) -> str:
    titles = {each.title.casefold(): str(each.title) for each in book.worksheets}
    if sheet is not None and sheet.casefold() in titles:
        return titles[sheet.casefold()]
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
        and any(sum(v is not None for v in row) > 1 for row in islice(each.values, _SAMPLE_ROWS))
    ]
    if len(filled) > 1:
        message = (
            f"several sheets hold tables ({', '.join(filled)}); name one, as in {name}:{filled[0]}"
        )
        raise input_error(name, 1, 1, "ambiguous", message)
    return filled[0] if filled else str(book.worksheets[0].title)


def _rows(name: str, values: Any, formulas: Any) -> Iterator[list[str]]:
    for sheet in (values, formulas):
        if sheet.parent.read_only:
            sheet.reset_dimensions()  # some programs state them wrongly
    for line, (row, sources) in enumerate(zip(values.rows, formulas.values, strict=False), 1):
        for column, (cell, source) in enumerate(zip(row, sources, strict=False), 1):
            if cell.value is None and source is not None and '""' not in str(source):
                message = "this formula has no saved value; open the workbook, and save it again"
                raise input_error(name, line, column, "missing-value", message)
        yield [_cell_text(cell) for cell in row[:_MOST_COLUMNS]]


def _with_merged(sheet: Any, rows: list[list[str]]) -> list[list[str]]:
    """Give each row the value of a cell that is merged over several."""
    for merged in () if sheet.parent.read_only else sheet.merged_cells.ranges:
        for row in rows[merged.min_row : merged.max_row] if merged.min_col <= _MOST_COLUMNS else ():
            row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return rows


def _cell_text(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    return repr(value).removesuffix(".0") + "%" * ("%" in cell.number_format)  # a literal sign
