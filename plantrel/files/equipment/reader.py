"""Read a table of equipment, pipes or types into rows whose keys are those of a plant file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from plantrel.errors import Problem
from plantrel.files.equipment.amounts import Amounts
from plantrel.files.equipment.column_choices import ColumnChoices
from plantrel.files.equipment.double_entries import agreed, conflict
from plantrel.files.equipment.header import Header
from plantrel.files.equipment.headings import NUMBERS, squeezed
from plantrel.files.equipment.stray_rows import SHEET_ERROR, StrayRows
from plantrel.files.tables.cells import NOTHING, Cell, TableRow
from plantrel.files.tables.grid import Grid

_DITTO = re.compile(r"""(?i)-? ?(["〃“”„]|'') ?-?|[,;|]+|ditto|dito|do\.|(same )?as above""")


@dataclass
class EquipmentTable:
    """The rows of one table, and what is wrong with it."""

    name_key: str
    """The key that names what a row is about: ``id`` or ``type``."""
    headings: dict[str, Cell]
    """Each key's heading, with the unit that it gives to its column."""
    rows: list[TableRow] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_equipment(
    grid: Grid,
    required: Sequence[str],
    choices: ColumnChoices,
    decimal: str | None,
    *,
    typed: bool,
    target: Fraction,
) -> EquipmentTable:
    """Read a table whose header holds the ``required`` keys; titles above it are passed over.

    A column of types is read only if ``typed``. Percentages of capacity are of ``target``.
    """
    header = Header(grid, required, choices, typed=typed)
    strays = StrayRows(grid, header)
    grid = strays.without_them()
    grid.check_width(len(grid.rows[header.row]), header.first)
    amounts = Amounts(grid, header, decimal)
    headings = {key: header.heading(key) for key in header.columns}
    headings |= {k: replace(headings[k], unit=c.unit) for k, c in amounts.column_units.items()}
    table = EquipmentTable(header.name_key, headings)
    for row in range(header.first, len(grid.rows)):
        cells = dict(_words(grid, header, row, table.problems))
        for key, cell in amounts.of_row(row):
            if kept := agreed(cells[key], cell, target) if key in cells else cell:
                cells[key] = kept
            else:
                table.problems.append(conflict(header, key, (cells[key], cell), target))
        table.rows += [cells] if cells else []
    table.problems += [*header.problems, *strays.problems, *amounts.problems]
    table.problems += [*_unseen(grid, table), *_counted_twice(header)]
    if "mttr" in headings and not header.is_mapped("mttr"):
        name = header.name("mttr")
        if squeezed(name).startswith("repairtime"):
            table.notes.append(
                f'{name} is read as a mean; --map "{name}=repair_time" makes it fixed'
            )
    return table


def _words(
    grid: Grid, header: Header, row: int, problems: list[Problem]
) -> Iterator[tuple[str, Cell]]:
    """Yield the cells of a row that are no numbers."""
    for key, column in header.columns.items():
        cell = Cell.at(grid, row, column)
        if key in (*NUMBERS, "configuration") or cell.text in NOTHING:
            continue
        if key != "label" and (_DITTO.fullmatch(cell.text) or SHEET_ERROR.fullmatch(cell.text)):
            message = f"{cell.text} stands for no {key}; write out what is meant"
            problems.append(cell.problem("bad-id", message))
        yield key, replace(cell, text=re.sub(r"^'(?=[=+@-])", "", cell.text))  # a sheet's guard


def _unseen(grid: Grid, table: EquipmentTable) -> Iterator[Problem]:
    """Warn of values that are imported though a workbook hides them or strikes them out."""
    for cell in table.headings.values():
        if cell.place.column - 1 in grid.looks.hidden_columns:
            message = f'this column is hidden, but imported; --ignore "{cell.text}" leaves it out'
            yield cell.warning("doubtful-column", message)
    for cell in (cell for row in table.rows for cell in row.values()):
        if (cell.place.line, cell.place.column - 1) in grid.looks.struck:
            message = f"{cell.text[:40]} is struck out, but imported; delete it if it is void"
            yield cell.warning("doubtful-row", message)


def _counted_twice(header: Header) -> Iterator[Problem]:
    """Refuse a column that already includes what another would add to it."""
    pairs = ("mttr", "mdt|meandowntime", "delay"), ("capacity", ".*total", "count")
    for key, pattern, part in pairs:
        if {key, part} <= header.columns.keys() and not header.is_mapped(key):
            name, other = header.name(key), header.name(part)
            if re.match(pattern, squeezed(name)):
                message = (
                    f'{name} seems to include {other} already; add --ignore "{other}", '
                    f'or --map "{name}={key}" if it does not'
                )
                yield header.heading(key).problem("conflict", message)
