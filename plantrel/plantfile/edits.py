"""Carry a layout into the plant's document, leaving it valid and free of loose ends."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any

from plantrel.files.document import Document
from plantrel.model.assets import Edge, OperatingUnit
from plantrel.model.common_causes import are_alike
from plantrel.model.equipment import Equipment
from plantrel.model.plant import Plant
from plantrel.model.variables import Variable
from plantrel.plantfile.candidates import by_id
from plantrel.plantfile.written import document_of, spec_of
from plantrel.schema.assets import SECTIONS
from plantrel.schema.failure_data import VariableSpec


class Editor:
    """Edits a copy of a plant's data."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._document, self._spec = plant, document_of(plant), spec_of(plant)
        self._data: dict[str, Any] = json.loads(json.dumps(self._document.data, default=str))
        self._uses = dict(plant.uses)
        self._taken = {*plant.assets, *plant.index, *plant.candidates}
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
        self._data["uses"] = {n: repr(float(x)).removesuffix(".0") for n, x in self._uses.items()}

    def copy(self, piece: Equipment) -> None:
        """Add a copy with a variable of its own, in the same common causes and hazards."""
        variable, shared = piece.variable, None
        if variable and variable.path != piece.assets[0].path:
            shared = self._fresh(variable.id)
            self._section("variables")[shared] = self._as_variable(variable)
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
        while orphans := set(self._orphans(gone)) - gone:
            gone |= orphans
        for section in SECTIONS.keys() - {"variables"}:
            for name in gone & set(Document("", self._data).get(SECTIONS[section]) or ()):
                del self._section(section)[name]
        for name in self._spec.candidates:
            if gone.intersection(_texts(self._data["candidates"][name])):
                self._drop_candidate(name)
        self._tidy_variables(gone)
        self._forget(gone - set(self._section("variables")))

    def _causes(self) -> dict[str, Any]:
        causes: dict[str, Any] = self._data["common_causes"] if self._spec.common_causes else {}
        return causes

    def _parts(self, candidate: str) -> set[str]:
        parts = self._plant.candidates[candidate]
        return {part.id for part in parts.assets} | {part.id for part in parts.variables}

    def _drop_candidate(self, name: str) -> None:
        """Remove a candidate, and its place in any common cause."""
        del self._data["candidates"][name]
        for cause, group in list(self._causes().items()):
            left = [member for member in group["members"] if member not in self._parts(name)]
            if left != group["members"]:
                group["members"] = left
                self._keep_valid(cause)

    def _keep_valid(self, cause: str) -> None:
        """Keep a cause that is down to one member, by listing that member's one unit."""
        members = self._data["common_causes"][cause]["members"]
        if not members:
            del self._data["common_causes"][cause]
        elif len(members) == 1:
            parts = (v for c in self._plant.candidates.values() for v in c.variables)
            last = next(v for v in (*self._plant.positions, *parts) if v.id == members[0])
            Document("", self._data).get(last.path).setdefault("installed", list(last.installed))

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

    def _as_variable(self, variable: Variable, dropped: Sequence[str] = ()) -> dict[str, Any]:
        """Return the keys of a variable's entry that an entry of `variables` can hold."""
        written = by_id(self._document, variable.path[:-1])[variable.id]
        return {
            k: v for k, v in written.items() if k in VariableSpec.model_fields and k not in dropped
        }

    def _inherit(self, original: str, copy: str) -> None:
        """Give a copy the common causes and fragilities of its original."""
        for name, group in self._spec.common_causes.items():
            if original in group.members:
                self._data["common_causes"][name]["members"].append(copy)
        for name in self._spec.hazards:
            fragilities = self._data["hazards"][name]["fragilities"]
            if original in fragilities:
                fragilities[copy] = fragilities[original]

    def _orphans(self, gone: set[str]) -> Iterator[str]:
        """Yield the edges that lack an end, and the units that lack a supplier."""
        left = [asset for asset in self._plant.assets.values() if asset.id not in gone]
        process = self._spec.process
        made = {
            *(process.raw if process else ()),
            *(m for u in left if isinstance(u, OperatingUnit) for m in u.outputs),
        }
        for name, edge in self._section("edges").items() if self._spec.edges else ():
            if not gone.isdisjoint((edge["from"], edge["to"])):
                yield name
        for name, unit in self._section("units").items() if process else ():
            if not made.issuperset(_texts(unit.get("inputs"))):
                yield name
        if process and process.materials:
            materials = self._data["process"]["materials"]
            self._data["process"]["materials"] = {m: v for m, v in materials.items() if m in made}

    def _tidy_variables(self, gone: set[str]) -> None:
        """Keep a removed asset's variable only if something else still refers to it."""
        plant, variables = self._plant, self._section("variables")
        spoken_of: set[str] = set()
        lost = {n for n, assets in plant.governed.items() if assets and gone.issuperset(assets)}
        unlike = {c.id for c in plant.common_causes if not are_alike(plant.members(c))}
        for name, group in self._causes().items():
            left = [member for member in group["members"] if member not in lost]
            if len(left) > 1 and name not in unlike:  # or the cause would not stay the same
                group["members"] = left
            spoken_of.update(group["members"])
        spoken_of |= {name for joint in self._spec.joint_failures for name in joint.variables}
        spoken_of |= {*_texts(self._data.get("candidates")), *_texts(self._data.get("types"))}
        for variable in plant.variables:
            governed = set(plant.governed[variable.id])
            if governed.isdisjoint(gone) or variable.id in self._spec.common_causes:
                continue
            if governed - gone:
                if variable.id in gone:
                    variables[variable.id] = self._as_variable(variable)
            elif variable.id in spoken_of:  # it stays as a name, which uses nothing
                variables[variable.id] = self._as_variable(variable, ["consequence"]) | {"uses": {}}
                silenced = _texts(self._data.get("ignore_warnings"))
                self._data["ignore_warnings"] = [*silenced, f"unused-variable:{variable.id}"]
            elif variables.pop(variable.id, None) is not None:
                gone.add(variable.id)

    def _forget(self, gone: set[str]) -> None:
        """Take what is gone out of the scenarios and hazards."""
        for name, scenario in self._spec.scenarios.items():
            self._data["scenarios"][name]["fails"] = [f for f in scenario.fails if f not in gone]
        for name in self._spec.hazards:
            for subject in gone - self._spec.types.keys():
                self._data["hazards"][name]["fragilities"].pop(subject, None)


def _texts(value: Any) -> Iterator[str]:
    """Yield every scalar within a value."""
    if isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)
    elif value is not None:
        yield str(value)
