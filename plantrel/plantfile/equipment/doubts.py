"""Point out listed items that are incomplete, or that may stand for something else."""

import re
from collections.abc import Iterator, Sequence

from plantrel.errors import Problem
from plantrel.plantfile.equipment.failure_modes import IF_NO_EQUIPMENT, ListedItem
from plantrel.plantfile.equipment.keys import NO_STAGES

# As in P-101A/B, P-101 A-C, P-101A/P-101B or P-101/102.
_SEVERAL_UNITS = re.compile(
    r"(?i).*\d[ -]?\(?[a-z]( ?(?:[-/,&+~\N{EN DASH}]|and) ?[a-z])+\)?"
    r"|([a-z]+-?)\d+[a-z]?( ?[/,&+] ?\2?\d+[a-z]?)+"
)


def unplaced(equipment: Sequence[ListedItem], pipes: Sequence[ListedItem]) -> Iterator[Problem]:
    """Refuse rows that have no place in the plant, such as section headings and footnotes."""
    for item in equipment:
        if item.cells.keys().isdisjoint(("stage", "type")):
            message = f"{item.name.text[:40]} has no stage; give it one, {IF_NO_EQUIPMENT}"
            yield item.name.problem("missing-key", message)
    for item in pipes:
        if lacking := [end for end in ("from", "to") if end not in item.cells]:
            message = f"this row has no {' or '.join(lacking)}; give both ends, {IF_NO_EQUIPMENT}"
            yield item.name.problem("missing-key", message)


def uncounted(equipment: Sequence[ListedItem], types: Sequence[ListedItem]) -> Iterator[Problem]:
    """Warn of a tag that names several units, but has no count."""
    counted = {each.name.text for each in types if "count" in each.cells}
    tags = {item.name.text for item in equipment}
    for item in filter(_is_station, equipment):
        if item.name.text.rpartition("-")[0] in tags:  # P-101A-M is the motor of P-101A
            continue
        has_count = "count" in item.cells or (
            "type" in item.cells and item.cells["type"].text in counted
        )
        if not has_count and _SEVERAL_UNITS.fullmatch(item.name.text[:80]):
            message = (
                f"{item.name.text} is imported as one unit; if it is several, give their number "
                "in a column Qty and the capacity of each, or give each its own row"
            )
            yield item.name.warning("doubtful-row", message)


def never_failing(equipment: Sequence[ListedItem]) -> Iterator[Problem]:
    """Warn of equipment whose failure data is blank."""
    for item in filter(_is_station, equipment):
        if not (item.has_failure_data or item.has_parts or "variable" in item.cells):
            message = (
                f"{item.name.text} never fails by itself, since its row has no failure data; "
                "fill that in, unless this is meant"
            )
            yield item.name.warning("never-fails", message)


def _is_station(item: ListedItem) -> bool:
    stage = item.cells.get("stage")
    return stage is None or stage.text.lower() not in NO_STAGES
