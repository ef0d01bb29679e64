"""The rows of a breakdown of lost production, and the groups by which they can be summed."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from plantrel.errors import PlantrelError
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.model.source import is_hidden
from plantrel.model.structure.assets import Asset, Edge, FlowNetwork, Station

Grouping: TypeAlias = Literal["variable", "asset", "type", "mode", "stage"]
LossKind: TypeAlias = Literal["unplanned", "planned", "shortfall"]

SHORTFALL = "intact plant"
"""The id of the row for what the plant lacks even when nothing is out."""


@dataclass(frozen=True)
class LossGroup:
    """The variables that one row stands for, by their places in a list."""

    id: str
    members: tuple[int, ...]
    assets: tuple[str, ...]


def check_grouping(plant: Plant, by: Grouping) -> None:
    """Raise an error if the plant cannot be broken down that way."""
    if by not in get_args(Grouping):
        raise PlantrelError(f"cannot sum by {by!r}; choose from {', '.join(get_args(Grouping))}")
    if by == "stage" and not isinstance(plant.system, FlowNetwork):
        raise PlantrelError(f"{plant.name} has no stages; sum --by asset, type or mode")


def loss_groups(plant: Plant, variables: Sequence[Variable], by: Grouping) -> list[LossGroup]:
    """Return the groups of some variables. One that has no single group keeps its own row."""
    members: dict[str, list[int]] = {}
    for place, variable in enumerate(variables):
        if not is_hidden(variable.id):
            members.setdefault(_group(plant, variable, by), []).append(place)

    def assets(places: list[int]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(a.id for p in places for a in plant.dependants(variables[p].id)))

    return [LossGroup(name, tuple(places), assets(places)) for name, places in members.items()]


def _group(plant: Plant, variable: Variable, by: Grouping) -> str:
    if by == "variable":
        return variable.id
    causes = [cause for cause in plant.common_causes if cause.id == variable.id]
    positions = plant.members(causes[0]) if causes else [variable]
    assets = plant.sharers(variable) or plant.dependants(variable.id)
    found: Collection[str | None]
    if by == "mode":
        found = [p.id.removeprefix(f"{p.mode_of}/") if p.mode_of else None for p in positions]
    elif by == "type":
        found = [p.type for p in positions if p.type] or [asset.type for asset in assets]
    elif by == "stage":
        found = [_stage(plant, asset) for asset in assets]
    else:
        found = [asset.id for asset in assets]
    return _only(found) or variable.owner


def _stage(plant: Plant, asset: Asset) -> str | None:
    """Return the stage of a station, or the one whose output an edge carries."""
    assert isinstance(plant.system, FlowNetwork)
    stages = plant.system.stages
    if isinstance(asset, Station):
        return stages[asset.stage]
    return _only(stages[each] for each in asset.carries or ()) if isinstance(asset, Edge) else None


def _only(names: Iterable[str | None]) -> str | None:
    distinct = set(names)
    return distinct.pop() if len(distinct) == 1 else None
