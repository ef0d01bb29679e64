"""Add what a table of assemblies says to the nodes of a register."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from plantrel.errors import Problem, suggestion
from plantrel.plantfile.equipment.failure_modes import ListedItem
from plantrel.plantfile.register.nodes import Node
from plantrel.plantfile.register.tags import lettered_sets, stem_of


def describe(roots: Sequence[Node], rows: Sequence[ListedItem]) -> Iterator[Problem]:
    """Give each row's cells to all that it names, by a name or by the end of a path."""
    named = defaultdict[str, list[Sequence[Node]]](list)
    for name, units in _names(roots, ()) if rows else ():
        named[name].append(units)
    for row in rows:
        if row.name.text not in named:
            message = f"the register has no {row.name.text}; {suggestion(row.name.text, named)}"
            yield row.name.problem("unknown-id", message)
        if parent := row.cells.pop("parent", None):
            yield parent.problem("conflict", "only the register gives parents; move this there")
        for units in named.get(row.name.text, ()):
            yield from _add(row, units)


def _names(nodes: Sequence[Node], path: Sequence[str]) -> Iterator[tuple[str, Sequence[Node]]]:
    """Yield each way to name a node, or a set of lettered units."""
    own: list[tuple[set[str], Sequence[Node]]] = [({n.name, n.tag}, [n]) for n in nodes]
    taken = {name for names, _ in own for name in names}
    for stem, units in lettered_sets(nodes).items():
        own.append(({stem, stem_of(units[0].tag) or stem} - taken, units))
    for start in range(len(path) + 1):
        for names, meant in own:
            yield from (("/".join((*path[start:], name)), meant) for name in sorted(names))
    for node in nodes:
        yield from _names(node.parts, (*path, node.name))


def _add(row: ListedItem, units: Sequence[Node]) -> Iterator[Problem]:
    cells = dict(row.cells)
    if len(units) > 1 and (count := cells.pop("count", None)) and count.number != len(units):
        message = f"the register has {len(units)} units of {row.name.text}; make the two agree"
        yield count.problem("conflict", message)
    for node in units:
        inner = lettered_sets(node.parts)
        if "count" in cells and [len(node.parts)] == [*map(len, inner.values())]:
            (stem,) = inner
            message = f"{node.name} holds its units already; name {stem} here to describe them"
            yield cells["count"].problem("ambiguous", message)
        node.item.modes += row.modes
        for key, cell in cells.items():
            if not (first := node.item.cells.setdefault(key, cell)).equals(cell):
                message = (
                    f"{node.tag} has {key} {first.text} in row {first.place.line} of "
                    f"{first.place.file}, but {cell.text} here; make them equal, or clear one"
                )
                yield cell.problem("conflict", message)
