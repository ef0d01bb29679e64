"""``plantrel redundancy``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.design_options import design_options, run_design
from plantrel.cli.options import WHOLE, Number, time_limit_option

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis(
    "redundancy",
    "redundancy reforming --limit risk=50000 --limit units=25",
    "redundancy gas_supply --sweep spares=0:6:7",
)
@click.option("--spares", metavar="K", type=WHOLE, help="Allow K units beyond those installed.")
@click.option(
    "--min-reliability",
    metavar="R",
    type=Number(0, 1),
    help="Find the cheapest design that reaches this reliability.",
)
@click.option("--minimise", metavar="NAME", help="What cheapest means. [default: cost, or units]")
@design_options
@time_limit_option(30)
def command(plant: Plant, **options: Any) -> View:
    """Choose how many standby units each asset has.

    A position works if any of its units works, at unchanged capacity. --limit also takes risk,
    and --sweep takes the name of a limit.
    """
    from plantrel.analyses.design.redundancy import redundancy
    from plantrel.output.views.design import redundancy_view

    return redundancy_view(plant, run_design(redundancy, plant, **options))
