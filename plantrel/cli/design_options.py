"""What `redundancy` and `layout` share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from plantrel.cli.console import deliver_plant, progress_bar, say
from plantrel.cli.options import FILE, assignments, memory_option, split_ids, together

if TYPE_CHECKING:
    from plantrel.analyses.design.result import Design
    from plantrel.model.plant import Plant

_Design = TypeVar("_Design", bound="Design")

design_options = together(
    click.option(
        "--objective",
        type=click.Choice(["reliability", "production"]),
        default="reliability",
        help="Make failure least likely, or lose least production in the steady state.",
    ),
    click.option(
        "--limit",
        "limits",
        metavar="NAME=X",
        multiple=True,
        callback=assignments,
        help="Limit the whole plant's use of a resource, or its units.",
    ),
    click.option(
        "--only", metavar="A,B", multiple=True, help="Change only these ids, paths or types."
    ),
    click.option("--write", type=FILE, help="Save the improved plant to this file."),
    memory_option,
)


def run_design(
    design: Callable[..., _Design],
    plant: Plant,
    only: Sequence[str],
    write: Path | None,
    **options: Any,
) -> _Design:
    """Search with a progress bar, and save the improved plant if that is asked for."""
    names = split_ids(
        only, lambda name: name in plant.assets or name in plant.index or name in plant.groups
    )
    includes = _includes(plant, write) if write else None  # so that no search is in vain
    with progress_bar("Searching") as progress:
        result = design(plant, only=names, progress=progress, **options)
    if write:
        _save(result.plant_file, plant, write, includes)
    return result


def _is_plain(output: Path) -> bool:
    """Whether it is an ordinary file. What goes through a link or a pipe may be read anywhere."""
    return not output.is_symlink() and (output.is_file() or not output.exists())


def _includes(plant: Plant, output: Path) -> list[str] | None:
    """Return the `include` that the written plant needs, if it has one and its folder is known."""
    from plantrel.plantfile.kept_includes import includes_seen_from

    is_known = plant.source.includes and _is_plain(output)
    return includes_seen_from(output.parent, plant) if is_known else None


def _save(text: str, plant: Plant, output: Path, includes: list[str] | None) -> None:
    """Write an improved plant so that, read from there, it has the same types and demand."""
    from plantrel.plantfile.designs import options_not_written
    from plantrel.plantfile.kept_demand import table_seen_from, with_table_at
    from plantrel.plantfile.kept_includes import with_includes_at

    notes = []
    if plant.source.tables:
        path = table_seen_from(output.parent, plant) if _is_plain(output) else None
        text = with_table_at(text, plant, path)
        table = plant.source.tables[0]
        notes.append(
            f"reads its demand from {path}; if you move it, copy {table} too"
            if path
            else f"cannot read {table} from there, so it lists that demand in steps"
        )
    if includes:
        text = with_includes_at(text, plant, includes)
    elif plant.source.includes:
        notes.append(f"has the `include` of {plant.source.name}; keep it in that file's folder")
    if options := options_not_written(plant):
        notes.append(f"cannot hold {options}; give that again to get these figures")
    deliver_plant(text, output)
    for note in notes:
        say(f"note: the written plant {note}")
