"""The pieces of equipment that a layout can copy or remove."""

from dataclasses import dataclass

from plantrel.errors import KeyPath
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, Edge, Junction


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
    def path(self) -> KeyPath:
        """Where the file has its first asset."""
        return self.assets[0].path

    @property
    def paths(self) -> set[KeyPath]:
        """Where the file has each part of it."""
        return {part.path for part in (*self.assets, self.variable) if part}

    @property
    def max_units(self) -> list[int]:
        """The limits that its entries set on the original and its copies together."""
        entries = [*self.assets, self.variable]
        return [entry.design.max_units for entry in entries if entry and entry.design.max_units]


def pieces_of_equipment(plant: Plant) -> list[Equipment]:
    """Return the plant's equipment, without plain junctions and what is held failed."""
    found: dict[str, Equipment] = {}
    sharing = {variable.id: plant.sharers(variable) for variable in plant.equipment.values()}
    for asset in plant.assets.values():
        plain = isinstance(asset, Junction) and asset.capacity is None and not asset.variables
        plain = plain or bool(plant.tree and not asset.variable)
        held = (failure.id for failure in plant.failures_of(asset.variable or ""))
        if plain or not plant.failed.isdisjoint((asset.id, asset.variable, *held)):
            continue
        variable = None if asset.variable is None else plant.equipment[asset.variable]
        group = sharing[variable.id] if variable else [asset]
        ends = {frozenset((a.tail, a.head)) if isinstance(a, Edge) else a.id for a in group}
        if variable and len(group) > 1 and len(ends) == 1:
            found[variable.id] = Equipment(variable.id, tuple(group), variable)
        else:
            found[asset.id] = Equipment(asset.id, (asset,), variable)
    return list(found.values())


def freed_with(plant: Plant, piece: Equipment) -> list[Variable]:
    """Return the positions that a piece alone depends on: its own, and any that only it needs."""
    named = {n for asset in piece.assets for n in (asset.variable, *asset.needs) if n is not None}
    owners = sorted({failure.owner for name in named for failure in plant.failures_of(name)})
    own = {asset.id for asset in piece.assets}
    return [plant.equipment[n] for n in owners if own >= {a.id for a in plant.dependants(n)}]
