"""Declare the crews and spare parts that the rows of a list name."""

from collections.abc import Iterable, Iterator

from plantrel.errors import Problem, listing
from plantrel.files.document import PlacedDict
from plantrel.files.tables.cells import Cell, TableRow
from plantrel.plantfile.equipment.entries import PlacedEntries
from plantrel.plantfile.equipment.failure_modes import ListedItem
from plantrel.plantfile.equipment.keys import DESCRIBES

_DEFAULTS = {"crew_size": "1", "stock": "1", "lead_time": "0"}


class CrewsAndParts:
    """Takes the size of each crew, and the stock and lead time of each part, out of the rows."""

    def __init__(self, items: Iterable[ListedItem]) -> None:
        self.problems: list[Problem] = []
        self._given: dict[tuple[str, str], Cell] = {}
        for item in items:
            for cells in (item.cells, *(cells for _, cells in item.modes)):
                self._take(cells)

    def _take(self, cells: TableRow) -> None:
        for key in [key for key in _DEFAULTS if key in cells]:
            cell, owner = cells.pop(key), cells.get(DESCRIBES[key])
            if owner is None:
                message = f"this row has a {key} but no {DESCRIBES[key]}; name one, or clear this"
                self.problems.append(cell.problem("missing-key", message))
            elif not (first := self._given.setdefault((key, owner.text), cell)).equals(cell):
                message = (
                    f"{owner.text} has {key} {first.text} in row {first.place.line}, "
                    f"but {cell.text} here; make them equal"
                )
                self.problems.append(cell.problem("conflict", message))

    def sections(self, entries: PlacedEntries) -> dict[str, PlacedDict]:
        """Return the file's ``crews`` and ``spare_parts``."""
        crews, parts = PlacedDict(), PlacedDict()
        for name, cell in entries.values_of("crew").items():
            entries.put(crews, name, *self._value("crew_size", cell))
        for name, cell in entries.values_of("part").items():
            entries.put(parts, name, PlacedDict(), cell)
            for key in ("stock", "lead_time"):
                entries.put(parts[name], key, *self._value(key, cell))
        return {"crews": crews, "spare_parts": parts}

    def assumptions(self, entries: PlacedEntries) -> Iterator[str]:
        """Yield a note on each value that no table gave."""
        for key, default in _DEFAULTS.items():
            names = entries.values_of(DESCRIBES[key])
            if lacking := [name for name in names if (key, name) not in self._given]:
                yield (
                    f"the {key.replace('_', ' ')} of {listing(lacking, 20)} is taken as {default}; "
                    f"give it in a column {key.replace('_', ' ').capitalize()}, or edit the file"
                )

    def _value(self, key: str, owner: Cell) -> tuple[str, Cell]:
        cell = self._given.get((key, owner.text))
        return (cell.text, cell) if cell else (_DEFAULTS[key], owner)
