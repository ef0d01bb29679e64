"""Keep a file's `uncertainty` true, when a design has copied, moved or removed its entries."""

import re
from collections.abc import Iterator
from dataclasses import replace

from plantrel.errors import KeyPath
from plantrel.files.document import REMOVED, Document
from plantrel.model.plant import Plant
from plantrel.plantfile.overrides import path_of
from plantrel.plantfile.value_paths import value_at
from plantrel.plantfile.written import document_of, spec_of
from plantrel.schema.entries import entries
from plantrel.schema.validate import validate


def without_uncertainty(document: Document) -> Document:
    """Return a document that stays valid while its entries are renamed."""
    return document.with_value(("uncertainty",), REMOVED)


def with_uncertainty_kept(plant: Plant, edited: Document) -> Document:
    """Return an edited document with the plant's `uncertainty`, in which copies share a draw."""
    before, old, spec = document_of(plant), spec_of(plant), validate(edited).spec
    earlier, listed = {entry.path: entry.id for entry in entries(old)}, entries(spec)

    def heirs(path: KeyPath) -> Iterator[KeyPath]:
        depth = next((n for n in (2, 3) if path[:n] in earlier), None)
        if depth is None and path[0] == "hazards":
            subjects = spec.hazards[str(path[1])].fragilities
            known = old.hazards[str(path[1])].fragilities.keys() - {path[3]}
            names = (n for n in subjects if _is_heir(n, str(path[3])) and n not in known)
            yield from ((*path[:3], name, *path[4:]) for name in names)
        elif depth is None:
            yield from [path] * (value_at(spec, path) is not None)
        else:
            name, others = earlier[path[:depth]], {*earlier.values()} - {earlier[path[:depth]]}
            for entry in (e for e in listed if _is_heir(e.id, name) and e.id not in others):
                if value_at(entry.spec, path[depth:]) is not None:
                    yield *entry.path, *path[depth:]

    section = {}
    for name, entry in old.uncertainty.items():
        written = (path_of(before, each) for each in (name, *entry.also))
        if paths := [".".join(map(str, heir)) for path in written for heir in heirs(path)]:
            own = {k: v for k, v in before.get(("uncertainty", name)).items() if k != "also"}
            section[paths[0]] = own | ({"also": paths[1:]} if paths[1:] else {})
    data = edited.with_value(("uncertainty",), section or REMOVED).data
    return replace(edited, data={key: data[key] for key in (*before.data, *data) if key in data})


def _is_heir(name: str, original: str) -> bool:
    """Whether an id is the original's, or one that a `count` or a copy makes of that."""
    return bool(re.fullmatch(rf"{re.escape(original)}(_\d+)*", name))
