"""``plantrel mc``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.options import sampling_from, sampling_options

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis("mc", "mc gas_supply --samples 1e6 --seed 1")
@sampling_options
@click.option("--rare", is_flag=True, help="Use importance sampling, for rare failures.")
def command(plant: Plant, rare: bool, **options: Any) -> View:
    """Failure probability by sampling: a second opinion.

    It does not use the decision diagram. Ctrl-C prints the estimate so far.
    """
    from plantrel.analyses.monte_carlo import monte_carlo
    from plantrel.output.views.monte_carlo import view

    with sampling_from(options) as sampling:
        return view(plant, monte_carlo(plant, sampling, rare=rare))
