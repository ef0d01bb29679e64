"""Put each item of a register into the assembly that its parent or its levels name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from plantrel.errors import Problem, listing, suggestion
from plantrel.files.tables.cells import Cell
from plantrel.plantfile.equipment.failure_modes import IF_NO_EQUIPMENT, ListedItem
from plantrel.plantfile.equipment.spellings import Spellings
from plantrel.plantfile.register.nodes import Node
from plantrel.schema.entries import MOST_LEVELS

_MOST_SUGGESTIONS = 20


class Nesting:
    """Builds ``roots``. ``levels`` has the heading of each level by its key, outermost first."""

    def __init__(self, items: Sequence[ListedItem], levels: dict[str, Cell]) -> None:
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.roots: list[Node] = []
        self._levels = levels
        self._within: dict[Node | None, dict[str, Node]] = defaultdict(dict)
        self._spellings: dict[Node | None, Spellings] = defaultdict(Spellings)
        self._by_tag: dict[str, list[Node]] = defaultdict(list)
        self._unknown: set[str] = set()
        self._short_of_levels: list[tuple[Node, Cell, bool]] = []
        self._holders: dict[Node, Node] = {}
        parents: dict[Node, Cell] = {}
        for item in items:
            path = [item.cells.pop(key, None) for key in levels]
            if parent := item.cells.pop("parent", None):
                node = Node(item, item.name.text, has_row=True)
                parents[node] = parent
            else:
                node = self._place_by_levels(item, path)
            self._by_tag[node.tag].append(node)
        for node, parent in parents.items():
            if holder := self._parent_named(parent, node):
                self._add(node, holder)
        self._check_ancestry(parents)
        self._check_blank_levels()
        if repeated := [tag for tag, nodes in self._by_tag.items() if len(nodes) > 1]:
            self.notes.append(
                f"a tag in several assemblies is a separate item in each: {listing(repeated)}. "
                "If they share one item, name it in a column Variable"
            )

    def _place_by_levels(self, item: ListedItem, path: Sequence[Cell | None]) -> Node:
        """Return the item's node. A row that is tagged as a level is named describes that level."""
        headings = list(self._levels.values())
        filled = [cell for cell in path if cell]
        blank = next((head for head, cell in zip(headings, path, strict=True) if not cell), None)
        if blank and not all(path[: len(filled)]):
            message = (
                f"{item.name.text} has no {blank.text}, though it has a lower level; "
                "fill that in, since a blank is never copied from the row above"
            )
            self.problems.append(_in_column(item.name, blank).problem("missing-key", message))
            return Node(item, item.name.text, has_row=True)
        holder = None
        for cell in filled:
            name = self._spellings[holder].settle(cell, self.problems)
            level = self._within[holder].get(name)
            holder = level or self._add(Node(ListedItem(cell), cell.text), holder)
        is_its_level = holder is not None and holder.tag == item.name.text
        node = holder if is_its_level else self._within[holder].get(item.name.text)
        if node is None or node.has_row:
            node = self._add(Node(item, item.name.text), holder)
        node.item, node.has_row = item, True
        if blank and not is_its_level:
            self._short_of_levels.append((node, blank, not filled))
        return node

    def _add(self, node: Node, holder: Node | None) -> Node:
        if (first := self._within[holder].setdefault(node.tag, node)) is not node:
            where = f" in {holder.tag}" if holder else ""
            message = f"{node.tag} is{where} in row {first.item.name.place.line} too; rename one"
            self.problems.append(node.item.name.problem("duplicate-id", message))
        (holder.parts if holder else self.roots).append(node)
        if holder:
            self._holders[node] = holder
        return node

    def _parent_named(self, parent: Cell, part: Node) -> Node | None:
        found = self._by_tag.get(parent.text, [])
        if len(found) == 1:
            return found[0]
        if found:
            rows = listing(str(node.item.name.place.line) for node in found)
            message = f"{parent.text} is the tag of rows {rows}; give each parent a tag of its own"
            self.problems.append(parent.problem("ambiguous", message))
        elif parent.text not in self._unknown:
            self._unknown.add(parent.text)
            message = f"no row has the tag {parent.text}; add one, or clear this if it is no part"
            if len(self._unknown) <= _MOST_SUGGESTIONS:
                others = (tag for tag in self._by_tag if tag != part.tag)
                message += f", or {suggestion(parent.text, others)}"
            self.problems.append(parent.problem("unknown-id", message))
        return None

    def _check_ancestry(self, parents: dict[Node, Cell]) -> None:
        """Refuse each circle of parents, and each branch where it passes the limit of depth."""
        depths: dict[Node, int] = {}
        for start in self._holders:
            chain: dict[Node, None] = {}
            node: Node | None = start
            while node and node not in depths and node not in chain:
                chain[node], node = None, self._holders.get(node)
            if node and node in chain:
                circle = [each.tag for each in chain][list(chain).index(node) :]
                way = f", through {listing(circle[1:])}" if circle[1:] else ""
                message = f"{node.tag} is a part of itself{way}; clear or change this parent"
                self.problems.append(parents[node].problem("conflict", message))
            above = depths.get(node, 0) if node else 0
            for depth, each in enumerate(reversed(chain), above + 1):
                depths[each] = depth
                if depth == MOST_LEVELS + 1:
                    message = f"{each.tag} is over {MOST_LEVELS} levels deep; give it fewer"
                    self.problems.append(each.item.name.problem("limit", message))

    def _check_blank_levels(self) -> None:
        direct = []
        for node, blank, is_outermost in self._short_of_levels:
            if node.parts:
                continue
            if not is_outermost:
                direct.append(f"{node.tag} in {self._holders[node].tag}")
            elif "stage" not in node.item.cells:
                message = (
                    f"{node.tag[:40]} has no {blank.text}; fill that in, or give it a Stage if it "
                    f"stands alone, {IF_NO_EQUIPMENT}"
                )
                cell = _in_column(node.item.name, blank)
                self.problems.append(cell.problem("missing-key", message))
        if direct:
            self.notes.append(
                f"a row with a blank level is a part of the last that it names: {listing(direct)}"
            )


def _in_column(cell: Cell, heading: Cell) -> Cell:
    """Return the blank cell that is in the row of one cell, and under a heading."""
    return Cell("", replace(cell.place, column=heading.place.column))
