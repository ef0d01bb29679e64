"""The maximum processable flow in one state of the plant, and what limits it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from plantrel.analyses.balance_state import BalanceState, Delivery, Limit, MaterialFlow, UnitRate
from plantrel.analyses.result import ROWS, Result, with_caveats
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, Balance, FlowNetwork, ProcessGraph
from plantrel.model.structure.folding import core_of
from plantrel.model.structure.network import build_network
from plantrel.model.structure.process import outage
from plantrel.model.structure.products import consumers
from plantrel.solver.flow import best_flow


@dataclass(frozen=True)
class EdgeFlow:
    """The output of one stage on one edge, in the direction in which it runs."""

    edge: str | None
    """``None`` in a plant without edges."""
    from_: str
    to: str
    stage: str
    flow: float


@dataclass(frozen=True)
class StationLoad:
    """What one station processes, against its capacity in this state."""

    station: str
    stage: str
    flow: float
    capacity: float
    utilisation: float | None


@dataclass(frozen=True, kw_only=True)
class MaxFlow(Result):
    """The plant with every variable in its best state, but for what is held failed."""

    max_flow: float
    meets_target: bool
    flows: tuple[EdgeFlow, ...] = field(default=(), metadata=ROWS)
    stations: tuple[StationLoad, ...] = field(default=(), metadata=ROWS)
    bottleneck: tuple[str, ...] = ()
    """The assets of the minimum cut nearest the first stage, failed ones included."""
    stopped_units: tuple[str, ...] = ()
    lost_materials: tuple[str, ...] = ()
    units: tuple[UnitRate, ...] = field(default=(), metadata=ROWS)
    products: tuple[Delivery, ...] = field(default=(), metadata=ROWS)
    materials: tuple[MaterialFlow, ...] = field(default=(), metadata=ROWS)
    limits: tuple[Limit, ...] = field(default=(), metadata=ROWS)
    """These four are for a balance. It has no limits while it meets every demand."""


def max_flow(plant: Plant) -> MaxFlow:
    """Return what the plant can deliver when nothing has failed but what is held failed.

    Parameters
    ----------
    plant : Plant
        Use ``Plant.with_failed`` to take assets out of service.

    Returns
    -------
    MaxFlow
        The flows and the bottleneck; for a process graph, what stops and what is lost; for a
        balance, its rates, deliveries and limits.

    Examples
    --------
    >>> import plantrel
    >>> result = plantrel.max_flow(plantrel.load("starter").with_failed("P1"))
    >>> result.max_flow, result.bottleneck
    (50.0, ('P1', 'P2'))
    """
    core = core_of(plant)
    if isinstance(core.system, ProcessGraph):
        state = _process_state(core, core.system)
    elif isinstance(core.system, Balance):
        state = _balance_state(core, core.system)
    else:
        state = _network_state(core, core.system)
    return with_caveats(plant, "maxflow", state)


def _network_state(plant: Plant, system: FlowNetwork) -> MaxFlow:
    network = build_network(plant)
    flow = best_flow(network)
    carried = {
        (arc.asset, arc.stage, *(arc.sites[::-1] if amount < 0 else arc.sites)): abs(amount)
        for arc, amount in zip(network.arcs, flow.arcs.tolist(), strict=True)
    }
    amounts = {key: amount * network.unit for key, amount in carried.items()}
    processed = {name: amount for (name, *_), amount in amounts.items()}
    loads = []
    unserved = {s.id for s in consumers(system) if plant.product and not s.capacity}
    for station in (station for station in system.stations if station.id not in unserved):
        amount, capacity = processed[station.id], _present_capacity(plant, station)
        share = float(amount / capacity) if capacity else None
        stage = system.stages[station.stage]
        loads.append(StationLoad(station.id, stage, float(amount), float(capacity), share))
    if system.edges is None:
        flows = list(_transfers(system, processed))
    else:
        order = {edge.id: index for index, edge in enumerate(system.edges)}
        used = [key for key, amount in amounts.items() if amount and key[0] in order]
        used.sort(key=lambda key: (key[1], order[key[0]]))
        flows = [EdgeFlow(k[0], k[2], k[3], system.stages[k[1]], float(amounts[k])) for k in used]
    cut = {arc.asset for arc, is_cut in zip(network.arcs, flow.cut, strict=True) if is_cut}
    cut -= unserved
    return MaxFlow(
        max_flow=float(flow.value * network.unit),
        meets_target=flow.value * network.unit >= plant.target,
        flows=tuple(flows),
        stations=tuple(loads),
        bottleneck=tuple(name for name in plant.assets if name in cut),
    )


def _present_capacity(plant: Plant, asset: Asset) -> Fraction:
    if asset.id in plant.failed or not asset.capacity:
        return Fraction(0)
    ratios = (plant.variable(name).ratios[0] for name in asset.variables)
    return asset.capacity * min(ratios, default=1)


def _transfers(system: FlowNetwork, processed: dict[str, Fraction]) -> Iterator[EdgeFlow]:
    """Match each stage's output to the next stage's stations, in a plant without edges."""
    busy: list[list[str]] = [[] for _ in system.stages]
    for station in system.stations:
        if processed[station.id]:
            busy[station.stage].append(station.id)
    for stage, givers, takers in zip(system.stages, busy, busy[1:], strict=False):
        left = {name: processed[name] for name in givers + takers}
        waiting = takers[::-1]
        for giver in givers:
            while left[giver]:
                taker = waiting[-1]
                amount = min(left[giver], left[taker])
                yield EdgeFlow(None, giver, taker, stage, float(amount))
                left[giver] -= amount
                left[taker] -= amount
                if not left[taker]:
                    waiting.pop()


def _process_state(plant: Plant, graph: ProcessGraph) -> MaxFlow:
    stopped, lost = outage(plant)
    works = set(lost).isdisjoint(graph.products)
    return MaxFlow(
        max_flow=float(works), meets_target=works, stopped_units=stopped, lost_materials=lost
    )


def _balance_state(plant: Plant, balance: Balance) -> MaxFlow:
    state = BalanceState(plant)
    (units, materials), limits = state.operation(), state.limits()
    delivered = {material.id: material.delivered for material in materials}
    return MaxFlow(
        max_flow=float(state.flow),
        meets_target=state.flow >= plant.target,
        bottleneck=tuple(
            name for limit in limits if limit.kind == "capacity" for name in limit.ids
        ),
        units=units,
        products=tuple(
            Delivery(name, delivered[name], float(balance.material(name).demand))
            for name in balance.products
        ),
        materials=materials,
        limits=limits,
    )
