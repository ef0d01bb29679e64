"""Keep a file's `demand` what it was, when a design changes its target or its folder."""

from fractions import Fraction
from pathlib import Path

from plantrel.errors import PlantrelError
from plantrel.files.document import Document
from plantrel.files.yaml_editor import edited_yaml
from plantrel.files.yaml_reader import MAX_BYTES, parse_yaml
from plantrel.model.plant import Plant
from plantrel.plantfile.load import build_plant
from plantrel.plantfile.longhand import with_flows_for_percentages
from plantrel.quantities import decimal
from plantrel.units import symbol_of


def retargeted(document: Document, old: Fraction, new: Fraction) -> Document:
    """Return a document with another target, in which no capacity or demand moves with that."""
    moved = with_flows_for_percentages(document, old).with_value(("target",), repr(float(new)))
    if _table(document) and build_plant(moved).demand != build_plant(document).demand:
        return moved.with_value(("demand",), _as_steps(document))  # the table is in percent
    return moved


def table_seen_from(folder: Path, plant: Plant) -> str | None:
    """Return the path to a plant's demand table, if a file in some folder is allowed to read it."""
    table, folder = Path(plant.source.tables[0]), folder.resolve()
    table = table.parent.resolve() / table.name
    if table.is_relative_to(folder) and table.resolve().is_relative_to(folder):
        return table.relative_to(folder).as_posix()
    return None


def with_table_at(text: str, plant: Plant, path: str | None) -> str:
    """Return a design's text with another path to its table, or without one with the rows in it."""
    document = parse_yaml(text, plant.source.name)
    if not (written := _table(document)):
        return text
    if path is None:
        document = document.with_value(("demand",), _as_steps(document))
    else:
        sheet = written.rpartition(Path(path).name)[2]
        document = document.with_value(("demand", "file"), path + sheet)
    text = edited_yaml(text, document.data)
    if len(text.encode(errors="replace")) > MAX_BYTES:
        raise PlantrelError(
            f"{plant.source.tables[0]} is too long to list in a plant file; "
            "write the design to the table's folder, or to one above it"
        )
    return text


def _table(document: Document) -> str | None:
    written = document.get(("demand", "file"))
    return None if written is None else str(written)


def _as_steps(document: Document) -> list[dict[str, str]]:
    plant = build_plant(document)
    demand = plant.demand
    assert demand is not None
    return [
        {
            "duration": f"{length:.17g} {symbol_of(plant.time_unit) or ''}".strip(),
            "target": decimal(Fraction(level)),
        }
        for length, level in zip(demand.durations, demand.levels, strict=True)
    ]
