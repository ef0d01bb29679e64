"""From the formulas below a top event to a plant file's gates."""

from collections import deque
from collections.abc import Iterator
from itertools import count
from typing import Any

from plantrel.errors import InputError, PlantrelError, Problem, listing, suggestion
from plantrel.files.open_psa.definitions import REFERENCES, Definition, Definitions, contents
from plantrel.files.xml_reader import XmlElement

_MOST_PROBLEMS = 10
_NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")


def top_gate(definitions: Definitions, name: str | None) -> Definition:
    """Return the gate of this name, or the one top gate of the tree of this name or of all."""
    gates = {definitions.id(gate): gate for gate in definitions.of_kind("gate")}
    if not gates:
        raise PlantrelError("these files define no gate; add the one that holds the fault tree")
    if name is not None:
        paths = {".".join((*gate.scope, gate.name)): gate for gate in gates.values()}
        if found := gates.get(name) or paths.get(name):
            return found
        if not (own := {key: gate for key, gate in gates.items() if name in gate.scope[:1]}):
            raise PlantrelError(f"there is no gate {name}; {suggestion(name, gates)}")
        gates = own
    used = {
        definitions.find(reference, gate.scope)
        for gate in gates.values()
        for reference in _references(gate.element)
        if reference.tag in ("gate", "event")
    }
    tops = [key for key, gate in gates.items() if gate not in used]
    if len(tops) > 1:
        message = f"there are several top events; add --top with one of {listing(tops, 20)}"
        raise gates[tops[1]].element.error("ambiguous", message)
    return gates[next(iter(tops or gates))]  # without a top there is a cycle, which is found later


def _references(element: XmlElement) -> Iterator[XmlElement]:
    for child in contents(element):
        yield from [child] if child.tag in REFERENCES else _references(child)


class Gates:
    """The gates on which a top event depends, from the top down, and their basic events."""

    def __init__(self, definitions: Definitions, top: Definition) -> None:
        self._definitions, self._taken = definitions, set(map(definitions.id, definitions.all))
        self.entries = dict[str, tuple[dict[str, Any], XmlElement]]()
        """Each gate as a plant file has it, and where it came from."""
        self.reached = {top: None}
        self._waiting, problems = deque([top]), list[Problem]()
        while self._waiting:
            try:
                self._define(self._waiting.popleft())
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems[:_MOST_PROBLEMS])

    def _define(self, gate: Definition) -> None:
        if gate.body is None and gate.kind == "gate":
            raise gate.element.error("missing-value", f"{gate.name} has no formula; give it one")
        entry = {"label": gate.label} if gate.label else dict[str, Any]()
        self.entries[self._definitions.id(gate)] = entry, gate.element
        entry |= self._formula(gate, gate.body) if gate.body else {"constant": "false"}

    def _formula(self, gate: Definition, formula: XmlElement) -> dict[str, Any]:
        if formula.tag == "constant":
            return {"constant": formula["value"]}
        if formula.tag in REFERENCES:
            return {"or": [self._input(gate, formula)]}
        if formula.tag not in ("and", "or", "atleast"):
            why = "lets a failure help, so the tree is not coherent"
            why = why if formula.tag in _NOT_COHERENT else "is no formula that plantrel knows"
            message = f"<{formula.tag}> in {gate.name} {why}; use `and`, `or` and `atleast` alone"
            raise formula.error("unsupported", message)
        inputs = [self._input(gate, each) for each in contents(formula)]
        if formula.tag == "atleast":
            return {"at_least": formula["min"], "of": inputs}
        return {formula.tag: inputs}

    def _input(self, gate: Definition, element: XmlElement) -> str:
        """Return the id of an input. A nested formula becomes a gate, named after this one."""
        if element.tag not in REFERENCES:
            names = (f"{self._definitions.id(gate)}_{number}" for number in count(1))
            self._taken.add(name := next(each for each in names if each not in self._taken))
            self.entries[name] = {}, element
            self.entries[name][0].update(self._formula(gate, element))
            return name
        found = self._definitions.find(element, gate.scope)
        if found not in self.reached:
            self.reached[found] = None
            if found.kind != "basic-event":
                self._waiting.append(found)
        return self._definitions.id(found)
