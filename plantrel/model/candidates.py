"""Candidates: parts of a plant file that only `layout` may bring into the plant."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from plantrel.errors import Problem
from plantrel.files.document import REMOVED, Document, KeyPath, PlacedDict
from plantrel.model.assets import FlowNetwork
from plantrel.model.plant import Plant

SECTIONS: dict[str, KeyPath] = {
    "stations": ("stations",),
    "junctions": ("junctions",),
    "edges": ("edges",),
    "units": ("process", "units"),
    "variables": ("variables",),
}


def members(plant: Plant, candidate: str) -> Iterator[tuple[str, str]]:
    """Yield the section and id of everything that a candidate adds."""
    for section in SECTIONS:
        for name in getattr(plant.spec.candidates[candidate], section):
            yield section, name


def with_candidates(plant: Plant, chosen: Iterable[str]) -> Document:
    """Return the plant's document with some candidates built in."""
    document = plant.document
    for candidate in chosen:
        for section in {section for section, _ in members(plant, candidate)}:
            merged = by_id(document, SECTIONS[section])
            added = by_id(document, ("candidates", candidate, section))
            merged.update(added)
            merged.places.update(added.places)
            document = document.with_value(SECTIONS[section], merged)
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


def candidate_clashes(plant: Plant) -> list[Problem]:
    """Return what keeps candidates from being added: ids in use, or sections that do not apply."""
    taken = {*plant.assets, *plant.index}
    problems: list[tuple[KeyPath, str, str]] = []
    is_network = isinstance(plant.system, FlowNetwork)
    for candidate in plant.spec.candidates:
        if candidate in taken:
            message = f"the id {candidate} is already used; rename the candidate"
            problems.append((("candidates", candidate), "duplicate-id", message))
        for section, name in members(plant, candidate):
            path: KeyPath = ("candidates", candidate, section, name)
            if name in taken:
                problems.append(
                    (path, "duplicate-id", f"the id {name} is already used; rename one")
                )
            elif section == "edges" and is_network and plant.spec.edges is None:
                message = "this plant has no `edges`, so everything is connected; remove this edge"
                problems.append((path, "conflict", message))
            taken.add(name)
    return [plant.document.problem(*problem) for problem in problems]
