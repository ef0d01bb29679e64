"""From a plant to its diagrams. The latest few are kept, so new probabilities cost one pass."""

from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction
from functools import reduce

from plantrel.diagram.budget import Budget
from plantrel.diagram.cut_tables import CutTables
from plantrel.diagram.frontier import Compiler, Summaries, frontiers
from plantrel.diagram.functions import Functions, recursion_room
from plantrel.diagram.layered import Diagram
from plantrel.diagram.ordering import order_arcs
from plantrel.diagram.reach_masks import WIDEST_FRONTIER, ReachMasks
from plantrel.errors import TooLargeError
from plantrel.model.assets import ProcessGraph, Unit
from plantrel.model.blocks import series_blocks
from plantrel.model.network import Network, build_network
from plantrel.model.plant import Plant
from plantrel.model.process import Running, upstream_first

_KEPT = 4
_recent: dict[Hashable, Diagram | str] = {}  # text is the reason for a refusal


def failure_diagram(plant: Plant, budget: Budget) -> Diagram:
    """Return the diagram whose outcome is 1 where the plant misses its target, and else 0."""
    met = _diagram(plant, plant.target, budget, threshold=True)
    failed = [Fraction(flow < plant.target) for flow in met.outcomes]
    if len(failed) == 1:
        return replace(met, outcomes=tuple(failed))
    children = (*met.children[:-1], 1 - met.children[-1])
    return Diagram(met.variables, children, tuple(reversed(failed)))


def flow_diagram(plant: Plant, limit: Fraction, budget: Budget) -> Diagram:
    """Return the diagram whose outcome is the plant's maximum flow, capped at ``limit``."""
    return _diagram(plant, limit, budget, threshold=False)


def block_diagrams(plant: Plant, limit: Fraction, budget: Budget) -> list[Diagram] | None:
    """Return the flow diagram of each block in series, or ``None`` if any share a variable.

    The plant's flow is the least of theirs. Together they can be far smaller than its own diagram,
    which has to carry the least flow so far through every block.
    """
    if isinstance(plant.system, ProcessGraph):
        return None
    blocks = series_blocks(build_network(plant, limit).pruned())
    used = [{variable for arc in block.arcs for variable, _ in arc.limits} for block in blocks]
    if len(blocks) == 1 or sum(map(len, used)) > len(set[int]().union(*used)):
        return None
    return [_compile_network(plant, block, budget, threshold=False) for block in blocks]


def _diagram(plant: Plant, limit: Fraction, budget: Budget, *, threshold: bool) -> Diagram:
    key = plant.structure, limit, budget, threshold
    diagram = _recent.pop(key, None)
    if diagram is None:
        try:
            diagram = _compile(plant, limit, budget, threshold=threshold)
        except TooLargeError as error:
            diagram = str(error)
    _recent[key] = diagram
    if len(_recent) > _KEPT:
        _recent.pop(next(iter(_recent)), None)
    if isinstance(diagram, str):
        raise TooLargeError(diagram)
    return diagram


def _compile(plant: Plant, limit: Fraction, budget: Budget, *, threshold: bool) -> Diagram:
    if isinstance(plant.system, ProcessGraph):
        diagram = _compile_process(plant, plant.system, budget)
    else:
        network = build_network(plant, limit).pruned()
        diagram = _compile_network(plant, network, budget, threshold=threshold)
    return diagram.completed([len(variable.states) for variable in plant.variables])


def _compile_network(plant: Plant, network: Network, budget: Budget, *, threshold: bool) -> Diagram:
    if not network.arcs:
        return Diagram.reduced([], [], [Fraction(0)])
    arcs = order_arcs(network.arcs, plant.variables)
    sides = frontiers(arcs)
    widths = [len(side) for side in sides]
    algebra: Summaries
    if network.limit == 1 and max(widths) <= WIDEST_FRONTIER:
        algebra = ReachMasks(arcs)
    else:
        algebra = CutTables(arcs, sides, network.limit, budget, threshold=threshold)
    compiler = Compiler(arcs, widths, algebra, budget)
    flows = [flow * network.unit for flow in compiler.run()]
    return Diagram.reduced(compiler.variables, compiler.children, flows)


def _compile_process(plant: Plant, graph: ProcessGraph, budget: Budget) -> Diagram:
    sizes = [len(variable.states) for variable in plant.variables]
    units = upstream_first(graph, graph.products)
    # With later units on top, adding one to the functions of its inputs touches few nodes.
    order = list(
        dict.fromkeys(plant.index[name] for unit in units[::-1] for name in unit.variables)
    )
    level = {variable: depth for depth, variable in enumerate(order)}
    functions = Functions([sizes[variable] for variable in order], budget)

    def sound(unit: Unit) -> int:
        start = functions.false if unit.id in plant.failed else functions.true
        terms = (
            functions.test(level[plant.index[name]], [r > 0 for r in plant.ratios(unit, name)])
            for name in unit.variables
        )
        return reduce(functions.both, terms, start)

    with recursion_room(len(order)):
        works = Running(graph, units, functions, sound).works
    children, bottom = functions.layers(works)
    return Diagram.reduced(order, children, [Fraction(value) for value in bottom])
