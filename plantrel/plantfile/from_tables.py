"""Build a plant from a table of equipment and a table of pipes."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from plantrel.errors import InputError, PlantrelError, Problem
from plantrel.files.document import Document, PlacedDict
from plantrel.files.equipment import SHARES, TIMED, Cell, EquipmentTable
from plantrel.files.yaml_writer import dump_yaml
from plantrel.model.plant import Plant
from plantrel.plantfile.load import build_plant

_KINDS = {"junction": "junctions", "variable": "variables"}
_LISTS = ("needs", "carries")
_TICKS = {"y": "true", "x": "true", "1": "true", "n": "false", "0": "false"}
_TIME_UNITS = {"sec": "s", "second": "s", "minute": "min", "hour": "h", "hr": "h", "day": "d"}
_TIME_UNITS |= {"week": "week", "month": "month", "year": "y", "yr": "y", "a": "y"}


class TableImport:
    """Turns rows into plant data. A value's line number is the index of its cell."""

    def __init__(self, equipment: EquipmentTable, pipes: EquipmentTable | None) -> None:
        self._tables = [equipment, *([pipes] if pipes else [])]
        self._cells: list[Cell] = []
        self._sections = {
            name: PlacedDict() for name in ("stations", "junctions", "edges", "variables")
        }
        self.problems = [problem for table in self._tables for problem in table.problems]
        self.new_junctions: list[str] = []
        self.stages: Sequence[str] = ()
        self._stages: dict[str, str] = {}
        self._data = PlacedDict()
        for row in equipment.rows:
            self._add_equipment(row)
        nodes = [*self._sections["stations"], *self._sections["junctions"]]
        self._nodes = {_squeezed(name): name for name in nodes}
        for number, row in enumerate(pipes.rows if pipes else (), 1):
            unnamed = replace(next(iter(row.values())), text=f"pipe{number}")
            self._add("edges", {"id": unnamed} | row)
            for end in (row[key] for key in ("from", "to") if key in row):
                self._add_junction(end)

    def plant(self, settings: Mapping[str, Any], stages: Sequence[str]) -> Plant:
        """Return the plant. Without ``stages``, they go by the table's order, or by number."""
        if not stages:
            stages = list(self._stages.values())
            stages = sorted(stages, key=int) if all(map(str.isdecimal, stages)) else stages
        self.stages, data = stages, self._data
        units = self._units()
        data.update(format="1", **settings, **({"units": units} if units else {}), stages=[*stages])
        data.update((name, section) for name, section in self._sections.items() if section)
        if len(self._tables) > 1:  # a table of no pipes connects nothing
            data["edges"] = self._sections["edges"]
        data.places = dict.fromkeys(data, ((0, 1), (0, 1)))
        try:
            plant = build_plant(Document(str(settings["name"]), data))
        except InputError as error:
            raise InputError([*self.problems, *self.in_tables(error.problems)]) from error
        if any(problem.severity == "error" for problem in self.problems):
            raise InputError(self.problems)
        return plant

    def text(self) -> str:
        """Return the file of that plant."""
        return dump_yaml(self._data)

    def in_tables(self, problems: Iterable[Problem]) -> list[Problem]:
        """Move problems to the cells that they came from; those of the options go to the first."""
        if not self._cells:
            raise PlantrelError("the equipment table has no rows; add some below its header")
        cells = ((self._cells[max(problem.line, 1) - 1], problem) for problem in problems)
        return [replace(cell.problem(p.code, p.message), severity=p.severity) for cell, p in cells]

    def _put(self, mapping: PlacedDict, key: str, value: object, cell: Cell) -> None:
        self._cells.append(cell)
        mapping[key], mapping.places[key] = value, ((len(self._cells), 1),) * 2

    def _add_equipment(self, row: dict[str, Cell]) -> None:
        stage = row.get("stage")
        if stage and (section := _KINDS.get(stage.text.lower())):
            self._add(section, {key: cell for key, cell in row.items() if key != "stage"})
            return
        if stage:
            row["stage"] = replace(stage, text=self._one_spelling(stage, self._stages))
        self._add("stations", row)

    def _one_spelling(self, cell: Cell, known: dict[str, str]) -> str:
        """Refuse a second way to spell a name, which would silently be another stage or node."""
        first = known.setdefault(_squeezed(cell.text), cell.text)
        if first != cell.text:
            message = f"there is no {cell.text}; did you mean {first}?"
            self.problems.append(cell.problem("unknown-id", message))
        return first

    def _add(self, section: str, row: dict[str, Cell]) -> None:
        if "id" not in row:
            self.problems.append(
                next(iter(row.values())).problem("missing-key", "this row has no id; add one")
            )
            return
        name, entry = row.pop("id"), PlacedDict()
        if name.text in self._sections[section]:
            self.problems.append(
                name.problem("duplicate-id", f"{name.text} is listed twice; rename or remove one")
            )
        for key, cell in row.items():
            if "variable" in row and key in (*SHARES, *TIMED):
                self._share(row["variable"], key, cell)
            elif key == "cost":
                self._put(entry, "uses", {key: cell.text}, cell)
            elif key in _LISTS:
                self._put(
                    entry,
                    key,
                    [part.strip() for part in re.split("[,;|]", cell.text) if part.strip()],
                    cell,
                )
            else:
                self._put(
                    entry,
                    key,
                    _TICKS.get(cell.text.lower(), cell.text) if key == "both_ways" else cell.text,
                    cell,
                )
        self._put(self._sections[section], name.text, entry, name)

    def _share(self, variable: Cell, key: str, cell: Cell) -> None:
        """Move failure data from an asset's row to the variable that it shares."""
        variables = self._sections["variables"]
        if variable.text not in variables:
            self._put(variables, variable.text, PlacedDict(), variable)
        if (earlier := variables[variable.text].get(key)) is None:
            self._put(variables[variable.text], key, cell.text, cell)
        elif earlier != cell.text:
            message = f"{variable.text} has {key} {earlier} in an earlier row; make them equal"
            self.problems.append(cell.problem("conflict", message))

    def _add_junction(self, end: Cell) -> None:
        if end.text in self._sections["stations"] or end.text in self._sections["junctions"]:
            return
        self._one_spelling(end, self._nodes)
        self._put(self._sections["junctions"], end.text, PlacedDict(), end)
        self.new_junctions.append(end.text)

    def _units(self) -> dict[str, str]:
        """Return the units in the headings. Nothing is converted, so they must agree."""
        units: dict[str, str] = {}
        for key, cell in (pair for table in self._tables for pair in table.units.items()):
            if key != "capacity" and key not in TIMED:
                continue
            kind, unit = (
                ("flow", cell.text) if key == "capacity" else ("time", _time_unit(cell.text))
            )
            if kind == "time" and unit not in _TIME_UNITS.values():
                message = f"{cell.text} is no plain unit of time; convert to one such as h or 1/h"
                self.problems.append(cell.problem("conflict", message))
            elif units.setdefault(kind, unit) != unit:
                message = (
                    f"this column is in {cell.text}, but another is in {units[kind]}; convert one"
                )
                self.problems.append(cell.problem("conflict", message))
        return units


def _squeezed(name: str) -> str:
    """Return a name without its case, and without separators that do not part two digits."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<!\d)[\s_.,-]|[\s_.,-](?!\d)", "", plain)


def _time_unit(text: str) -> str:
    unit = re.sub(r"^(failures|repairs)? ?(1? ?/|per) ?|\^?-1$", "", text.lower()).strip()
    return _TIME_UNITS.get(unit.removesuffix("s"), unit)
