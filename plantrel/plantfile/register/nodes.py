"""The tree that a register describes."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field

from plantrel.files.tables.cells import Cell, TableRow
from plantrel.plantfile.equipment.failure_modes import ListedItem


@dataclass(eq=False)
class Node:
    """An item or an assembly. One that only a level names has no cells."""

    item: ListedItem
    name: str
    """What the plant file calls it, which may be shorter than its tag."""
    has_row: bool = False
    parts: list["Node"] = field(default_factory=list)
    joint: str = "series"
    of_type: TableRow = field(default_factory=dict)
    """The cells of its type."""

    @property
    def tag(self) -> str:
        return self.item.name.text

    def cell(self, key: str) -> Cell | None:
        """Return its own cell, or else its type's."""
        return self.item.cells.get(key) or self.of_type.get(key)

    def give(self, key: str, text: str) -> None:
        """Give it a value that stands in no cell, and so has the place of its name."""
        self.item.cells[key] = Cell(text, self.item.name.place)

    @property
    def make_up(self) -> Hashable:
        """Its type and its parts: what a type of assembly can hold for it."""
        kind = self.item.cells.get("type")
        parts = tuple((part.name, part.likeness) for part in self.parts)
        return kind and kind.text, self.joint, parts

    @property
    def likeness(self) -> Hashable:
        """All but its name. This is equal for nodes of which one can stand for the other."""
        modes = tuple((name.text, _texts(cells)) for name, cells in self.item.modes)
        return self.make_up, _texts(self.item.cells), modes


def walk(nodes: Iterable[Node]) -> Iterator[Node]:
    """Yield some nodes, each followed by all that it holds."""
    for node in nodes:
        yield node
        yield from walk(node.parts)


def _texts(cells: TableRow) -> Hashable:
    return frozenset((key, cell.text) for key, cell in cells.items())
