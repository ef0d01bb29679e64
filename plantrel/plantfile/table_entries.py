"""Turn what a table lists into the entries of a plant file, and remember each value's cell."""

import re
from collections.abc import Iterable
from dataclasses import replace

from plantrel.errors import Problem
from plantrel.files.document import PlacedDict
from plantrel.files.equipment.failure_modes import ListedItem
from plantrel.files.equipment.headings import KEYS
from plantrel.files.tables.cells import Cell, TableRow

_LISTS = ("needs", "carries")
_TICKS = {"y": "true", "x": "true", "1": "true", "n": "false", "0": "false"}
_NESTED = {
    "cost": ("uses", "cost"),
    "weibull_shape": ("weibull", "shape"),
    "weibull_scale": ("weibull", "scale"),
}


class PlacedEntries:
    """Builds mappings in which a value's line number is the index of its cell."""

    def __init__(self) -> None:
        self._cells: list[Cell] = []

    def put(self, mapping: PlacedDict, key: str, value: object, cell: Cell) -> None:
        self._cells.append(cell)
        mapping[key], mapping.places[key] = value, ((len(self._cells), 1),) * 2

    def cell_of(self, mapping: PlacedDict, key: str) -> Cell:
        return self._cells[mapping.places[key][0][0] - 1]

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
        for key in sorted(cells, key=lambda key: (cells[key].place.column, KEYS.index(key))):
            cell = cells[key]
            if key in _NESTED:
                outer, inner = _NESTED[key]
                if outer not in mapping:
                    self.put(mapping, outer, PlacedDict(), cell)
                self.put(mapping[outer], inner, cell.text, cell)
            elif key in _LISTS:
                parts = (part.strip() for part in re.split("[,;|]", cell.text))
                self.put(mapping, key, list(filter(None, parts)), cell)
            elif key == "both_ways":
                self.put(mapping, key, _TICKS.get(cell.text.lower(), cell.text), cell)
            else:
                self.put(mapping, key, cell.text, cell)
        return mapping
