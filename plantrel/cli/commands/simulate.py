"""``plantrel simulate``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.analysis import analysis
from plantrel.cli.console import deliver
from plantrel.cli.options import (
    FILE,
    by_option,
    histories_option,
    memory_option,
    only_option,
    over_option,
    run_options,
    sampling_from,
    top_option,
)

if TYPE_CHECKING:
    from plantrel.analyses.loss_rows import Grouping
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis(
    "simulate",
    "simulate oxygen_supply --over 2y --by type",
    "simulate oxygen_supply --over 2y --sweep stations.LOX.storage.volume=0,2400",
)
@over_option
@by_option
@only_option
@click.option(
    "--gains", is_flag=True, help="Add each listed row's gain if perfect, from paired runs."
)
@click.option("--events", type=FILE, help="Write the first history to this CSV file.")
@top_option
@histories_option
@run_options
@memory_option
def command(
    plant: Plant,
    over: float | str | None,
    by: Grouping | None,
    only: str | None,
    gains: bool,
    events: Path | None,
    top: int | None,
    memory_mb: float,
    **options: Any,
) -> View:
    """Production with tanks, crews, spare parts and standby.

    --rel-error applies to the lost production. Ctrl-C prints the result so far.
    """
    from plantrel.analyses.simulate.analysis import simulate
    from plantrel.output.data import record, to_csv
    from plantrel.output.view import TABLE_ROWS
    from plantrel.output.views.simulate import view

    if events and events.suffix.lower() in (".xlsx", ".xls", ".json"):
        raise click.BadParameter(
            "the events are written as CSV; name a .csv file", param_hint="--events"
        )
    asked = click.get_current_context().params
    wants_events = bool(events or (asked["plot"] and not asked["sweep"]))
    with sampling_from(options) as sampling:
        result = simulate(
            plant,
            sampling,
            over=over,
            by=by,
            only=only,
            gains=(top or TABLE_ROWS) if gains else 0,
            events=wants_events,
            memory_mb=memory_mb,
        )
    if events:
        deliver(to_csv(map(record, result.events)), events)
    return view(plant, result, top, by, only)
