"""Take types, crews and spare parts from the files that a plant includes."""

from dataclasses import replace
from pathlib import Path, PureWindowsPath

from plantrel.errors import KeyPath
from plantrel.files.document import Document, PlacedDict
from plantrel.files.input_log import input_log
from plantrel.files.yaml_reader import read_yaml

SHARED_SECTIONS = ("types", "crews", "spare_parts")
_MOST_FILES = 100


def with_includes(document: Document) -> Document:
    """Return a plant with the entries of its included files, where it has none of that name."""
    names = document.get(("include",))
    if not names or document.included_for == names:
        return document
    document = document.as_written()
    origins: dict[KeyPath, Document] = {}
    files = _read_all(document)
    for section in SHARED_SECTIONS:
        own = document.get((section,))
        if own and not isinstance(own, dict):
            continue  # the schema reports it
        merged = PlacedDict()
        for file in files:
            for name, entry in _section(file, section).items():
                if first := origins.get((section, name)):
                    message = f"{first.name} has {name} too; keep one, or give it in the plant"
                    raise file.error((section, name), "duplicate-id", message)
                if name not in (own or ()):
                    merged[name], origins[section, name] = entry, file
        if merged:
            merged.update(own or {})
            merged.places = getattr(own, "places", {})
            document = document.with_value((section,), merged)
    return replace(
        document,
        included=origins,
        included_for=names,
        problems=(*document.problems, *(problem for f in files for problem in f.problems)),
        notes=(*document.notes, *(note for file in files for note in _notes(file))),
        includes=tuple(file.name for file in files),
    )


def beside(document: Document, key: KeyPath, name: str, home: Path | None = None) -> Path:
    """Return a file that a document names, which must be in the plant's folder or below it."""
    folder = Path(document.name).parent
    path = folder / name.replace("\\", "/")
    if PureWindowsPath(name).anchor or not path.resolve().is_relative_to(
        (home or folder).resolve()
    ):
        message = f"{name} must be in the plant file's folder or below it; move it there"
        raise document.error(key, "unreadable", message)
    return path


def _read_all(plant: Document) -> list[Document]:
    """Return each file once, however many others include it."""
    home, found = Path(plant.name).parent, {Path(plant.name).resolve(): plant}
    waiting = [plant]
    for document in waiting:
        names = document.get(("include",)) or []
        for index, name in enumerate(names if isinstance(names, list) else [names]):
            key = ("include", index)
            if not isinstance(name, str) or "\0" in name:
                raise document.error(key, "wrong-type", "include should be a list of file names")
            path = beside(document, key, name, home)
            input_log().add_named(path.parent, path.name)
            if not path.is_file():
                message = f"there is no file {path}; its name counts from this file's folder"
                raise document.error(key, "unreadable", message)
            if path.resolve() not in found:
                if len(found) > _MOST_FILES:
                    message = f"a plant includes at most {_MOST_FILES} files; merge some"
                    raise document.error(key, "limit", message)
                found[path.resolve()] = read_yaml(path)
                waiting.append(found[path.resolve()])
    return waiting[1:]


def _section(file: Document, section: str) -> dict[str, object]:
    if not isinstance(file.data, dict) or file.data.keys().isdisjoint(
        [*SHARED_SECTIONS, "include"]
    ):
        message = "this file is included, but has no `types`, `crews` or `spare_parts`; add some"
        raise file.error((), "missing-key", message)
    if not isinstance(entries := file.data.get(section) or {}, dict):
        message = f"{section} should be a mapping; write `key: value` entries"
        raise file.error((section,), "wrong-type", message)
    return entries


def _notes(file: Document) -> list[str]:
    taken = {*SHARED_SECTIONS, "include", "units", "format", "name", "$schema"}
    notes = [*file.notes]
    if others := [f"`{key}`" for key in file.data if key not in taken]:
        notes.append(f"It is included without its {', '.join(others)}.")
    return [f"{Path(file.name).name}: {note}" for note in notes]
