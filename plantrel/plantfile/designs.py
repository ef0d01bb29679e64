"""The file of an improved plant: the user's own text, with the design's changes made in it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from plantrel.errors import KeyPath
from plantrel.files.document import Document
from plantrel.files.yaml_editor import edited_yaml
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork
from plantrel.model.structure.equipment import Equipment, freed_with, pieces_of_equipment
from plantrel.plantfile.banks import banks_of
from plantrel.plantfile.candidates import with_candidates
from plantrel.plantfile.copies import Copier
from plantrel.plantfile.edits import Draft
from plantrel.plantfile.inner_changes import Changes, placed, with_changes, with_new_members
from plantrel.plantfile.kept_demand import retargeted
from plantrel.plantfile.kept_includes import without_included
from plantrel.plantfile.kept_uncertainty import (
    leading_ids,
    with_uncertainty_kept,
    without_uncertainty,
)
from plantrel.plantfile.load import build_plant
from plantrel.plantfile.longhand import texts, without_counts
from plantrel.plantfile.removals import Remover
from plantrel.plantfile.written import document_of, spec_of
from plantrel.quantities import decimal, parse_quantity
from plantrel.schema.entries import Entry, entries, part_id
from plantrel.schema.scalars import ANY


def file_with_units(
    plant: Plant, installed: Mapping[str, Sequence[int]], copied: Sequence[Equipment] = ()
) -> str:
    """Return the plant's file, with other numbers of units, and with some assemblies copied."""
    return _file(plant, "redundancy", _stocks(plant, installed), (), copied, ())


def file_with_layout(
    plant: Plant, built: Sequence[str], copied: Sequence[Equipment], removed: Sequence[Equipment]
) -> str:
    """Return the plant's file, with some candidates built and some equipment copied or removed."""
    if plant.tree:  # an event has no capacity, so its copy is one more unit
        copies = Counter(piece.id for piece in copied)
        units = {n: [(1 + k) * x for x in plant.equipment[n].installed] for n, k in copies.items()}
        return _file(plant, "layout", _stocks(plant, units), (), (), ())
    return _file(plant, "layout", {}, built, copied, removed)


def _stocks(plant: Plant, installed: Mapping[str, Sequence[int]]) -> Changes:
    paths = {name: bank.path for bank in banks_of(plant) for name in bank.members}
    changes: dict[KeyPath, object] = {}
    for name, counts in installed.items():
        position = plant.equipment[name]
        path = paths.get(name, (*position.path[:-1], name))
        changes[*path, "installed"] = list(counts) if position.has_choices else counts[0]
    return changes


def _file(
    plant: Plant,
    command: str,
    changes: Changes,
    built: Sequence[str],
    copied: Sequence[Equipment],
    removed: Sequence[Equipment],
) -> str:
    """Copy and remove whole assets first, so that a copy has none of the other changes."""
    grown = Counter(piece.bank for piece in copied if piece.bank)
    changes = {**changes, **{(*b.path, "count"): len(b.rows[0]) + n for b, n in grown.items()}}
    copied = [piece for piece in copied if not piece.bank]
    touched = {path for piece in (*copied, *removed) for path in piece.paths}
    changes, unequal = placed(plant, changes, touched)
    document = without_uncertainty(document_of(plant))
    counts = {p: n for p, n in _new_counts(plant, copied, removed).items() if p not in unequal}
    for path, count in counts.items():
        document = document.with_value((*path, "count"), count)
    copied, removed = ([p for p in each if p.path not in counts] for each in (copied, removed))
    touched = {path for piece in (*copied, *removed) for path in piece.paths}
    touched |= {variable.path for piece in removed for variable in freed_with(plant, piece)}
    document = with_candidates(document, built)
    if plant.groups:
        document = without_counts(document, touched | unequal, [piece.id for piece in removed])
    originals: Mapping[str, str] = {}
    if built or copied or removed:
        document, originals = _with_whole_assets(plant, document, built, copied, removed)
    document = with_changes(document, changes)
    for bank, more in grown.items():
        document, named = with_new_members(document, plant, bank, more)
        originals = {**originals, **named}
    return _text(plant, document, command, originals)


def _with_whole_assets(
    plant: Plant,
    document: Document,
    built: Sequence[str],
    copied: Sequence[Equipment],
    removed: Sequence[Equipment],
) -> tuple[Document, Mapping[str, str]]:
    """Return the document with entries added and removed, and what each copy was made of."""
    rebuilt = build_plant(document) if built or plant.groups or plant.uncertainty else plant
    draft, pieces = Draft(rebuilt), {piece.id: piece for piece in (*copied, *removed)}
    if plant.groups:  # their entries may have moved
        pieces |= {piece.id: piece for piece in pieces_of_equipment(rebuilt)}
    for name in built:
        draft.charge(plant.candidates[name].uses)
    copier = Copier(draft, _struck_as_one(plant))
    for piece in copied:
        copier.copy(pieces[piece.id])
    Remover(draft, leading_ids(plant)).remove([pieces[piece.id] for piece in removed])
    return _with_the_same_outlets(plant, draft.document), copier.originals


