"""Choose the dispatch that suits a plant."""

from plantrel.model.operation.demand_levels import at_peak, level_shapes_flow
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork
from plantrel.simulation.dispatch.base import Dispatch
from plantrel.simulation.dispatch.networks import NetworkDispatch
from plantrel.simulation.dispatch.processes import BalanceDispatch, GraphDispatch


def dispatch_of(plant: Plant, *, tells_running: bool = False) -> Dispatch:
    """Return a plant's dispatch. Saying which roots run is work, so it is done only if asked."""
    by_product, plant = level_shapes_flow(plant), at_peak(plant)
    if isinstance(plant.system, FlowNetwork):
        return NetworkDispatch(plant, tells_running=tells_running)
    if isinstance(plant.system, Balance):
        return BalanceDispatch(plant, tells_running=tells_running, by_product=by_product)
    return GraphDispatch(plant)
