"""Keep a file's `include` what it was, when a design changes its entries or its folder."""

import json
from pathlib import Path

from plantrel.errors import PlantrelError, listing
from plantrel.files.document import Document
from plantrel.files.yaml_editor import edited_yaml
from plantrel.files.yaml_reader import parse_yaml
from plantrel.model.plant import Plant
from plantrel.plantfile.includes import beside
from plantrel.plantfile.longhand import texts
from plantrel.plantfile.written import document_of


def without_included(plant: Plant, edited: Document) -> Document:
    """Return an edited document without the entries that come from other files."""
    before = document_of(plant)
    for path, file in before.included.items():
        if _plain(edited.get(path)) != _plain(before.get(path)):
            raise PlantrelError(
                f"this design would have to change {path[1]}, which is in {file.name}; "
                "move that entry into the plant's own file"
            )
        if before.get(path) is not file.get(path) and _has_other_units(file, before):
            raise PlantrelError(
                f"a design cannot hold what --set makes of {path[1]}, since {file.name} has other "
                "`units` than the plant; make the change in that file"
            )
        edited = edited.with_value(path, before.get(path))  # the very same, for `as_written`
    return edited.as_written()


def _has_other_units(file: Document, plant: Document) -> bool:
    return any(
        unit != plant.get(("units", key)) for key, unit in (file.get(("units",)) or {}).items()
    )


def _plain(entry: object) -> str:
    return json.dumps(entry, default=str, sort_keys=True)


def includes_seen_from(folder: Path, plant: Plant) -> list[str]:
    """Return the `include` with which a file in some folder reads what a plant does."""
    document, folder = document_of(plant), folder.resolve()
    home, names = Path(document.name).parent, [*texts(document.get(("include",)))]
    files = [Path(name) for name in plant.source.includes]
    copies = [folder / file.relative_to(home) for file in files]
    if all(_is_same(file, copy, folder) for file, copy in zip(files, copies, strict=True)):
        return names
    if all(file.resolve().is_relative_to(folder) for file in files):
        own = (beside(document, ("include",), name).resolve() for name in names)
        return [file.relative_to(folder).as_posix() for file in own]
    raise PlantrelError(
        f"a plant in {folder} could not include {listing([*map(str, files)])}; write it to "
        f"{home.resolve()} or a folder above that, or first copy to {listing([*map(str, copies)])}"
    )


def _is_same(file: Path, copy: Path, folder: Path) -> bool:
    is_readable = copy.is_file() and copy.resolve().is_relative_to(folder)
    try:
        return is_readable and copy.read_bytes() == file.read_bytes()
    except OSError:
        return False


def with_includes_at(text: str, plant: Plant, names: list[str]) -> str:
    """Return a design's text with other paths to the files that it includes."""
    document = parse_yaml(text, plant.source.name)
    if names == [*texts(document.get(("include",)))]:
        return text
    return edited_yaml(text, document.with_value(("include",), names).data)
