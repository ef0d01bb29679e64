"""Which of a hazard's fragilities strike which variable.

Each asset and variable takes the fragility given for its id, or failing that for its type. The type
of an asset that shares a variable strikes that variable. A variable can thus have several
fragilities, and each is a cause of damage by itself.
"""

from dataclasses import replace
from typing import TypeAlias

from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset
from plantrel.model.study import ExternalEvent, Fragility

DamageStates: TypeAlias = tuple[Fragility, ...]
"""A fragility for each state of a variable below its best, as far as this damage can take it."""


def with_fragile_assets(plant: Plant, hazard: ExternalEvent) -> Plant:
    """Give a variable to all that the hazard can damage, and that has none for it.

    That is an asset without failure data, or a position with modes, to which damage is one more.
    """
    assets, variables = dict(plant.assets), []
    for asset in plant.assets.values():
        by_type = asset.variable is None and asset.type in hazard.fragilities
        if (by_type or asset.id in hazard.fragilities) and not plant.failures_of(asset.id):
            assets[asset.id] = replace(asset, variables=(asset.id, *asset.variables))
            variables.append(Variable(asset.id, asset.path, asset.type if by_type else None))
    for name, whole in plant.equipment.items():
        if whole.modes and _subjects(plant, hazard, whole):
            variables.append(Variable(name, whole.path, whole.type, installed=whole.installed))
            for asset in (assets[each.id] for each in plant.dependants(name)):
                if name in (asset.variable, *asset.needs) and name not in asset.variables:
                    assets[asset.id] = replace(asset, variables=(name, *asset.variables))
    return plant.extended(assets.values(), variables)


def fragilities_of(
    plant: Plant, hazard: ExternalEvent, variable: Variable
) -> tuple[DamageStates, ...]:
    """Return every fragility that strikes a variable."""
    if variable.modes:
        reaches = ((mode, variable.state_after(mode)) for mode in variable.modes)
        return tuple(
            each * state
            for mode, state in reaches
            if state
            for each in fragilities_of(plant, hazard, mode)
        )
    given, subjects = hazard.fragilities, _subjects(plant, hazard, variable)
    for subject in subjects:
        if len(given[subject]) != len(variable.states) - 1:
            message = (
                f"{variable.id} has {len(variable.states) - 1} damage state(s) "
                f"({', '.join(variable.states[1:])}); give a list with one fragility for each"
            )
            raise plant.source.error((*hazard.path, "fragilities", subject), "conflict", message)
    return tuple(given[subject] for subject in subjects)


def _subjects(plant: Plant, hazard: ExternalEvent, variable: Variable) -> list[str]:
    """Return the ids and types whose fragilities apply. A mode goes by its id alone."""
    given = hazard.fragilities
    own = variable.id if variable.id in given or variable.mode_of else variable.type
    sharers = [] if variable.mode_of else plant.sharers(variable)
    shared = {asset.type for asset in sharers if asset.id not in given} - {variable.type}
    return [] if variable.is_fixed else sorted(given.keys() & {own, *shared})


def struck_by(plant: Plant, hazard: ExternalEvent) -> set[str]:
    """Return the assets and variables that have a fragility, by their id or by their type."""
    parts: list[Asset | Variable] = [*plant.assets.values(), *plant.equipment.values()]
    by_type = {part.id for part in parts if part.type in hazard.fragilities}
    return by_type | (plant.ids & hazard.fragilities.keys())
