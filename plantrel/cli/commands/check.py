"""``plantrel check``."""

from pathlib import Path
from typing import Any

import click

from plantrel.cli.console import FINDING, choose_format, deliver, guard_outputs
from plantrel.cli.options import (
    FORMATS,
    example,
    format_options,
    memory_option,
    sampling_from,
    sampling_options,
)

_FORMATS = (*FORMATS, "github", "junit")


@click.command("check", epilog=example("check gas_supply pressure_regulation"))
@click.argument("files", metavar="PLANT...", nargs=-1, required=True)
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@format_options(_FORMATS)
@memory_option
@sampling_options
def command(
    files: tuple[str, ...],
    strict: bool,
    form: str | None,
    output: Path | None,
    memory_mb: float,
    **options: Any,
) -> None:
    """Find mistakes in plant files; enforce their requirements.

    It exits 1 if there is an error, or a requirement is not met.
    """
    from plantrel.analyses.check import check
    from plantrel.output.findings import render_check

    form = choose_format(form, output, _FORMATS)
    guard_outputs([output], files)
    with sampling_from(options) as sampling:
        result = check(*files, strict=strict, memory_mb=memory_mb, sampling=sampling)
    guard_outputs([output], result.files)
    deliver(render_check(result, form, strict=strict), output)
    if not result.passed:
        if output:
            click.echo(render_check(result, "table", strict=strict), err=True, nl=False)
        raise SystemExit(FINDING)
