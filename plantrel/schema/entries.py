"""The assets, parts and variables of a file, and the names that each of them answers to.

This is the one pass that expands types and assemblies. Nothing after it reads either.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from plantrel.errors import KeyPath
from plantrel.files.document import Document
from plantrel.schema.assets import SECTIONS, AssetSpec, PartSpec
from plantrel.schema.defaults import with_defaults
from plantrel.schema.failure_data import FAILURE_KEYS, ModeSpec, TwoStateSpec, VariableSpec
from plantrel.schema.plant import PlantSpec

MOST_ITEMS, MOST_PARTS_AS_WRITTEN, MOST_LEVELS = 200_000, 20_000, 20


class Layer(NamedTuple):
    """One place from which an entry takes keys."""

    path: KeyPath
    spec: VariableSpec


class OverLimitError(Exception):
    """An entry makes the plant too large or too deep."""

    def __init__(self, entry: "Entry", excess: str) -> None:
        remedy = "lower a `count`, or study the plant in parts"
        super().__init__(f"with {entry.id}, the plant has {excess}, which is the limit; {remedy}")
        self.path = entry.place


@dataclass(frozen=True)
class Entry:
    """An asset, part or variable as it is written, with its type's defaults filled in."""

    name: str
    path: KeyPath
    """Where it would stand, if every type were written out in its place."""
    spec: VariableSpec
    layers: tuple[Layer, ...] = field(repr=False)
    """Where it is written, and then its types. An earlier layer beats a later one."""
    holder: "Entry | None" = field(default=None, repr=False)
    """The assembly of which it is a part."""

    @cached_property
    def id(self) -> str:
        """Its path without numbers, as in train/lean/M."""
        return part_id(self.holder.id, self.name) if self.holder else self.name

    @property
    def place(self) -> KeyPath:
        return self.layers[0].path

    @property
    def top(self) -> "Entry":
        """The asset or variable that it is, or that it is a part of."""
        return self.holder.top if self.holder else self

    @property
    def depth(self) -> int:
        return self.holder.depth + 1 if self.holder else 1

    @cached_property
    def is_variable(self) -> bool:
        """Whether it fails by data of its own."""
        if not isinstance(self.spec, AssetSpec):
            return True
        return self.spec.variable is None and bool(self.spec.model_fields_set & FAILURE_KEYS)

    @property
    def is_assembly(self) -> bool:
        return self.spec.joint is not None

    @property
    def in_series(self) -> int | None:
        """How many copies of a part come one after another."""
        return self.spec.in_series if isinstance(self.spec, PartSpec) else None

    @cached_property
    def copies(self) -> tuple[str, ...]:
        """The names of what it makes in one holder: its own, or K_1, K_2 and so on."""
        number = self.spec.count or self.in_series
        return tuple(f"{self.name}_{n + 1}" for n in range(number)) if number else (self.name,)

    def ids_in(self, holder: str) -> tuple[str, ...]:
        """Return the ids of what it makes in one copy of its holder."""
        return tuple(part_id(holder, copy) for copy in self.copies)

    @property
    def ids(self) -> tuple[str, ...]:
        """The ids of all that it makes."""
        return self.forms[self.id]

    @cached_property
    def forms(self) -> Mapping[str, tuple[str, ...]]:
        """Each way to name it or some of its copies, with their ids."""
        own = {self.name: self.copies} | {copy: (copy,) for copy in self.copies}
        if self.holder is None:
            return own
        return {
            part_id(outer, inner): tuple(part_id(h, copy) for h in holders for copy in copies)
            for outer, holders in self.holder.forms.items()
            for inner, copies in own.items()
        }

    @cached_property
    def size(self) -> int:
        """How many copies it makes, or for a part, how many names. It makes none to find out."""
        number = self.spec.count or self.in_series or 0
        is_nested = self.holder or self.is_assembly
        return (self.holder.size if self.holder else 1) * (number + 1 if is_nested else number or 1)

    @property
    def modes(self) -> Mapping[str, ModeSpec]:
        return self.spec.modes or {}

    @property
    def failures(self) -> Mapping[str, TwoStateSpec]:
        """The data of each way in which it fails, by name."""
        return {part_id(self.id, m): spec for m, spec in self.modes.items()} or {self.id: self.spec}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """All that names it or one of its modes, such as K, K_1, K/seal and K_1/seal."""
        return (*self.forms, *(part_id(form, mode) for form in self.forms for mode in self.modes))

    @property
    def types(self) -> tuple[str, ...]:
        """Its type, that type's own, and so on."""
        return tuple(str(path[1]) for path, _ in self.layers if path[:-1] == ("types",))

    def origin(self, key: str) -> KeyPath:
        """Return where a key's value was written: in the entry, or in a type."""
        giving = (path for path, spec in self.layers if key in spec.model_fields_set)
        return (*next(giving, self.place), key)

    def written(self, document: Document) -> Mapping[str, Any]:
        """Return the keys that stand at its own place."""
        node = document.get(self.place)
        return node if isinstance(node, dict) else {}


