"""Settle which column of a list gives which key, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import replace

from plantrel.errors import Problem, suggestion
from plantrel.files.tables.cells import NOTHING, Cell, is_yaml
from plantrel.files.tables.grid import SAMPLE_ROWS, Grid
from plantrel.files.tables.head import head_of_list
from plantrel.files.tables.headings import columns_called, heading_key, squeezed
from plantrel.files.tables.table import InputTable
from plantrel.files.tables.units import SCALE, is_same_unit, is_unit, timed_unit
from plantrel.plantfile.equipment.column_choices import ColumnChoices, column_name
from plantrel.plantfile.equipment.headings import Heading, meaning_of, unit_in
from plantrel.plantfile.equipment.keys import DESCRIBES, JOINTS, KEYS, NUMBERS, OF_A_REGISTER, TIMED
from plantrel.plantfile.equipment.other_columns import (
    NEVER_WORDS,
    holds_numbers,
    key_before,
    may_hold_units,
    owner_of_units,
    unknown_column,
)

_WEIBULL = {"weibull_shape", "weibull_scale"}
_ENDS = ("from", "to")
_NAMING = ("id", "from", "to", "stage", "type", "mode")


class Columns:
    """The columns of one table. ``required`` starts with ``type`` for a table of types.

    ``levels`` names the columns by which it is nested, and is ``None`` if it cannot be.
    """

    def __init__(
        self,
        grid: Grid,
        required: Sequence[str],
        choices: ColumnChoices,
        levels: Sequence[str] | None,
        *,
        typed: bool,
    ) -> None:
        self._choices, self._foreign = choices, ("stage",) if "from" in required else _ENDS
        self.name_key = "type" if required[0] == "type" else "id"
        """The key that names what a row is about."""
        row = self._row_of_headings(grid)
        self._headings = [cell.strip() for cell in grid.rows[row]] if grid.rows else []
        choices.meet(self._headings)
        self._chosen, meanings = choices.among(self._headings), self._meanings(self._headings)
        self.levels = [self._level_called(name, grid, row) for name in levels or ()]
        meanings = {
            column: meaning
            for column, meaning in meanings.items()
            if column not in self.levels or meaning.key in ("stage", "type")
        }
        keys = {meaning.key for meaning in meanings.values()}
        self._may_nest = levels is not None
        if self.levels or (self._may_nest and "parent" in keys):
            required = [key for key in required if key not in ("stage", "capacity")]
        keys |= {"capacity"} if "configuration" in keys else set()
        if lacking := [key for key in required if key not in keys]:
            message = (
                f"found no column {' or '.join(lacking)}; the header needs {', '.join(required)}. "
                f'If it has another name, add --map "HEADING={lacking[0]}"'
            )
            if lacking[0] == "stage":
                message += ". To nest a register by its columns, add --levels COLUMN,COLUMN"
            raise grid.error(row, 0, "missing-key", message)
        naming = [column for column, meaning in meanings.items() if meaning.key in _NAMING]
        self.table = InputTable(grid, head_of_list(grid, row, [*naming, *self.levels]))
        self.problems: list[Problem] = []
        self.of_key: dict[str, int] = {}
        self.units: dict[str, Cell] = {}
        self.unit_columns: dict[str, int] = {}
        """For some keys, the column that gives each row's unit."""
        for column, meaning in meanings.items():
            if meaning.key == "configuration" and self._may_nest and self._holds_joints(column):
                meanings[column] = Heading("logic")
        unread = self._assign(meanings, typed=typed)
        for key, column in self.of_key.items():
            self._read_unit(key, meanings[column].unit)
        for column in unread:
            if column not in self.levels:
                self._settle_unread(column)

    def heading(self, key: str) -> Cell:
        return self.table.heads[self.of_key[key]].heading

    def name(self, column: int) -> str:
        """Return what an option may call a column."""
        return column_name(self._headings, column)

    def is_mapped(self, key: str) -> bool:
        return self.of_key[key] in self._chosen

    def _level_called(self, name: str, grid: Grid, row: int) -> int:
        found = columns_called(name, [[heading] for heading in self._headings])
        if len(found) == 1:
            return found[0]
        if found:
            message = f"several columns are called {name}; name one as 'column {found[0] + 1}'"
            raise grid.error(row, found[1], "ambiguous", message)
        remedy = suggestion(name, filter(None, self._headings))
        message = f"--levels names {name!r}, but there is no such column; {remedy}"
        raise grid.error(row, 0, "missing-key", message)

    def _holds_joints(self, column: int) -> bool:
        words = {cell.lower() for cell in self.table.column(column)}.difference(NOTHING)
        return bool(words) and words <= set(JOINTS)

    def _row_of_headings(self, grid: Grid) -> int:
        """Return the first of the rows that name the most keys."""
        rows = map(self._meanings, grid.rows[:SAMPLE_ROWS])
        counts = [len({meaning.key for meaning in row.values()}) for row in rows]
        return counts.index(max(counts)) if counts else 0

    def _meanings(self, headings: Sequence[str]) -> dict[int, Heading]:
        found = dict(enumerate(map(meaning_of, headings))) | self._choices.among(headings)
        meanings = {column: meaning for column, meaning in found.items() if meaning}
        for column, meaning in meanings.items():
            if meaning.key == "id" and self.name_key == "type":
                meanings[column] = Heading("type", rank=10 + meaning.rank)
            elif meaning.key in self._foreign and meaning.rank > 0:  # it may be a key of its own
                own = heading_key(headings[column])
                meanings[column] = Heading(own) if own in KEYS else meaning
        return meanings

    def _assign(self, meanings: dict[int, Heading], *, typed: bool) -> list[int]:
        """Give each key its column, and return the columns that are left over."""
        known = [(m.rank, c, m.key) for c, m in meanings.items() if self._fits(c, meanings)]
        ranks, spare = dict[str, int](), list[int]()
        for rank, column, key in sorted(known):
            heading, name = self.table.heads[column].heading, self.name(column)
            is_foreign = key in self._foreign or (key in _ENDS and rank > ranks.get(key, rank))
            if (key == "type" and not typed) or (is_foreign and column not in self._chosen):
                remedy = " without --types" if key == "type" else ""
                message = f"the column {heading.text!r} is not imported{remedy}"
                self.problems.append(heading.warning("ignored-column", message))
            elif key not in self.of_key:
                self.of_key[key], ranks[key] = column, rank
            elif key == "source":  # there may be one beside each figure
                message = f"the column {name!r} is not imported, since another gives the source"
                self.problems.append(heading.warning("ignored-column", message))
            elif rank > ranks[key]:
                spare.append(column)
            else:
                message = (
                    f"two columns give {key}, {self.name(self.of_key[key])} and {name}; "
                    f'leave one out, as with --ignore "{name}"'
                )
                self.problems.append(heading.problem("duplicate-key", message))
        if "label" not in self.of_key and spare:
            self.of_key["label"] = spare.pop()
        ignored = (column for column, choice in self._chosen.items() if choice is None)
        settled = {column for _, column, _ in known}.union(ignored).difference(spare)
        return [column for column in range(self.table.width) if column not in settled]

    def _fits(self, column: int, meanings: dict[int, Heading]) -> bool:
        """Whether the cells bear out a heading that has an everyday meaning too."""
        meaning, cells = meanings[column], self.table.column(column)
        key, keys = meaning.key, {each.key for each in meanings.values()}
        if key in OF_A_REGISTER:
            return self._may_nest
        if column in self._chosen:
            return True
        if key in _WEIBULL and not keys >= _WEIBULL:
            return squeezed(self._headings[column]).startswith("weibull")
        if DESCRIBES.get(key, key) not in keys:
            return False
        if key == "mode" and meaning.rank and self.name_key == "id":  # or duty and standby
            tagged = [(m.rank, c) for c, m in meanings.items() if m.key == "id"]
            tags = self.table.column(min(tagged)[1]) if tagged else []
            return len(set(filter(None, tags))) < len(tags)
        if key == "id" and re.match("(line|pipe)n", squeezed(self._headings[column])):
            numbers = list(filter(None, cells))  # one line may run through several pipes
            return "mode" in keys or len(set(numbers)) == len(numbers)
        if key in NUMBERS and key not in NEVER_WORDS and holds_numbers(cells):
            return True
        is_plain = key in NEVER_WORDS or (key not in NUMBERS and KEYS[key].kind != "yaml")
        return is_plain or any(_is_written_out(key, cell) for cell in cells)

    def _settle_unread(self, column: int) -> None:
        """Take a column that gives no key as one of units, or else leave it out or refuse it."""
        cells = self.table.column(column)
        if all(cell in NOTHING for cell in cells):
            return
        heading, name = self.table.heads[column].heading, self.name(column)
        owner = owner_of_units(heading.text, cells, column, self.of_key)
        before = key_before(column, self.of_key)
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

    def _read_unit(self, key: str, meant: str) -> None:
        """Take a column's unit from its heading, the rows of units and ``--map``, in that order.

        They must agree. The last may restate one that is not understood, but never drops a scale.
        """
        column, heading, kind = self.of_key[key], self.heading(key), KEYS[key].kind
        own, mapped = (unit_in(heading.text, key), meant) if self.is_mapped(key) else (meant, "")
        cells = [replace(heading, text=own), *self.table.heads[column].units]
        stated = [c for c in (*cells, replace(heading, text=mapped)) if c.text not in NOTHING]
        if not stated or key not in NUMBERS:
            return
        scales = list(dict.fromkeys(cell.text for cell in stated if SCALE.fullmatch(cell.text)))
        *others, last = [cell for cell in stated if cell.text not in scales] or stated
        is_scaled = SCALE.search(last.text) or re.match(
            "FIT|per", timed_unit(kind, last.text) or ""
        )
        differs = any(
            _differ(key, cell.text, last.text) for cell in others if key in TIMED or not mapped
        )
        loses_scale = not is_scaled and any(SCALE.search(cell.text) for cell in others)
        is_scaled_twice = is_scaled and scales not in ([], [last.text]) and not mapped
        if differs or len(scales) > 1 or loses_scale or is_scaled_twice:
            texts = " and in ".join(cell.text for cell in stated)
            message = f"{self.name(column)} is said to be in {texts}; keep one, with its scale"
            self.problems.append(last.problem("conflict", message))
        self.units[key] = last if is_scaled else replace(last, text=" ".join([*scales, last.text]))


def _is_written_out(key: str, cell: str) -> bool:
    """Whether a cell holds a list or a mapping, and not a remark in brackets such as [spare]."""
    may_be_a_list = KEYS[key].kind == "yaml" and len(KEYS[key].path) > 1
    return is_yaml(cell) and (":" in cell or may_be_a_list)


def _differ(key: str, one: str, other: str) -> bool:
    """Whether two units are both understood, and not the same."""
    if key in TIMED:
        return len({timed_unit(KEYS[key].kind, unit) for unit in (one, other)} - {None}) > 1
    return is_unit(one) and is_unit(other) and not is_same_unit(one, other)
