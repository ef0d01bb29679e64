"""The products that a result lists, each as it fares with first call on the plant."""

from dataclasses import dataclass

from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork
from plantrel.model.structure.products import consumers

MOST_CONSUMERS = 20  # each costs an analysis of its own


@dataclass(frozen=True)
class ProductAvailability:
    """One product or consumer."""

    id: str
    demand: float
    availability: float
    production_availability: float | None
    interval: tuple[float, float] | None = None
    production_interval: tuple[float, float] | None = None


def listed_products(plant: Plant) -> list[str]:
    """Return a balance's products, or the consumers of a network whose target is what they take."""
    if plant.product is None and isinstance(plant.system, Balance):
        return list(plant.system.products)
    if plant.product is None and isinstance(plant.system, FlowNetwork):
        stations = consumers(plant.system)
        names = list(dict.fromkeys(str(station.path[-1]) for station in stations))
        is_demand = sum(station.capacity or 0 for station in stations) == plant.target
        return names if is_demand and len(names) > 1 else []
    return []
