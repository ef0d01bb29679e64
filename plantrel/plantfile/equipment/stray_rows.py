"""Rows that are no equipment: totals, comments, and what a workbook hides or strikes out."""

import re
from collections import Counter

from plantrel.errors import Problem
from plantrel.files.tables.cells import NOTHING, Cell, is_comment
from plantrel.files.tables.headings import heading_key
from plantrel.files.tables.totals import MEAN, TOTAL
from plantrel.plantfile.equipment.columns import Columns

_NUMBERED = re.compile(r"# ?\d")
_TOTAL = re.compile(f"{TOTAL.pattern}|{MEAN.pattern}")
_WHOLE_PLANT = re.compile(r"(?:^|_)(?:all|plant|overall|system|site|stages?)(?:_|$)")


class StrayRows:
    """Sorts out those rows. Each that is left out, or kept in doubt, gets a warning."""

    def __init__(self, columns: Columns) -> None:
        self._table, self._columns, self.problems = columns.table, columns.of_key, list[Problem]()
        self._name_column = self._columns.get(columns.name_key, self._columns.get("from", 0))
        stages = self._table.column(self._columns["stage"]) if "stage" in self._columns else []
        self._stages = {"", "stage", "plant", "capacity", "all", *map(heading_key, stages)}
        self._rows_of_stage = Counter(map(heading_key, stages))
        self._commentable = [c for c in {0, self._name_column} if not self._is_all_marked(c)]

    def leave_out(self) -> None:
        """Take them out of the table. One is named as a mode if the rest of its equipment stays."""
        table, mode_column = self._table, self._columns.get("mode")
        names = [Cell.at(table, row, self._name_column) for row in range(len(table.rows))]
        reasons = [self._reason(row, name) for row, name in enumerate(names)]
        staying = {name.text for name, reason in zip(names, reasons, strict=True) if not reason}
        owner = last_kept = ""
        for row, (name, reason) in enumerate(zip(names, reasons, strict=True)):
            owner = owner if name.text in NOTHING else name.text
            if reason:
                mode = "" if mode_column is None else table.text(row, mode_column)
                subject = name.text[:40] or "this row"
                if owner in staying:
                    subject = f"the mode {mode[:40]} of {owner[:40]}" if mode else "this row"
                message = f"{subject} is not imported, since {reason}"
                self.problems.append(name.warning("ignored-row", message))
            elif name.text not in NOTHING:
                last_kept = owner
            elif owner != last_kept and mode_column is not None:
                message = f"this row follows {owner[:40]}, which is left out; say whose it is"
                self.problems.append(name.problem("missing-key", message))
        table.leave_out([row for row, reason in enumerate(reasons) if reason])

    def _reason(self, row: int, name: Cell) -> str | None:
        line, looks = self._table.lines[row], self._table.looks
        if line in looks.hidden_lines:
            return "its row is hidden; unhide it, or clear the filter, if it belongs to the plant"
        naming = [self._name_column, self._columns.get("mode")]
        if any((line, column) in looks.struck for column in naming):
            return "it is struck out"
        if self._is_comment(row):
            return "it is marked as a comment"
        if self._is_total(row, name):
            return "it is a total; if it is equipment, give it another tag"
        return None

    def _is_all_marked(self, column: int) -> bool:
        """Whether every name in a column starts like a comment, so that none is one."""
        return all(name.startswith(("#", "//")) for name in self._table.column(column) if name)

    def _is_comment(self, row: int) -> bool:
        for cell in (Cell.at(self._table, row, column) for column in self._commentable):
            if _NUMBERED.match(cell.text):
                self._doubt(cell, "a comment")
            elif is_comment(cell.text):
                return True
        return False

    def _is_total(self, row: int, name: Cell) -> bool:
        """Know "Total" and "Pumping total", but not "Total condenser", which is equipment."""
        if name.text in NOTHING:
            columns = [c for key, c in self._columns.items() if key in ("stage", "label")]
            texts = (self._table.text(row, column) for column in (0, *columns))
            words = filter(_TOTAL.search, map(heading_key, texts))
            return any(_TOTAL.sub("", each) in self._stages for each in words)
        if not _TOTAL.search(words_of_name := heading_key(name.text)):
            return False
        if _TOTAL.sub("", words_of_name) in self._stages and not self._has_own_stage(row):
            return True
        self._doubt(name, "a total")
        return False

    def _has_own_stage(self, row: int) -> bool:
        """Whether a row is alone in its stage, so that there is nothing for it to sum."""
        if (column := self._columns.get("stage")) is None:
            return False
        stage = heading_key(self._table.text(row, column))
        is_named = bool(stage) and not _TOTAL.search(stage) and not _WHOLE_PLANT.search(stage)
        return is_named and self._rows_of_stage[stage] == 1

    def _doubt(self, cell: Cell, kind: str) -> None:
        message = f"{cell.text[:40]} is imported; if it is {kind}, delete its row"
        self.problems.append(cell.warning("doubtful-row", message))
