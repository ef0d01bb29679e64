"""Reconcile a value that a row gives twice, as ``3 x 50%`` does beside a capacity."""

from fractions import Fraction

from plantrel.errors import Problem
from plantrel.files.tables.cells import Cell
from plantrel.files.tables.units import is_same_unit
from plantrel.plantfile.equipment.amounts import PERCENT
from plantrel.plantfile.equipment.columns import Columns


def agreed(first: Cell, second: Cell, target: Fraction) -> Cell | None:
    """Return the cell to keep if the two say the same. A flow is kept rather than a share."""
    share, other = sorted((first, second), key=lambda cell: not cell.text.endswith("%"))
    if (percent := _percent(share)) is None or other.text.endswith("%"):
        units_agree = not (first.unit and second.unit) or is_same_unit(first.unit, second.unit)
        return first if first.equals(second) and units_agree else None
    if other.unit == PERCENT:
        return share if other.number == percent else None
    return other if other.number == percent * target / 100 else None


def conflict(columns: Columns, key: str, cells: tuple[Cell, Cell], target: Fraction) -> Problem:
    """Return the problem of two cells that do not agree."""
    first, second = cells
    message = (
        f"this cell makes the {key} {_described(second, target)}, but column {first.place.column} "
        f"makes it {_described(first, target)}; make them equal"
    )
    if key == "capacity" and {key, "configuration"} <= columns.of_key.keys():
        name, configuration = (columns.name(columns.of_key[k]) for k in (key, "configuration"))
        message += (
            f'. To go by {name}, as that of each unit, add --map "{configuration}=count"; '
            f'to go by {configuration}, add --ignore "{name}"'
        )
    return second.problem("conflict", message)


def _percent(cell: Cell) -> Fraction | None:
    return Cell(cell.text[:-1], cell.place).number if cell.text.endswith("%") else None


def _described(cell: Cell, target: Fraction) -> str:
    if (percent := _percent(cell)) is None:
        return f"{cell.text} {cell.unit}".strip()
    return f"{float(percent * target / 100):g} ({cell.text} of the target)"