def _with_the_same_outlets(plant: Plant, document: Document) -> Document:
    """State each `surplus` whose default has changed, as its material gained or lost a user."""
    if not isinstance(plant.system, Balance):
        return document
    after = build_plant(document).system
    assert isinstance(after, Balance)
    made = {*after.raw, *(material for unit in after.units for material in unit.outputs)}
    for old in (material for material in plant.system.materials if material.name in made):
        if after.material(old.name).surplus != old.surplus:
            outlet = ANY if old.surplus is None else decimal(old.surplus)
            document = document.with_value(("process", "materials", old.name, "surplus"), outlet)
    return document


def _struck_as_one(plant: Plant) -> dict[str, set[str]]:
    scenarios = spec_of(plant).scenarios if plant.groups else {}
    return {
        name: {one for each in scenario.fails for one in plant.groups.get(each, ())}
        for name, scenario in scenarios.items()
    }


def _new_counts(
    plant: Plant, copied: Sequence[Equipment], removed: Sequence[Equipment]
) -> dict[KeyPath, int]:
    """Return the new ``count`` of each entry for which that says all that has changed."""
    change = Counter(piece.path for piece in copied)
    change.subtract(piece.path for piece in removed)
    shared = {piece.path for piece in (*copied, *removed) if len(piece.paths) > 1}
    shrunk, counts = {piece.path for piece in removed}, dict[KeyPath, int]()
    for entry in entries(spec_of(plant)) if plant.groups else ():
        if entry.spec.count and entry.path in change.keys() - shared:
            count = entry.spec.count + change[entry.path]
            if count and _may_recount(plant, entry, count, by_removal=entry.path in shrunk):
                counts[entry.path] = count
    return counts


def _may_recount(plant: Plant, entry: Entry, count: int, *, by_removal: bool) -> bool:
    """Return whether nothing tells an entry's assets apart, or depends on how many they are."""
    data, whole = document_of(plant).data, plant.with_candidates(plant.candidates)
    # A scenario that names one of them stays true beside one more.
    named = {
        *texts({k: v for k, v in data.items() if by_removal or k != "scenarios"}),
        *plant.failed,
    }
    named |= {name for hazard in spec_of(plant).hazards.values() for name in hazard.fragilities}
    named |= {name for group in plant.standby.values() for name in group.members if by_removal}
    named |= {name for joint in plant.joint_failures for name in joint.variables}
    named |= {name for asset in whole.assets.values() for name in (*asset.needs, *asset.utilities)}
    new = {f"{entry.id}_{number + 1}" for number in range(len(entry.ids), count)}
    is_free = new.isdisjoint([*whole.ids, *plant.groups, *plant.candidates, *spec_of(plant).types])
    inside = tuple(part_id(name, "") for name in entry.ids) if entry.is_assembly else ()
    is_free &= not any(name.startswith(inside) for name in named)
    return is_free and named.isdisjoint(name for name in entry.names if name not in plant.groups)


def _text(plant: Plant, document: Document, command: str, originals: Mapping[str, str]) -> str:
    """Return an edited document as text, with the target that it was designed for."""
    stated = document.get(("target",))
    if stated and not plant.product and (target := parse_quantity(str(stated))) != plant.target:
        document = retargeted(document, target, plant.target)
    document = with_uncertainty_kept(plant, document, originals) if plant.uncertainty else document
    comment = f"{PurePath(document.name).name}, as improved by `plantrel {command}`."
    if options := options_not_written(plant):
        comment += f"\nIt was designed with {options}."
    return edited_yaml(document.text, without_included(plant, document).data, comment)


def options_not_written(plant: Plant) -> str:
    """Return the options that shaped a design, and that its file cannot hold."""
    own_target = False
    if isinstance(plant.system, Balance):
        own_target = plant.target != plant.system.full_value
    elif isinstance(plant.system, FlowNetwork) and plant.product:
        own_target = plant.target != plant.with_product(plant.product).target
    options = {
        "--product": plant.product,
        "--target": own_target and decimal(plant.target),
        "--fail": ",".join(sorted(plant.failed)),
    }
    return " ".join(f"{flag} {value}" for flag, value in options.items() if value)
