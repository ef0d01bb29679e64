"""``plantrel availability``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.options import (
    POSITIVE_TIME,
    TIME,
    by_option,
    engine_from,
    engine_options,
    only_option,
    over_option,
    points_option,
    top_option,
)

if TYPE_CHECKING:
    from plantrel.analyses.loss_rows import Grouping
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis(
    "availability",
    "availability offshore_platform --over 20y --by type",
    "availability lng_plant --only train/acid_gas",
    "availability lng_boil_off --until 200 -o curve.csv",
)
@over_option
@by_option
@only_option
@click.option("--time", metavar="T", type=TIME, help="At this moment alone, such as 2y.")
@click.option(
    "--until", metavar="T", type=POSITIVE_TIME, help="Add a curve from time 0 to this time."
)
@points_option(101)
@top_option
@engine_options
def command(
    plant: Plant,
    over: float | str | None,
    by: Grouping | None,
    only: str | None,
    time: float | str | None,
    until: float | str | None,
    points: int,
    top: int | None,
    **options: Any,
) -> View:
    """Uptime, lost production and failure frequency.

    Every asset starts as new, and is repaired independently of the others. The figures are means
    over the plant's life, with its shutdowns, tests and demand, or else those of the long run.
    The losses go by variable. In a nested plant they go by top system, or by the parts of --only.
    """
    from plantrel.analyses.availability.analysis import availability
    from plantrel.output.views.availability import view

    with engine_from(options) as engine:
        result = availability(
            plant, time=time, until=until, points=points, over=over, by=by, only=only, **engine
        )
    return view(plant, result, top, by, only)
