"""The example plants that come with plantrel."""

from pathlib import Path

from plantrel.errors import input_error, suggestion


def shipped_plants() -> dict[str, Path]:
    """Return the file of each shipped plant, by name."""
    package = Path(__file__).parent.parent
    installed = package / "plants"
    folder = installed if installed.is_dir() else package.parent / "plants"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_plant(name: str | Path) -> Path:
    """Return ``name`` as a path; a bare name that is no file stands for a shipped plant."""
    path = Path(name)
    if str(name) == "-" or str(name) != path.stem or path.is_file():
        return path
    shipped = shipped_plants()
    if path.stem in shipped:
        return shipped[path.stem]
    if path.exists():
        return path
    message = f"no file or shipped plant has this name; {suggestion(path.stem, shipped)}"
    raise input_error(str(name), 1, 1, "unreadable", message)
