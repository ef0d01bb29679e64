"""Rows that are no equipment: totals, comments, and what a workbook hides or strikes out."""

import re
from collections import Counter
from dataclasses import replace

from plantrel.errors import Problem
from plantrel.files.equipment.header import Header
from plantrel.files.tables.cells import NOTHING, Cell
from plantrel.files.tables.grid import Grid, heading_key

SHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#+)")
_COMMENT = re.compile(r"#|//")
_NUMBERED = re.compile(r"# ?\d")
_TOTAL = re.compile(
    r"(?:^|_)(?:(?:grand|sub)_?)?(?:totals?|totale|sum|summe|zwischensumme|gesamt|итого)(?:_|$)"
)
_WHOLE_PLANT = re.compile(r"(?:^|_)(?:all|plant|overall|system|site|stages?)(?:_|$)")


class StrayRows:
    """Sorts out those rows. Each that is left out, or kept in doubt, gets a warning."""

    def __init__(self, grid: Grid, header: Header) -> None:
        self._grid, self._header, self.problems = grid, header, list[Problem]()
        self._name_column = header.columns.get(header.name_key, header.columns.get("from", 0))
        stages = (
            grid.column(header.columns["stage"], header.first) if "stage" in header.columns else []
        )
        self._stages = {"", "stage", "plant", "capacity", "all", *map(heading_key, stages)}
        self._rows_of_stage = Counter(map(heading_key, stages))
        self._commentable = [c for c in {0, self._name_column} if not self._is_all_marked(c)]

    def without_them(self) -> Grid:
        """Return the grid with only its rows of data below the header."""
        grid, header = self._grid, self._header
        kept, owner, left_out = list(range(header.first)), "", ""
        reasons = dict[int, str]()
        for row in range(header.first, len(grid.rows)):
            name = Cell.at(grid, row, self._name_column)
            is_named = name.text not in NOTHING
            if grid.rows[row] == grid.rows[header.row]:  # at the top of each printed page
                continue
            if reason := self._reason(row, name):
                reasons[row] = reason
                left_out = name.text if is_named and name.text != owner else left_out
                continue
            if is_named:
                owner, left_out = name.text, ""
            elif left_out and "mode" in header.columns:
                message = f"this row follows {left_out[:40]}, which is left out; say whose it is"
                self.problems.append(name.problem("missing-key", message))
            kept.append(row)
        self._report(reasons, kept)
        rows, lines = [grid.rows[row] for row in kept], [grid.lines[row] for row in kept]
        return replace(grid, rows=rows, lines=lines)

    def _report(self, reasons: dict[int, str], kept: list[int]) -> None:
        """Warn of each row that is left out, as a mode if the rest of its equipment stays."""
        grid, mode_column = self._grid, self._header.columns.get("mode")
        staying = {Cell.at(grid, row, self._name_column).text for row in kept}
        owner = ""
        for row in range(self._header.first, len(grid.rows)):
            name = Cell.at(grid, row, self._name_column)
            owner = owner if name.text in NOTHING else name.text
            if row in reasons:
                mode = "" if mode_column is None else Cell.at(grid, row, mode_column).text
                subject = name.text[:40] or "this row"
                if owner in staying:
                    subject = f"the mode {mode[:40]} of {owner[:40]}" if mode else "this row"
                message = f"{subject} is not imported, since {reasons[row]}"
                self.problems.append(name.warning("ignored-row", message))

    def _reason(self, row: int, name: Cell) -> str | None:
        line, looks = self._grid.lines[row], self._grid.looks
        if line in looks.hidden_lines:
            return "its row is hidden; unhide it, or clear the filter, if it belongs to the plant"
        naming = [self._name_column, self._header.columns.get("mode")]
        if any((line, column) in looks.struck for column in naming):
            return "it is struck out"
        if self._is_comment(row):
            return "it is marked as a comment"
        if self._is_total(row, name):
            return "it is a total; if it is equipment, give it another tag"
        return None

    def _is_all_marked(self, column: int) -> bool:
        """Whether every name in a column starts like a comment, so that none is one."""
        heading, *names = self._grid.column(column, self._header.row)
        return all(_COMMENT.match(name) for name in names if name not in ("", heading))

    def _is_comment(self, row: int) -> bool:
        for cell in (Cell.at(self._grid, row, column) for column in self._commentable):
            if _NUMBERED.match(cell.text):
                self._doubt(cell, "a comment")
            elif _COMMENT.match(cell.text) and not SHEET_ERROR.fullmatch(cell.text):
                return True
        return False

    def _is_total(self, row: int, name: Cell) -> bool:
        """Know "Total" and "Pumping total", but not "Total condenser", which is equipment."""
        if name.text in NOTHING:
            columns = [c for key, c in self._header.columns.items() if key in ("stage", "label")]
            texts = (Cell.at(self._grid, row, column).text for column in (0, *columns))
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
        if (column := self._header.columns.get("stage")) is None:
            return False
        stage = heading_key(Cell.at(self._grid, row, column).text)
        is_named = bool(stage) and not _TOTAL.search(stage) and not _WHOLE_PLANT.search(stage)
        return is_named and self._rows_of_stage[stage] == 1

    def _doubt(self, cell: Cell, kind: str) -> None:
        message = f"{cell.text[:40]} is imported; if it is {kind}, delete its row"
        self.problems.append(cell.warning("doubtful-row", message))
