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
    click.option("--only", metavar="A,B", multiple=True, help="Change only these ids or types."),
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
    names = split_ids(only, lambda name: name in plant.assets or name in plant.index)
    with progress_bar("Searching") as progress:
        result = design(plant, only=names, progress=progress, **options)
    if write:
        deliver_plant(result.plant_file, write)
        if (
            plant.source.tables
            and write.resolve().parent != Path(plant.source.name).resolve().parent
        ):
            say(
                f"note: {write} reads its demand from its own folder; copy {plant.source.tables[0]}"
            )
    return result
