"""The assets and variables of a file, and the names that each of them answers to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from plantrel.errors import KeyPath
from plantrel.files.document import Document
from plantrel.schema.assets import SECTIONS, AssetSpec
from plantrel.schema.defaults import with_defaults
from plantrel.schema.failure_data import FAILURE_KEYS, ModeSpec, TwoStateSpec, VariableSpec
from plantrel.schema.plant import CandidateSpec, PlantSpec

MOST_ITEMS = 200_000


@dataclass(frozen=True)
class Entry:
    """An asset or variable as it is written, with its type's defaults filled in."""

    id: str
    path: KeyPath
    spec: VariableSpec

    @cached_property
    def is_variable(self) -> bool:
        """Whether it fails by data of its own."""
        if not isinstance(self.spec, AssetSpec):
            return True
        return self.spec.variable is None and bool(self.spec.model_fields_set & FAILURE_KEYS)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The ids of what it makes: its own, or with a ``count`` K_1, K_2 and so on."""
        if self.spec.count is None:
            return (self.id,)
        return tuple(f"{self.id}_{number + 1}" for number in range(self.spec.count))

    @property
    def modes(self) -> Mapping[str, ModeSpec]:
        return self.spec.modes or {}

    @property
    def failures(self) -> Mapping[str, TwoStateSpec]:
        """The data of each way in which it fails, by name."""
        return {mode_id(self.id, m): spec for m, spec in self.modes.items()} or {self.id: self.spec}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """All that names it or a part of it, such as K, K_1, K/seal and K_1/seal."""
        wholes = (self.id,) if self.spec.count is None else (self.id, *self.ids)
        return (*wholes, *(mode_id(whole, mode) for whole in wholes for mode in self.modes))

    def origin(self, document: Document, key: str) -> KeyPath:
        """Return where a key's value was written: in the entry, or in its type."""
        written = document.get(self.path)
        if self.spec.type and isinstance(written, dict) and key not in written:
            return ("types", self.spec.type, key)
        return (*self.path, key)


def mode_id(owner: str, mode: str) -> str:
    """Return the name of a failure mode of an asset or variable."""
    return f"{owner}/{mode}"


def entries(plant: PlantSpec) -> list[Entry]:
    """Return every asset, then every variable, in the order of the file."""
    found = []
    for path in SECTIONS.values():
        section: Any = plant
        for key in path:
            section = getattr(section, str(key), None)
        found += [_entry(plant, path, name, spec) for name, spec in (section or {}).items()]
    return found


def check_size(document: Document, listed: Sequence[Entry]) -> None:
    """Refuse a plant that is too large, before its copies are made."""
    size = 0
    for entry in listed:
        size += (entry.spec.count or 1) * max(len(entry.modes), 1)
        if size > MOST_ITEMS:
            message = (
                f"with {entry.id}, the plant has over {MOST_ITEMS:,} items and failure modes, "
                "which is the limit; lower a `count`, or study the plant in parts"
            )
            raise document.error(entry.path, "limit", message)


def candidate_entries(plant: PlantSpec, *names: str) -> Iterator[Entry]:
    """Yield the assets and variables of some candidates."""
    for name in names:
        candidate: CandidateSpec = plant.candidates[name]
        for section in SECTIONS:
            for part, spec in getattr(candidate, section).items():
                yield _entry(plant, ("candidates", name, section), part, spec)


def every_entry(plant: PlantSpec) -> list[Entry]:
    """Return the plant's own entries, and then those of all its candidates."""
    return [*entries(plant), *candidate_entries(plant, *plant.candidates)]


def _entry(plant: PlantSpec, section: KeyPath, name: str, spec: VariableSpec) -> Entry:
    return Entry(name, (*section, name), with_defaults(spec, plant.types.get(spec.type or "")))
