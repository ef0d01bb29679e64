"""Compile a flow network: make it smaller, and choose an order and a kind of summary."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from plantrel.diagram.budget import Budget
from plantrel.diagram.cut_tables import CutTables
from plantrel.diagram.frontier import Compiler, Summaries, frontiers
from plantrel.diagram.layered import Diagram
from plantrel.diagram.modules import folded, with_modules
from plantrel.diagram.ordering import order_arcs
from plantrel.diagram.reach_masks import WIDEST_FRONTIER, ReachMasks
from plantrel.model.structure.network import Arc, Network
from plantrel.model.structure.reductions import as_connections, reduced


def network_diagram(
    whole: Network, ids: Sequence[str], budget: Budget, *, threshold: bool
) -> Diagram:
    """Return the diagram of a pruned network's flow, or only of whether that reaches its limit.

    The ``ids`` of the variables break ties in the order.
    """
    network = reduced(whole, threshold=threshold).pruned()
    if not network.arcs:
        return Diagram.reduced([], [], [Fraction(0)])
    connections = as_connections(network) if threshold and network.limit > 1 else None
    arcs, modules = _with_stand_ins((connections or network).arcs)
    arcs = order_arcs(arcs, ids)
    sides = frontiers(arcs)
    widths, full = [len(side) for side in sides], 1
    algebra: Summaries
    if connections and max(widths) <= WIDEST_FRONTIER:
        from plantrel.diagram.need_masks import NeedMasks

        algebra = NeedMasks(arcs)
    elif connections:
        raise budget.exceeded()
    elif network.limit == 1 and max(widths) <= WIDEST_FRONTIER:
        algebra = ReachMasks(arcs)
    else:
        full = network.limit
        algebra = CutTables(arcs, sides, network.limit, budget, threshold=threshold)
    compiler = Compiler(arcs, widths, algebra, budget)
    if threshold:
        flows = [(flow >= full) * whole.limit * whole.unit for flow in compiler.run()]
    else:
        flows = [flow * network.unit for flow in compiler.run()]
    core = Diagram.reduced(compiler.variables, compiler.children, flows)
    return with_modules(core, modules, budget)


def _with_stand_ins(arcs: tuple[Arc, ...]) -> tuple[list[Arc], dict[int, Diagram]]:
    """Let one variable stand for all that are an arc's own, or do the same to the same arcs."""
    effects = defaultdict[int, dict[int, tuple[int, ...]]](dict)
    for index, arc in enumerate(arcs):
        for variable, allowed in arc.limits:
            effects[variable][index] = allowed
    groups = defaultdict[tuple[object, ...], list[int]](list)
    for variable, own in effects.items():
        # The states of a design's switch have no order, so the worse of two cannot stand for both.
        is_ordered = all(list(each) == sorted(each, reverse=True) for each in own.values())
        effect = tuple(own.items()) if is_ordered else (None, variable)
        groups[effect if len(own) > 1 else tuple(own)].append(variable)
    limits: list[list[tuple[int, tuple[int, ...]]]] = [[] for _ in arcs]
    modules = {}
    for members in groups.values():
        first, own = members[0], effects[members[0]]
        if len(members) > 1 and len(own) == 1:
            (index,) = own
            floor = sorted({c for m in members for c in effects[m][index]}, reverse=True)
            own = {index: tuple(floor)}
            modules[first] = folded(
                ((m, [*map(floor.index, effects[m][index])]) for m in members), max
            )
        elif len(members) > 1:
            states = range(len(next(iter(own.values()))))
            modules[first] = folded(((member, states) for member in members), max)
        for index, allowed in own.items():
            limits[index].append((first, allowed))
    return [arc._replace(limits=tuple(own)) for arc, own in zip(arcs, limits, strict=True)], modules
