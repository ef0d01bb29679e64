"""``plantrel cutsets``."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.options import WHOLE, memory_option, top_option

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis("cutsets", "cutsets gas_supply --max-order 2 --top 10")
@top_option
@click.option("--max-order", metavar="K", type=WHOLE, help="List only sets of up to K variables.")
@click.option("--paths", is_flag=True, help="Find minimal path sets in place of cut sets.")
@memory_option
def command(
    plant: Plant, top: int | None, max_order: int | None, paths: bool, memory_mb: float
) -> View:
    """Combinations of failures that stop the plant.

    It counts every minimal set, and lists the 20 most probable.
    """
    from plantrel.analyses.cut_sets import DEFAULT_TOP, cut_sets
    from plantrel.output.views.cut_sets import view

    top = top or DEFAULT_TOP
    result = cut_sets(plant, top=top, max_order=max_order, paths=paths, memory_mb=memory_mb)
    return view(plant, result, max_order)
