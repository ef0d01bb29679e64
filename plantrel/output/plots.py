"""Charts as pictures, with matplotlib."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

from plantrel.errors import PlantrelError, import_extra
from plantrel.output.escape import printable
from plantrel.output.palette import FILLS, LINES
from plantrel.output.view import Chart, Curves, Ranking, Stack, number

_Intervals: TypeAlias = Sequence[tuple[float, float]]

_FORMATS = ("svg", "png", "pdf")
_DASHES = ("-", "--", "-.", ":")
_LONGEST_NAME = 40
_STYLE = {
    "text.parse_math": False,  # an id such as $x$ is text
    "svg.fonttype": "none",
    "svg.hashsalt": "plantrel",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e3e3e3",
}


def picture_format(path: Path) -> str:
    """Return the format that a file's name asks for, once it is clear that it can be drawn."""
    form = path.suffix.lower().lstrip(".")
    if form not in _FORMATS:
        raise PlantrelError(f"cannot draw {path.name}; end its name in .svg, .png or .pdf")
    import_extra("matplotlib", "plot")
    return form


def render_chart(chart: Chart, subject: str, form: str) -> bytes:
    """Return a chart as a picture; ``subject`` is the plant's name for its title."""
    matplotlib = import_extra("matplotlib", "plot")
    charts = chart.charts if isinstance(chart, Stack) else [chart]
    heights = [_height(each, alone=len(charts) == 1) for each in charts]
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = import_extra("matplotlib.figure", "plot").Figure(
            (7.2, sum(heights)), layout="constrained"
        )
        panels = figure.subfigures(len(charts), squeeze=False, height_ratios=heights)
        for (panel,), each in zip(panels, charts, strict=True):
            title = f"{subject}: {each.title}" if subject and each is charts[0] else each.title
            panel.suptitle(textwrap.fill(printable(title), 75), fontsize=11, fontweight="bold")
            if isinstance(each, Curves):
                _draw_curves(panel.subplots(), each)
            else:
                _draw_ranking(panel.subplots(), each)
        stream = io.BytesIO()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        figure.savefig(stream, format=form, dpi=150, metadata=undated)
    return stream.getvalue()


def _height(chart: Curves | Ranking, *, alone: bool) -> float:
    if isinstance(chart, Curves):
        return 4.2 if alone else 3.2
    return (1.4 if chart.around is None else 1.8) + 0.26 * min(len(chart.values), 200)


def _draw_curves(axes: Any, chart: Curves) -> None:
    axes.set(xlabel=printable(chart.x_label), ylabel=printable(chart.y_label))
    if chart.log_x:
        _use_log_scale(
            axes.set_xscale, axes.xaxis, [x for series in chart.series for x in series.x]
        )
    if chart.log_y:
        _use_log_scale(
            axes.set_yscale, axes.yaxis, [y for series in chart.series for y in series.y]
        )
    if all(isinstance(x, int) for series in chart.series for x in series.x):
        axes.xaxis.get_major_locator().set_params(**({} if chart.log_x else {"integer": True}))
    legend = []
    for index, series in enumerate(chart.series):
        colour, dashes = LINES[index % len(LINES)], _DASHES[index % len(_DASHES)]
        style = {"points": f"o{dashes}", "stems": "o"}.get(series.style, dashes)
        steps = "steps-post" if series.style == "steps" else "default"
        (line,) = axes.plot(series.x, series.y, style, color=colour, drawstyle=steps)
        legend.append((line, series.label))
        if series.style == "stems":
            floor = min(series.y) / 10 if chart.log_y else 0
            axes.vlines(series.x, floor, series.y, color=colour)
            axes.set_ylim(floor, 2 * max(series.y) if chart.log_y else None)
        if series.band:
            axes.fill_between(
                series.x, *zip(*series.band, strict=True), color=colour, alpha=0.2, linewidth=0
            )
    for index, (label, x) in enumerate(chart.marks.items()):
        line = axes.axvline(
            x, color="black", linestyle=_DASHES[-1 - index % 3], linewidth=1.2, zorder=3
        )
        legend.append((line, f"{label}: {number(x, 4)}"))
    for label, spans in chart.shaded.items():
        boxes = [axes.axvspan(*span, color=FILLS[1], zorder=1) for span in spans]
        legend.append((boxes[0], label))
    axes.grid()
    if len(legend) > 1 or any(series.band for series in chart.series):
        handles, labels = zip(*legend, strict=True)
        box = axes.figure.legend(
            handles,
            ["-"] * len(labels),
            loc="outside lower center",
            ncols=3 if chart.shaded else 2,
            frameon=False,
        )
        for text, label in zip(box.get_texts(), labels, strict=True):  # it would hide "_name"
            text.set_text(printable(label))


def _use_log_scale(set_scale: Any, axis: Any, values: list[float]) -> None:
    """Label a logarithmic axis in plain numbers, since mathematical text is switched off."""
    ticker = import_extra("matplotlib.ticker", "plot")
    set_scale("log")
    if max(values) < 200 * min(values):
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(lambda value, _: f"{value:g}")
    axis.set_minor_formatter(ticker.NullFormatter())


def _draw_ranking(axes: Any, chart: Ranking) -> None:
    values = list(chart.values.values())
    if chart.around is None:
        _draw_bars(axes, values, chart.intervals)
    else:
        _draw_tornado(axes, chart.around, chart.intervals or ())
    names = [printable(name) for name in chart.values]
    axes.set_yticks(
        range(len(values)),
        [n if len(n) <= _LONGEST_NAME else f"{n[:_LONGEST_NAME]}…" for n in names],
    )
    axes.set(xlabel=printable(chart.label), ylim=(max(len(values), 1) - 0.4, -0.6))
    axes.margins(x=0.12)
    axes.grid(axis="x")


def _draw_bars(axes: Any, values: list[float], intervals: _Intervals | None) -> None:
    errors = None
    if intervals:
        pairs = zip(values, intervals, strict=True)
        errors = list(
            zip(*((max(v - low, 0), max(high - v, 0)) for v, (low, high) in pairs), strict=True)
        )
    bars = axes.barh(range(len(values)), values, color=LINES[0], xerr=errors)
    axes.bar_label(bars, [number(value, 3) for value in values], padding=3, fontsize=9)


def _draw_tornado(axes: Any, middle: float, ends: _Intervals) -> None:
    for side, label in enumerate(("Value low", "Value high")):
        lengths = [pair[side] - middle for pair in ends]
        axes.barh(range(len(ends)), lengths, left=middle, color=LINES[side], label=label)
    axes.axvline(middle, color="black", linewidth=1)
    axes.use_sticky_edges = False
    axes.locator_params(axis="x", nbins=5)
    axes.figure.legend(loc="outside lower center", ncols=2, frameon=False)
