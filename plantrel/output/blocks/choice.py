"""Which assembly a path means, where only one can be drawn."""

from plantrel.errors import PlantrelError, listing, suggestion
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Part
from plantrel.quantities import composed


def chosen_assembly(plant: Plant, path: str) -> tuple[str, tuple[str, ...]]:
    """Return the assembly to draw for a path, and all the copies that the path names.

    That is the first copy in which something is held failed, or else the first.
    """
    path = composed(path).removesuffix("/")
    copies = (path,) if path in plant.assets else plant.groups.get(path, ())
    assets = [plant.assets[name] for name in copies if name in plant.assets]
    if assets and assets[0].parts:
        return next((a for a in assets if plant.condition(a)), assets[0]).id, copies
    assemblies = {name: None for name, asset in plant.assets.items() if asset.parts}
    if not assemblies:
        raise PlantrelError(f"{plant.name} has no assemblies; leave out --only")
    if assets and isinstance(assets[0], Part):
        raise PlantrelError(f"{path} has no parts; draw {assets[0].holder}, which holds it")
    if assets:
        tops = [name for name in assemblies if len(list(plant.holders(name))) == 1]
        raise PlantrelError(f"{path} has no parts; choose from {listing(tops)}")
    known = [*(name for name, ids in plant.groups.items() if ids[0] in assemblies), *assemblies]
    raise PlantrelError(f"{plant.name} has no assembly {path}; {suggestion(path, known)}")
