"""``plantrel hazard``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.options import (
    Number,
    engine_from,
    engine_options,
    hazard_option,
    points_option,
    top_option,
)

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis("hazard", "hazard gas_supply_earthquake --intensity 0.3")
@hazard_option
@click.option("--intensity", metavar="X", type=Number(), help="Give the failure probability at X.")
@points_option(41)
@top_option
@engine_options
def command(
    plant: Plant,
    hazard: str | None,
    intensity: float | None,
    points: int,
    top: int | None,
    **options: Any,
) -> View:
    """Fragility, and the annual rate of failure by a hazard."""
    from plantrel.analyses.hazard.analysis import hazard as analyse
    from plantrel.output.views.hazard import view

    with engine_from(options) as engine:
        return view(
            plant, analyse(plant, hazard, intensity=intensity, points=points, **engine), top
        )
