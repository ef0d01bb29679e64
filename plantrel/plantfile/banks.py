"""Which copies a file cannot tell apart, so that a design must change them all or none.

The copies of a station, edge, unit or variable can be written out one by one, and each can then
change any part of its type. The copies of a part cannot: its `count` puts them side by side.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from plantrel.model.plant import Plant
from plantrel.model.structure.equipment import Bank, needed_elsewhere
from plantrel.plantfile.written import spec_of
from plantrel.schema.entries import Entry, entries, part_id
from plantrel.schema.groups import stands_by_within

_NUMBER = re.compile(r"_\d+$")


def banks_of(plant: Plant) -> list[Bank]:
    """Return every bank, with each holder before its parts."""
    has_own_groups = any(cause.path[0] != "common_causes" for cause in plant.common_causes)
    if not (plant.parts or plant.standby or plant.source.includes or has_own_groups):
        return []
    finder = _BankFinder(plant)
    return [bank for entry in entries(finder.spec) for bank in finder.banks(entry)]


class _BankFinder:
    def __init__(self, plant: Plant) -> None:
        self._plant, self.spec = plant, spec_of(plant)
        members = (name for group in self.spec.common_causes.values() for name in group.members)
        self._in_causes = {one for name in members for one in plant.groups.get(name, [name])}
        self._needed = needed_elsewhere(plant)
        joint = (name for each in plant.joint_failures for name in each.variables)
        self._needed |= {failure.owner for name in joint for failure in plant.failures_of(name)}
        self._numbered = defaultdict[str, set[str]](set)
        whole = plant.with_candidates(plant.candidates)
        for name in filter(_NUMBER.search, [*whole.ids, *plant.groups, *plant.candidates]):
            self._numbered[_NUMBER.sub("", name)].add(name)

    def banks(self, entry: Entry) -> Iterator[Bank]:
        top = entry.top
        names = (top.id,) if self._stays_one_entry(top) else top.ids
        if entry is top:
            yield from [self._bank(entry, top, top.id, [""])] if self._stays_one_entry(top) else []
            return
        assert entry.holder
        holders, each = entry.holder.ids, len(entry.holder.ids) // len(names)
        for number, name in enumerate(names):
            yield self._bank(entry, top, name, holders[number * each : (number + 1) * each])

    def _stays_one_entry(self, entry: Entry) -> bool:
        """Whether its copies are joined by a key of its own, or counted where no edit can reach."""
        if entry.spec.common_cause or (entry.spec.standby and not stands_by_within(entry)):
            return True
        counting = [path for path, spec in entry.layers[1:] if spec.count]
        return len(counting) > 1 or not all(map(self._plant.source.is_own, counting))

    def _bank(self, entry: Entry, top: Entry, name: str, holders: Sequence[str]) -> Bank:
        stems = [part_id(holder, entry.name) if holder else entry.name for holder in holders]
        rows = tuple(entry.ids_in(holder) if holder else entry.ids for holder in holders)
        causes = {*self.spec.common_causes, *(part_id(stem, "common_cause") for stem in stems)}
        return Bank(
            name + entry.id.removeprefix(top.id),
            rows,
            (*top.path[:-1], name, *entry.path[len(top.path) :]),
            bool(entry.spec.count),
            frozenset(causes),
            self._obstacle(entry, stems, rows),
        )

    def _obstacle(
        self, entry: Entry, stems: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> str | None:
        plant, ids = self._plant, [name for row in rows for name in row]
        if entry.in_series:
            return "what is `in_series` can have no `count`"
        if not plant.assets.keys() >= {*ids}:
            return "a copy of a variable would be needed as well"
        if any(part.id in self._needed for name in ids for part in plant.within(name)):
            return "other entries name them, and would then name the copy too"
        if any(a.id in self._in_causes for name in ids for a in [*plant.holders(name)][1:]):
            return "a common cause matches them, by their path, with the parts of another assembly"
        has_own_standby = entry.spec.standby and entry.origin("standby")[:-1] == entry.path
        if has_own_standby and not entry.spec.count:
            return "with a `count`, their `standby` would be about the copies"
        if any(self._numbered[stem].difference(ids) for stem in stems):
            return "the id of a copy may be taken"
        return None
