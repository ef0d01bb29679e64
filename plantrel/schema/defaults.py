"""Fill in each asset and variable from its type."""

from dataclasses import dataclass
from typing import TypeVar

from plantrel.files.document import KeyPath
from plantrel.schema.entries import AssetSpec, TypeSpec, VariableSpec
from plantrel.schema.plant import PlantSpec

PROBABILITY_KEYS = ("failure_probability", "reliability", "states", "choices")
LIFETIME_KEYS = ("failure_rate", "mttf", "weibull")
REPAIR_KEYS = ("repair_rate", "mttr")
FAILURE_KEYS = frozenset((*PROBABILITY_KEYS, *LIFETIME_KEYS, *REPAIR_KEYS, "transitions"))

# What an entry's own key hides in its type, so that a default never overrules or contradicts it.
_HIDES: dict[str, set[str]] = {
    **{name: {*PROBABILITY_KEYS, "transitions", "variable"} for name in PROBABILITY_KEYS},
    **{n: {*PROBABILITY_KEYS, *LIFETIME_KEYS, "transitions", "variable"} for n in LIFETIME_KEYS},
    **{name: set(REPAIR_KEYS) for name in REPAIR_KEYS},
    "transitions": {*REPAIR_KEYS, "variable"},
    "variable": set(FAILURE_KEYS),
}
_HIDES["states"] |= set(LIFETIME_KEYS)
_HIDES["weibull"] |= set(REPAIR_KEYS)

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
    sections: dict[KeyPath, dict[str, VariableSpec]] = {
        ("stations",): {**plant.stations},
        ("junctions",): {**plant.junctions},
        ("edges",): {**(plant.edges or {})},
        ("process", "units"): {**plant.process.units} if plant.process else {},
        ("variables",): {**plant.variables},
    }
    return [
        Entry(name, (*path, name), _with_defaults(spec, plant.types.get(spec.type or "")))
        for path, section in sections.items()
        for name, spec in section.items()
    ]


def _with_defaults(spec: _Spec, defaults: TypeSpec | None) -> _Spec:
    if defaults is None:
        return spec
    own = spec.model_fields_set
    hidden = own.union(*(_HIDES.get(name, ()) for name in own))
    inherited = (defaults.model_fields_set - hidden) & type(spec).model_fields.keys()
    return spec.model_copy(update={name: getattr(defaults, name) for name in inherited})
