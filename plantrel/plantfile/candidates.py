"""Candidates: parts of a plant file that only `layout` may bring into the plant."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from plantrel.errors import KeyPath, Problem
from plantrel.files.document import REMOVED, Document, PlacedDict
from plantrel.schema.assets import SECTIONS, EdgeSpec
from plantrel.schema.entries import Entry, candidate_entries
from plantrel.schema.plant import PlantSpec


def with_candidates(document: Document, chosen: Iterable[str]) -> Document:
    """Return a document in which the parts of some candidates stand in the plant's own sections."""
    for candidate in chosen:
        for section, path in SECTIONS.items():
            if added := by_id(document, ("candidates", candidate, section)):
                merged = by_id(document, path)
                merged.update(added)
                merged.places.update(added.places)
                document = document.with_value(path, merged)
        document = document.with_value(("candidates", candidate), REMOVED)
    return replace(document, problems=())


def by_id(document: Document, path: KeyPath) -> PlacedDict:
    """Return a copy of a section as a mapping, even if it is a list of ids or left empty."""
    written, entries = document.get(path), PlacedDict()
    for name in written if isinstance(written, dict | list) else ():
        entry = written[name] if isinstance(written, dict) else None
        entries[str(name)] = entry if isinstance(entry, dict) else {}
        place = document.locate((*path, name), key=True)
        entries.places[str(name)] = place, place
    return entries


def candidate_clashes(
    document: Document, plant: PlantSpec, listed: Sequence[Entry]
) -> list[Problem]:
    """Return what keeps candidates from being added: ids in use, or sections that do not apply."""
    taken = {*(name for entry in listed for name in entry.names), *plant.common_causes}
    problems: list[tuple[KeyPath, str, str]] = []
    all_connected = plant.process is None and plant.edges is None
    for candidate in plant.candidates:
        if candidate in taken:
            message = f"the id {candidate} is already used; rename the candidate"
            problems.append((("candidates", candidate), "duplicate-id", message))
        for entry in candidate_entries(plant, candidate):
            if clashes := [name for name in entry.names if name in taken]:
                message = f"the id {clashes[0]} is already used; rename one"
                problems.append((entry.path, "duplicate-id", message))
            elif isinstance(entry.spec, EdgeSpec) and all_connected:
                message = "this plant has no `edges`, so everything is connected; remove this edge"
                problems.append((entry.path, "conflict", message))
            taken.update(entry.names)
    return [document.problem(*problem) for problem in problems]
