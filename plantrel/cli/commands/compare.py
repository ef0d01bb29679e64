"""``plantrel compare``."""

from pathlib import Path
from typing import Any

import click

from plantrel.cli.console import FINDING, choose_format, guard_outputs, say
from plantrel.cli.options import (
    FORMATS,
    complete_plant,
    engine_from,
    engine_options,
    example,
    format_options,
    histories_option,
    plant_options,
    rows_option,
)


@click.command(
    "compare", epilog=example("compare pressure_regulation pressure_regulation_expanded")
)
@click.argument("before", shell_complete=complete_plant)
@click.argument("after", shell_complete=complete_plant)
@click.option("--fail-if-worse", is_flag=True, help="Exit 1 if AFTER is worse in any way.")
@plant_options
@format_options()
@rows_option
@engine_options
@histories_option
def command(
    before: str,
    after: str,
    fail_if_worse: bool,
    form: str | None,
    output: Path | None,
    rows: str | None,
    **options: Any,
) -> None:
    """What changed between two plants, and what it did.

    Both are judged by the target, demand and period of BEFORE. Worse is a higher failure
    probability, a lower availability, production or intact flow, a new single point of failure, or
    more failures by a hazard. So is an easier yardstick: a lower target, demand or at_least, a
    dropped product, an eased requirement, a new or shorter life, a shorter mission_time, or a
    milder hazard.
    """
    from plantrel.analyses.compare.analysis import compare
    from plantrel.cli.batch import present, settings_of
    from plantrel.cli.inputs import Adjustments, open_plant
    from plantrel.output.runs import Run
    from plantrel.output.views.compare import view

    form = choose_format(form, output, FORMATS)
    adjustments = Adjustments.taken_from(options)
    old, new = (open_plant(name, adjustments) for name in (before, after))
    guard_outputs([output], [*old.files, *new.files])
    with engine_from(options) as engine:
        result = compare(old, new, **engine)
    settings = settings_of(new, adjustments) | options
    run = Run(new.name, new.source.name, settings, view(result, old, new))
    present("compare", [run], form, output, rows)
    if fail_if_worse and result.worse:
        say(f"{after} fails the comparison with {before}: {'; '.join(result.regressions)}")
        raise SystemExit(FINDING)
