"""Turn what a table lists into the entries of a plant file, and remember each value's cell."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace

from plantrel.errors import InputError, Problem
from plantrel.files.document import PlacedDict
from plantrel.files.tables.cells import Cell, TableRow, is_yaml
from plantrel.files.yaml_reader import parse_yaml
from plantrel.plantfile.equipment.failure_modes import ListedItem
from plantrel.plantfile.equipment.keys import KEYS, Kind

_TICKS = {"y": "true", "x": "true", "1": "true", "n": "false", "0": "false"}


class PlacedEntries:
    """Builds mappings in which a value's line number is the index of its cell."""

    def __init__(self) -> None:
        self._cells: list[Cell] = []
        self._holders: list[tuple[PlacedDict, str]] = []
        self.has_yaml = False
        """Whether some cell was written as in a plant file."""

    def put(self, mapping: PlacedDict, key: str, value: object, cell: Cell) -> None:
        self._cells.append(cell)
        self._holders.append((mapping, key))
        mapping[key], mapping.places[key] = value, ((len(self._cells), 1),) * 2

    def cell_of(self, mapping: PlacedDict, key: str) -> Cell:
        return self._cells[mapping.places[key][0][0] - 1]

    def values_of(self, key: str) -> dict[str, Cell]:
        """Return the names that a key has in any entry or mode, each with one of its cells."""
        pairs = zip(self._holders, self._cells, strict=True)
        given = (cell for (held, own), cell in pairs if own == key and held.get(key) is cell.text)
        return {cell.text: cell for cell in given}

    def holder_of(self, problem: Problem) -> tuple[PlacedDict, str]:
        """Return the mapping and the key whose value has a problem."""
        return self._holders[max(problem.line, 1) - 1]

    def in_tables(self, problems: Iterable[Problem]) -> list[Problem]:
        """Move problems to the cells that they came from; those of the options go to the first."""
        cells = ((self._cells[max(problem.line, 1) - 1], problem) for problem in problems)
        return [replace(cell.problem(p.code, p.message), severity=p.severity) for cell, p in cells]

    def entry(self, item: ListedItem) -> PlacedDict:
        """Return an item's entry, with its modes."""
        entry, modes = self._mapping(item.cells), PlacedDict()
        for name, cells in item.modes:
            self.put(modes, name.text, self._mapping(cells), name)
        if modes:
            self.put(entry, "modes", modes, item.modes[0][0])
        return entry

    def _mapping(self, cells: TableRow) -> PlacedDict:
        mapping = PlacedDict()
        for name in sorted(cells, key=lambda name: (cells[name].place.column, name == "count")):
            (*outer, key), cell, holder = KEYS[name].path, cells[name], mapping
            for step in outer:
                if step not in holder:
                    self.put(holder, step, PlacedDict(), cell)
                elif not isinstance(holder[step], PlacedDict):
                    raise given_twice(step, cell)
                holder = holder[step]
            if key in holder:
                raise given_twice(key, cell)
            self.put(holder, key, self._value(KEYS[name].kind, cell), cell)
        return mapping

    def _value(self, kind: Kind, cell: Cell) -> object:
        if kind != "text" and is_yaml(cell.text):
            self.has_yaml = True
            return _parsed(cell)
        if kind == "names":
            return list(filter(None, map(str.strip, re.split("[,;|]", cell.text))))
        return _TICKS.get(cell.text.lower(), cell.text) if kind == "flag" else cell.text


def _parsed(cell: Cell) -> object:
    """Return a cell's list or mapping, without places of its own, so that it has the cell's."""
    try:
        document = parse_yaml(cell.text, "")
        if document.problems:
            raise InputError(document.problems)
    except InputError as error:
        raise InputError(cell.problem(p.code, p.message) for p in error.problems) from error
    return json.loads(json.dumps(document.data))


def given_twice(key: str, cell: Cell) -> InputError:
    message = f"this row gives {key} both as a whole and in parts; leave one of them blank"
    return InputError([cell.problem("conflict", message)])
