"""From a file's `fault_tree` to the process graph that says the same."""

from collections.abc import Callable, Iterator

from plantrel.model.source import hidden_id
from plantrel.model.structure.assets import OperatingUnit, ProcessGraph
from plantrel.model.structure.fault_trees import FaultTree, Gate
from plantrel.plantfile.names import Names
from plantrel.schema.fault_trees import FaultTreeSpec, GateSpec


def tree_graph(
    spec: FaultTreeSpec, names: Names, event_unit: Callable[[str], OperatingUnit]
) -> ProcessGraph:
    """Return the graph, given the function that makes the unit of a basic event."""
    gates = {name: _gate(name, gate, names) for name, gate in spec.gates.items()}
    tree = FaultTree(names.each([spec.top])[0], gates)
    named = dict.fromkeys([tree.top, *(name for gate in gates.values() for name in gate.inputs)])
    units = [event_unit(name) for name in named if name not in gates]
    units += [unit for name, gate in gates.items() for unit in _units(name, gate)]
    quorums = (
        (_votes(name), len(gate.inputs) - gate.needed + 1)
        for name, gate in gates.items()
        if gate.needed > 1
    )
    always = [(name, 2) for name, gate in gates.items() if not gate.needed]  # it has one producer
    return ProcessGraph((), (tree.top,), tuple(units), (*quorums, *always), tree)


def _gate(name: str, spec: GateSpec, names: Names) -> Gate:
    inputs = names.each(spec.inputs)
    needed = len(inputs) if spec.all_of else spec.at_least or int(not spec.constant)
    return Gate(needed, inputs, spec.label, ("fault_tree", "gates", name))


def _units(name: str, gate: Gate) -> Iterator[OperatingUnit]:
    def unit(own: str, inputs: tuple[str, ...], output: str) -> OperatingUnit:
        return OperatingUnit(id=own, inputs=inputs, outputs=(output,), path=gate.path, is_gate=True)

    yield unit(name, gate.inputs if gate.needed <= 1 else (_votes(name),), name)
    for each in gate.inputs if gate.needed > 1 else ():
        yield unit(name + hidden_id(each), (each,), _votes(name))


def _votes(gate: str) -> str:
    return hidden_id(f"votes {gate}")
