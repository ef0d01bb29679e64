"""Which of a hazard's fragilities strike which variable.

Each asset and variable takes the fragility given for its id, or failing that for its type. The type
of an asset that shares a variable strikes that variable. A variable can thus have several
fragilities, and each is a cause of damage by itself.
"""

from dataclasses import replace
from typing import TypeAlias

from plantrel.model.assets import Asset
from plantrel.model.plant import Plant
from plantrel.model.study import ExternalEvent, Fragility
from plantrel.model.variables import Variable

DamageStates: TypeAlias = tuple[Fragility, ...]
"""A fragility for each state of a variable below its best."""


def with_fragile_assets(plant: Plant, hazard: ExternalEvent) -> Plant:
    """Give a variable to each asset that the hazard can damage, and that has none for it."""
    assets, variables = [], []
    for asset in plant.assets.values():
        by_type = asset.variable is None and asset.type in hazard.fragilities
        if (by_type or asset.id in hazard.fragilities) and asset.id not in plant.index:
            assets.append(replace(asset, variables=(asset.id, *asset.variables)))
            variables.append(Variable(asset.id, asset.path, asset.type if by_type else None))
    return plant.extended(assets, variables)


def fragilities_of(
    plant: Plant, hazard: ExternalEvent, variable: Variable
) -> tuple[DamageStates, ...]:
    """Return every fragility that strikes a variable."""
    given = hazard.fragilities
    own = variable.id if variable.id in given else variable.type
    shared = {a.type for a in plant.sharers(variable) if a.id not in given} - {variable.type}
    subjects = [] if variable.is_fixed else sorted(given.keys() & {own, *shared})
    for subject in subjects:
        if len(given[subject]) != len(variable.states) - 1:
            message = (
                f"{variable.id} has {len(variable.states) - 1} damage state(s) "
                f"({', '.join(variable.states[1:])}); give a list with one fragility for each"
            )
            raise plant.source.error((*hazard.path, "fragilities", subject), "conflict", message)
    return tuple(given[subject] for subject in subjects)


def struck_by(plant: Plant, hazard: ExternalEvent) -> set[str]:
    """Return the assets and variables that have a fragility, by their id or by their type."""
    parts: list[Asset | Variable] = [*plant.assets.values(), *plant.variables]
    return {
        part.id for part in parts if not hazard.fragilities.keys().isdisjoint((part.id, part.type))
    }
