"""Compile a process graph or a fault tree: module by module, each in the best of several orders.

Each order is tried with room for a few nodes. If none finishes, those that came furthest get more.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import TYPE_CHECKING, TypeAlias

from plantrel.diagram.budget import Budget
from plantrel.diagram.circuit_orders import canonical, orders_of
from plantrel.diagram.circuits import Circuit, Recorder, StateCheck
from plantrel.diagram.layered import Diagram
from plantrel.diagram.modules import folded, with_modules
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import OperatingUnit, ProcessGraph
from plantrel.model.structure.logic import Truths, reaches
from plantrel.model.structure.process import Running, loops, upstream_first

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction

    from plantrel.diagram.functions import Functions

_Build: TypeAlias = Callable[["Functions"], "BDDFunction"]

_BYTES_PER_NODE = 256  # for its time as much as for its size
_ROUNDS = ((1 << 16, 5), (1 << 20, 2), (1 << 31, 1))  # the room, and how many orders get it
_GOOD_ENOUGH = 3000  # nodes, which no other order is tried to beat
_SMALL_MODULE = 32


def process_diagram(plant: Plant, graph: ProcessGraph, budget: Budget) -> Diagram:
    """Return the diagram whose outcome is 1 where every product is made, and else 0."""
    units, recorder = upstream_first(graph, graph.products), Recorder()
    relevant = {unit.id for unit in units}
    if any(loop[0].id in relevant for loop in loops(graph)):
        failure = _with_loops(plant, units, budget)
    elif (
        top := Running(plant, units, recorder, recorder.check, (), recorder.vote).works
    ) <= recorder.true:
        return Diagram((), (), (Fraction(top),))
    else:
        circuit = recorder.circuit(top).flattened().grouped()
        failure = _of_module(circuit, top, budget)
    return failure.mirrored(lambda failed: 1 - failed)


def _of_module(whole: Circuit, top: int, budget: Budget) -> Diagram:
    """Return the diagram that is 1 where a module is false.

    A module within it is compiled apart unless it is nearly as large, since along a chain of such
    modules each would be copied many times.
    """
    largest = max(_SMALL_MODULE, 2 * whole.supports[top].bit_count() // 3)
    gates, checks, modules, stack = {}, {}, {}, [top]
    while stack:
        if (node := stack.pop()) in gates or node in checks:
            continue
        if node in whole.checks:
            checks[node] = whole.checks[node]
        elif node != top and node in whole.modules and whole.supports[node].bit_count() <= largest:
            checks[node], modules[-node] = (
                StateCheck(-node, (True, False)),
                _of_module(whole, node, budget),
            )
        else:
            gates[node] = whole.gates[node]
            stack += gates[node].inputs
    kind = gates[top].kind if gates else "all"
    if (
        len(gates) <= 1
        and kind != "vote"
        and len({check.variable for check in checks.values()}) == len(checks)
    ):
        members = ((c.variable, [int(not t) for t in c.truths]) for c in checks.values())
        core = folded(members, min if kind == "any" else max)
    else:
        circuit = canonical(Circuit(top, gates, checks))
        core = _raced(orders_of(circuit), checks.values(), partial(_evaluated, circuit), budget)
    return with_modules(core, modules, budget)


def _evaluated(circuit: Circuit, functions: "Functions") -> "BDDFunction":
    values = {node: functions.of(check) for node, check in circuit.checks.items()}
    for node in filter(circuit.gates.__contains__, circuit.nodes):
        kind, inputs, votes = circuit.gates[node]
        # From the bottom up, each step adds to the top of the result, and so copies little of it.
        ranked = sorted(map(values.__getitem__, inputs), key=lambda f: -(f.node_level() or 0))
        if kind == "vote":
            values[node] = reaches(functions, votes, [[(1, each)] for each in ranked])
        else:
            values[node] = reduce(functions.both if kind == "all" else functions.either, ranked)
    return values[circuit.top]


def _with_loops(plant: Plant, units: Sequence[OperatingUnit], budget: Budget) -> Diagram:
    """Only whole functions show when a loop has settled, so this has no circuit and no modules."""

    def works(functions: "Functions") -> "BDDFunction":
        def is_in(variable: int, truths: Sequence[bool]) -> "BDDFunction":
            return functions.of(StateCheck(variable, tuple(truths)))

        return Running(plant, units, functions, is_in).works

    # With later units on top, adding one to the functions of its inputs touches few nodes.
    order = list({plant.index[name]: None for unit in units[::-1] for name in unit.variables})
    checks = set[StateCheck]()

    def noted(variable: int, truths: Sequence[bool]) -> bool:
        checks.update([StateCheck(variable, tuple(truths))] * (len(set(truths)) > 1))
        return True

    Running(plant, units, Truths(), noted)
    return _raced([order, order[::-1]], checks, works, budget)


def _raced(
    orders: Iterable[list[int]], checks: Iterable[StateCheck], build: _Build, budget: Budget
) -> Diagram:
    from plantrel.diagram.functions import Functions  # many plants never need the library

    by_variable = defaultdict(list)
    for check in sorted(checks):
        by_variable[check.variable].append(check)
    most = int(budget.bytes // _BYTES_PER_NODE)
    for room, _ in _ROUNDS:
        finished: list[tuple[int, int, Functions, BDDFunction]] = []
        unfinished: list[tuple[int, int, list[int]]] = []
        for order in orders:
            functions = Functions([c for v in order for c in by_variable[v]], min(room, most))
            try:
                function = build(functions)
            except MemoryError:
                unfinished.append((-functions.steps, len(unfinished), order))
                continue
            finished.append((function.node_count(), len(finished), functions, function))
            if finished[-1][0] <= _GOOD_ENOUGH or room > _ROUNDS[0][0]:
                break
        if finished:
            return min(finished)[2].diagram(min(finished)[3], budget)
        if room >= most:
            break
        places = next(count for more, count in _ROUNDS if more > room)
        orders = [order for *_, order in sorted(unfinished)[:places]]
    raise budget.exceeded()
