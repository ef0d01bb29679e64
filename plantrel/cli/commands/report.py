"""``plantrel report``."""

from pathlib import Path
from typing import Any

import click

from plantrel.cli.console import deliver, guard_outputs, warn
from plantrel.cli.options import (
    complete_plant,
    example,
    histories_option,
    memory_option,
    output_option,
    plant_options,
    sampling_from,
    sampling_options,
)
from plantrel.errors import import_extra


@click.command("report", epilog=example("report gas_supply -o report.html"))
@click.argument("name", metavar="PLANT", shell_complete=complete_plant)
@output_option("The HTML file to write.", required=True)
@plant_options
@memory_option
@sampling_options
@histories_option
def command(name: str, output: Path | None, memory_mb: float, **options: Any) -> None:
    """Write one self-contained HTML report.

    It needs the plot extra.
    """
    from plantrel.cli.inputs import Adjustments, read_all
    from plantrel.diagram.budget import Budget
    from plantrel.output.report import report

    adjustments = Adjustments.taken_from(options)
    plant, warnings = adjustments.apply(read_all([name], adjustments.encoding)[0])
    guard_outputs([output])
    if output and output.suffix.lower() not in ("", ".html", ".htm"):
        raise click.BadParameter(
            "end the name in .html; a browser prints it as PDF", param_hint="-o"
        )
    for module in ("matplotlib", "pygraphviz"):
        import_extra(module, "plot")
    warn(warnings)
    with sampling_from(options) as sampling:
        page = report(plant, warnings, adjustments.overrides, Budget(memory_mb), sampling)
    deliver(page, output)
