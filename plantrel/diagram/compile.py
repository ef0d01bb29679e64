"""From a plant to its diagrams. The latest few are kept, so new probabilities cost one pass."""

from collections.abc import Callable, Hashable
from fractions import Fraction

from plantrel.diagram.budget import Budget
from plantrel.diagram.layered import Diagram
from plantrel.diagram.networks import network_diagram
from plantrel.diagram.series import are_apart, in_series
from plantrel.errors import TooLargeError
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, ProcessGraph
from plantrel.model.structure.joints import series_blocks
from plantrel.model.structure.network import build_network

_KEPT = 4
_BYTES_PER_NODE = 16
_recent: dict[Hashable, list[Diagram] | str] = {}  # text is the reason for a refusal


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


def block_diagrams(plant: Plant, limit: Fraction, budget: Budget) -> list[Diagram]:
    """Return independent diagrams, the least of whose outcomes is that capped flow.

    Together they can be far smaller than the plant's own diagram, which has to carry the least
    flow so far through every block in series.
    """
    if _has_combinations(plant):
        return [flow_diagram(plant, limit, budget)]
    return _remembered(_blocks, plant, limit, budget, False)


def _remembered(
    build: Callable[[Plant, Fraction, Budget, bool], list[Diagram]],
    plant: Plant,
    limit: Fraction,
    budget: Budget,
    threshold: bool,
) -> list[Diagram]:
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


def _has_combinations(plant: Plant) -> bool:
    return any(cause.group and plant.governed.get(cause.id) for cause in plant.common_causes)


def _as_written(plant: Plant, limit: Fraction, budget: Budget, threshold: bool) -> Diagram:
    if isinstance(plant.system, ProcessGraph):
        from plantrel.diagram.processes import process_diagram

        return process_diagram(plant, plant.system, budget)
    if isinstance(plant.system, Balance):
        return in_series(_blocks(plant, limit, budget, threshold), budget)
    return network_diagram(plant, build_network(plant, limit).pruned(), budget, threshold=threshold)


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
        diagrams.append(network_diagram(plant, block, budget, threshold=threshold))
        nodes += diagrams[-1].size
        budget.require(_BYTES_PER_NODE * nodes)
    return diagrams
