"""A fault tree as Graphviz statements, from the top down.

Each event is a box with its description. Below it stands the symbol of its gate, or the
circle of a basic event. What occurs again is drawn again: a gate as a transfer triangle.
"""

import textwrap
from collections.abc import Iterator
from itertools import count

from plantrel.model.plant import Plant
from plantrel.model.structure.fault_trees import FaultTree, Gate
from plantrel.model.structure.process import outage
from plantrel.output.graphviz import statement
from plantrel.output.overlays import Overlay
from plantrel.output.palette import ALERT, FILLS, heat

_LINE = 18  # characters


def tree_statements(plant: Plant, tree: FaultTree, overlay: Overlay) -> Iterator[str]:
    """Yield the nodes and links of a tree. What has happened, as by ``--fail``, is marked."""
    happened, highest = set(outage(plant)[1]), max(overlay.values.values(), default=0) or 1
    yield statement("edge", dir="none")
    yield statement("graph", ordering="out", ranksep=0.18)
    numbers, drawn, stack = count(), set[str](), [(tree.top, "")]
    while stack:
        name, parent = stack.pop()
        box, symbol, gate = f"e{(number := next(numbers))}", f"s{number}", tree.gates.get(name)
        label = (gate.label if gate else plant.assets[name].label) or ""
        lines = [name, *textwrap.wrap(label, _LINE), overlay.texts.get(name, "")]
        fill = heat(overlay.values.get(name, 0) / highest) if overlay.heated else "white"
        style: dict[str, str | float] = {"shape": "box", "style": "filled", "fillcolor": fill}
        if name in happened:
            lines, style = [*lines, "has happened"], style | {"color": ALERT, "penwidth": 2}
        yield statement(box, lines, **style)
        is_transfer = bool(gate and gate.inputs) and name in drawn
        mark, shape, colour = ("", "triangle", "white") if is_transfer else _symbol(gate)
        size = 0.62 if mark else 0.3
        look = {
            "shape": shape,
            "style": "filled,rounded" if mark else "filled",
            "fillcolor": colour,
        }
        yield statement(
            symbol, [mark or " "], fixedsize="true", width=size, height=0.8 * size, **look
        )
        yield statement(f"{box}:s -> {symbol}:n", weight=50)
        if parent:
            yield statement(f"{parent}:s -> {box}:n")
        stack += [(each, symbol) for each in reversed(tree.inputs_of(name)) if not is_transfer]
        drawn.add(name)


def _symbol(gate: Gate | None) -> tuple[str, str, str]:
    """Return the mark, the shape and the fill of the symbol under an event."""
    if gate is None:
        return "", "circle", "white"
    if not gate.inputs:
        return "false" if gate.needed else "true", "house", "white"
    if gate.needed == len(gate.inputs) > 1:
        return "AND", "trapezium", FILLS[0]
    if gate.needed == 1:
        return "OR", "house", FILLS[1]
    return f"{gate.needed}/{len(gate.inputs)}", "hexagon", FILLS[2]
