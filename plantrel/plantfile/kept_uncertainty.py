"""Keep a file's `uncertainty` true, when a design has copied, moved or removed its entries."""

from collections.abc import Collection, Iterator, Mapping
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


def leading_ids(plant: Plant) -> set[str]:
    """Return the ids that hold a value which others, of another size, follow by ``also``.

    The distribution is that of the first value, so it cannot pass to those if that one goes.
    """
    leading = (v for v in plant.uncertainty if any(use.stated != v.stated for use in v.uses))
    paths = [path_of(document_of(plant), value.name) for value in leading]
    listed = entries(spec_of(plant)) if paths else []
    return {n for e in listed for n in e.ids if any(p[: len(e.path)] == e.path for p in paths)}


def with_uncertainty_kept(plant: Plant, edited: Document, originals: Mapping[str, str]) -> Document:
    """Return an edited document with the plant's `uncertainty`, in which copies share a draw.

    ``originals`` says what each copy was made of.
    """
    before, old, spec = document_of(plant), spec_of(plant), validate(edited).spec
    earlier, listed = {entry.path: entry for entry in entries(old)}, entries(spec)
    tops = [entry for entry in earlier.values() if entry.holder is None]
    parents = {one: top.id for top in tops for one in top.ids if one != top.id} | dict(originals)

    def ancestor(name: str, among: Collection[str]) -> str:
        """Return the name of which this is a copy, or which was written out as this and others."""
        while name not in among:
            ends = (end for end in range(len(name), 0, -1) if name[end : end + 1] in ("", "/"))
            if not (end := next((end for end in ends if name[:end] in parents), 0)):
                break
            name = parents[name[:end]] + name[end:]
        return name

    def heirs(path: KeyPath) -> Iterator[KeyPath]:
        depth = next((n for n in range(len(path), 1, -1) if path[:n] in earlier), None)
        if depth is None and path[0] == "hazards":
            known, subjects = (each.hazards[str(path[1])].fragilities for each in (old, spec))
            names = (name for name in subjects if ancestor(name, known) == path[3])
            yield from ((*path[:3], name, *path[4:]) for name in names)
        elif depth is None:
            yield from [path] if value_at(spec, path) is not None else []
        else:
            ids = {entry.id for entry in earlier.values()}
            for entry in (e for e in listed if ancestor(e.id, ids) == earlier[path[:depth]].id):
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
