"""The keys of a fault tree, and its rules."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from plantrel.errors import BadValueError, KeyPath, listing
from plantrel.model.structure.graphs import strong_components
from plantrel.schema.base import Maybe, Spec, key
from plantrel.schema.findings import Findings
from plantrel.schema.scalars import Count, Flag, Id, Ids, Text

_NOT_COHERENT = ("not", "xor", "nand", "nor")


class GateSpec(Spec):
    """A gate: one of `and`, `or`, `at_least` with `of`, and `constant`."""

    label: Maybe[Text] = key("A description for drawings.")
    all_of: Maybe[Ids] = key("It happens when all of these gates and events have.", alias="and")
    any_of: Maybe[Ids] = key("It happens when any of these has.", alias="or")
    at_least: Maybe[Count] = key("It happens when this many of `of` have.")
    of: Maybe[Ids] = key("The inputs of an `at_least` gate.")
    constant: Maybe[Flag] = key("Makes it a house event, which is `true` or `false`.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        forms = ({"all_of"}, {"any_of"}, {"at_least", "of"}, {"constant"})
        if self.model_fields_set - {"label"} not in forms:
            message = "give just one of `and`, `or`, `at_least` with `of`, and `constant`"
            raise BadValueError("conflict", message)
        return self

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.all_of or self.any_of or self.of or ()

    @property
    def key_of_inputs(self) -> str:
        return "and" if self.all_of is not None else "or" if self.any_of is not None else "of"


def _coherent(value: Any) -> Any:
    if isinstance(value, dict) and (kinds := [name for name in _NOT_COHERENT if name in value]):
        message = f"`{kinds[0]}` would let a failure help, which plantrel cannot follow; remove it"
        raise BadValueError("conflict", message)
    return value


class FaultTreeSpec(Spec):
    """A fault tree. Its basic events are the plant's `variables`."""

    top: Id = key("The gate or event that is the plant's failure.", ...)
    gates: dict[Id, Annotated[GateSpec, BeforeValidator(_coherent)]] = key("Gates by name.", ...)


def check_fault_tree(
    found: Findings, tree: FaultTreeSpec, events: Mapping[str, Sequence[str]]
) -> None:
    """Check the gates, given the single events that each name of a variable stands for."""
    known = events.keys() | tree.gates.keys()
    found.refers(("fault_tree", "top"), tree.top, known, "gate or variable")
    if len(events.get(tree.top, ())) > 1:
        found.add(("fault_tree", "top"), "conflict", "this names several events; add a gate")
    for name, gate in tree.gates.items():
        path: KeyPath = ("fault_tree", "gates", name)
        if name in events:
            found.add(path, "duplicate-id", f"the id {name} is already a variable's; rename one")
        for index, each in enumerate(gate.inputs):
            found.refers((*path, gate.key_of_inputs, index), each, known, "gate or variable")
        single = [one for each in gate.inputs for one in events.get(each, [each])]
        if gate.at_least:
            found.distinct((*path, "of"), single)
        if gate.constant is None and len(single) < (gate.at_least or 1):
            message = f"{name} has {len(single)} input(s), and so can never happen; "
            message += "list more, or give one a `count` (`installed` units are one event)"
            found.add((*path, gate.key_of_inputs), "out-of-range", message)
    onward = {n: [each for each in g.inputs if each in tree.gates] for n, g in tree.gates.items()}
    for members in strong_components(onward):
        names = [name for name in tree.gates if name in members] if len(members) > 1 else [*members]
        if len(members) > 1 or names[0] in onward[names[0]]:
            message = f"there is a cycle through {listing(names)}; no gate may lead to itself"
            found.add(("fault_tree", "gates", names[0]), "conflict", message)
