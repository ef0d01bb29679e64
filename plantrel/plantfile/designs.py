"""The file of an improved plant: the user's own text, with the design's changes made in it."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

from plantrel.files.document import Document
from plantrel.files.yaml_editor import edited_yaml
from plantrel.model.equipment import Equipment
from plantrel.model.plant import Plant
from plantrel.plantfile.candidates import with_candidates
from plantrel.plantfile.edits import Editor
from plantrel.plantfile.load import build_plant
from plantrel.plantfile.written import document_of
from plantrel.quantities import parse_quantity


def file_with_units(plant: Plant, installed: Mapping[str, Sequence[int]]) -> str:
    """Return the plant's file, with other numbers of units in some positions."""
    document = document_of(plant)
    for name, counts in installed.items():
        variable = plant.variable(name)
        value = list(counts) if variable.has_choices else counts[0]
        document = document.with_value((*variable.path, "installed"), value)
    return _text(plant, document, "redundancy")


def file_with_layout(
    plant: Plant, built: Sequence[str], copied: Sequence[Equipment], removed: Sequence[Equipment]
) -> str:
    """Return the plant's file, with some candidates built and some equipment copied or removed."""
    document = document_of(plant)
    editor = Editor(build_plant(with_candidates(document, built)) if built else plant)
    for name in built:
        editor.charge(plant.candidates[name].uses)
    for piece in copied:
        editor.copy(piece)
    editor.remove(removed)
    return _text(plant, editor.document, "layout")


def _text(plant: Plant, document: Document, command: str) -> str:
    """Return an edited document as text, with the target that it was designed for."""
    if (stated := document.get(("target",))) and parse_quantity(str(stated)) != plant.target:
        document = document.with_value(("target",), repr(float(plant.target)))
    comment = f"{PurePath(document.name).name}, as improved by `plantrel {command}`."
    if plant.failed:
        comment += f"\nIt was designed with --fail {','.join(sorted(plant.failed))}."
    return edited_yaml(document.text, document.data, comment)
