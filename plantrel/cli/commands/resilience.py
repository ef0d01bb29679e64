"""``plantrel resilience``."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from plantrel.cli.analysis import analysis
from plantrel.cli.options import (
    COUNT,
    POSITIVE,
    POSITIVE_TIME,
    TIME,
    Number,
    Time,
    decimal_option,
    top_option,
)

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


_ANY = Number(-math.inf)
_FOR_SERIES = (
    "series",
    "nominal",
    "max",
    "min",
    "column",
    "time_column",
    "start",
    "decimal",
    "dates",
)
_FOR_PLANTS = ("scenario", "failures", "repair_factor", "response_time", "crews", "top")


class _TimeAfterFirstRow(Time):
    """A length of time, for which a timestamp is easily given by mistake."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if re.search(r"\d:\d\d|\d[-/.]\w+[-/.]\d", str(value)):
            message = (
                f"{value} is a date or a clock time; give how long after the first reading "
                'the disruption comes, such as "90 min"'
            )
            self.fail(message, param, ctx)
        return super().convert(value, param, ctx)


def _refuse(names: tuple[str, ...], reason: str) -> None:
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"--{name.replace('_', '-')} {reason}")


def _recorded(series: str | None, nominal: float | None, **options: Any) -> View:
    from plantrel.analyses.resilience.recorded import series_resilience
    from plantrel.files.series.reader import read_series
    from plantrel.output.views.resilience import course_view

    if series is None or nominal is None:
        raise click.UsageError("give a PLANT, or --series with --nominal and --max or --min")
    _refuse(_FOR_PLANTS, "needs a PLANT")
    record = read_series(
        series,
        column=options["column"],
        time_column=options["time_column"],
        decimal=options["decimal"],
        dates=options["dates"],
        encoding=options["encoding"],
    )
    result = series_resilience(
        record.times,
        record.values,
        nominal=nominal,
        upper=options["max"],
        lower=options["min"],
        start=record.length_of(options["start"], "--start"),
        horizon=options["horizon"] and record.length_of(options["horizon"], "--horizon"),
    )
    result = replace(result, notes=(*result.notes, *record.notes))
    return course_view(result, record.time_unit, source=record.columns)


@analysis(
    "resilience",
    "resilience lng_boil_off --scenario two_compressors",
    "resilience lng_boil_off --failures 2",
    without_plant=_recorded,
)
@click.option(
    "--scenario", metavar="NAME", help="Play out this scenario; without it, rank them all."
)
@click.option("--failures", metavar="K", type=COUNT, help="Rank every set of up to K failures.")
@click.option(
    "--repair-factor", metavar="F", type=POSITIVE, default=1, help="Multiply repair rates."
)
@click.option("--response-time", metavar="T", type=TIME, help="Start repairs at this time.")
@click.option("--crews", metavar="N", type=COUNT, help="Run at most N repairs at once.")
@click.option("--horizon", metavar="T", type=POSITIVE_TIME, help="Measure up to this time.")
@top_option
@click.option(
    "--series",
    metavar="FILE",
    type=click.Path(allow_dash=True),
    help="Measure a recorded parameter, in place of a PLANT; - is standard input.",
)
@click.option("--nominal", metavar="X", type=_ANY, help="The recorded parameter's normal value.")
@click.option("--max", metavar="X", type=_ANY, help="Its upper limit.")
@click.option("--min", metavar="X", type=_ANY, help="Its lower limit.")
@click.option("--column", metavar="NAME", help="Its column, by heading or number.")
@click.option("--time-column", metavar="NAME", help="The column of times.")
@click.option(
    "--start",
    metavar="T",
    type=_TimeAfterFirstRow(),
    default=0,
    help="The disruption's time after the first row.",
)
@decimal_option
@click.option(
    "--dates",
    type=click.Choice(["day-first", "month-first", "year-first"]),
    help="How to read 01/02/03.",
)
def command(plant: Plant, scenario: str | None, failures: int | None, **options: Any) -> View:
    """How the plant rides out a disruption and recovers."""
    from plantrel.analyses.resilience.player import Response
    from plantrel.analyses.resilience.scenarios import rank_scenarios, resilience
    from plantrel.output.views.resilience import course_view, ranking_view

    _refuse(_FOR_SERIES, "is for a recorded series; leave out the PLANT")
    response = Response(
        **{n: options[n] for n in ("repair_factor", "response_time", "crews", "horizon")}
    )
    if scenario is None:
        return ranking_view(
            plant, rank_scenarios(plant, response, failures=failures), options["top"]
        )
    _refuse(("failures", "top"), "ranks scenarios; leave out --scenario")
    return course_view(resilience(plant, scenario, response), plant.time_unit, plant)
