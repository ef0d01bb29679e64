"""Check the join of a table of failure data by type to the tables that name those types."""

from collections.abc import Iterator, Sequence

from plantrel.errors import Problem, listing, suggestion
from plantrel.plantfile.equipment.failure_modes import ListedItem


def join_problems(
    types: Sequence[ListedItem], equipment: Sequence[ListedItem], pipes: Sequence[ListedItem]
) -> Iterator[Problem]:
    """Yield what is on one side only, and what the two sides both give."""
    by_name, used = {each.name.text: each for each in types}, set[str]()
    for item in (*equipment, *pipes):
        if (cell := item.cells.get("type")) is None:
            continue
        used.add(cell.text)
        if cell.text not in by_name:
            message = f"the table of types has no row for {cell.text}; add one, or "
            yield cell.problem("unknown-id", message + suggestion(cell.text, by_name))
        elif item.has_failure_data and by_name[cell.text].has_failure_data:
            message = f"{item.name.text} has failure data of its own, which overrides {cell.text}'s"
            yield cell.warning("doubtful-row", message)
        elif not (item.has_failure_data or item.has_parts or by_name[cell.text].has_failure_data):
            message = (
                f"{item.name.text} never fails, since its type {cell.text} has no failure data"
            )
            yield cell.warning("never-fails", message)
    for item in (item for item in equipment if not item.has_parts):
        if item.cells.keys().isdisjoint(("type", "variable")) and not item.has_failure_data:
            message = f"{item.name.text} never fails, since it has no type and no failure data"
            yield item.name.warning("never-fails", message)
    if unused := [name for name in by_name if name not in used]:
        message = f"nothing has the type {listing(unused, 20)}; check that no equipment is missing"
        yield by_name[unused[0]].name.warning("unused-type", message)
