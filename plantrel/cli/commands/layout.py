"""``plantrel layout``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.design_options import design_options, run_design
from plantrel.cli.options import WHOLE, Number, time_limit_option

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis("layout", "layout didactic --add 2 --remove 1 --write better.yaml")
@click.option(
    "--add", metavar="K", type=Number(0, 100, whole=True), help="Add up to K copies or candidates."
)
@click.option("--remove", metavar="K", type=WHOLE, default=0, help="Remove K assets.")
@design_options
@time_limit_option(15)
def command(plant: Plant, **options: Any) -> View:
    """Choose assets to copy or remove, and candidates to build.

    A copy fails on its own and adds capacity. A copied station shares the original's pipes.
    """
    from plantrel.analyses.design.layout import layout
    from plantrel.output.views.design import layout_view

    return layout_view(plant, run_design(layout, plant, **options))
