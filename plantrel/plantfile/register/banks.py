"""Banks: the parts of one assembly that stand side by side."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from plantrel.plantfile.equipment.failure_modes import ListedItem
from plantrel.plantfile.equipment.keys import within
from plantrel.plantfile.register.nodes import Node
from plantrel.plantfile.register.tags import lettered_sets, without_letter

_STANDBY = within({"standby"})


@dataclass
class UnitBank:
    """One node, or several in parallel."""

    name: str
    units: list[Node]
    is_stated: bool = False
    """Whether the table says that they are in parallel, and not only their tags."""


def banks_of(nodes: Sequence[Node], *, by_letter: bool) -> list[UnitBank]:
    """Sort nodes into banks by their parallel group, or else by their letters."""
    groups: dict[str, UnitBank] = {}
    banks: dict[Node, UnitBank] = {}
    for node in nodes:
        if group := node.item.cells.pop("parallel_group", None):
            banks[node] = groups.setdefault(group.text, UnitBank(group.text, [], is_stated=True))
            banks[node].units.append(node)
    if by_letter:
        for stem, units in lettered_sets([node for node in nodes if node not in banks]).items():
            banks |= dict.fromkeys(units, UnitBank(stem, units))
    in_order = (banks.get(node) or UnitBank(node.name, [node]) for node in nodes)
    return list({id(bank): bank for bank in in_order}.values())


def counted(bank: UnitBank, taken: Collection[str]) -> Node | None:
    """Return one node with a count for a bank, if its units differ in nothing but their letter."""
    sets = lettered_sets(bank.units)
    if [*map(len, sets.values())] != [len(bank.units)] or any(map(_has_units, bank.units)):
        return None
    ((stem, units),) = sets.items()
    first, *others = (without_letter(unit, unit.name[-1]) for unit in units)
    if stem in taken or any(other.likeness != first.likeness for other in others):
        return None
    first.name = stem
    first.give("count", str(len(units)))
    return first


def in_parallel(bank: UnitBank, taken: Collection[str]) -> Node:
    """Return an assembly of a bank's units. It takes a rule of standby that they all give."""
    name = bank.name
    while name in taken:
        name += " bank"
    first = bank.units[0]
    block = Node(ListedItem(first.item.name), name, parts=bank.units, joint="parallel")
    for key in () if any(map(_has_units, bank.units)) else _STANDBY:
        cells = [unit.item.cells.get(key) for unit in bank.units]
        if cells[0] and all(cell and cell.equals(cells[0]) for cell in cells):
            block.item.cells[key] = cells[0]
            for unit in bank.units:
                del unit.item.cells[key]
    return block


def _has_units(node: Node) -> bool:
    """Whether a count or a standby on a node is about its own copies or parts."""
    stands_by_within = node.joint == "parallel" and any(map(node.cell, _STANDBY))
    return stands_by_within or any(map(node.cell, ("count", "in_series")))
