"""Add copies of equipment to a plant's data."""

from collections.abc import Collection, Mapping
from itertools import count
from typing import Any

from plantrel.model.structure.assets import Edge, OperatingUnit
from plantrel.model.structure.equipment import Equipment
from plantrel.plantfile.edits import Draft
from plantrel.plantfile.longhand import texts


class Copier:
    """Gives each copy a new id, and a place beside its original."""

    def __init__(self, draft: Draft, struck_as_one: Mapping[str, Collection[str]]) -> None:
        """``struck_as_one`` holds the ids that each scenario names through a ``count``."""
        self._draft, self._struck_as_one = draft, struck_as_one
        self._plant, self._spec, self._data = draft.plant, draft.spec, draft.data
        self._taken = {*draft.plant.ids, *draft.plant.groups, *draft.plant.candidates}
        self._taken |= {part for name in draft.plant.candidates for part in draft.parts(name)}
        self._taken |= draft.spec.types.keys()  # whose fragility would strike an id of its name
        self.originals = dict[str, str]()
        """What each new asset, variable and mode is a copy of."""

    def copy(self, piece: Equipment) -> None:
        """Add a copy with a variable of its own, in the same causes, hazards and shutdowns."""
        variable, shared = piece.variable, None
        if variable and variable.path != piece.assets[0].path:
            shared = self._fresh(variable.id)
            self._draft.section("variables")[shared] = self._draft.as_variable(
                self._draft.entries[variable.path]
            )
            self._inherit(variable.id, shared)
        for asset in piece.assets:
            section = self._draft.section(str(asset.path[-2]))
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

    def _fresh(self, name: str) -> str:
        fresh = next(f"{name}_{n}" for n in count(2) if f"{name}_{n}" not in self._taken)
        self._taken.add(fresh)
        return fresh

    def _insert_after(self, section: dict[str, Any], earlier: str, name: str, entry: Any) -> None:
        entries = list(section.items())
        entries.insert(list(section).index(earlier) + 1, (name, entry))
        section.clear()
        section.update(entries)

    def _paths_under(self, name: str) -> list[str]:
        entries = (e for e in self._draft.entries.values() if e.holder and e.top.id == name)
        return [path for entry in entries for path in entry.names]

    def _inherit(self, original: str, copy: str) -> None:
        """Give a copy, and each of its modes and parts, all that names its original."""
        modes = (failure.id for failure in self._plant.failures_of(original))
        for old in dict.fromkeys([original, *modes, *self._paths_under(original)]):
            new = copy + old.removeprefix(original)
            self.originals[new] = old
            for name, group in self._spec.common_causes.items():
                if old in group.members:
                    self._data["common_causes"][name]["members"].append(new)
            for name in (name for name, ids in self._struck_as_one.items() if old in ids):
                scenario = self._data["scenarios"][name]
                scenario["fails"] = [*texts(scenario["fails"]), new]
            for section, key in ("maintenance", "assets"), ("standby", "members"):
                for name, spec in getattr(self._spec, section).items():
                    if old in getattr(spec, key):
                        entry = self._data[section][name]
                        entry[key] = [*texts(entry[key]), new]
            for name in self._spec.hazards:
                fragilities = self._data["hazards"][name]["fragilities"]
                if old in fragilities:
                    fragilities[new] = fragilities[old]
        silenced = (text.partition(":") for text in self._spec.ignore_warnings)
        if also := [f"{code}:{copy}" for code, _, subject in silenced if subject == original]:
            self._data["ignore_warnings"] = [*texts(self._data["ignore_warnings"]), *also]
