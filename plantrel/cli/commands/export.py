"""``plantrel export``."""

from pathlib import Path
from typing import Any

import click

from plantrel.cli.console import deliver, guard_outputs, say
from plantrel.cli.options import (
    complete_plant,
    example,
    memory_option,
    output_option,
    plant_options,
)


@click.command("export", epilog=example("export gas_supply -o gas_supply.xml"))
@click.argument("name", metavar="PLANT", shell_complete=complete_plant)
@output_option("The XML file to write. Without one, it is printed.")
@plant_options
@memory_option
def command(name: str, output: Path | None, memory_mb: float, **options: Any) -> None:
    """Write the failure logic as an Open-PSA fault tree."""
    from plantrel.cli.inputs import Adjustments, open_plant
    from plantrel.diagram.budget import Budget
    from plantrel.output.open_psa import export_notes, fault_tree

    plant = open_plant(name, Adjustments.taken_from(options))
    guard_outputs([output])
    deliver(fault_tree(plant, Budget(memory_mb)), output)
    for note in export_notes(plant):
        say(f"note: {note}")
