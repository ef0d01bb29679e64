"""The one way to ask any plant for its flow in a given state."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork
from plantrel.model.structure.capacity_tree import Leaf, Node, bottom_up
from plantrel.model.structure.folding import Folded, assemblies_folded
from plantrel.model.structure.network import build_network
from plantrel.model.structure.process import running_in
from plantrel.model.structure.series_parallel import balance_folded, network_folded
from plantrel.solver.balance import BalanceFlows
from plantrel.solver.flow import FlowProgram

_REMEMBERED = 1 << 16

_Solve: TypeAlias = Callable[[tuple[int, ...]], Fraction]


class PlantFlows:
    """Folds a plant as far as it goes, and solves each case of what is left just once."""

    def __init__(self, plant: Plant, limit: Fraction | None = None) -> None:
        self.roots, solve = _core(assemblies_folded(plant), limit)
        self.of_roots = lru_cache(_REMEMBERED)(solve)
        """Gives the flow, up to the limit, from the state of each of the ``roots``."""
        self._nodes = bottom_up(self.roots)

    def flow(self, states: Mapping[int, int]) -> Fraction:
        """Return the flow with some variables, by index, in these states, and the rest at best."""
        worse: dict[Node, int] = {}
        for node in self._nodes:
            if isinstance(node, Leaf):
                if state := states.get(node.variable):
                    worse[node] = state
            elif not worse.keys().isdisjoint(node.children):
                worse[node] = node.shape.state([worse.get(child, 0) for child in node.children])
        return self.of_roots(tuple(worse.get(root, 0) for root in self.roots))


def _core(folded: Folded, limit: Fraction | None) -> tuple[Sequence[Node], _Solve]:
    if isinstance(folded.core.system, FlowNetwork):
        return _of_network(folded, limit)
    if isinstance(folded.core.system, Balance):
        core, roots = balance_folded(folded, private=False)
        flows = BalanceFlows(core, limit)
        return roots, lambda states: flows.flow(dict(enumerate(states)))
    return folded.roots, lambda s: Fraction(running_in(folded.core, dict(enumerate(s))).works)


def _of_network(folded: Folded, limit: Fraction | None) -> tuple[Sequence[Node], _Solve]:
    whole = build_network(folded.core, limit).pruned()
    network, roots = network_folded(whole, folded.roots, private=False)
    program = FlowProgram(network)

    def solve(states: tuple[int, ...]) -> Fraction:
        capacities = [
            min((allowed[states[root]] for root, allowed in arc.limits), default=arc.capacity)
            for arc in network.arcs
        ]
        return program.solve(capacities).value * network.unit

    return roots, solve
