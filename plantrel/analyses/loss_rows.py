"""The rows of a breakdown of lost production, and the groups by which they can be summed.

An analysis makes a ``Breakdown.of`` its ``by`` and ``only``, works out a row for each of its
``loss_groups``, takes its totals, and then returns the rows that are ``kept``.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias, TypeVar

from plantrel.errors import PlantrelError
from plantrel.model.failure.variables import Variable
from plantrel.model.paths import Subtree, level_in, name_at_level
from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id, is_hidden
from plantrel.model.structure.assets import Asset, Edge, FlowNetwork, Part, Station

Grouping: TypeAlias = str
"""One of ``GROUPINGS``, or ``level:N``."""
LossKind: TypeAlias = Literal["unplanned", "planned", "shortfall"]

GROUPINGS = ("variable", "asset", "type", "mode", "stage")
SHORTFALL = "intact plant"
"""The id of the row for what the plant lacks even when nothing is out."""


class Loss(Protocol):
    """What every row of losses has."""

    @property
    def id(self) -> str: ...

    @property
    def assets(self) -> tuple[str, ...]: ...

    @property
    def loss(self) -> float: ...

    @property
    def kind(self) -> LossKind: ...


_Loss = TypeVar("_Loss", bound=Loss)


@dataclass(frozen=True)
class Breakdown:
    """What each row stands for, and the part of the plant whose rows are wanted."""

    by: Grouping = "variable"
    only: Subtree | None = None

    @classmethod
    def of(
        cls,
        plant: Plant,
        by: Grouping | None = None,
        only: str | None = None,
        choices: Sequence[str] = GROUPINGS,
    ) -> "Breakdown":
        """Check what is asked for. By default, a nested plant is summed by its next level."""
        scope = None if only is None else Subtree.of(plant, only)
        depth = scope.depth if scope else 0
        if by is None:
            by = f"level:{depth + 1}" if plant.parts else "variable"
        level = level_in(by)
        if level is None and by not in choices:
            raise PlantrelError(f"cannot sum by {by!r}; choose from {', '.join(choices)}, level:N")
        if level and level < depth:
            raise PlantrelError(f"{by} is above {only}; sum --by level:{depth} or deeper")
        if by == "stage" and not isinstance(plant.system, FlowNetwork):
            raise PlantrelError(f"{plant.name} has no stages; sum --by asset, type or mode")
        return cls(by, scope)

    @property
    def level(self) -> int | None:
        return level_in(self.by)

    def kept(self, rows: Iterable[_Loss]) -> tuple[_Loss, ...]:
        """Return the rows that lie wholly under ``only``, and without it all of them."""
        if (only := self.only) is None:
            return tuple(rows)
        return tuple(
            row
            for row in rows
            if (not is_hidden(row.id) if row.kind == "unplanned" else only.holds_all(row.assets))
        )


@dataclass(frozen=True)
class LossGroup:
    """The variables that one row stands for, by their places in a list."""

    id: str
    """Hidden, if it lies outside ``only``."""
    members: tuple[int, ...]
    assets: tuple[str, ...]


def loss_groups(
    plant: Plant, variables: Sequence[Variable], breakdown: Breakdown
) -> list[LossGroup]:
    """Return the groups of some variables. One that has no single group keeps its own row."""
    members: dict[str, list[int]] = {}
    for place, variable in enumerate(variables):
        if not is_hidden(variable.id):
            name = _group(plant, variable, breakdown)
            is_wanted = breakdown.only is None or variable.id in breakdown.only.ids
            members.setdefault(name if is_wanted else hidden_id(name), []).append(place)

    def assets(name: str, places: list[int]) -> tuple[str, ...]:
        if breakdown.level and name in plant.assets and plant.assets[name].parts:
            return (name,)
        return tuple(dict.fromkeys(a.id for p in places for a in plant.dependants(variables[p].id)))

    return [LossGroup(name, tuple(each), assets(name, each)) for name, each in members.items()]


def _group(plant: Plant, variable: Variable, breakdown: Breakdown) -> str:
    if breakdown.by == "variable":
        return variable.id
    if breakdown.level:
        return name_at_level(plant, variable.id, breakdown.level)
    cause = plant.causes.get(variable.id)
    if breakdown.by == "group":
        return cause.name if cause else variable.id
    positions = plant.members(cause) if cause else [variable]
    assets = plant.sharers(variable) or plant.dependants(variable.id)
    found: Collection[str | None]
    if breakdown.by == "mode":
        found = [p.id.removeprefix(f"{p.mode_of}/") if p.mode_of else None for p in positions]
    elif breakdown.by == "type":
        found = [p.type for p in positions if p.type] or [asset.type for asset in assets]
    elif breakdown.by == "stage":
        found = [stage for asset in assets for stage in _stages(plant, asset)]
        if _only(found) is None and any(isinstance(asset, Part) for asset in assets):
            return name_at_level(plant, variable.id, 1)
    else:
        found = [asset.id for asset in assets]
    return _only(found) or variable.owner


def _stages(plant: Plant, asset: Asset) -> Iterator[str | None]:
    """Yield the stage of a station, those whose output an edge carries, or those a part serves."""
    assert isinstance(plant.system, FlowNetwork)
    stages, waiting, seen = plant.system.stages, [asset], {asset.id}
    while waiting:
        each = waiting.pop()
        if isinstance(each, Station):
            yield stages[each.stage]
        elif isinstance(each, Edge) and each.carries:
            yield from (stages[stage] for stage in each.carries)
        elif isinstance(each, Part):
            served = {*plant.users.get(each.id, ()), *filter(None, [each.holder])} - seen
            waiting += (plant.assets[name] for name in served)
            seen |= served
        else:
            yield None


def _only(names: Iterable[str | None]) -> str | None:
    distinct = set(names)
    return distinct.pop() if len(distinct) == 1 else None
