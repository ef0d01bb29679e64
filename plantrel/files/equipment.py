"""Read a table of equipment or pipes into entries whose keys are those of a plant file."""

import difflib
import re
from dataclasses import dataclass, field, replace

from plantrel.errors import Problem
from plantrel.files.decimals import with_decimal_points
from plantrel.files.tables import Grid, heading_key

SHARES = ("failure_probability", "reliability")
TIMED = ("mttf", "mttr", "failure_rate", "repair_rate")
NUMBERS = ("capacity", *SHARES, *TIMED, "installed", "max_units", "cost", "x", "y")

_ALIASES = {
    "id": (
        "tag",
        "tag_no",
        "tag_number",
        "equipment",
        "equipment_id",
        "asset",
        "pipe",
        "pipe_id",
        "line",
        "edge",
        "station",
    ),
    "label": ("description", "service"),
    "from": ("source", "from_node"),
    "to": ("destination", "to_node"),
    "both_ways": ("bidirectional", "two_way"),
    "failure_probability": ("probability_of_failure", "failure_prob", "pof", "unavailability"),
    "mttf": ("mean_time_to_failure",),
    "mttr": ("mean_time_to_repair",),
}
_KEYS = {key: key for key in (*NUMBERS, *_ALIASES, "stage", "variable", "needs", "carries", "name")}
_KEYS |= {alias: key for key, aliases in _ALIASES.items() for alias in aliases}
_SQUEEZED = {alias.replace("_", ""): key for alias, key in _KEYS.items()}
_UNIT = re.compile(r"\s*(?:[(\[](.*)[)\]]|(%))\s*$")
_FAILURE_WORDS = re.compile("fail|repair|reliab|avail|mtbf|lambda|probab")
_NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


@dataclass(frozen=True)
class Cell:
    """A value, and where it stands."""

    text: str
    place: Problem
    """A problem without a message, at the cell."""

    def problem(self, code: str, message: str) -> Problem:
        return replace(self.place, code=code, message=message)


@dataclass
class EquipmentTable:
    """The rows of one table, the units in its headings, and what is wrong with it."""

    rows: list[dict[str, Cell]] = field(default_factory=list)
    units: dict[str, Cell] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def read_equipment(grid: Grid, required: tuple[str, ...], decimal: str | None) -> EquipmentTable:
    """Read a table whose header holds the ``required`` keys; titles above it are passed over."""
    table = EquipmentTable()
    header = _find_header(grid, required)
    columns = _columns(grid, header, table)
    first = header + 1
    if first < len(grid.rows) and _is_units_row(grid, first, columns):
        for key, column in columns.items():
            if (unit := grid.column(column, first)[0].strip("()[] ")) not in _NOTHING:
                table.units[key] = Cell(unit, grid.problem(first, column, "", ""))
        first += 1
    grid.check_width(len(grid.rows[header]), first)
    texts = {column: grid.column(column, first) for column in columns.values()}
    texts |= with_decimal_points(
        grid, {c: texts[c] for key, c in columns.items() if key in NUMBERS}, first, decimal
    )
    percent = {
        key for key in SHARES if key in table.units and table.units[key].text in ("%", "percent")
    }
    for key in table.units.keys() & set(SHARES) - percent:
        if (unit_cell := table.units[key]).text not in (*_NOTHING, "1", "0-1", "fraction"):
            message = f"{key} cannot be in {unit_cell.text}; convert it to a plain number, or to %"
            table.problems.append(unit_cell.problem("conflict", message))
    for row in range(first, len(grid.rows)):
        cells = {}
        for key, column in columns.items():
            text = re.sub(r"^'(?=[=+@-])", "", texts[column][row - first])  # a spreadsheet's guard
            if text not in _NOTHING:
                text += "%" if key in percent and not text.endswith("%") else ""
                cells[key] = Cell(text, grid.problem(row, column, "", ""))
        table.rows += [cells] if cells else []
    return table


def _key(heading: str) -> str | None:
    return _SQUEEZED.get(heading_key(_UNIT.sub("", heading)).replace("_", ""))


def _find_header(grid: Grid, required: tuple[str, ...]) -> int:
    found = [set(filter(None, map(_key, row))) for row in grid.rows[:100]] or [set()]
    header = max(range(len(found)), key=lambda row: len(found[row]))
    keys = found[header] | ({"id"} if "name" in found[header] else set())
    if lacking := [key for key in required if key not in keys]:
        message = f"found no column {' or '.join(lacking)}; the header needs {', '.join(required)}"
        raise grid.error(header, 0, "missing-key", message)
    return header


def _columns(grid: Grid, header: int, table: EquipmentTable) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(cell.strip() for cell in grid.rows[header]):
        place, key = Cell(heading, grid.problem(header, column, "", "")), _key(heading)
        if key in columns:
            table.problems.append(
                place.problem("duplicate-key", f"two columns give {key}; remove one")
            )
        elif key is not None:
            columns[key] = column
            if unit := _UNIT.search(heading):
                table.units[key] = replace(place, text=(unit[1] or unit[2] or "").strip())
        elif any(grid.column(column, header + 1)):
            table.problems.append(_unknown_column(place))
    if "name" in columns:
        columns.setdefault("label" if "id" in columns else "id", columns.pop("name"))
    return columns


def _unknown_column(heading: Cell) -> Problem:
    """Warn of a column that is left out; if it looks like data that matters, refuse it."""
    name = heading_key(_UNIT.sub("", heading.text))
    close = difflib.get_close_matches(name, _KEYS.values(), n=1, cutoff=0.75)
    if close or _FAILURE_WORDS.search(name):
        remedy = (
            f"did you mean {close[0]}?" if close else f"call it one of {', '.join(SHARES + TIMED)}"
        )
        return heading.problem(
            "unknown-key", f"unknown column {heading.text!r}; {remedy} (or remove it)"
        )
    warning = heading.problem("ignored-column", f"the column {heading.text!r} is not imported")
    return replace(warning, severity="warning")


def _is_units_row(grid: Grid, row: int, columns: dict[str, int]) -> bool:
    cells = {key: grid.column(column, row)[0] for key, column in columns.items()}
    names = [cells.get(key, "").strip("()[]") for key in ("id", "from", "to", "stage")]
    numeric = any(re.fullmatch(r"[-+\d., ]*\d ?%?", text) for text in cells.values())
    return all(name.lower() in (*_NOTHING, "unit", "units") for name in names) and not numeric
