"""The output of one command: a single result, or one for each plant and swept value."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from plantrel.analyses.result import Result
from plantrel.errors import NoDesignError, PlantrelError, Problem
from plantrel.output.data import record, result_rows, to_csv, to_json
from plantrel.output.view import Cell, Chart, Curves, Series, Table, View, labelled, number
from plantrel.version import __version__

if TYPE_CHECKING:
    from plantrel.output.terminal import Screen


@dataclass(frozen=True)
class Run:
    """One result, and what it was asked of."""

    plant: str
    file: str
    settings: Mapping[str, Any]
    view: View
    swept: Mapping[str, float] = field(default_factory=dict)
    warnings: Sequence[Problem] = ()
    swept_unit: str = ""


def no_design(error: NoDesignError) -> View:
    """Return the view of a point of a sweep at which nothing fits."""
    return View(result=Result(notes=(str(error),)), title="no design", facts={}, headline={})


def runs_json(command: str, runs: Sequence[Run]) -> str:
    """Return one object: the result itself, or for a batch all of them under ``results``."""
    header = {"command": command, "version": __version__}
    objects = [
        {"plant": run.plant, "file": run.file, **header, "settings": run.settings}
        | ({"sweep": run.swept} if run.swept else {})
        | record(run.view.result)
        | {"warnings": run.warnings}
        for run in runs
    ]
    if len(runs) == 1 and not runs[0].swept:
        return to_json(objects[0])
    methods = {run.view.result.method for run in runs}
    return to_json(header | {"method": max(methods), "results": objects})


def runs_csv(runs: Sequence[Run], rows: str | None) -> str:
    """Return one tidy table, with a column for the plant and one for what was swept."""
    table = []
    for run in runs:
        chosen = rows if rows and run.view.headline else run.view.rows
        context = {"plant": run.plant} | {
            f"sweep.{key}" if hasattr(run.view.result, key) else key: value
            for key, value in run.swept.items()
        }
        for row in result_rows(run.view.result, chosen):
            closing = {"target": run.settings.get("target"), "file": run.file}
            table.append(context | row | {k: v for k, v in closing.items() if k not in context})
    return to_csv(table)


def runs_text(runs: Sequence[Run], screen: "Screen") -> str:
    """Return each result in full, or for a sweep one row for each."""
    from plantrel.output.terminal import render_view

    if not runs[0].swept:
        return "\n".join(render_view(run.view, _name(run, runs), screen) for run in runs)
    key = next(iter(runs[0].swept))
    headings = list(dict.fromkeys(name for run in runs for name in run.view.headline))
    blocks = []
    for group in _by_plant(runs):
        rows: list[list[Cell]] = [
            [run.swept[key], *(run.view.headline.get(name) for name in headings)] for run in group
        ]
        answered = [run.view.result.notes for run in group if run.view.headline]
        general = [note for note in answered[0] if all(note in each for each in answered)]
        particular = (
            f"At {number(run.swept[key])}: {note}"
            for run in group
            for note in run.view.result.notes
            if note not in general
        )
        notes = (*particular, *general)
        swept = labelled(key.rpartition(".")[2], group[0].swept_unit)
        summary = View(
            result=Result(method=max(run.view.result.method for run in group), notes=notes),
            title=_shared_title([run.view.title for run in group if run.view.headline]),
            facts={},
            headline={},
            tables=[Table(f"Against {key}", [swept, *headings], rows)],
        )
        blocks.append(render_view(summary, _name(group[0], runs), screen))
    return "\n".join(blocks)


def _shared_title(titles: Sequence[str]) -> str:
    """Return the title of a sweep's results, without a time that differs among them."""
    return titles[0] if len(set(titles)) == 1 else re.split(r" (?:over|at|of) ", titles[0])[0]


def chart_of(runs: Sequence[Run]) -> Chart:
    """Return a result's own chart, or for a sweep its first figure against the swept value."""
    if not runs[0].swept:
        if runs[0].view.chart is None:
            raise PlantrelError("this result has no chart; leave out --plot, or add a --sweep")
        return runs[0].view.chart
    key = next(iter(runs[0].swept))
    figure = next(name for run in runs for name in run.view.headline)
    series = []
    for group in _by_plant(runs):
        answered = (run for run in group if isinstance(run.view.headline.get(figure), int | float))
        drawn = sorted(answered, key=lambda run: run.swept[key])
        xs, ys = [run.swept[key] for run in drawn], [run.view.headline[figure] for run in drawn]
        band = [run.view.band for run in drawn if run.view.band] or None
        series.append(Series(_name(group[0], runs), xs, cast(list[float], ys), "points", band))
    heights = [y for each in series for y in each.y] or [0.0]
    spread = 0 < 100 * min(heights) < max(heights)
    return Curves(
        f"{figure} against {key}", labelled(key, runs[0].swept_unit), figure, series, log_y=spread
    )


def _name(run: Run, runs: Sequence[Run]) -> str:
    """Return a plant's name, or its file's where another plant has the same name."""
    shared = any(other.plant == run.plant and other.file != run.file for other in runs)
    return run.file if shared else run.plant


def _by_plant(runs: Sequence[Run]) -> list[list[Run]]:
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(run.file, []).append(run)
    return list(groups.values())
