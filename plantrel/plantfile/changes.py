"""What differs between two plant files, section by section."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from plantrel.model.plant import Plant
from plantrel.plantfile.written import spec_of
from plantrel.schema.assets import SECTIONS, AssetSpec
from plantrel.schema.base import Spec
from plantrel.schema.entries import entries
from plantrel.schema.plant import PlantSpec

_BY_NAME = (
    "maintenance",
    "spare_parts",
    "standby",
    "hazards",
    "scenarios",
    "parameters",
    "candidates",
    "uncertainty",
)
_LISTED_APART = {
    "format",
    "editor_schema",
    "include",
    "target",
    "demand",
    "fault_tree",
    "types",
    "process",
    *SECTIONS,
    *_BY_NAME,
} - {"units"}
_ORDERED_LISTS = (
    "stages",
    "choices",
    "installed",
    "curve",
    "fragilities",
    "uniform",
    "triangular",
    "assets",
    "alpha",
    "mgl",
)


@dataclass(frozen=True)
class Change:
    """An entry that was added, removed or changed, with its type's defaults counted in."""

    change: Literal["added", "removed", "changed"]
    section: str
    id: str
    keys: tuple[str, ...] = ()


def changes(before: Plant, after: Plant) -> Iterator[Change]:
    """Yield every difference, but for the order of lists in which order means nothing."""
    if before.target != after.target:
        yield Change("changed", "plant", "target")
    if before.demand != after.demand:
        yield Change("changed", "plant", "demand")
    old, new = (_comparable_entries(spec_of(plant)) for plant in (before, after))
    for place in old | new:
        if place not in old or place not in new:
            yield Change("added" if place in new else "removed", *place)
        elif old[place] != new[place]:
            yield Change("changed", *place, _differing_keys(old[place], new[place]))


def _comparable_entries(plant: PlantSpec) -> dict[tuple[str, str], Any]:
    """Return everything in a file by its section and id, in a form to compare."""
    found: dict[tuple[str, str], Any] = {
        ("plant", key): _comparable(value, key) for key, value in plant if key not in _LISTED_APART
    }
    for key in ("raw", "products"):
        found["process", key] = set(getattr(plant.process, key, ()))
    found["fault_tree", "top"] = plant.fault_tree.top if plant.fault_tree else None
    listed = entries(plant)
    in_use = {
        kind for entry in listed for kind in entry.types
    }  # their changes show on their assets
    sections: dict[str, Mapping[str, Spec]] = {
        "types": {name: spec for name, spec in plant.types.items() if name not in in_use},
        "gates": plant.fault_tree.gates if plant.fault_tree else {},
        "materials": plant.process.materials if plant.process else {},
        **{section: getattr(plant, section) for section in _BY_NAME},
    }
    for entry in listed:
        flow = (
            {"capacity": entry.spec.flow(plant.target)}
            if isinstance(entry.spec, AssetSpec) and not plant.process
            else {}
        )
        section = str(entry.path[-2 * entry.depth])
        parts = {joint: joint == entry.spec.joint for joint in ("series", "parallel")}
        own = entry.spec.model_copy(update=parts)  # each part is an entry of its own
        found[section, entry.id] = _comparable(own) | flow
    for section, specs in sections.items():
        found |= {(section, name): _comparable(spec) for name, spec in specs.items()}
    for name, group in plant.standby.items():  # unlike a common cause's, these start in order
        found["standby", name]["members"] = group.members
    return found


def _comparable(value: Any, key: str = "") -> Any:
    if isinstance(value, Spec):
        fields = type(value).model_fields
        return {fields[name].alias or name: _comparable(item, name) for name, item in value}
    if isinstance(value, dict):
        return {name: _comparable(item, key) for name, item in value.items()}
    if isinstance(value, tuple):
        items = [_comparable(item, key) for item in value]
        return items if key in _ORDERED_LISTS else sorted(items, key=repr)
    return value


def _differing_keys(old: Any, new: Any) -> tuple[str, ...]:
    if not isinstance(old, dict) or not isinstance(new, dict):
        return ()
    return tuple(key for key in old | new if old.get(key) != new.get(key))
