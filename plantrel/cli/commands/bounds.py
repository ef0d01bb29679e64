"""``plantrel bounds``."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plantrel.cli.analysis import analysis
from plantrel.cli.options import memory_option, time_limit_option

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis("bounds", "bounds air_separation")
@time_limit_option(60)
@memory_option
def command(plant: Plant, time_limit: float, memory_mb: float) -> View:
    """Failure probability without assuming independence.

    It gives the narrowest bounds that the probabilities, intervals and joint_failures allow.
    """
    from plantrel.analyses.bounds.sharp import bounds
    from plantrel.output.views.bounds import view

    return view(plant, bounds(plant, time_limit=time_limit, memory_mb=memory_mb))
