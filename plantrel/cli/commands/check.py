"""``plantrel check``."""

from pathlib import Path
from typing import Any

import click

from plantrel.cli.console import FINDING, choose_format, deliver, guard_outputs, say
from plantrel.cli.options import (
    FORMATS,
    Number,
    complete_plant,
    draws_option,
    encoding_option,
    engine_from,
    engine_options,
    example,
    format_options,
    histories_option,
)

_FORMATS = (*FORMATS, "github", "junit")


@click.command("check", epilog=example("check gas_supply pressure_regulation"))
@click.argument("files", metavar="PLANT...", nargs=-1, required=True, shell_complete=complete_plant)
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@click.option(
    "--confidence",
    metavar="P",
    type=Number(0.5, 1),
    help="Hold requirements at this percentile of the `uncertainty`, such as 95%.",
)
@draws_option
@encoding_option
@format_options(_FORMATS)
@engine_options
@histories_option
def command(
    files: tuple[str, ...],
    strict: bool,
    confidence: float | None,
    draws: int | None,
    encoding: str | None,
    form: str | None,
    output: Path | None,
    **options: Any,
) -> None:
    """Find mistakes in plant files; enforce their requirements.

    It exits 1 if there is an error, or a requirement is not met.
    """
    from plantrel.analyses.check import check
    from plantrel.output.findings import render_check

    form = choose_format(form, output, _FORMATS)
    guard_outputs([output], files)
    with engine_from(options) as engine:
        result = check(
            *files, strict=strict, encoding=encoding, confidence=confidence, draws=draws, **engine
        )
    deliver(render_check(result, form, strict=strict), output)
    if output and not result.passed:
        click.echo(render_check(result, "table", strict=strict), err=True, nl=False)
    elif output or form == "csv":
        for note in result.notes:
            say(f"note: {note}")
    if not result.passed:
        raise SystemExit(FINDING)
