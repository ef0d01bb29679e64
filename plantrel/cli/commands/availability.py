"""``plantrel availability``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.options import (
    POSITIVE_TIME,
    TIME,
    engine_from,
    engine_options,
    points_option,
    top_option,
)

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis(
    "availability",
    "availability lng_boil_off",
    "availability lng_boil_off --until 200 -o curve.csv",
)
@click.option(
    "--time", metavar="T", type=TIME, help="At this time, such as 2y, and not in the steady state."
)
@click.option(
    "--until", metavar="T", type=POSITIVE_TIME, help="Add a curve from time 0 to this time."
)
@points_option(101)
@top_option
@engine_options
def command(
    plant: Plant,
    time: float | str | None,
    until: float | str | None,
    points: int,
    top: int | None,
    **options: Any,
) -> View:
    """Uptime, lost production and failure frequency.

    Every asset starts as new, and is repaired independently of the others.
    """
    from plantrel.analyses.availability.analysis import availability
    from plantrel.output.views.availability import view

    with engine_from(options) as engine:
        return view(
            plant, availability(plant, time=time, until=until, points=points, **engine), top
        )
