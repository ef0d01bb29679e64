"""Turns a function from a plant to a view into a command, with all that analyses share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.options import FILE, example, format_options, plant_options, rows_option, together

if TYPE_CHECKING:
    from plantrel.output.view import View

Analyse = Callable[..., "View"]

_batch_options = together(
    click.option(
        "--sweep",
        metavar="KEY=VALUES",
        help="Vary a --set key, the target or a numeric option, over A,B,C or FROM:TO:COUNT.",
    ),
    format_options(),
    rows_option,
)
_plot_option = click.option("--plot", type=FILE, help="Also draw a chart: .svg, .png or .pdf.")


def analysis(
    name: str, *examples: str, without_plant: Analyse | None = None
) -> Callable[[Analyse], click.Command]:
    """Declare an analysis. ``without_plant`` serves a command that can also run on other input."""

    def declare(analyse: Analyse) -> click.Command:
        @click.command(name, help=analyse.__doc__, epilog=example(*examples))
        @click.argument("plants", metavar="PLANT...", nargs=-1, required=without_plant is None)
        @plant_options
        @_batch_options
        @_plot_option
        def command(**arguments: Any) -> None:
            from plantrel.cli.batch import run_batch

            run_batch(name, analyse, without_plant, **arguments)

        command.params[1:1] = reversed(getattr(analyse, "__click_params__", []))
        return command

    return declare
