"""Read a table of equipment, pipes or types into rows whose keys are those of a plant file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from plantrel.errors import Problem, listing
from plantrel.files.tables.cells import NO_VALUE, NOTHING, SHEET_ERROR, Cell, TableRow
from plantrel.files.tables.grid import Grid
from plantrel.files.tables.headings import squeezed
from plantrel.files.tables.units import SCALE
from plantrel.plantfile.equipment.amounts import Amounts
from plantrel.plantfile.equipment.column_choices import ColumnChoices
from plantrel.plantfile.equipment.columns import Columns
from plantrel.plantfile.equipment.double_entries import agreed, conflict
from plantrel.plantfile.equipment.keys import FREE_TEXT, NUMBERS
from plantrel.plantfile.equipment.stray_rows import StrayRows

_DITTO = re.compile(r"""(?i)-? ?(["〃“”„]|'') ?-?|[,;|]+|ditto|dito|do\.|(same )?as above""")


@dataclass
class EquipmentTable:
    """The rows of one table, and what is wrong with it."""

    name_key: str
    """The key that names what a row is about: ``id`` or ``type``."""
    headings: dict[str, Cell]
    """Each key's heading, with the unit that it gives to its column."""
    levels: dict[str, Cell] = field(default_factory=dict)
    """The heading of each level, outermost first, by the key that its cells have in a row."""
    rows: list[TableRow] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def nesting_keys(self) -> list[str]:
        """The keys that say what holds a row. A flat table has none."""
        return [*self.levels, *self.headings.keys() & {"parent"}]


def read_equipment(
    grid: Grid,
    required: Sequence[str],
    choices: ColumnChoices,
    decimal: str | None,
    *,
    typed: bool,
    target: Fraction,
    levels: Sequence[str] | None = None,
) -> EquipmentTable:
    """Read a table whose header holds the ``required`` keys; titles above it are passed over.

    A column of types is read only if ``typed``. Percentages of capacity are of ``target``.
    Without ``levels``, which may be empty, the columns that nest a register are not read.
    """
    columns = Columns(grid, required, choices, levels, typed=typed)
    body, strays = columns.table, StrayRows(columns)
    strays.leave_out()
    body.check_width()
    amounts = Amounts(columns, decimal)
    headings = {key: columns.heading(key) for key in columns.of_key}
    headings |= {k: replace(headings[k], unit=c.unit) for k, c in amounts.column_units.items()}
    of_level = {f"level {n}": column for n, column in enumerate(columns.levels, 1)}
    table = EquipmentTable(columns.name_key, headings)
    table.levels = {key: body.heads[column].heading for key, column in of_level.items()}
    table.notes += [f"{grid.name}: {note}" for note in body.notes if note not in grid.notes]
    for row in range(len(body.rows)):
        cells = dict(_words(body, columns.of_key | of_level, row, table.problems))
        for key, cell in amounts.of_row(row):
            if kept := agreed(cells[key], cell, target) if key in cells else cell:
                cells[key] = kept
            else:
                table.problems.append(conflict(columns, key, (cells[key], cell), target))
        table.rows += [cells] if cells.keys() - {"source"} else []
    table.problems += [*columns.problems, *strays.problems, *amounts.problems]
    table.problems += [*_unseen(grid, table), *_counted_twice(columns)]
    table.notes += [*_readings_to_check(columns), *_instant_repairs(table)]
    return table


def _readings_to_check(columns: Columns) -> Iterator[str]:
    if "mttr" in columns.of_key and not columns.is_mapped("mttr"):
        name = columns.name(columns.of_key["mttr"])
        if squeezed(name).startswith("repairtime"):
            yield f'{name} is read as a mean; --map "{name}=repair_time" makes it fixed'
    if (unit := columns.units.get("capacity")) and SCALE.search(unit.text):
        yield f"the capacities are in {unit.text}, and so must --target be"


def _instant_repairs(table: EquipmentTable) -> Iterator[str]:
    cells = (row[key] for row in table.rows for key in ("mttr", "repair_time") if key in row)
    if lines := [str(c.place.line) for c in cells if re.fullmatch(r"0[.0]*\s*[a-z]*", c.text)]:
        yield (
            f"a repair time of 0 (line {listing(lines)}) is read as an instant repair, which "
            "loses nothing; if it means that there are no data, fill it in"
        )


def _words(
    body: Grid, columns: Mapping[str, int], row: int, problems: list[Problem]
) -> Iterator[tuple[str, Cell]]:
    """Yield the cells of a row that are no numbers."""
    for key, column in columns.items():
        cell = Cell.at(body, row, column)
        if key in NUMBERS or cell.text in NOTHING:
            continue
        if key in ("crew", "part") and cell.text.lower() in NO_VALUE:
            problems.append(cell.warning("doubtful-row", f"{cell.text} is read as no {key}"))
            continue
        if key not in FREE_TEXT and (
            _DITTO.fullmatch(cell.text) or SHEET_ERROR.fullmatch(cell.text)
        ):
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


def _counted_twice(columns: Columns) -> Iterator[Problem]:
    """Refuse a column that already includes what another would add to it."""
    pairs = ("mttr", "mdt|meandowntime", "delay"), ("capacity", ".*total", "count")
    for key, pattern, part in pairs:
        if {key, part} <= columns.of_key.keys() and not columns.is_mapped(key):
            name, other = columns.name(columns.of_key[key]), columns.name(columns.of_key[part])
            if re.match(pattern, squeezed(name)):
                message = (
                    f'{name} seems to include {other} already; add --ignore "{other}", '
                    f'or --map "{name}={key}" if it does not'
                )
                yield columns.heading(key).problem("conflict", message)
