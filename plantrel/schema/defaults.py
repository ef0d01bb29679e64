"""Fill in each asset and variable from its type."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from plantrel.errors import KeyPath
from plantrel.schema.assets import SECTIONS, AssetSpec, TypeSpec
from plantrel.schema.failure_data import (
    CHAIN_KEYS,
    FAILURE_KEYS,
    LIFETIME_KEYS,
    PROBABILITY_KEYS,
    REPAIR_KEYS,
    VariableSpec,
)
from plantrel.schema.plant import CandidateSpec, PlantSpec

# What an entry's own key hides in its type, so that a default never overrules or contradicts it.
_HOW_IT_FAILS = {*PROBABILITY_KEYS, *LIFETIME_KEYS, *CHAIN_KEYS, "variable"}
_HIDES: dict[str, set[str]] = {
    **dict.fromkeys([*PROBABILITY_KEYS, *LIFETIME_KEYS], _HOW_IT_FAILS),
    **{name: set(REPAIR_KEYS) for name in REPAIR_KEYS},
    # Format 1 has always read this as an item without repair, whatever its type says.
    "weibull": {*_HOW_IT_FAILS, "mttr", "repair_rate"},
    "transitions": {*REPAIR_KEYS, "delay", "variable"},
    "variable": {*FAILURE_KEYS, "installed"},
}

_Spec = TypeVar("_Spec", bound=VariableSpec)


@dataclass(frozen=True)
class Entry:
    """An asset or variable, with its type's defaults filled in."""

    id: str
    path: KeyPath
    spec: VariableSpec

    @property
    def is_variable(self) -> bool:
        """Whether a random variable goes by this entry's id."""
        if not isinstance(self.spec, AssetSpec):
            return True
        return self.spec.variable is None and bool(self.spec.model_fields_set & FAILURE_KEYS)


def entries(plant: PlantSpec) -> list[Entry]:
    """Return every asset, then every variable, in the order of the file."""
    found = []
    for path in SECTIONS.values():
        section: Any = plant
        for key in path:
            section = getattr(section, str(key), None)
        found += [_entry(plant, path, name, spec) for name, spec in (section or {}).items()]
    return found


def candidate_entries(plant: PlantSpec, name: str) -> Iterator[Entry]:
    """Yield the assets and variables of one candidate."""
    candidate: CandidateSpec = plant.candidates[name]
    for section in SECTIONS:
        for part, spec in getattr(candidate, section).items():
            yield _entry(plant, ("candidates", name, section), part, spec)


def _entry(plant: PlantSpec, section: KeyPath, name: str, spec: VariableSpec) -> Entry:
    return Entry(name, (*section, name), _with_defaults(spec, plant.types.get(spec.type or "")))


def _with_defaults(spec: _Spec, defaults: TypeSpec | None) -> _Spec:
    if defaults is None:
        return spec
    own = spec.model_fields_set
    hidden = own.union(*(_HIDES.get(name, ()) for name in own))
    if not own.isdisjoint([*REPAIR_KEYS, "delay"]) and not defaults.model_fields_set.isdisjoint(
        LIFETIME_KEYS
    ):
        hidden |= {"failure_probability", "reliability"}  # its own repair gives another figure
    inherited = (defaults.model_fields_set - hidden) & type(spec).model_fields.keys()
    return spec.model_copy(update={name: getattr(defaults, name) for name in inherited})
