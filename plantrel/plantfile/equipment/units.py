"""Settle the units of a plant that comes from tables, and write each value with its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from plantrel.errors import PlantrelError, Problem
from plantrel.files.tables.cells import Cell, TableRow, is_yaml
from plantrel.files.tables.units import is_same_unit, time_in, with_unit
from plantrel.plantfile.equipment.amounts import OF_TARGET, PERCENT
from plantrel.plantfile.equipment.keys import KEYS, TIMED, of_kind
from plantrel.plantfile.equipment.reader import EquipmentTable
from plantrel.units import parse_measure, volume_unit


class TableUnits:
    """Rewrites the tables' cells, and gathers the file's ``units``."""

    def __init__(self, tables: Sequence[EquipmentTable], bare_unit: str | None) -> None:
        self._tables, self._bare_unit = tables, bare_unit
        self.problems: list[Problem] = []
        self.units: dict[str, str] = {}

    def settle_flow(self, target: str) -> None:
        """Flows are not converted, so their units must agree."""
        no_flows = {"", OF_TARGET}
        if not self._counts_flows_in_percent():
            no_flows.add(PERCENT)
            for _, row, key in self._places(("capacity",)):
                if row[key].unit == PERCENT:
                    row[key] = replace(row[key], text=f"{row[key].text}%", unit="")
        units = [cell for cell in self._capacities() if cell.unit not in no_flows]
        if not units:
            return
        first, self.units["flow"] = units[0], units[0].unit
        if other := next((c for c in units if not is_same_unit(c.unit, first.unit)), None):
            message = (
                f"this capacity is in {other.unit}, but another is in {first.unit}; convert one"
            )
            self.problems.append(other.problem("conflict", message))
        if first.unit == PERCENT and target != "100":
            message = (
                f"flows are counted in %, so the target is {target}% too; if capacities are shares "
                f'of the target, add --map "{first.text}=capacity (% of target)"'
            )
            self.problems.append(first.warning("doubtful-column", message))

    def settle_time(self, mission_time: str | None) -> str | None:
        """Give every time and rate a unit, or else none of them. Returns the mission time."""
        headings = [t.headings[key] for t in self._tables for key in TIMED if key in t.headings]
        cells = [row[key] for _, row, key in self._places(TIMED)]
        units = {time_in(cell.unit) for cell in (*headings, *cells) if cell.unit}
        has_bare = not all(cell.unit for cell in cells)
        has_unit = bool(mission_time and parse_measure(mission_time).kind)
        if self._bare_unit and (has_bare or not units):
            units.add(self._bare_unit)
        if not units and not has_unit:
            return mission_time
        self.units["time"] = next(iter(units)) if len(units) == 1 else "h"
        if not self._bare_unit:
            self._ask_for_units()
        self._write_units()
        if mission_time is None or has_unit:
            return mission_time
        if len(units) > 1 and not self._bare_unit:
            raise PlantrelError(
                f"the tables are in {' and '.join(sorted(units))}, so --mission-time needs a unit; "
                f'write it as "{mission_time} h" or "{mission_time} y"'
            )
        return with_unit(mission_time, self._bare_unit or self.units["time"])

    def settle_volumes(self) -> None:
        """Convert tanks to the file's unit of volume, which is a flow times its unit of time."""
        factor, unit = volume_unit(self.units.get("flow", ""), self.units.get("time", ""))
        for _, row, key in self._places(of_kind("volume")):
            cell = row[key]
            if cell.number is None:  # a percentage, or a mistake that the schema will name
                continue
            if unit and is_same_unit(cell.unit, unit):
                row[key] = replace(cell, text=f"{float(cell.number) / factor:.15g}")
            elif cell.unit or factor != 1:
                remedy = f"give it in {unit}, and say so in its heading"
                if not unit or " x " in unit:
                    remedy = "give capacities and times their units, as in m3/h and h for m3"
                message = f"a volume is a flow times a time; {remedy}"
                self.problems.append(cell.problem("ambiguous", message))

    def _capacities(self) -> list[Cell]:
        """Return the headings of capacity, and the cells below them."""
        headings = [t.headings["capacity"] for t in self._tables if "capacity" in t.headings]
        return headings + [row[key] for _, row, key in self._places(("capacity",))]

    def _counts_flows_in_percent(self) -> bool:
        """Whether "Capacity (%)" names the unit of all flows, rather than shares of the target."""
        has_several = any(row[key].number != 1 for _, row, key in self._places(("count",)))
        is_nested = any(table.nesting_keys for table in self._tables)
        return not (has_several or is_nested) and all(
            cell.unit == PERCENT or (not cell.unit and not cell.text.endswith("%"))
            for cell in self._capacities()
        )

    def _ask_for_units(self) -> None:
        asked = set[Cell]()
        for table, row, key in self._places(TIMED):
            cell, heading = row[key], table.headings[key]
            if not cell.unit and heading not in asked:
                asked.add(heading)
                is_alone = any(other[key].unit for other in table.rows if key in other)
                example = _plain_unit(key, "h").replace("/", "1/")
                message = (
                    f"{cell.text if is_alone else heading.text} has no unit, but other times have; "
                    f"write one, as in {heading.text} ({example}), "
                    "or add --time-unit h to give one to all that lack it"
                )
                self.problems.append((cell if is_alone else heading).problem("ambiguous", message))

    def _write_units(self) -> None:
        for _, row, key in self._places(TIMED):
            unit = row[key].unit or _plain_unit(key, self._bare_unit or self.units["time"])
            if row[key].number is not None:  # anything else is refused as it was written
                row[key] = replace(row[key], text=with_unit(row[key].text, unit))

    def _places(self, keys: Sequence[str]) -> Iterator[tuple[EquipmentTable, TableRow, str]]:
        for table in self._tables:
            for row in table.rows:
                yield from ((table, row, k) for k in keys if k in row and not is_yaml(row[k].text))


def _plain_unit(key: str, unit: str) -> str:
    """Return a unit of time as the unit of a column, which for a rate is per that time."""
    return f"/{unit}" if KEYS[key].kind == "rate" else unit
