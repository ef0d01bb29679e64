"""Ids as paths: the levels of an id, and all that lies under one.

The steps of a path are those of the plant's assemblies. An id may hold a slash of its own.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from plantrel.errors import PlantrelError, suggestion
from plantrel.model.plant import Plant
from plantrel.quantities import composed


def level_in(grouping: str) -> int | None:
    """Return the N of ``level:N``, or ``None`` for any other text."""
    match = re.fullmatch(r"level:([1-9][0-9]{0,5})", str(grouping))
    return int(match[1]) if match else None


def lineage(plant: Plant, name: str) -> list[str]:
    """Return the ids from the top system down to an asset, a position or a mode."""
    owner = name
    if name not in plant.assets and plant.failures_of(name):
        owner = plant.failures_of(name)[0].owner
    holders = [asset.id for asset in plant.holders(owner)] if owner in plant.assets else []
    above = (holder for holder in reversed(holders) if owner.startswith(f"{holder}/"))
    return [*dict.fromkeys([*above, owner, name])]


def name_at_level(plant: Plant, name: str, level: int) -> str:
    """Return the first steps of an id.

    A common cause goes with its members as far as they go together, and then by its own name.
    """
    if (cause := plant.causes.get(name)) is None:
        return lineage(plant, name)[:level][-1]
    shared = {name_at_level(plant, member, level) for member in cause.members}
    if len(shared) == 1 and shared != {*cause.members}:
        return shared.pop()
    within = (cause.group or cause.id).removeprefix(cause.name)
    copy = cause.members[0].removesuffix(within)
    reached = name_at_level(plant, cause.members[0], level)
    return cause.name + (reached.removeprefix(copy) if reached.startswith(f"{copy}/") else "")


@dataclass(frozen=True)
class Subtree:
    """All that a path names. One without numbers names every copy."""

    path: str
    depth: int
    ids: frozenset[str]
    """Its assets, parts and variables, and the common causes that join only those."""

    @classmethod
    def of(cls, plant: Plant, path: str) -> "Subtree":
        path = composed(path)
        named = [name for name in plant.groups.get(path, (path,)) if name in plant.ids]
        if not named:
            remedy = suggestion(path, [*plant.groups, *sorted(plant.ids)])
            raise PlantrelError(f"{plant.name} has no asset or variable {path}; {remedy}")
        assets = (part.id for name in named if name in plant.assets for part in plant.within(name))
        failures = [failure for name in named for failure in plant.failures_within(name)]
        ids = {*named, *assets, *(n for f in failures for n in (f.id, plant.variable_id(f)))}
        causes = [cause.id for cause in plant.common_causes if ids.issuperset(cause.members)]
        return cls(path, _depth(plant, path, named[0]), frozenset(ids.union(causes)))

    def holds_all(self, names: Iterable[str]) -> bool:
        """Whether there are any such ids, and all lie under the path."""
        wanted = set(names)
        return bool(wanted) and wanted <= self.ids


def _depth(plant: Plant, path: str, named: str) -> int:
    """Return the level of a path, given one id that it names."""
    if named not in plant.causes:
        return len(lineage(plant, named))
    deepest = len(lineage(plant, plant.causes[named].members[0]))
    steps = {level: name_at_level(plant, named, level).count("/") for level in range(1, deepest)}
    return next((level for level in steps if steps[level] >= path.count("/")), deepest)


class CopyNumbers:
    """Tells the numbers that ``count`` and ``in_series`` put in a path from those of a name."""

    def __init__(self, plant: Plant) -> None:
        groups = plant.groups.items()
        self._copies = {one for name, ids in groups for one in ids if one.startswith(f"{name}_")}

    def left_out(self, path: str) -> str:
        """Return the path that names every copy of something, as train/lean does."""
        steps, reached = list[str](), ""
        for step in path.split("/"):
            if step == "common_cause" and f"{reached}_1" in self._copies:
                reached += "_1"  # what follows is a path within each copy
            else:
                reached = f"{reached}/{step}" if steps else step
            is_copy = reached in self._copies and step != "common_cause"
            steps.append(step.rpartition("_")[0] if is_copy else step)
        return "/".join(steps)
