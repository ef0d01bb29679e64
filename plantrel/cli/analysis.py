"""Turns a function from a plant to a view into a command, with all that analyses share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from plantrel.cli.options import (
    FILE,
    complete_plant,
    example,
    format_options,
    plant_options,
    rows_option,
    together,
)

if TYPE_CHECKING:
    from plantrel.cli.sweep import Sweep
    from plantrel.output.view import View

Analyse = Callable[..., "View"]


def _one_sweep(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> "Sweep | None":
    if len(texts) > 1:
        raise click.BadParameter("give one; --set fixes the other values")
    if not texts:
        return None
    from plantrel.cli.sweep import Sweep

    return Sweep.parse(texts[0])


_batch_options = together(
    click.option(
        "--sweep",
        metavar="KEY=VALUES",
        multiple=True,
        callback=_one_sweep,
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
        @click.argument(
            "plants",
            metavar="PLANT...",
            nargs=-1,
            shell_complete=complete_plant,
            required=without_plant is None,
        )
        @plant_options
        @_batch_options
        @_plot_option
        def command(**arguments: Any) -> None:
            from plantrel.cli.batch import run_batch

            run_batch(name, analyse, without_plant, **arguments)

        command.params[1:1] = reversed(getattr(analyse, "__click_params__", []))
        return command

    return declare
