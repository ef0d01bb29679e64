"""Values that replace those of a plant file, as ``--set`` gives them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from plantrel.errors import KeyPath, Problem
from plantrel.files.document import Document
from plantrel.model.plant import Plant
from plantrel.plantfile.longhand import has_percentages
from plantrel.plantfile.written import document_of, spec_of
from plantrel.schema.entries import every_entry
from plantrel.schema.failure_data import DOWNTIME_KEYS, LIFETIME_KEYS

_RESIZED = "Capacities in % follow this target. To keep them as they were, use --target."


def overridden(document: Document, overrides: Mapping[str, object]) -> Document:
    """Return a document with some values replaced, by dotted key."""
    for dotted, value in overrides.items():
        document = _with_room_for_a_material(_with_room_for_a_mode(document, dotted), dotted)
        document = document.with_value(document.resolve(dotted), value)
    if "target" in overrides and has_percentages(document):
        return replace(document, notes=(*document.notes, _RESIZED))
    return document


def path_of(document: Document, dotted: str) -> KeyPath:
    """Return the keys that a dotted path stands for. It may lead into a mode that is inherited."""
    return _with_room_for_a_mode(document, dotted).resolve(dotted)


def _with_room_for_a_mode(document: Document, dotted: str) -> Document:
    """Let a key such as ``stations.K.modes.trip.mttr`` amend a mode of the asset's type."""
    head, found, rest = dotted.partition(".modes.")
    entry = document.resolve(head) if found else ()
    kind, mode = document.get((*entry, "type")), rest.partition(".")[0]
    inherited = found and isinstance(kind, str) and document.get(("types", kind, "modes", mode))
    if inherited and document.get((*entry, "modes", mode)) is None:
        return document.with_value((*entry, "modes", mode), {})
    return document


def _with_room_for_a_material(document: Document, dotted: str) -> Document:
    """Let a key limit a material that has no entry yet. The schema checks that it exists."""
    rest, section = dotted.removeprefix("process.materials."), ("process", "materials")
    name = rest.rpartition(".")[0]
    is_known = any(document.get((*section, n)) is not None for n in (name, rest))
    if rest != dotted and name and not is_known:
        return document.with_value((*section, name), {})
    return document


def overruled(plant: Plant, keys: Iterable[str]) -> Iterator[Problem]:
    """Warn of an override that some commands will not see, since other data beside it win."""
    for key in keys:
        path = document_of(plant).resolve(key)
        if any(value.name == key and value.has_fixed_ends for value in plant.uncertainty):
            message = f"the draws of {key} keep to their own range, whatever value is stated"
            yield plant.source.problem(("uncertainty", key), "overruled", message, "warning")
        elif _serves_no_mode(plant, path):
            message = f"{key} has no effect, since each mode has its own; set that of a mode"
            yield plant.source.problem(path[:-1], "overruled", message, "warning")
        else:
            yield from _beside_other_data(plant, key, path)


def _serves_no_mode(plant: Plant, path: KeyPath) -> bool:
    """Return whether a path is a repair that stands beside modes, none of which takes it."""
    name, holder = str(path[-1]), path[:-1]
    if name not in DOWNTIME_KEYS or not any(variable.mode_of for variable in plant.positions):
        return False
    listed = every_entry(spec_of(plant))
    users = [entry for entry in listed if holder in (entry.path, ("types", entry.spec.type))]
    return bool(users) and all(
        entry.modes
        and all(getattr(mode, name) != getattr(entry.spec, name) for mode in entry.modes.values())
        for entry in users
    )


def _beside_other_data(plant: Plant, key: str, path: KeyPath) -> Iterator[Problem]:
    for variable in plant.positions:
        mode = ("modes", variable.id.removeprefix(f"{variable.owner}/")) * bool(variable.mode_of)
        if path[:-1] not in ((*variable.path, *mode), ("types", variable.type, *mode)):
            continue
        if variable.is_stated and path[-1] in (*LIFETIME_KEYS, *DOWNTIME_KEYS):
            message = f"{variable.id} has a probability, so {key} affects only analyses over time"
        elif variable.unit_law and path[-1] in ("failure_probability", "reliability"):
            message = f"{variable.id} has rates, so {key} does not affect `availability`"
        else:
            continue
        yield plant.source.problem(variable.path, "overruled", message, "warning")
        return
