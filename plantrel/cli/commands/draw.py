"""``plantrel draw``."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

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
from plantrel.errors import listing

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.overlays import Overlay

_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}


@click.command(
    "draw",
    epilog=example(
        "draw gas_supply --show importance -o plant.svg",
        "draw lng_plant --only train/propane --depth 2 --show losses -o propane.pdf",
    ),
)
@click.argument("name", metavar="PLANT", shell_complete=complete_plant)
@output_option("A .svg, .png, .pdf or .dot file. Without one, DOT is printed.")
@click.option(
    "--show",
    type=click.Choice(["flows", "importance", "losses"]),
    help="Write these on the assets.",
)
@click.option("--only", metavar="PATH", help="Draw just this assembly.")
@click.option(
    "--depth",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Open this many levels of the plant, or of that assembly. The default is 1.",
)
@plant_options
@engine_options
def command(
    name: str, output: Path | None, show: str | None, only: str | None, depth: int, **options: Any
) -> None:
    """Draw the plant.

    Stations are coloured by stage, and placed by x and y where those are given. Anything held
    failed is marked, and a balance shows its rates. Assemblies are drawn as reliability block
    diagrams. All formats but DOT need the plot extra.
    """
    from plantrel.cli.inputs import Adjustments, open_plant
    from plantrel.output.blocks.choice import chosen_assembly
    from plantrel.output.blocks.pages import assembly_dot
    from plantrel.output.drawing import is_in_plain_layers, plant_dot
    from plantrel.output.graphviz import render_dot
    from plantrel.output.overlays import Overlay

    form = _FORMATS.get(output.suffix.lower()) if output else "dot"
    if form is None:
        raise click.BadParameter("end the name in .svg, .png, .pdf or .dot", param_hint="-o")
    plant = open_plant(name, Adjustments.taken_from(options))
    guard_outputs([output])
    assembly, copies = (None, ()) if only is None else chosen_assembly(plant, only)
    if show:
        overlay = _overlay(plant, show, options)
    else:
        overlay = Overlay() if assembly else Overlay.by_default(plant)
    for note in overlay.notes:
        say(f"note: {note}")
    if len(copies) > 1:
        say(f"note: {only} names {listing(copies, 4)}; this is {assembly}")
    if not assembly and is_in_plain_layers(plant):
        say("note: a plant this large is drawn in plain layers; `x` and `y` place its nodes")
    if depth > 1 and not plant.parts:
        say("note: this plant has no assemblies for --depth to open")
    elif show == "flows" and (only or depth > 1):
        say("note: only top assets have flows; how their parts share them is not modelled")
    if assembly:
        dot = assembly_dot(plant, assembly, overlay, depth)
    else:
        dot = plant_dot(plant, overlay, depth)
    deliver(dot if form == "dot" else render_dot(dot, form), output)


def _overlay(plant: "Plant", show: str, options: dict[str, Any]) -> "Overlay":
    from plantrel.analyses.availability.analysis import availability
    from plantrel.analyses.importance import importance
    from plantrel.analyses.max_flow import max_flow
    from plantrel.output.overlays import Overlay

    if show == "flows":
        return Overlay.of_flows(plant, max_flow(plant))
    with engine_from(options) as engine:
        if show == "importance":
            return Overlay.of_importance(plant, importance(plant, **engine))
        return Overlay.of_losses(plant, availability(plant, by="variable", **engine))
