"""Fill in an asset or variable from its type, and a failure mode from its asset."""

from collections.abc import Mapping, Sequence, Set
from functools import reduce
from typing import TypeVar

from plantrel.schema.failure_data import (
    CHAIN_KEYS,
    DOWNTIME_KEYS,
    FAILURE_KEYS,
    LIFETIME_KEYS,
    PROBABILITY_KEYS,
    REPAIR_KEYS,
    TEST_KEYS,
    UPKEEP_KEYS,
    ModeSpec,
    TwoStateSpec,
    VariableSpec,
)

# What an entry's own key hides in its type, so that a default never overrules or contradicts it.
_HOW_IT_FAILS = {*PROBABILITY_KEYS, *LIFETIME_KEYS, *CHAIN_KEYS, "modes", "variable"}
_HIDES: Mapping[str, Set[str]] = {
    **dict.fromkeys([*PROBABILITY_KEYS, *LIFETIME_KEYS, "modes"], _HOW_IT_FAILS),
    **{name: set(REPAIR_KEYS) for name in REPAIR_KEYS},
    "transitions": {*DOWNTIME_KEYS, "modes", "variable"},
    "variable": {*FAILURE_KEYS, "installed"},
    **{key: {"series", "parallel"} for key in ("series", "parallel")},
    **{key: {"count", "in_series"} for key in ("count", "in_series")},
}
# Format 1 has always read an entry's own `weibull` as an item without either of these.
HIDDEN_BY_WEIBULL = frozenset(("mttr", "repair_rate"))

_OF_EVERY_MODE = DOWNTIME_KEYS | UPKEEP_KEYS

_Spec = TypeVar("_Spec", bound=TwoStateSpec)
_Entry = TypeVar("_Entry", bound=VariableSpec)


def with_defaults(spec: _Entry, defaults: VariableSpec | None) -> _Entry:
    """Return an entry with all that it takes from its type, and its modes complete."""
    filled = spec
    if defaults is not None:
        filled = _over(spec, defaults, HIDDEN_BY_WEIBULL if spec.weibull else frozenset())
    if filled.modes is None:
        return filled
    layers: list[VariableSpec] = [spec] if defaults is None else [defaults, spec]
    names = dict.fromkeys(name for layer in layers for name in layer.modes or ())
    return filled.model_copy(update={"modes": {name: _mode(name, layers) for name in names}})


def _mode(name: str, layers: Sequence[VariableSpec]) -> ModeSpec:
    """Stack up what the type and then the entry say: each of all its modes, and of this one."""
    sayings = []
    for layer in layers:
        shared = {key: getattr(layer, key) for key in layer.model_fields_set & _OF_EVERY_MODE}
        sayings += [ModeSpec.model_construct(**shared), (layer.modes or {}).get(name)]
    return reduce(lambda weaker, stronger: _over(stronger, weaker), filter(None, sayings))


def _over(spec: _Spec, defaults: TwoStateSpec, also_hidden: Set[str] = frozenset()) -> _Spec:
    own, given = spec.model_fields_set, defaults.model_fields_set
    hidden = own.union(also_hidden, *(_HIDES.get(name, ()) for name in own))
    if own.isdisjoint(LIFETIME_KEYS) and hidden.issuperset(LIFETIME_KEYS):
        hidden |= TEST_KEYS  # only what has a lifetime is tested
    if not own.isdisjoint(DOWNTIME_KEYS | TEST_KEYS) and not given.isdisjoint(LIFETIME_KEYS):
        hidden |= {"failure_probability", "reliability"}  # its own repair gives another figure
    inherited = (given - hidden) & type(spec).model_fields.keys()
    return spec.model_copy(update={name: getattr(defaults, name) for name in inherited})
