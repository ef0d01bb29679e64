"""Carry a layout into the plant's document, leaving it valid and free of loose ends."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any

from plantrel.files.document import Document
from plantrel.model.assets import Edge, OperatingUnit
from plantrel.model.common_causes import level_setters
from plantrel.model.equipment import Equipment
from plantrel.model.plant import Plant
from plantrel.plantfile.candidates import by_id
from plantrel.plantfile.longhand import decimal, texts
from plantrel.plantfile.written import document_of, spec_of
from plantrel.schema.assets import SECTIONS
from plantrel.schema.entries import Entry, candidate_entries, entries
from plantrel.schema.failure_data import VariableSpec


class Editor:
    """Edits a copy of a plant's data."""

    def __init__(self, plant: Plant, struck_as_one: Mapping[str, Collection[str]]) -> None:
        """``struck_as_one`` holds the ids that each scenario names through a ``count``."""
        self._struck_as_one = struck_as_one
        self._plant, self._document, self._spec = plant, document_of(plant), spec_of(plant)
        self._data: dict[str, Any] = json.loads(json.dumps(self._document.data, default=str))
        self._uses = dict(plant.uses)
        listed = [*entries(self._spec), *candidate_entries(self._spec, *plant.candidates)]
        self._entries = {entry.path: entry for entry in listed}
        self._taken = {*plant.ids, *plant.groups, *plant.candidates}
        self._taken |= {part for name in plant.candidates for part in self._parts(name)}
        for name, group in self._spec.common_causes.items():
            self._data["common_causes"][name]["members"] = list(group.members)

    @property
    def document(self) -> Document:
        """The edited document."""
        data = {
            key: value
            for key, value in self._data.items()
            if value or key in ("edges", "target", "mission_time")
        }
        return replace(self._document, data=data)

    def charge(self, uses: Mapping[str, Fraction]) -> None:
        """Add to what the plant uses as a whole, as a candidate does that is built."""
        for name, amount in uses.items():
            self._uses[name] = self._uses.get(name, 0) + amount
        self._data["uses"] = {name: decimal(amount) for name, amount in self._uses.items()}

    def copy(self, piece: Equipment) -> None:
        """Add a copy with a variable of its own, in the same common causes and hazards."""
        variable, shared = piece.variable, None
        if variable and variable.path != piece.assets[0].path:
            shared = self._fresh(variable.id)
            self._section("variables")[shared] = self._as_variable(self._entries[variable.path])
            self._inherit(variable.id, shared)
        for asset in piece.assets:
            section = self._section(str(asset.path[-2]))
            entry = {
                key: value for key, value in section[asset.id].items() if key not in ("x", "y")
            }
            if shared:
                entry["variable"] = shared
            if not isinstance(asset, Edge | OperatingUnit) and self._spec.edges is not None:
                entry["parallel_to"] = asset.site
            name = self._fresh(asset.id)
            self._insert_after(section, asset.id, name, entry)
            if not (shared and variable and variable.id == asset.id):
                self._inherit(asset.id, name)

    def remove(self, removed: Sequence[Equipment]) -> None:
        """Remove some pieces, with the edges and units that cannot exist without them."""
        gone = {asset.id for piece in removed for asset in piece.assets}
        while orphans := {*self._orphans(gone)} - gone:
            gone |= orphans
        paths = {self._plant.assets[name].path for name in gone}
        names = {name for path in paths for name in self._entries[path].names}
        for path in paths:
            del self._section(str(path[-2]))[str(path[-1])]
        for name in self._spec.candidates:
            if names.intersection(texts(self._data["candidates"][name])):
                self._drop_candidate(name)
        self._tidy_materials(self._still_made(gone))
        names |= self._tidy_variables(gone)
        kept = (e for e in self._entries.values() if e.id in self._section("variables"))
        self._forget(names.difference(*(entry.names for entry in kept)))

    def _causes(self) -> dict[str, Any]:
        causes: dict[str, Any] = self._data["common_causes"] if self._spec.common_causes else {}
        return causes

    def _parts(self, candidate: str) -> set[str]:
        return {name for entry in candidate_entries(self._spec, candidate) for name in entry.names}

    def _drop_candidate(self, name: str) -> None:
        del self._data["candidates"][name]
        self._leave_causes(self._parts(name))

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
                last = next(
                    e for e in self._entries.values() if e.is_variable and left[0] in e.names
                )
                written = Document("", self._data).get(last.path)
                if last.spec.installed is None and written is not None:
                    written["installed"] = 1

    def _section(self, name: str) -> dict[str, Any]:
        *parents, key = map(str, SECTIONS[name])
        holder = self._data[parents[0]] if parents else self._data
        holder[key] = dict(by_id(Document("", self._data), SECTIONS[name]))
        section: dict[str, Any] = holder[key]
        return section

    def _fresh(self, name: str) -> str:
        fresh = next(f"{name}_{n}" for n in count(2) if f"{name}_{n}" not in self._taken)
        self._taken.add(fresh)
        return fresh

    def _insert_after(self, section: dict[str, Any], earlier: str, name: str, entry: Any) -> None:
        entries = list(section.items())
        entries.insert(list(section).index(earlier) + 1, (name, entry))
        section.clear()
        section.update(entries)

    def _as_variable(self, entry: Entry, dropped: Sequence[str] = ()) -> dict[str, Any]:
        """Return the keys of an entry that one of `variables` can hold."""
        written = by_id(self._document, entry.path[:-1])[entry.id]
        return {
            k: v for k, v in written.items() if k in VariableSpec.model_fields and k not in dropped
        }

    def _inherit(self, original: str, copy: str) -> None:
        """Give a copy, and each of its modes, the common causes and fragilities of its original."""
        modes = (failure.id for failure in self._plant.failures_of(original))
        for old in dict.fromkeys([original, *modes]):
            new = copy + old.removeprefix(original)
            for name, group in self._spec.common_causes.items():
                if old in group.members:
                    self._data["common_causes"][name]["members"].append(new)
            for name in (name for name, ids in self._struck_as_one.items() if old in ids):
                scenario = self._data["scenarios"][name]
                scenario["fails"] = [*texts(scenario["fails"]), new]
            for name in self._spec.hazards:
                fragilities = self._data["hazards"][name]["fragilities"]
                if old in fragilities:
                    fragilities[new] = fragilities[old]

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

    def _tidy_materials(self, made: set[str]) -> None:
        """Drop what nothing makes any more. Below its full target, that may be a product."""
        process = self._data.get("process", {})
        if self._spec.process and self._spec.process.materials:
            process["materials"] = {m: x for m, x in process["materials"].items() if m in made}
            if not made.issuperset(self._spec.process.products):
                process["products"] = [m for m in self._spec.process.products if m in made]

    def _tidy_variables(self, gone: set[str]) -> set[str]:
        """Keep a removed asset's variable only if something needs it; return the names that go."""
        plant, variables, lost = self._plant, self._section("variables"), list[Entry]()
        for entry in (
            e for e in self._entries.values() if e.is_variable and e.ids[0] in plant.equipment
        ):
            users = {asset.id for name in entry.ids for asset in plant.dependants(name)}
            if users and users <= gone:
                lost.append(entry)
            elif entry.ids[0] in gone:
                variables[entry.id] = self._as_variable(entry)
        spoken_of = {*texts(self._data.get("candidates")), *texts(self._data.get("types"))}
        for cause in plant.common_causes:
            spoken_of.update(member.id for member in level_setters(cause, plant.members(cause)))
        names = set[str]()
        for entry in lost:
            if spoken_of.isdisjoint(entry.names):
                variables.pop(entry.id, None)
                names.update(entry.names)
            else:  # it stays as a name, which uses nothing
                variables[entry.id] = self._as_variable(entry, ["consequence"]) | {"uses": {}}
                silenced = texts(self._data.get("ignore_warnings"))
                self._data["ignore_warnings"] = [*silenced, f"unused-variable:{entry.id}"]
        self._leave_causes(names)
        return names

    def _forget(self, gone: set[str]) -> None:
        """Take what is gone out of the scenarios, the hazards and the joint statements."""
        for name, scenario in list(self._data["scenarios"].items() if self._spec.scenarios else ()):
            if not gone.isdisjoint(texts(scenario["fails"])):
                scenario["fails"] = [each for each in texts(scenario["fails"]) if each not in gone]
                if not scenario["fails"]:
                    del self._data["scenarios"][name]
        for name in self._spec.hazards:
            for subject in gone - self._spec.types.keys():
                self._data["hazards"][name]["fragilities"].pop(subject, None)
        if self._spec.joint_failures:
            joints = self._data["joint_failures"]
            joints[:] = [joint for joint in joints if gone.isdisjoint(texts(joint["variables"]))]
