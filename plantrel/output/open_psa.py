"""The plant's failure logic as a fault tree in the Open-PSA Model Exchange Format.

More failures never help, so each node of the diagram is "the better branch fails, or the variable
fails and the worse branch does": a coherent tree of AND and OR gates. A variable with several
states becomes a chain of independent events, each conditional on the one before.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import count
from typing import TypeAlias
from xml.etree.ElementTree import Comment, Element

from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.model.assets import ProcessGraph
from plantrel.model.events import tails
from plantrel.model.features import caveats
from plantrel.model.plant import Plant
from plantrel.output.escape import printable
from plantrel.output.markup import add, xml_text
from plantrel.version import __version__

NOT_CARRIED = (
    "The fault tree holds the failure logic at one target, with fixed probabilities. It cannot "
    "carry capacities, flows, repair, hazards or joint statements. Its gates mirror no equipment."
)

_BYTES_PER_NODE = 4000
_Formula: TypeAlias = bool | tuple[str, str]
"""A constant, or the tag and name of an event."""


class _Tree:
    """Collects gates, sharing those that are equal."""

    def __init__(self, reserved: Sequence[str]) -> None:
        self.gates: dict[tuple[str, _Formula, _Formula], str] = {}
        self._taken = {name.casefold() for name in reserved}
        self._numbers = count(1)

    def name(self, text: str) -> str:
        """Return a new name: a letter, then letters, digits, underscores and lone hyphens."""
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^\w-]|-(?!\w)", "_", plain)
        stem = stem if stem[:1].isalpha() else f"E_{stem}"
        names = (stem if n == 1 else f"{stem}_{n}" for n in count(1))
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name

    def combine(self, operator: str, first: _Formula, second: _Formula) -> _Formula:
        decisive = operator == "or"
        if decisive in (first, second):
            return decisive
        if isinstance(first, bool) or isinstance(second, bool) or first == second:
            return second if isinstance(first, bool) else first
        if (operator, first, second) not in self.gates:
            self.gates[operator, first, second] = self.name(f"G{next(self._numbers)}")
        return "gate", self.gates[operator, first, second]

    def branch(self, events: Sequence[_Formula], children: Sequence[_Formula]) -> _Formula:
        formula = children[-1]
        for event, better in zip(events[::-1], children[-2::-1], strict=True):
            if formula != better:
                formula = self.combine("or", better, self.combine("and", event, formula))
        return formula


def fault_tree(plant: Plant, budget: Budget) -> str:
    """Return the XML of a fault tree whose top event is that the plant misses its target."""
    diagram = failure_diagram(plant, budget)
    budget.require(diagram.size * _BYTES_PER_NODE, "fault tree")
    tree, data = _Tree(["plant", "plant-fails", "outcome"]), Element("model-data")
    events = [
        _define_events(plant, index, tree, data, tails(p).tolist())
        for index, p in enumerate(plant.probabilities())
    ]
    below: list[_Formula] = [bool(outcome) for outcome in diagram.outcomes]
    for level, variable, _ in reversed(diagram.levels()):
        below = [tree.branch(events[variable], [below[c] for c in row]) for row in level.T.tolist()]

    root = Element("opsa-mef")
    root.append(Comment(f" Written by plantrel {__version__}. {NOT_CARRIED} "))
    for note in caveats(plant, "export"):  # a comment cannot hold two hyphens in a row
        root.append(Comment(f" {re.sub('-(?=-)', '- ', printable(note))} "))
    definition = add(root, "define-fault-tree", name="plant")
    add(definition, "label", plant.name.strip() or "plant")
    top = add(definition, "define-gate", name="plant-fails")
    held = f", with {', '.join(sorted(plant.failed))} failed" if plant.failed else ""
    shortfall = (
        "A product is not made"
        if isinstance(plant.system, ProcessGraph)
        else f"Flow is below {float(plant.target):.15g}"
    )
    add(top, "label", shortfall + held)
    if isinstance(below[0], bool):
        add(top, "house-event", name="outcome")
        add(
            add(data, "define-house-event", name="outcome"), "constant", value=str(below[0]).lower()
        )
    else:
        add(top, below[0][0], name=below[0][1])
    for (operator, *arguments), name in reversed(tree.gates.items()):
        formula = add(add(definition, "define-gate", name=name), operator)
        for argument in arguments:
            assert not isinstance(argument, bool)
            add(formula, argument[0], name=argument[1])
    used = {event.get("name") for event in root.iter("basic-event")} | {"outcome"}
    data[:] = [event for event in data if event.get("name") in used]
    root.append(data)
    return xml_text(root)


def _define_events(
    plant: Plant, index: int, tree: _Tree, data: Element, chances: list[float]
) -> list[_Formula]:
    variable, events = plant.variables[index], list[_Formula]()
    for state, chance, given in zip(variable.states[1:], chances, [1.0, *chances], strict=False):
        several = len(chances) > 1
        name = tree.name(f"{variable.id}_{state}" if several else variable.id)
        event = add(data, "define-basic-event", name=name)
        condition = ", given the event before" if events else ""
        add(
            event,
            "label",
            f"{variable.id} is {state} or worse{condition}" if several else variable.id,
        )
        add(event, "float", value=repr(min(chance / given, 1.0) if given else 0.0))
        events.append(("basic-event", name))
    return events
