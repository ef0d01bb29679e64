"""The keys that a column can give: all that the schema has for an asset or a failure mode."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, get_args, get_origin

from plantrel.schema.assets import EdgeSpec, StationSpec
from plantrel.schema.base import Spec
from plantrel.schema.durations import DurationSpec
from plantrel.schema.failure_data import FAILURE_KEYS, ModeSpec
from plantrel.schema.scalars import Counts, Ids, Interval, Probability, Ratio
from plantrel.schema.times import Timed

Kind: TypeAlias = Literal[
    "duration",
    "rate",
    "share",
    "count",
    "flow",
    "volume",
    "number",
    "flag",
    "names",
    "text",
    "yaml",
]
_BY_ALIAS: tuple[tuple[Any, Kind], ...] = (
    (Probability, "share"),
    (Ratio, "share"),
    (Interval, "share"),
    (Counts, "count"),
    (Ids, "names"),
)
_BY_TYPE: dict[Any, Kind] = {
    bool: "flag",
    int: "count",
    float: "number",
    Fraction: "number",
    str: "text",
}


class Key(NamedTuple):
    """Where a column's values go in an entry, and what they are."""

    path: tuple[str, ...]
    kind: Kind
    """``yaml`` is for a list or a mapping, which a cell writes as a plant file does."""


def keys_of(spec: type[Spec], outer: tuple[str, ...] = ()) -> Iterator[Key]:
    """Yield the keys of a mapping, and those of the mappings within it."""
    for name, field in spec.model_fields.items():
        path = (*outer, field.alias or name)
        bare, marks = _unwrapped(field.annotation, field.metadata)
        if isinstance(bare, type) and issubclass(bare, Spec):
            yield Key(path, "duration" if bare is DurationSpec else "yaml")
            yield from keys_of(bare, path)
        else:
            kinds = [mark.kind for mark in marks if isinstance(mark, Timed)]
            aliased = [kind for alias, kind in _BY_ALIAS if get_args(alias)[1] in marks]
            yield Key(path, next(iter([*kinds, *aliased]), _BY_TYPE.get(bare, "yaml")))


def _unwrapped(annotation: Any, marks: list[Any]) -> tuple[Any, list[Any]]:
    """Return a type without ``| None`` and ``Annotated``, and all that it was annotated with."""
    parts = get_args(annotation)
    if get_origin(annotation) is Annotated:
        return _unwrapped(parts[0], [*marks, *parts[1:]])
    return _unwrapped(parts[0], marks) if type(None) in parts else (annotation, marks)


KEYS: dict[str, Key] = {
    "id": Key(("id",), "text"),
    **{"_".join(k.path): k for spec in (StationSpec, EdgeSpec, ModeSpec) for k in keys_of(spec)},
    "in_series": Key(("in_series",), "count"),
    # The schema does not tell flows and volumes from other numbers.
    "capacity": Key(("capacity",), "flow"),
    "storage_volume": Key(("storage", "volume"), "volume"),
    "storage_initial": Key(("storage", "initial"), "volume"),
    # Only tables have these.
    "parent": Key(("parent",), "text"),
    "parallel_group": Key(("parallel_group",), "text"),
    "logic": Key(("logic",), "text"),
    "mode": Key(("mode",), "text"),
    "configuration": Key(("configuration",), "number"),
    "cost": Key(("uses", "cost"), "number"),
    "crew_size": Key(("crew_size",), "count"),
    "stock": Key(("stock",), "count"),
    "lead_time": Key(("lead_time",), "duration"),
}
"""By name, in which ``weibull_shape`` stands for the ``shape`` within ``weibull``."""
del KEYS["modes"]  # each is a row

OF_A_REGISTER = ("parent", "parallel_group", "logic")
"""Keys that are read only where the equipment is nested."""

JOINTS = ("series", "parallel")
NO_STAGES = {"junction": "junctions", "variable": "variables"}
"""Words under Stage that name another section than the stations."""

FREE_TEXT = ("label", "source")

DESCRIBES = {
    "crew_size": "crew",
    "stock": "part",
    "lead_time": "part",
    "initial": "states",
    "common_cause_staggered": "common_cause_alpha",
}
"""Keys that mean nothing without another."""


def of_kind(*kinds: Kind) -> tuple[str, ...]:
    return tuple(name for name, key in KEYS.items() if key.kind in kinds)


def within(outer: Collection[str]) -> tuple[str, ...]:
    """Return some keys of an entry, with all the keys inside them."""
    return tuple(name for name, key in KEYS.items() if key.path[0] in outer)


TIMED = of_kind("duration", "rate")
NUMBERS = of_kind("duration", "rate", "share", "count", "flow", "volume", "number")
FAILURE_DATA = within({*FAILURE_KEYS, "capacity_ratio"})
OF_A_MODE = within({*ModeSpec.model_fields, "crew_size", "stock", "lead_time"} - {"label"})