def part_id(owner: str, name: str) -> str:
    """Return the id of a part of an assembly, or of a failure mode of anything."""
    return f"{owner}/{name}"


def entries(plant: PlantSpec) -> list[Entry]:
    """Return every asset, then every variable, in the order of the file. Parts follow holders."""
    expansion = _Expansion(plant)
    for path in SECTIONS.values():
        section: Any = plant
        for key in path:
            section = getattr(section, str(key), None)
        expansion.add_section(path, section or {})
    return expansion.entries


def candidate_entries(plant: PlantSpec, *names: str) -> list[Entry]:
    """Return the assets, parts and variables of some candidates."""
    expansion = _Expansion(plant)
    for name in names:
        for key in SECTIONS:
            expansion.add_section(("candidates", name, key), getattr(plant.candidates[name], key))
    return expansion.entries


def every_entry(plant: PlantSpec) -> list[Entry]:
    """Return the plant's own entries, and then those of all its candidates."""
    return [*entries(plant), *candidate_entries(plant, *plant.candidates)]


class _Expansion:
    """Gathers entries, and stops as soon as there are too many. No type may hold itself."""

    def __init__(self, plant: PlantSpec) -> None:
        self._types, self._items, self._parts = plant.types, 0, 0
        self.entries: list[Entry] = []

    def add_section(self, path: KeyPath, section: Mapping[str, VariableSpec]) -> None:
        for name, spec in section.items():
            self._add(name, (*path, name), [Layer((*path, name), spec)], None)

    def _add(self, name: str, path: KeyPath, written: list[Layer], holder: Entry | None) -> None:
        layers = (*written, *self._type_layers(written))
        specs = [layer.spec for layer in layers]
        if not isinstance(own := specs[0], AssetSpec) and any(spec.joint for spec in specs):
            # A variable that is made of parts has no state of its own: it is a part of no asset.
            specs[0] = PartSpec.model_construct(own.model_fields_set, **dict(own))
        entry = Entry(name, path, _merged(specs), layers, holder)
        self._count(entry)
        self.entries.append(entry)
        if joint := entry.spec.joint:
            for part, places in _written_parts(layers, joint).items():
                self._add(part, (*path, joint, part), places, entry)

    def _type_layers(self, written: Sequence[Layer]) -> Iterator[Layer]:
        name = next((spec.type for _, spec in written if spec.type), None)
        while name is not None and name in self._types:
            yield Layer(("types", name), self._types[name])
            name = self._types[name].type

    def _count(self, entry: Entry) -> None:
        self._items += entry.size * max(len(entry.modes), 1)
        self._parts += entry.holder is not None
        if self._items > MOST_ITEMS:
            raise OverLimitError(entry, f"over {MOST_ITEMS:,} items and failure modes")
        if self._parts > MOST_PARTS_AS_WRITTEN:
            raise OverLimitError(entry, f"over {MOST_PARTS_AS_WRITTEN:,} different parts")
        if entry.depth > MOST_LEVELS:
            raise OverLimitError(entry, f"over {MOST_LEVELS} levels of assemblies")


def _merged(specs: Sequence[VariableSpec]) -> VariableSpec:
    """Return the first of some layers, with all that it takes from the later ones."""
    return with_defaults(specs[0], _merged(specs[1:]) if len(specs) > 2 else (*specs, None)[1])


def _written_parts(layers: Sequence[Layer], joint: str) -> dict[str, list[Layer]]:
    """Return where each part is written. As with modes, an entry adds to those of its type."""
    found: dict[str, list[Layer]] = {}
    for path, spec in reversed(layers):
        if spec.joint not in (None, joint):
            found.clear()
        for name, part in (getattr(spec, joint) or {}).items():
            found.setdefault(name, []).insert(0, Layer((*path, joint, name), part))
    return found
