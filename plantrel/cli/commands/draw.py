"""``plantrel draw``."""

from pathlib import Path
from typing import Any

import click

from plantrel.cli.console import deliver, guard_outputs, say
from plantrel.cli.options import (
    complete_plant,
    engine_from,
    engine_options,
    example,
    output_option,
    plant_options,
)

_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}


@click.command("draw", epilog=example("draw gas_supply --show importance -o plant.svg"))
@click.argument("name", metavar="PLANT", shell_complete=complete_plant)
@output_option("A .svg, .png, .pdf or .dot file. Without one, DOT is printed.")
@click.option(
    "--show", type=click.Choice(["flows", "importance"]), help="Write these on the assets."
)
@plant_options
@engine_options
def command(name: str, output: Path | None, show: str | None, **options: Any) -> None:
    """Draw the plant.

    Stations are coloured by stage, and placed by x and y where those are given. Anything held
    failed is marked, and a balance shows its rates. All formats but DOT need the plot extra.
    """
    from plantrel.analyses.importance import importance
    from plantrel.analyses.max_flow import max_flow
    from plantrel.cli.inputs import Adjustments, open_plant
    from plantrel.output.drawing import MOST_RANKED, plant_dot
    from plantrel.output.graphviz import render_dot
    from plantrel.output.overlays import Overlay

    form = _FORMATS.get(output.suffix.lower()) if output else "dot"
    if form is None:
        raise click.BadParameter("end the name in .svg, .png, .pdf or .dot", param_hint="-o")
    plant = open_plant(name, Adjustments.taken_from(options))
    guard_outputs([output])
    if show == "flows":
        overlay = Overlay.of_flows(plant, max_flow(plant))
    elif show == "importance":
        with engine_from(options) as engine:
            overlay = Overlay.of_importance(plant, importance(plant, **engine))
    else:
        overlay = Overlay.by_default(plant)
    for note in overlay.notes:
        say(f"note: {note}")
    if (
        len(plant.assets) > MOST_RANKED
        and not plant.tree
        and not any(a.position for a in plant.assets.values())
    ):
        say("note: a plant this large is drawn in plain layers; `x` and `y` place its nodes")
    dot = plant_dot(plant, overlay)
    deliver(dot if form == "dot" else render_dot(dot, form), output)
