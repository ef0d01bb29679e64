"""``plantrel reliability``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from plantrel.cli.analysis import analysis
from plantrel.cli.options import engine_from, engine_options

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis("reliability", "reliability gas_supply --sweep target=0.25,0.5,1")
@engine_options
def command(plant: Plant, **options: Any) -> View:
    """Failure probability and the distribution of flow."""
    from plantrel.analyses.reliability import reliability
    from plantrel.output.views.reliability import view

    with engine_from(options) as engine:
        return view(plant, reliability(plant, **engine))
