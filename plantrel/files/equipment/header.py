"""Find a table's header, and settle which column gives which key, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import replace

from plantrel.errors import Problem
from plantrel.files.equipment.column_choices import ColumnChoices, column_name
from plantrel.files.equipment.column_units import TIMED, timed_unit
from plantrel.files.equipment.headings import Heading, meaning_of, squeezed, unit_in
from plantrel.files.equipment.unit_columns import key_before, may_hold_units, owner_of_units
from plantrel.files.equipment.unknown_columns import holds_numbers, unknown_column
from plantrel.files.tables.cells import NOTHING, Cell
from plantrel.files.tables.grid import Grid

_MOST_TITLES = 100
_WEIBULL = {"weibull_shape", "weibull_scale"}
_ALSO_WORDS = (*_WEIBULL, "delay", "configuration")  # a vessel has a shape, for instance
_ENDS = ("from", "to")
_NAMING = ("id", "from", "to", "stage", "type")


class Header:
    """The columns of one table. ``required`` starts with ``type`` for a table of types."""

    def __init__(
        self, grid: Grid, required: Sequence[str], choices: ColumnChoices, *, typed: bool
    ) -> None:
        self._grid, self._choices = grid, choices
        self.name_key = "type" if required[0] == "type" else "id"
        """The key that names what a row is about."""
        self.problems: list[Problem] = []
        self.columns: dict[str, int] = {}
        self.units: dict[str, Cell] = {}
        self.unit_columns: dict[str, int] = {}
        """For some keys, the column that gives each row's unit."""
        self._foreign = ("stage",) if "from" in required else _ENDS
        counts = [
            len({meaning.key for meaning in self._meanings(row).values() if meaning})
            for row in grid.rows[:_MOST_TITLES]
        ]
        self.row = counts.index(max(counts)) if counts else 0
        self.first = self.row + 1
        """The first row of data."""
        self._headings = [cell.strip() for cell in grid.rows[self.row]] if counts else []
        choices.meet(self._headings)
        self._chosen, meanings = choices.among(self._headings), self._meanings(self._headings)
        self._check_required(required, meanings)
        units_row = self._units_row(meanings)
        self.first += units_row is not None
        unread = self._assign(meanings, typed=typed)
        for key, column in self.columns.items():
            self._read_unit(key, column, meanings[column], units_row)
        for column in unread:
            self._settle_unread(column)

    def heading(self, key: str) -> Cell:
        return Cell.at(self._grid, self.row, self.columns[key])

    def name(self, key: str) -> str:
        """Return what an option may call the column that gives a key."""
        return column_name(self._headings, self.columns[key])

    def unit_column_name(self, key: str) -> str:
        """Return what an option may call the column that gives a key's units."""
        return column_name(self._headings, self.unit_columns[key])

    def is_mapped(self, key: str) -> bool:
        return self.columns[key] in self._chosen

    def _meanings(self, headings: Sequence[str]) -> dict[int, Heading | None]:
        meanings = dict(enumerate(map(meaning_of, headings))) | self._choices.among(headings)
        for column, meaning in meanings.items():
            if meaning and meaning.key == "id" and self.name_key == "type":
                meanings[column] = Heading("type", rank=10 + meaning.rank)
        return meanings

    def _check_required(self, required: Sequence[str], meanings: dict[int, Heading | None]) -> None:
        keys = {meaning.key for meaning in meanings.values() if meaning}
        keys |= {"capacity"} if "configuration" in keys else set()
        if lacking := [key for key in required if key not in keys]:
            message = (
                f"found no column {' or '.join(lacking)}; the header needs {', '.join(required)}. "
                f'If it has another name, add --map "HEADING={lacking[0]}"'
            )
            raise self._grid.error(self.row, 0, "missing-key", message)

    def _units_row(self, meanings: dict[int, Heading | None]) -> int | None:
        if self.first == len(self._grid.rows):
            return None
        cells = [(m.key, self._below(self.first, c)) for c, m in meanings.items() if m]
        names = [text for key, text in cells if key in _NAMING]
        numeric = any(re.fullmatch(r"[-+\d., ]*\d ?%?", text) for _, text in cells)
        unnamed = all(name.strip("()[]").lower() in (*NOTHING, "unit", "units") for name in names)
        return self.first if unnamed and not numeric else None

    def _below(self, row: int, column: int) -> str:
        """Return a cell under the header, unless the heading is merged over it."""
        text = Cell.at(self._grid, row, column).text
        return "" if text == self._headings[column] else text

    def _assign(self, meanings: dict[int, Heading | None], *, typed: bool) -> list[int]:
        """Give each key its column, and return the columns that are left over."""
        known = [(m.rank, c, m.key) for c, m in meanings.items() if m and self._fits(c, meanings)]
        ranks, spare = dict[str, int](), list[int]()
        for rank, column, key in sorted(known):
            if key == "type" and not typed:
                message = f"the column {self._headings[column]!r} is not imported without --types"
                self._warn(column, message)
            elif column not in self._chosen and (
                key in self._foreign or (key in _ENDS and rank > ranks.get(key, rank))
            ):
                self._warn(column, f"the column {self._headings[column]!r} is not imported")
            elif key not in self.columns:
                self.columns[key], ranks[key] = column, rank
            elif rank > ranks[key]:
                spare.append(column)
            else:
                self._duplicate(key, column)
        if "label" not in self.columns and spare:
            self.columns["label"] = spare.pop()
        settled = {column for _, column, _ in known}.union(self._chosen).difference(spare)
        return sorted(meanings.keys() - settled)

    def _settle_unread(self, column: int) -> None:
        """Take a column that gives no key as one of units, or else leave it out or refuse it."""
        cells = self._grid.column(column, self.first)
        if all(cell in NOTHING for cell in cells):
            return
        heading, name = Cell.at(self._grid, self.row, column), column_name(self._headings, column)
        owner = owner_of_units(heading.text, cells, column, self.columns)
        before = key_before(column, self.columns)
        is_bare = before is not None and before not in self.units
        follows_ignored = column - 1 in self._chosen and self._chosen[column - 1] is None
        if owner and owner not in self.unit_columns:
            self.unit_columns[owner] = column
        elif owner or (
            not follows_ignored and may_hold_units(heading.text, cells, after_bare_numbers=is_bare)
        ):
            message = (
                f"the column {name!r} may hold units; head it with the one column that they belong "
                f'to, as in "MTBF unit", or leave it out with --ignore "{name}"'
            )
            self.problems.append(heading.problem("ambiguous", message))
        else:
            self.problems.append(unknown_column(heading, name, cells))

    def _fits(self, column: int, meanings: dict[int, Heading | None]) -> bool:
        """Whether the cells bear out a heading that has an everyday meaning too."""
        meaning, cells = meanings[column], self._grid.column(column, self.first)
        if meaning is None or column in self._chosen:
            return True
        keys = {each.key for each in meanings.values() if each}
        if meaning.key in _WEIBULL and not keys >= _WEIBULL:
            return squeezed(self._headings[column]).startswith("weibull")
        if meaning.key == "mode" and meaning.rank and self.name_key == "id":  # or duty and standby
            tagged = [(m.rank, c) for c, m in meanings.items() if m and m.key == "id"]
            tags = self._grid.column(min(tagged)[1], self.first) if tagged else []
            return len(set(filter(None, tags))) < len(tags)
        if meaning.key == "id" and re.match("(line|pipe)n", squeezed(self._headings[column])):
            numbers = list(filter(None, cells))  # one line may run through several pipes
            return "mode" in keys or len(set(numbers)) == len(numbers)
        return meaning.key not in _ALSO_WORDS or holds_numbers(cells)

    def _duplicate(self, key: str, column: int) -> None:
        name = column_name(self._headings, column)
        message = (
            f"two columns give {key}, {self.name(key)} and {name}; "
            f'leave one out, as with --ignore "{name}"'
        )
        self.problems.append(self._grid.problem(self.row, column, "duplicate-key", message))

    def _warn(self, column: int, message: str) -> None:
        self.problems.append(
            Cell.at(self._grid, self.row, column).warning("ignored-column", message)
        )

    def _read_unit(self, key: str, column: int, meaning: Heading | None, row: int | None) -> None:
        """Take a column's unit from its heading, the row below or ``--map``. They must agree."""
        heading, mapped = self.heading(key), meaning.unit if meaning else ""
        own = unit_in(heading.text, key) if column in self._chosen else mapped
        stated = [replace(heading, text=own)]
        if row is not None:
            below = self._below(row, column).strip("()[] ")
            stated.append(replace(Cell.at(self._grid, row, column), text=below))
        if column in self._chosen:
            stated.append(replace(heading, text=mapped))
        if not (stated := [cell for cell in stated if cell.text not in NOTHING]):
            return
        self.units[key] = stated[-1]
        read = {timed_unit(key, cell.text) for cell in stated} if key in TIMED else set()
        if len(read - {None}) > 1:
            units = " and in ".join(cell.text for cell in stated)
            message = f"{self.name(key)} is said to be in {units}; keep one"
            self.problems.append(stated[-1].problem("conflict", message))
