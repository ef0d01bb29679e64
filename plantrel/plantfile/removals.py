"""Take equipment out of a plant's data, leaving it valid and free of loose ends."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from plantrel.files.document import Document
from plantrel.model.failure.common_causes import level_setters
from plantrel.model.structure.assets import Edge, OperatingUnit
from plantrel.model.structure.equipment import Equipment
from plantrel.plantfile.edits import Draft
from plantrel.plantfile.longhand import texts, with_key
from plantrel.schema.entries import Entry


class Remover:
    """Removes equipment, and all that refers to it."""

    def __init__(self, draft: Draft, still_named: Collection[str]) -> None:
        """The variables that are ``still_named`` stay in the file, even if nothing uses them."""
        self._draft, self._still_named = draft, still_named
        self._plant, self._spec, self._data = draft.plant, draft.spec, draft.data
        self._dropped = set[str]()

    def remove(self, removed: Sequence[Equipment]) -> None:
        """Remove some pieces, with the edges and units that cannot exist without them."""
        gone = {asset.id for piece in removed for asset in piece.assets}
        while orphans := {*self._orphans(gone)} - gone:
            gone |= orphans
        paths = {self._plant.assets[name].path for name in gone}
        entries = [entry for entry in self._draft.entries.values() if entry.top.path in paths]
        names = {name for entry in entries for name in entry.names}
        self._leave_causes({name for entry in entries if entry.holder for name in entry.names})
        gone |= {part.id for name in gone for part in self._plant.within(name)}
        for path in paths:
            del self._draft.section(str(path[-2]))[str(path[-1])]
        made = self._still_made(gone)
        for name, candidate in self._spec.candidates.items():
            units = candidate.units.values()
            supplied = made.union(*(unit.outputs for unit in units))
            is_fed = all(supplied.issuperset(unit.inputs) for unit in units)
            if not is_fed or names.intersection(texts(self._data["candidates"][name])):
                self._drop_candidate(name)
        self._tidy_materials(made)
        names |= self._tidy_variables(gone)
        kept = (e for e in self._draft.entries.values() if e.id in self._draft.section("variables"))
        self._forget(names.difference(*(entry.names for entry in kept)))
        self._leave_standby(names | self._dropped)

    def _leave_standby(self, gone: set[str]) -> None:
        """Take assets out of their groups, in which no more can then run than are left."""
        for name in self._spec.standby:
            group, entry = self._plant.standby[name], self._data["standby"][name]
            left = [member for member in texts(entry["members"]) if member not in gone]
            count = sum(len(self._plant.groups.get(member, [member])) for member in left)
            if not left:
                del self._data["standby"][name]
            elif not gone.isdisjoint(group.members):
                entry |= {"members": left, "running": min(group.running, count)}

    def _orphans(self, gone: set[str]) -> Iterator[str]:
        """Yield the edges that lack an end, and the units that lack a supplier."""
        left = [asset for asset in self._plant.assets.values() if asset.id not in gone]
        made = self._still_made(gone)
        for asset in left:
            if isinstance(asset, Edge) and not gone.isdisjoint((asset.tail, asset.head)):
                yield asset.id
            if isinstance(asset, OperatingUnit) and not made.issuperset(asset.inputs):
                yield asset.id

    def _still_made(self, gone: set[str]) -> set[str]:
        left = (asset for asset in self._plant.assets.values() if asset.id not in gone)
        made = {material for u in left if isinstance(u, OperatingUnit) for material in u.outputs}
        return made.union(self._spec.process.raw if self._spec.process else ())

    def _drop_candidate(self, name: str) -> None:
        del self._data["candidates"][name]
        self._leave_causes(self._draft.parts(name))
        self._forget(self._draft.parts(name))
        self._dropped |= self._draft.parts(name)

    def _tidy_materials(self, made: set[str]) -> None:
        """Drop what nothing makes any more. A product keeps its demand, as one with no supply."""
        if not (spec := self._spec.process) or not spec.materials:
            return
        process, unmade = self._data["process"], [m for m in spec.products if m not in made]
        kept = {m: x for m, x in process["materials"].items() if m in made or m in unmade}
        process["materials"] = kept | {m: kept[m] | {"supply": "0"} for m in unmade}
        if unmade:
            process["raw"] = [*spec.raw, *unmade]

    def _tidy_variables(self, gone: set[str]) -> set[str]:
        """Keep a removed asset's variable only if something needs it; return the names that go."""
        plant, variables, lost = self._plant, self._draft.section("variables"), list[Entry]()
        own = (e for e in self._draft.entries.values() if e.is_variable and not e.holder)
        for entry in (e for e in own if e.ids[0] in plant.equipment):
            users = {asset.id for name in entry.ids for asset in plant.dependants(name)}
            if users and users <= gone:
                lost.append(entry)
            elif entry.ids[0] in gone:
                variables[entry.id] = self._draft.as_variable(entry)
        spoken_of = {*texts(self._data.get("candidates")), *texts(self._data.get("types"))}
        spoken_of.update(self._still_named)
        for cause in plant.common_causes:
            spoken_of.update(member.id for member in level_setters(cause, plant.members(cause)))
        names = set[str]()
        for entry in lost:
            if spoken_of.isdisjoint(entry.names):
                variables.pop(entry.id, None)
                names.update(entry.names)
            else:  # it stays as a name, which uses nothing
                variables[entry.id] = self._draft.as_variable(entry, ["consequence"]) | {"uses": {}}
                silenced = texts(self._data.get("ignore_warnings"))
                self._data["ignore_warnings"] = [*silenced, f"unused-variable:{entry.id}"]
        self._leave_causes(names)
        return names

    def _leave_causes(self, names: set[str]) -> None:
        """Take some names out of every common cause. A cause keeps its last member's one unit."""
        for cause, group in list(self._causes().items()):
            left = [member for member in group["members"] if member not in names]
            if left == group["members"]:
                continue
            group["members"] = left
            if not left:
                del self._data["common_causes"][cause]
                self._forget({cause, *self._plant.groups.get(cause, ())})
            elif len(left) == 1:
                last = next(e for e in self._draft.entries.values() if left[0] in e.names)
                if last.is_variable and last.spec.installed is None:
                    self._stock(last)

    def _stock(self, entry: Entry) -> None:
        """State that a variable has one unit, wherever its entry is by now."""
        document = Document("", self._data)
        moved = ("variables", entry.id) if entry.id in self._draft.section("variables") else None
        if moved or document.get(entry.top.path) is not None:
            edited = with_key(document, (*(moved or entry.path), "installed"), 1)
            holder, name = (moved or entry.top.path)[:-1], entry.top.id
            document.get(holder)[name] = edited.get((*holder, name))

    def _causes(self) -> dict[str, Any]:
        causes: dict[str, Any] = self._data["common_causes"] if self._spec.common_causes else {}
        return causes

    def _forget(self, gone: set[str]) -> None:
        """Take what is gone out of all the sections that name it."""
        for section, key in ("scenarios", "fails"), ("maintenance", "assets"):
            for name, entry in list(
                self._data[section].items() if getattr(self._spec, section) else ()
            ):
                if not gone.isdisjoint(texts(entry[key])):
                    entry[key] = [each for each in texts(entry[key]) if each not in gone]
                    if not entry[key]:
                        del self._data[section][name]
        for name in self._spec.hazards:
            for subject in gone - self._spec.types.keys():
                self._data["hazards"][name]["fragilities"].pop(subject, None)
        if self._spec.joint_failures:
            joints = self._data["joint_failures"]
            joints[:] = [joint for joint in joints if gone.isdisjoint(texts(joint["variables"]))]
