"""From a plant to its diagrams. The latest few are kept, so new probabilities cost one pass."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any, TypeVar

from plantrel.diagram.budget import Budget
from plantrel.diagram.folded import FoldedDiagram
from plantrel.diagram.layered import Diagram
from plantrel.diagram.networks import network_diagram
from plantrel.diagram.series import are_apart, in_series
from plantrel.diagram.unfolding import unfolded
from plantrel.errors import TooLargeError
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, ProcessGraph
from plantrel.model.structure.capacity_tree import Leaf
from plantrel.model.structure.folding import assemblies_folded
from plantrel.model.structure.joints import series_blocks
from plantrel.model.structure.network import build_network

_KEPT = 4
_BYTES_PER_NODE = 16
_recent: dict[Hashable, list[Any] | str] = {}  # text is the reason for a refusal
_Result = TypeVar("_Result", Diagram, FoldedDiagram)


def failure_diagram(plant: Plant, budget: Budget) -> Diagram:
    """Return the diagram whose outcome is 1 where the plant misses its target, and else 0."""
    return threshold_diagram(plant, budget).mirrored(lambda flow: Fraction(flow < plant.target))


def loss_diagram(plant: Plant, budget: Budget) -> Diagram:
    """Return the diagram whose outcome is the share of the target that is not delivered."""
    if not plant.target:
        return failure_diagram(plant, budget)
    return flow_diagram(plant, plant.target, budget).mirrored(lambda flow: 1 - flow / plant.target)


def threshold_diagram(plant: Plant, budget: Budget) -> Diagram:
    """Return the diagram whose outcome is the target where that is met, and else less."""
    return _remembered(_whole, plant, plant.target, budget, True)[0]


def flow_diagram(plant: Plant, limit: Fraction, budget: Budget) -> Diagram:
    """Return the diagram whose outcome is the plant's maximum flow, capped at ``limit``."""
    return _remembered(_whole, plant, limit, budget, False)[0]


def folded_diagram(plant: Plant, limit: Fraction, budget: Budget) -> FoldedDiagram:
    """Return the same as ``flow_diagram``, with all that is in series or in parallel folded."""
    count = len(plant.variables)
    if _has_combinations(plant) or isinstance(plant.system, ProcessGraph) or not limit:
        return FoldedDiagram.of(flow_diagram(plant, limit, budget), count)
    return _remembered(_folded, plant, limit, budget, False)[0]


def block_diagrams(plant: Plant, limit: Fraction, budget: Budget) -> list[Diagram]:
    """Return independent diagrams, the least of whose outcomes is that capped flow.

    Together they can be far smaller than the plant's own diagram, which has to carry the least
    flow so far through every block in series.
    """
    if _has_combinations(plant) or plant.parts:
        return [flow_diagram(plant, limit, budget)]
    return _remembered(_blocks, plant, limit, budget, False)


def _remembered(
    build: Callable[[Plant, Fraction, Budget, bool], list[_Result]],
    plant: Plant,
    limit: Fraction,
    budget: Budget,
    threshold: bool,
) -> list[_Result]:
    if isinstance(plant.system, ProcessGraph):  # whose flow is all or nothing
        limit, threshold = Fraction(1), True
    key = build, plant.structure, limit, budget, threshold
    diagrams = _recent.pop(key, None)
    if diagrams is None:
        try:
            diagrams = build(plant, limit, budget, threshold)
        except TooLargeError as error:
            diagrams = str(error)
    _recent[key] = diagrams
    if len(_recent) > _KEPT:
        _recent.pop(next(iter(_recent)), None)
    if isinstance(diagrams, str):
        raise TooLargeError(diagrams)
    return diagrams


def _whole(plant: Plant, limit: Fraction, budget: Budget, threshold: bool) -> list[Diagram]:
    if _has_combinations(plant):
        from plantrel.diagram.stand_ins import StandIns

        stand_ins = StandIns(plant)
        diagram = stand_ins.expanded(_as_written(stand_ins.plant, limit, budget, threshold), budget)
    else:
        diagram = _as_written(plant, limit, budget, threshold)
    return [diagram.completed([len(variable.states) for variable in plant.variables])]


def _folded(plant: Plant, limit: Fraction, budget: Budget, threshold: bool) -> list[FoldedDiagram]:
    from plantrel.model.structure.series_parallel import balance_folded, network_folded

    folded = assemblies_folded(plant)
    if isinstance(plant.system, Balance):
        core, nodes = balance_folded(folded, private=True)
        diagram = _as_written(core, limit, budget, threshold)
    else:
        whole = build_network(folded.core, limit).pruned()
        network, nodes = network_folded(whole, folded.roots, private=True)
        ids = [node.name if isinstance(node, Leaf) else "" for node in nodes]
        diagram = network_diagram(network.pruned(), ids, budget, threshold=threshold)
    return [unfolded(diagram, nodes, len(plant.variables), budget)]


def _has_combinations(plant: Plant) -> bool:
    return any(cause.group and plant.governed.get(cause.id) for cause in plant.common_causes)


def _as_written(plant: Plant, limit: Fraction, budget: Budget, threshold: bool) -> Diagram:
    if plant.parts:
        core, roots = assemblies_folded(plant)
        diagram = _as_written(core, limit, budget, threshold)
        return unfolded(diagram, roots, len(plant.variables), budget).flat(budget)
    if isinstance(plant.system, ProcessGraph):
        from plantrel.diagram.processes import process_diagram

        return process_diagram(plant, plant.system, budget)
    if isinstance(plant.system, Balance):
        return in_series(_blocks(plant, limit, budget, threshold), budget)
    return network_diagram(
        build_network(plant, limit).pruned(), [*plant.index], budget, threshold=threshold
    )


def _blocks(plant: Plant, limit: Fraction, budget: Budget, threshold: bool) -> list[Diagram]:
    if isinstance(plant.system, Balance):
        from plantrel.diagram.balances import balance_diagrams

        return balance_diagrams(plant, limit, budget, threshold=threshold)
    if isinstance(plant.system, ProcessGraph) or not limit:
        return [flow_diagram(plant, limit, budget)]
    network = build_network(plant, limit).pruned()
    blocks = series_blocks(network)
    used = [{variable for arc in block.arcs for variable, _ in arc.limits} for block in blocks]
    if not are_apart(used):
        blocks = [network]
    diagrams, nodes = [], 0
    for block in blocks:
        diagrams.append(network_diagram(block, [*plant.index], budget, threshold=threshold))
        nodes += diagrams[-1].size
        budget.require(_BYTES_PER_NODE * nodes)
    return diagrams
