"""Values that replace those of a plant file, as ``--set`` gives them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from plantrel.errors import KeyPath, PlantrelError, Problem, suggestion
from plantrel.files.document import Document
from plantrel.model.plant import Plant
from plantrel.plantfile.across_files import as_override, inherited
from plantrel.plantfile.includes import with_includes
from plantrel.plantfile.longhand import has_percentages
from plantrel.plantfile.written import document_of, spec_of
from plantrel.quantities import composed
from plantrel.schema.assembly_rules import expanded
from plantrel.schema.defaults import HIDDEN_BY_WEIBULL
from plantrel.schema.entries import Entry, every_entry
from plantrel.schema.failure_data import DOWNTIME_KEYS, LIFETIME_KEYS
from plantrel.schema.validate import validate

_RESIZED = "Capacities in % follow this target. To keep them as they were, use --target."


def overridden(document: Document, overrides: Mapping[str, object]) -> Document:
    """Return a document with some values replaced, by dotted key."""
    for dotted, value in overrides.items():
        document, path = _with_room(document, dotted)
        document = document.with_value(path, value if document.is_own(path) else as_override(value))
    if "target" in overrides and has_percentages(document):
        return replace(document, notes=(*document.notes, _RESIZED))
    return document


def path_of(document: Document, dotted: str, listed: Sequence[Entry] = ()) -> KeyPath:
    """Return the keys that a dotted path stands for. It may lead into what is inherited.

    Giving the document's entries, as ``listed``, saves expanding it again.
    """
    return _with_room(document, dotted, listed)[1]


def _with_room(
    document: Document, dotted: str, listed: Sequence[Entry] = ()
) -> tuple[Document, KeyPath]:
    """Return the keys of a dotted path, and a document that has a mapping for the last of them."""
    document = _with_room_for_a_material(with_includes(document), dotted)
    is_nested = any(mark in dotted for mark in ("/", ".series.", ".parallel.", ".modes."))
    if is_nested and (found := _entry_at(listed or _entries(document), composed(dotted))):
        entry, rest = found
        for end in range(2, len(entry.path) + 1):
            document = _as_mapping(document, entry.path[:end])
        modes = (("modes", m) for m in entry.modes if rest.startswith(f"modes.{m}."))
        if document.get(holder := (*entry.path, *next(modes, ()))) is None:
            document = document.with_value(holder, {})
        for key in ("standby", "common_cause", "weibull"):  # these are inherited whole
            if rest.startswith(f"{key}.") and document.get((*entry.path, key)) is None:
                document = _with_own(document, entry, key)
        dotted = ".".join(map(str, (*entry.path, rest)))
    if dotted.startswith("crews."):
        document, dotted = _with_room_in_a_crew(document, dotted)
    if dotted.startswith("types."):
        document = _with_room_in_a_type(document, dotted)
    return document, document.resolve(dotted)


def _with_own(document: Document, entry: Entry, key: str) -> Document:
    """Write what an entry inherits into it, with the repair that this would otherwise hide."""
    hidden = HIDDEN_BY_WEIBULL & entry.spec.model_fields_set if key == "weibull" else ()
    for each in key, *hidden:
        document = document.with_value((*entry.path, each), inherited(document, entry, each))
    return document


def _entries(document: Document) -> Sequence[Entry]:
    return expanded(document, validate(document).spec)


def _entry_at(listed: Sequence[Entry], dotted: str) -> tuple[Entry, str] | None:
    """Return the innermost entry that a path leads into, and the keys within that.

    A part goes by its keys, or by its id with or without its section: ``train/lean/M.mttr``. Its
    modes and its common cause go by the ids that results give them too.
    """
    found = None
    for entry in listed:
        section = ".".join(map(str, entry.path[: len(entry.path) - 2 * entry.depth + 1]))
        starts = {".".join(map(str, entry.path)): entry.id}
        for form in entry.forms if entry.holder or "/" in dotted else ():
            starts |= {f"{section}.{form}": form, form: form}
        inside = {".": "", "/common_cause.": "common_cause."}
        inside |= {f"/{mode}.": f"modes.{mode}." for mode in entry.modes}
        for (start, form), (step, keys) in product(starts.items(), inside.items()):
            if dotted.startswith(start + step):
                found = entry, keys + dotted.removeprefix(start + step), form
    if not found and "/" in (name := dotted.partition(".")[0]):
        remedy = suggestion(name, (entry.id for entry in listed))
        raise PlantrelError(f"cannot set {dotted}: nothing is called {name}; {remedy}")
    if found and found[0].forms[found[2]] != found[0].ids:
        message = f"the copies of {found[0].id} are alike; name them all, without the numbers"
        raise PlantrelError(f"cannot set {dotted}: {message}")
    return found and found[:2]


def _with_room_in_a_type(document: Document, dotted: str) -> Document:
    """Let a path lead into a part of a type that is written as a bare name."""
    steps = dotted.split(".")
    for end in range(4, len(steps), 2):
        if steps[end - 2] in ("series", "parallel"):
            document = _as_mapping(document, (*steps[:end],))
    return document


def _with_room_in_a_crew(document: Document, dotted: str) -> tuple[Document, str]:
    """Let a path lead into a crew that is a plain number. Its name alone stands for its size."""
    rest = dotted.removeprefix("crews.")
    if isinstance(document.get(("crews", rest)), dict):
        return document, f"{dotted}.size"
    name = rest.partition(".")[0]
    size = document.get(("crews", name))
    if name != rest and size is not None and not isinstance(size, dict):
        document = document.with_value(("crews", name), {"size": size})
    return document, dotted


def _as_mapping(document: Document, path: KeyPath) -> Document:
    """Write out a part that is a bare name, which stands for its type."""
    if isinstance(kind := document.get(path), str):
        return document.with_value(path, {"type": kind} if kind else {})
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
        path = path_of(document_of(plant), key)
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
    users = [entry for entry in listed if holder in (layer.path for layer in entry.layers)]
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
