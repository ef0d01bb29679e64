"""What the names in a valid file stand for: K for K_1 and K_2, K_1 for K_1/trip and K_1/seal."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TypeVar

from plantrel.errors import KeyPath, Problem
from plantrel.files.document import Document
from plantrel.schema.assets import AssetSpec
from plantrel.schema.entries import Entry, part_id
from plantrel.schema.plant import PlantSpec

_T = TypeVar("_T")


class Names:
    """Spells out the names of some entries."""

    def __init__(self, listed: Iterable[Entry]) -> None:
        self.groups: dict[str, tuple[str, ...]] = {}
        """The names that stand for several others."""
        self.modes: dict[str, dict[str, str]] = {}
        """For each position with modes, the id of each by its name."""
        self.spared: set[str] = set()
        """Those among them with several units, whose modes are therefore merged."""
        self.assemblies: dict[str, list[str]] = {}
        """For each assembly, the items under it that have failure data, and itself if it has."""
        self.items: dict[str, list[str]] = {}
        """For each assembly, the parts under it that have no parts themselves."""
        for entry in listed:
            for form, ids in entry.forms.items():
                if ids != (form,):
                    self.groups[form] = ids
                    for mode in entry.modes:
                        self.groups[part_id(form, mode)] = tuple(part_id(n, mode) for n in ids)
            if entry.modes:
                self.modes |= {n: {m: part_id(n, m) for m in entry.modes} for n in entry.ids}
                self.spared.update(entry.ids if sum(entry.spec.installed or ()) > 1 else ())
            self._file_under_holders(entry)

    def _file_under_holders(self, entry: Entry) -> None:
        if entry.is_assembly:
            self.assemblies |= {name: [name] if entry.is_variable else [] for name in entry.ids}
            self.items |= {name: [] for name in entry.ids}
        holder = entry.holder
        while holder:
            each = len(entry.ids) // len(holder.ids)
            for number, name in enumerate(holder.ids):
                ids = entry.ids[number * each : (number + 1) * each]
                self.assemblies[name] += ids if entry.is_variable else ()
                self.items[name] += () if entry.is_assembly else ids
            holder = holder.holder

    def name_causes(self, listed: Iterable[Entry]) -> None:
        """Let a path without numbers name the `common_cause` of a part in every copy."""
        for entry in listed:
            if entry.holder and entry.spec.common_cause:
                own = part_id(entry.name, "common_cause")
                for form, holders in entry.holder.forms.items():
                    if holders != (form,):
                        causes = self.each(part_id(holder, own) for holder in holders)
                        self.groups[part_id(form, own)] = causes

    def failures_by_path(self, name: str) -> dict[str, str]:
        """Return each failure of a position or under an assembly, by what it adds to that name."""
        found = (each for item in self.assemblies.get(name, [name]) for each in self.failures(item))
        return {failure.removeprefix(name): failure for failure in found}

    def each(self, names: Iterable[str]) -> tuple[str, ...]:
        """Return the single assets, variables and modes that are named."""
        return tuple(dict.fromkeys(one for name in names for one in self.groups.get(name, (name,))))

    def by_single_id(self, given: Mapping[str, _T], types: Collection[str]) -> dict[str, _T]:
        """Spell out the keys of a mapping, down to the items under each assembly.

        The name of fewer ids wins, as K_1 does over K. A name stays if it is also a type.
        """
        named = {
            name: [item for one in self.each([name]) for item in self.items.get(one, [one])]
            for name in given
        }
        widest_first = sorted(given, key=lambda name: (-len(named[name]), name in named[name]))
        spelt = {item: given[name] for name in widest_first for item in named[name]}
        return spelt | {name: value for name, value in given.items() if name in types}

    def failures(self, name: str) -> Iterable[str]:
        """Return the modes of a position, or else its name alone."""
        return self.modes[name].values() if name in self.modes else (name,)

    def variables(self, name: str) -> Iterable[str]:
        """Return the variables as which engines see a position."""
        return (name,) if name in self.spared else self.failures(name)

    def misuses(
        self, file: Document, plant: PlantSpec, listed: Iterable[Entry]
    ) -> Iterator[Problem]:
        """Yield where the file needs a single variable, and names a part of one or several."""
        needs = {
            e.origin("needs"): e.spec.needs
            for e in listed
            if isinstance(e.spec, AssetSpec) and e.spec.needs
        }
        for name, gate in plant.fault_tree.gates.items() if plant.fault_tree else ():
            needs["fault_tree", "gates", name, gate.key_of_inputs] = gate.inputs
        joints: dict[KeyPath, tuple[str, ...]] = {
            ("joint_failures", index, "variables"): joint.variables
            for index, joint in enumerate(plant.joint_failures)
        }
        merged = {mode: name for name in self.spared for mode in self.failures(name)}
        for path, names in (needs | joints).items():
            for index, written in enumerate(names):
                name = "".join(self.each([written])[:1])
                if name in merged:
                    message = f"{merged[name]} has spare units; name it whole, and not its mode"
                elif path in joints and name in self.assemblies:
                    message = f"{written} is an assembly; name one failure of one of its parts"
                elif path in joints and name in self.modes and name not in self.spared:
                    message = f"{written} has failure modes; name one of them, as {written}/MODE"
                else:
                    continue
                yield file.problem((*path, index), "conflict", message)
