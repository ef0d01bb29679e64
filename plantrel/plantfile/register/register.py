"""From the items of a register to a tree that is ready to be written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from plantrel.errors import InputError, Problem
from plantrel.plantfile.equipment.failure_modes import ListedItem, items_of
from plantrel.plantfile.equipment.keys import NO_STAGES
from plantrel.plantfile.equipment.reader import EquipmentTable
from plantrel.plantfile.register.arrangement import Arrangement
from plantrel.plantfile.register.descriptions import describe
from plantrel.plantfile.register.nesting import Nesting
from plantrel.plantfile.register.nodes import walk
from plantrel.plantfile.register.tags import gather_by_tag, shorten_names


class Register:
    """Nests ``items`` at once, and adds to ``problems`` and ``notes``. Call ``arrange`` last."""

    def __init__(
        self,
        table: EquipmentTable,
        items: Sequence[ListedItem],
        descriptions: Sequence[ListedItem],
        problems: list[Problem],
        notes: list[str],
    ) -> None:
        self._problems, self._notes = problems, notes
        nesting = Nesting(items, table.levels)
        if nesting.problems:
            raise InputError([*problems, *nesting.problems])
        self.roots = nesting.roots
        notes += nesting.notes
        if moved := [pair for root in self.roots for pair in gather_by_tag(root)]:
            part, owner = moved[0]
            notes.append(
                f"a tag that extends one beside it is a part of it, as {part.tag} is of "
                f"{owner.tag} ({len(moved)} in all); give it a Capacity if it is a unit of its own"
            )
        for root in self.roots:
            shorten_names(root)
        problems += describe(self.roots, descriptions)

    def items(self) -> Iterator[ListedItem]:
        """Yield each item and assembly."""
        for node in walk(self.roots):
            node.item.has_parts = bool(node.parts)
            yield node.item

    def arrange(self, types: Sequence[ListedItem], target: Fraction) -> None:
        by_name = {each.name.text: each.cells for each in types}
        for node in walk(self.roots):
            if kind := node.item.cells.get("type"):
                node.of_type = by_name[kind.text]
        arrangement = Arrangement(self.roots, target)
        self._problems += arrangement.problems
        self._notes += arrangement.notes


def needs_its_parents(table: EquipmentTable, types: EquipmentTable | None) -> bool:
    """Whether a table has parents, and an item that lacks the stage or capacity of a station.

    A list that is a whole plant without them may mean anything by Parent.
    """
    if "stage" not in table.headings:
        return True
    if not any("parent" in row for row in table.rows):
        return False
    rows = [{k: cell for k, cell in row.items() if k != "parent"} for row in table.rows]
    kinds = {each.name.text: each.cells for each in items_of(types, [])} if types else {}
    for item in items_of(replace(table, rows=[row for row in rows if row]), []):
        kind = item.cells.get("type")
        cells = kinds.get(kind.text if kind else "", {}) | item.cells
        stage = cells.get("stage")
        if stage is None or not ("capacity" in cells or stage.text.lower() in NO_STAGES):
            return True
    return False
