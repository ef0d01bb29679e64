"""Run an analysis on every plant and swept value, and deliver the results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from plantrel.cli.analysis import Analyse
from plantrel.cli.console import (
    INTERRUPTED,
    choose_format,
    deliver,
    guard_outputs,
    say,
    screen_for,
    warn,
)
from plantrel.cli.inputs import Adjustments, read_all
from plantrel.cli.options import FORMATS
from plantrel.cli.sweep import Sweep
from plantrel.errors import InputError, NoDesignError, PlantrelError, Problem
from plantrel.files.document import Document
from plantrel.files.input_log import input_log
from plantrel.model.plant import Plant
from plantrel.output.runs import Run, chart_of, no_design, runs_csv, runs_json, runs_text
from plantrel.output.view import View

_TIME_OPTIONS = ("time", "until", "over", "response_time", "horizon")
_FILE_OPTIONS = ("write", "events")
_HOURS_ASSUMED = "The file has no `units.time`, so its times are taken to be hours."


def run_batch(
    command: str,
    analyse: Analyse,
    without_plant: Analyse | None,
    /,
    *,
    plants: Sequence[str],
    sweep: Sweep | None,
    form: str | None,
    output: Path | None,
    rows: str | None,
    plot: Path | None,
    **options: Any,
) -> None:
    """Carry out an analysis command; ``options`` are the command's own."""
    form = choose_format(form, output, FORMATS)
    adjustments = Adjustments.taken_from(options)
    documents = read_all(plants, adjustments.encoding)
    if series := options.get("series"):
        input_log().add_named(Path(), series)
    guard_outputs(outputs := [output, plot, *map(options.get, _FILE_OPTIONS)])
    for name in filter(options.get, _FILE_OPTIONS) if len(plants) > 1 or sweep else ():
        raise click.UsageError(f"--{name} saves one plant; give one, and no --sweep")
    if plot:
        from plantrel.output.plots import picture_format

        picture_format(plot)
        if len(plants) > 1 and not sweep:
            raise click.UsageError("--plot draws one plant, or a --sweep over several")
    if documents:

        def guarded(plant: Plant, **own: Any) -> View:
            guard_outputs(outputs)  # now that the plants' tables are known
            return analyse(plant, **own)

        runs = list(_runs(guarded, documents, adjustments, sweep, options))
    elif without_plant is None or sweep or adjustments != Adjustments():
        raise click.UsageError("--target, --product, --fail, --set and --sweep need a PLANT")
    else:
        view = without_plant(**options, encoding=adjustments.encoding)
        runs = [Run(Path(options["series"]).stem, options["series"], options, view)]
    present(command, runs, form, output, rows)
    if plot:
        from plantrel.output.plots import render_chart

        subject = runs[0].plant if len(documents) <= 1 else ""
        deliver(render_chart(chart_of(runs), subject, picture_format(plot)), plot)
    if len(runs) < (planned := len(documents) * (len(sweep.values) if sweep else 1)):
        say(f"interrupted: {planned - len(runs)} of {planned} runs were not done")
        raise SystemExit(INTERRUPTED)


def present(
    command: str, runs: Sequence[Run], form: str, output: Path | None, rows: str | None = None
) -> None:
    """Write results in a format. Caveats go to standard error unless the reader sees them."""
    if form == "table":
        from plantrel.output.terminal import Screen

        content = runs_text(runs, Screen(*screen_for(output)))
    else:
        content = runs_json(command, runs) if form == "json" else runs_csv(runs, rows)
    deliver(content, output)
    if form != "table" or output:
        for note in dict.fromkeys(note for run in runs for note in run.view.result.notes):
            say(f"note: {note}")


def settings_of(plant: Plant, adjustments: Adjustments) -> dict[str, Any]:
    """Return the settings that shaped a plant, as results record them."""
    shaping = {"target": plant.target, "fail": sorted(plant.failed), "set": adjustments.overrides}
    return shaping | {"product": plant.product, "time_unit": plant.time_unit}


def _runs(
    analyse: Analyse,
    documents: Sequence[Document],
    adjustments: Adjustments,
    sweep: Sweep | None,
    options: Mapping[str, Any],
) -> Iterator[Run]:
    shown: set[Problem] = set()
    values = sweep.values if sweep else ("",)
    cases = [sweep.at(v, adjustments, options) if sweep else (adjustments, options) for v in values]
    for document, first in zip(documents, _opened(documents, cases[0][0]), strict=True):
        failures, views = list[NoDesignError](), list[View]()
        for value, (adjusted, own) in zip(values, cases, strict=True):
            plant, warnings = first if adjusted == cases[0][0] else adjusted.apply(document)
            warn([problem for problem in warnings if problem not in shown])
            shown.update(warnings)
            try:
                view = analyse(plant, **own)
            except NoDesignError as error:
                failures.append(error)
                if len(failures) == len(cases):
                    raise
                view = no_design(error)
            except InputError:
                raise
            except PlantrelError as error:
                prefix = f"{document.name}: " if len(documents) > 1 else ""
                raise type(error)(f"{prefix}{error}") from error
            views.append(view)
            view = view.compared(views[0]) if sweep and view.compared else view
            times = {name: own[name] for name in _TIME_OPTIONS if isinstance(own.get(name), str)}
            if times and not plant.time_unit:
                result = replace(view.result, notes=(*view.result.notes, _HOURS_ASSUMED))
                view = replace(view, result=result)
            converted = {name: plant.duration(text) for name, text in times.items()}
            settings = settings_of(plant, adjusted) | dict(own) | converted
            swept = {sweep.key: sweep.number(value, plant)} if sweep else {}
            unit = sweep.unit(plant) if sweep else ""
            yield Run(plant.name, document.name, settings, view, swept, warnings, unit)
            if getattr(view.result, "interrupted", False):
                return


def _opened(
    documents: Sequence[Document], adjustments: Adjustments
) -> list[tuple[Plant, list[Problem]]]:
    """Build every plant before any is analysed, so that all their errors show at once."""
    opened, problems = [], list[Problem]()
    for document in documents:
        try:
            opened.append(adjustments.apply(document))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return opened
