"""The plant's failure logic as a fault tree in the Open-PSA Model Exchange Format.

A plant that was written as a tree keeps its gates. Any other gets those of its diagram. More
failures never help, so each node there is "the better branch fails, or the variable fails and the
worse branch does": a coherent tree of AND and OR gates.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias
from xml.etree.ElementTree import Comment, Element

from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.model.features import by_their_means, caveats, is_tested
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import ProcessGraph
from plantrel.model.structure.fault_trees import FaultTree, Gate
from plantrel.output.escape import printable
from plantrel.output.markup import add, xml_text
from plantrel.output.open_psa_events import Formula, XmlNames, define_events, periodic_test
from plantrel.version import __version__

_Rule: TypeAlias = Callable[[Iterable[object]], bool]

_NOT_CARRIED = (
    "The fault tree holds the failure logic at one target, with fixed probabilities. It cannot "
    "carry capacities, flows, repair, hazards or joint statements."
)
_BYTES_PER_NODE = 4000


def export_notes(plant: Plant) -> Iterator[str]:
    """Yield what the tree of a plant cannot hold, and then what its reader should know."""
    yield _NOT_CARRIED if plant.tree else f"{_NOT_CARRIED} Its gates mirror no equipment."
    tested = [v for v in plant.variables if any(map(is_tested, v.modes or [v]))]
    if any(map(periodic_test, tested)):
        yield "Tested items keep their tests, so ask other tools for the mean over time (PFDavg)."
    followed = by_their_means(plant) if all(map(periodic_test, tested)) else ()
    yield from (note for note in caveats(plant, "export") if note not in followed)


def fault_tree(plant: Plant, budget: Budget) -> str:
    """Return the XML of a fault tree whose top event is that the plant misses its target."""
    root, (first, *notes) = Element("opsa-mef"), export_notes(plant)
    root.append(Comment(f" Written by plantrel {__version__}. {first} "))
    for note in notes:  # a comment cannot hold two hyphens in a row
        root.append(Comment(f" {re.sub('-(?=-)', '- ', printable(note))} "))
    definition = add(root, "define-fault-tree", name="plant")
    add(definition, "label", plant.name.strip() or "plant")
    writer = _Writer(plant, definition, data := add(root, "model-data"))
    if plant.tree:
        writer.own_gates(plant.tree)
    else:
        writer.gates_of_the_diagram(budget)
    used = {each.get("name") for tag in ("basic-event", "house-event") for each in root.iter(tag)}
    data[:] = [event for event in data if event.get("name") in used]
    return xml_text(root)


class _Writer:
    """Adds a plant's gates to one element, and its events to another."""

    def __init__(self, plant: Plant, definition: Element, data: Element) -> None:
        self._plant, self._definition, self._data = plant, definition, data
        self._names = XmlNames(["plant", "plant-fails"])
        self._events = define_events(plant, self._names, data)
        self._shared = dict[tuple[str, Formula, Formula], str]()

    def own_gates(self, tree: FaultTree) -> None:
        held = {name: Gate(0, ()) for name in self._plant.failed}
        tree = FaultTree(tree.top, {**tree.gates, **held})
        reached = {name: tree.gates.get(name) for name in tree.from_the_top()}
        gates = {name: gate for name, gate in reached.items() if gate and gate.inputs}
        names = {name: self._names.new(name) for name in gates}
        formulas: dict[str, Formula] = {name: ("gate", names[name]) for name in gates}
        for name, gate in reached.items():
            if name not in gates:
                formulas[name] = self._house(name, not gate.needed) if gate else self._event(name)
        if tree.top not in gates:
            self._gate("plant-fails", None, 1, [formulas[tree.top]])
        for name, gate in gates.items():
            inputs = [formulas[each] for each in dict.fromkeys(gate.inputs)]
            self._gate(names[name], gate.label, *self._without_repeats(gate.needed, inputs))
        self._shared_gates()

    def gates_of_the_diagram(self, budget: Budget) -> None:
        plant, diagram = self._plant, failure_diagram(self._plant, budget)
        budget.require(diagram.size * _BYTES_PER_NODE, "fault tree")
        below: list[Formula] = [bool(outcome) for outcome in diagram.outcomes]
        for level, variable, _ in reversed(diagram.levels()):
            events = self._events[variable]
            below = [self._branch(events, [below[c] for c in row]) for row in level.T.tolist()]
        held = f", with {', '.join(sorted(plant.failed))} failed" if plant.failed else ""
        shortfall = (
            "A product is not made"
            if isinstance(plant.system, ProcessGraph)
            else f"Flow is below {float(plant.target):.15g}"
        )
        self._gate("plant-fails", shortfall + held, 1, below)
        self._shared_gates()

    def _shared_gates(self) -> None:
        for (operator, *inputs), name in reversed(self._shared.items()):
            self._gate(name, None, 1 if operator == "or" else 2, inputs)

    def _without_repeats(self, needed: int, inputs: list[Formula]) -> tuple[int, list[Formula]]:
        """Return an equal gate in which no event stands twice, as one with two names would."""
        distinct = list(dict.fromkeys(inputs))
        if needed == 1 or distinct == inputs:
            return needed, distinct
        if needed == len(inputs):
            return len(distinct), distinct
        at_least: list[Formula] = [True, *[False] * needed]  # of the inputs so far, by number
        for left, each in reversed([*enumerate(inputs)]):
            for number in range(needed, max(needed - left, 1) - 1, -1):
                with_it = self._combine("and", each, at_least[number - 1])
                at_least[number] = self._combine("or", at_least[number], with_it)
        return 1, [at_least[needed]]

    def _event(self, name: str) -> Formula:
        """Return the event that one of its variables, or of their common causes, has stopped it."""
        stopping = list[Formula]()
        for each in self._plant.assets[name].variables:
            variable, events = self._plant.variable(each), self._events[self._plant.index[each]]
            if not variable.ratios[-1]:
                stopping.append(self._joined(f"{each}-stopped", events[: variable.worst], all))
        return self._joined(f"{name}-by-any-cause", stopping, any)

    def _joined(self, name: str, inputs: Sequence[Formula], rule: _Rule) -> Formula:
        if len(inputs) < 2:
            return inputs[0] if inputs else self._house(name, rule(()))
        self._gate(name := self._names.new(name), None, len(inputs) if rule is all else 1, inputs)
        return "gate", name

    def _house(self, name: str, is_true: bool) -> tuple[str, str]:
        name = self._names.new(name)
        add(
            add(self._data, "define-house-event", name=name), "constant", value=str(is_true).lower()
        )
        return "house-event", name

    def _gate(self, name: str, label: str | None, needed: int, inputs: Sequence[Formula]) -> None:
        formula = add(self._definition, "define-gate", name=name)
        if label and label.strip():
            add(formula, "label", label)
        if 1 < needed < len(inputs):
            formula = add(formula, "atleast", min=str(needed))
        elif len(inputs) > 1:
            formula = add(formula, "or" if needed == 1 else "and")
        for each in inputs:
            tag, event = self._house("outcome", each) if isinstance(each, bool) else each
            add(formula, tag, name=event)

    def _branch(self, events: Sequence[Formula], children: Sequence[Formula]) -> Formula:
        formula = children[-1]
        for event, better in zip(events[::-1], children[-2::-1], strict=True):
            if formula != better:
                formula = self._combine("or", better, self._combine("and", event, formula))
        return formula

    def _combine(self, operator: str, first: Formula, second: Formula) -> Formula:
        """Return the formula of two others, sharing gates that are equal."""
        decisive = operator == "or"
        if decisive in (first, second):
            return decisive
        if isinstance(first, bool) or isinstance(second, bool) or first == second:
            return second if isinstance(first, bool) else first
        if (operator, first, second) not in self._shared:
            self._shared[operator, first, second] = self._names.new(f"G{len(self._shared) + 1}")
        return "gate", self._shared[operator, first, second]
