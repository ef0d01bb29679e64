"""``plantrel birnbaum``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.options import SumBy, engine_from, engine_options, only_option, top_option

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis("birnbaum", "birnbaum gas_supply --top 10", "birnbaum lng_plant --by level:2")
@click.option(
    "--by",
    type=SumBy("variable", "group"),
    default="variable",
    help="Sum the rows by this.",
)
@only_option
@top_option
@engine_options
def command(plant: Plant, by: str, only: str | None, top: int | None, **options: Any) -> View:
    """Rank variables by importance (alias: importance).

    Birnbaum is the rise in failure probability when a variable fails. Crit. is the chance that it
    is the cause, F-V (Fussell-Vesely) the share of failures that making it perfect removes, RAW
    and RRW the factors by which risk rises when it fails and falls when it cannot, and Cond. the
    chance that it has failed, given that the plant has. With --by group, each common cause has one
    row. With --by level:N each assembly has, for all in it failing or all being perfect.
    """
    from plantrel.analyses.importance import importance
    from plantrel.output.views.importance import view

    with engine_from(options) as engine:
        return view(plant, importance(plant, by=by, only=only, **engine), top, by, only)
