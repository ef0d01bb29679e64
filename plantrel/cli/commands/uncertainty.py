"""``plantrel uncertainty``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.console import progress_bar
from plantrel.cli.options import (
    SumBy,
    draws_option,
    hazard_option,
    memory_option,
    only_option,
    seed_option,
    time_limit_option,
    top_option,
)

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View

_FIGURES = ("failure_probability", "unavailability", "production_availability", "annual_rate")


class _FigureName(click.Choice):  # type: ignore[type-arg,unused-ignore]
    """Takes hyphens for underscores."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(str(value).replace("-", "_"), param, ctx)


@analysis("uncertainty", "uncertainty cooling_water --draws 2000")
@click.option(
    "--of",
    metavar="FIGURE",
    type=_FigureName(_FIGURES),
    default=_FIGURES[0],
    help=f"One of {', '.join(_FIGURES)}. [default: the first]",
)
@hazard_option
@click.option("--by", type=SumBy("value"), default="value", help="Sum the rows by this.")
@only_option
@draws_option
@seed_option
@time_limit_option()
@top_option
@memory_option
def command(plant: Plant, top: int | None, **options: Any) -> View:
    """How sure a figure is, given uncertain data.

    Each draw takes every value of the file's `uncertainty` section from its distribution, and gives
    the exact figure. "If low" and "If high" are the figure with one value at its 5th or 95th
    percentile, and the others as stated. With --by level:N, the values that count in one system
    alone share a row.
    """
    from plantrel.analyses.uncertainty.analysis import uncertainty
    from plantrel.output.views.uncertainty import view

    with progress_bar("Drawing") as progress:
        result = uncertainty(plant, progress=progress, **options)
    return view(plant, result, top, options["by"], options["only"])
