"""Standby groups and common causes, whether they stand in their sections or on an entry."""

from collections.abc import Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from plantrel.errors import KeyPath
from plantrel.schema.dependence import CauseFactorsSpec, StandbyRulesSpec
from plantrel.schema.entries import Entry, part_id
from plantrel.schema.plant import PlantSpec

_Rules = TypeVar("_Rules")


class Group(NamedTuple, Generic[_Rules]):
    """Some members, and the rules that join them."""

    name: str
    path: KeyPath
    members: tuple[str, ...]
    rules: _Rules

    def place_of(self, index: int) -> KeyPath:
        """Return where one member is named. On an entry, that is the group itself."""
        return (*self.path, "members", index)


def standby_groups(plant: PlantSpec, listed: Sequence[Entry]) -> list[Group[StandbyRulesSpec]]:
    """Return every group. One on an entry is repeated in each copy of what holds it."""
    found = [
        Group[StandbyRulesSpec](name, ("standby", name), spec.members, spec)
        for name, spec in plant.standby.items()
    ]
    parts = parts_by_holder(listed)
    for entry in listed:
        if (rules := entry.spec.standby) is None:
            continue
        if stands_by_within(entry):
            sets = {name: side_by_side(parts[entry.id], name) for name in entry.ids}
        else:
            sets = dict(_copies(entry))
        found += [Group(name, entry.origin("standby"), ids, rules) for name, ids in sets.items()]
    return found


def cause_groups(plant: PlantSpec, listed: Sequence[Entry]) -> list[Group[CauseFactorsSpec]]:
    """Return every group. One on an entry K is called K/common_cause."""
    found = [
        Group[CauseFactorsSpec](name, ("common_causes", name), spec.members, spec)
        for name, spec in plant.common_causes.items()
    ]
    return found + [group for entry in listed for group in causes_on(entry)]


def causes_on(entry: Entry) -> Iterator[Group[CauseFactorsSpec]]:
    """Yield the group that is written on an entry, once for each copy of what holds it."""
    if rules := entry.spec.common_cause:
        for name, ids in _copies(entry):
            yield Group(part_id(name, "common_cause"), entry.origin("common_cause"), ids, rules)


def stands_by_within(entry: Entry) -> bool:
    """Whether an entry's `standby` is about the parts of its `parallel`, and not its copies.

    It is if the place that gives it, or a type behind that, has a `parallel` and none a `count`.
    """
    specs = [spec for _, spec in entry.layers]
    behind = specs[next(place for place, spec in enumerate(specs) if spec.standby) :]
    if entry.spec.parallel is None:
        return False
    is_meant = any(spec.parallel for spec in behind) and not any(spec.count for spec in behind)
    return is_meant or not entry.spec.count


def parts_by_holder(listed: Sequence[Entry]) -> dict[str, list[Entry]]:
    """Return the parts of each assembly, by its id without numbers."""
    parts: dict[str, list[Entry]] = {entry.id: [] for entry in listed if entry.is_assembly}
    for entry in listed:
        if entry.holder:
            parts[entry.holder.id].append(entry)
    return parts


def side_by_side(parts: Sequence[Entry], holder: str) -> tuple[str, ...]:
    """Return the branches of a `parallel`. Copies in series are one, which goes by their name."""
    return tuple(
        name
        for part in parts
        for name in ([part_id(holder, part.name)] if part.in_series else part.ids_in(holder))
    )


def _copies(entry: Entry) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield an entry's name in each copy of its holder, with its own copies there."""
    if entry.holder is None:
        yield entry.id, entry.ids
    else:
        yield from ((part_id(h, entry.name), entry.ids_in(h)) for h in entry.holder.ids)
