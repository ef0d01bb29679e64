"""The rules for types and assemblies."""

from collections.abc import Iterator, Sequence

from plantrel.errors import KeyPath, listing
from plantrel.files.document import Document
from plantrel.model.structure.graphs import strong_components
from plantrel.schema.assets import AssetSpec
from plantrel.schema.entries import Entry, OverLimitError, candidate_entries, entries
from plantrel.schema.failure_data import VariableSpec
from plantrel.schema.findings import Findings
from plantrel.schema.plant import PlantSpec
from plantrel.schema.scalars import Percentage


def expanded(document: Document, plant: PlantSpec) -> list[Entry]:
    """Return the entries of a plant that is yet to be checked, or say why they cannot be made."""
    _refuse_circular_types(document, plant)
    try:
        candidate_entries(plant, *plant.candidates)
        return entries(plant)
    except OverLimitError as error:
        raise document.error(error.path, "limit", str(error)) from error


def _refuse_circular_types(document: Document, plant: PlantSpec) -> None:
    """Raise an error for a type that holds itself, which could never be expanded."""
    uses = {
        name: {kind: path for path, kind in _types_in(("types", name), spec) if kind in plant.types}
        for name, spec in plant.types.items()
    }
    if circle := _a_circle({name: list(kinds) for name, kinds in uses.items()}):
        first, others = circle[0], circle[1:]
        way = f", through {listing(others)}" if others else ""
        place = next(path for kind, path in uses[first].items() if kind in circle)
        message = f"the type {first} holds itself{way}; give this another type"
        raise document.error(place, "conflict", message)


def written_parts(path: KeyPath, spec: VariableSpec) -> Iterator[tuple[KeyPath, VariableSpec]]:
    """Yield an entry, and all the parts that are written within it."""
    yield path, spec
    for joint in ("series", "parallel"):
        for name, part in (getattr(spec, joint) or {}).items():
            yield from written_parts((*path, joint, name), part)


def _types_in(path: KeyPath, spec: VariableSpec) -> Iterator[tuple[KeyPath, str]]:
    return (((*place, "type"), s.type) for place, s in written_parts(path, spec) if s.type)


def _a_circle(onward: dict[str, list[str]]) -> list[str]:
    """Return some names that lead back to themselves, in the order of the file, if any do."""
    for members in map(set, strong_components(onward)):
        if len(members) > 1 or any(name in onward[name] for name in members):
            return [name for name in onward if name in members]
    return []


def check_assemblies(found: Findings, plant: PlantSpec, listed: Sequence[Entry]) -> None:
    """Check what each assembly holds, and that none needs itself."""
    for entry in listed:
        if found.is_whole(entry):
            for key, message in _faults(plant, entry):
                found.add(entry.origin(key), "conflict", message)
    assemblies = {name: e.id for e in listed if e.is_assembly for name in e.forms}
    if not assemblies:
        return
    onward = {e.id: [assemblies[n] for n in e.spec.needs if n in assemblies] for e in listed}
    for entry in listed:
        if entry.holder:
            onward[entry.holder.id].append(entry.id)
    if circle := _a_circle(onward):
        needy = next(
            e
            for e in listed
            if e.id in circle and set(map(assemblies.get, e.spec.needs)) & {*circle}
        )
        message = f"{needy.id} needs an assembly that depends on it in turn; remove one of the two"
        found.add(needy.origin("needs"), "conflict", message)


def _faults(plant: PlantSpec, entry: Entry) -> Iterator[tuple[str, str]]:
    spec, name = entry.spec, entry.id
    if spec.joint and plant.fault_tree:
        yield spec.joint, f"a fault tree has no assemblies; write {name} as a gate"
    if spec.joint and not getattr(spec, spec.joint):
        yield spec.joint, f"{name} has no parts; list some, or remove `{spec.joint}`"
    if spec.joint and not entry.is_variable and spec.installed:
        yield "installed", f"{name} is an assembly; give it a `count` in place of `installed`"
    if not isinstance(spec, AssetSpec) and entry.layers[0].spec.needs:
        yield "needs", f"only an asset or an assembly has `needs`; put {name} in a `series`"
    if entry.holder is None and any(getattr(s, "in_series", None) for _, s in entry.layers):
        yield "in_series", f"only a part has `in_series`; write {name} as a part of a `series`"
    capacity = getattr(spec, "capacity", None)
    if entry.holder and capacity is not None and not isinstance(capacity, Percentage):
        message = f"{name} is a part, so its capacity is a share of what holds it; write it as 50%"
        yield "capacity", message
    if spec.standby and not spec.count and spec.parallel is None:
        yield "standby", f"{name} has nothing to stand by; give it a `count`, or a `parallel`"
    if spec.common_cause and not (spec.count or entry.in_series or spec.installed):
        yield "common_cause", f"{name} has no copies to fail together; give it a `count`"
