"""Change single assets and parts in a plant's data, and leave their types as they are.

An entry's own `series` or `parallel` is merged by name over that of its type. So a change stands in
the entry itself, within just enough of the assemblies that hold it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeAlias

from plantrel.errors import KeyPath
from plantrel.files.document import Document
from plantrel.model.plant import Plant
from plantrel.model.structure.equipment import Bank
from plantrel.plantfile.longhand import texts, with_key
from plantrel.plantfile.written import spec_of
from plantrel.schema.entries import entries

Changes: TypeAlias = Mapping[KeyPath, object]
"""New values by their keys, as if every counted asset or variable were written out."""


def placed(
    plant: Plant, changes: Changes, written_out: Collection[KeyPath]
) -> tuple[Changes, set[KeyPath]]:
    """Return where to make some changes, and the entries whose copies they tell apart.

    An entry keeps its `count` if all its copies change alike, unless it is ``written_out`` anyway.
    """
    by_asset = defaultdict[KeyPath, dict[KeyPath, object]](dict)
    for path, value in changes.items():
        depth = 3 if path[0] == "process" else 2
        by_asset[path[:depth]][path[depth:]] = value
    unequal = set[KeyPath]()
    for entry in entries(spec_of(plant)) if plant.groups and changes else ():
        if entry.holder is None and entry.spec.count:
            paths = [(*entry.path[:-1], name) for name in entry.ids]
            first, *others = (by_asset.get(path) for path in paths)
            if entry.path in written_out or any(other != first for other in others):
                unequal.update([entry.path] if first or any(others) else [])
            elif first:
                for path in paths:
                    del by_asset[path]
                by_asset[entry.path] = first
    return {(*a, *key): x for a, own in by_asset.items() for key, x in own.items()}, unequal


def with_changes(document: Document, changes: Changes) -> Document:
    for path, value in changes.items():
        document = with_key(document, path, value)
    return document


def with_new_members(
    document: Document, plant: Plant, bank: Bank, more: int
) -> tuple[Document, dict[str, str]]:
    """Name the new copies of a bank wherever its first copies are named by number.

    Also return the name from which each new fragility was taken.
    """
    spec, originals = spec_of(plant), dict[str, str]()
    numbered = bank.rows if bank.is_counted else ()

    def heirs(name: str) -> Iterator[str]:
        steps = name.split("/")
        for row in numbered:
            depth, stem = row[0].count("/") + 1, row[0].removesuffix("_1")
            named = "/".join(steps[:depth])
            if named.endswith(row[0].rpartition("/")[2]) and row[0] in plant.groups.get(
                named, [named]
            ):
                numbers = range(len(row) + 1, len(row) + 1 + more)
                yield from ("/".join([f"{stem}_{n}", *steps[depth:]]) for n in numbers)

    lists = ("common_causes", "members"), ("standby", "members"), ("maintenance", "assets")
    for path in ((section, n, key) for section, key in lists for n in getattr(spec, section)):
        names = [*texts(document.get(path))]
        if new := [heir for name in names for heir in heirs(name)]:
            document = document.with_value(path, [*dict.fromkeys(names + new)])
    for path in (("hazards", name, "fragilities") for name in spec.hazards):
        given: Mapping[str, Any] = document.get(path) or {}
        if inherited := {heir: name for name in given for heir in heirs(name)}:
            new_ones = {heir: given[name] for heir, name in inherited.items()}
            document = document.with_value(path, {**given, **new_ones})
            originals |= inherited
    return document, originals
