"""Write nodes as the entries of a plant file, with a type for each assembly that repeats."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import takewhile

from plantrel.files.document import PlacedDict
from plantrel.plantfile.equipment.entries import PlacedEntries, given_twice
from plantrel.plantfile.equipment.failure_modes import ListedItem
from plantrel.plantfile.register.nodes import Node, walk

_FIRST = ("label", "stage", "type", "count", "in_series", "capacity")


class AssemblyWriter:
    """Adds to ``types`` as it goes. ``own_entry`` gives an item's entry without its parts."""

    def __init__(
        self,
        roots: Sequence[Node],
        types: PlacedDict,
        entries: PlacedEntries,
        own_entry: Callable[[ListedItem], PlacedDict],
    ) -> None:
        self._types, self._entries, self._own_entry = types, entries, own_entry
        self._uses = defaultdict[Hashable, list[Node]](list)
        self._type_names: dict[Hashable, str] = {}
        self._count_uses(roots)

    def entry(self, node: Node) -> PlacedDict:
        """Return a node's entry, with the keys in the order in which one would say them."""
        entry = self._own_entry(node.item)
        if len([*walk(node.parts)]) > 1 and len(self._uses[node.make_up]) > 1:
            self._entries.put(entry, "type", self._type_of(node), node.item.name)
        elif node.parts:
            self._add_parts(entry, node)
        for key in [key for key in _FIRST if key in entry] + [k for k in entry if k not in _FIRST]:
            entry[key] = entry.pop(key)
        return entry

    def _count_uses(self, nodes: Iterable[Node]) -> None:
        """Count the places where each assembly would be written. A type's parts have only one."""
        for node in filter(lambda node: node.parts, nodes):
            uses = self._uses[node.make_up]
            uses.append(node)
            if len(uses) == 1:
                self._count_uses(node.parts)

    def _add_parts(self, entry: PlacedDict, node: Node) -> None:
        parts = PlacedDict()
        for part in node.parts:
            own = self.entry(part)
            value = own["type"] if list(own) == ["type"] else own
            self._entries.put(parts, part.name, value, part.item.name)
        if node.joint in entry:
            raise given_twice(node.joint, self._entries.cell_of(entry, node.joint))
        self._entries.put(entry, node.joint, parts, node.item.name)

    def _type_of(self, node: Node) -> str:
        if (make_up := node.make_up) not in self._type_names:
            entry = PlacedDict()
            if kind := node.item.cells.get("type"):
                self._entries.put(entry, "type", kind.text, kind)
            self._add_parts(entry, node)
            shared = _common_start([use.name for use in self._uses[make_up]])
            name = self._type_names[make_up] = self._free_name(kind.text if kind else shared)
            self._entries.put(self._types, name, entry, node.item.name)
        return self._type_names[make_up]

    def _free_name(self, start: str) -> str:
        name = first = f"{start}_set" if start else "assembly"
        number = 1
        while name in self._types:
            number += 1
            name = f"{first}{number}"
        return name


def _common_start(names: Sequence[str]) -> str:
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in alike).rstrip(" -_")
