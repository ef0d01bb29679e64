"""The pieces of equipment that a layout can copy or remove."""

from dataclasses import dataclass

from plantrel.model.assets import Asset, Edge, Junction
from plantrel.model.plant import Plant
from plantrel.model.variables import Variable


@dataclass(frozen=True)
class Equipment:
    """What is copied or removed as one: an asset, or the edges that are a single pipe."""

    id: str
    assets: tuple[Asset, ...]
    variable: Variable | None

    @property
    def names(self) -> list[str | None]:
        """The ids and types that it goes by."""
        return [self.id, *(name for a in self.assets for name in (a.id, a.variable, a.type))]

    @property
    def max_units(self) -> list[int]:
        """The limits that its entries set on the original and its copies together."""
        entries = [*self.assets, self.variable]
        return [entry.design.max_units for entry in entries if entry and entry.design.max_units]


def pieces_of_equipment(plant: Plant) -> list[Equipment]:
    """Return the plant's equipment, without plain junctions and what is held failed."""
    found: dict[str, Equipment] = {}
    sharing = {variable.id: plant.sharers(variable) for variable in plant.variables}
    for asset in plant.assets.values():
        plain = isinstance(asset, Junction) and asset.capacity is None and not asset.variables
        if plain or not plant.failed.isdisjoint((asset.id, asset.variable)):
            continue
        variable = None if asset.variable is None else plant.variable(asset.variable)
        group = sharing[variable.id] if variable else [asset]
        ends = {frozenset((a.tail, a.head)) if isinstance(a, Edge) else a.id for a in group}
        if variable and len(group) > 1 and len(ends) == 1:
            found[variable.id] = Equipment(variable.id, tuple(group), variable)
        else:
            found[asset.id] = Equipment(asset.id, (asset,), variable)
    return list(found.values())
