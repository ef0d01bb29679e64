"""The view of `uncertainty`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from plantrel.analyses.loss_rows import Grouping
from plantrel.analyses.uncertainty.analysis import Uncertainty
from plantrel.model.plant import Plant
from plantrel.output.view import (
    TABLE_ROWS,
    Curves,
    Ranking,
    Series,
    Table,
    View,
    estimate,
    left_out,
    number,
    stacked,
)
from plantrel.output.views.common import conditions

_BINS, _DIGITS = 40, 4
_SUMMED = (
    "A system has the values that count in it alone, and spans them all at their 5th "
    "or 95th percentile."
)


def view(
    plant: Plant,
    result: Uncertainty,
    top: int | None = None,
    by: Grouping = "value",
    only: str | None = None,
) -> View:
    shown, figure = result.drivers[: top or TABLE_ROWS], result.of.replace("_", " ")
    digits = 6 if result.of == "production_availability" else _DIGITS
    drivers = [(d.parameter, round(100 * d.share), d.low, d.high) for d in shown]
    columns = "Value", "Share (%)", "If low", "If high"
    footer = left_out(len(shown), len(result.drivers), "values")
    if by != "value":
        columns = "System, or shared value", "Share (%)", "From", "To"
        footer = f"{_SUMMED} {left_out(len(shown), len(result.drivers), 'rows')}".rstrip()
    title = "What drives the variance" + f", of the values that count under {only}" * bool(only)
    chances = [(row.name, row.limit, row.probability) for row in result.requirements]
    low, median, high = (number(each, digits) for each in result.percentiles.values())
    return View(
        result=replace(result, drivers=shown) if top else result,
        title=f"uncertainty of the {figure}",
        facts={
            "Point value": number(result.point),
            "Mean": estimate(result.mean, result.interval),
            "Standard deviation": number(result.std, _DIGITS),
            "Median": median,
            "5th to 95th percentile": f"{low} to {high}",
            "Draws": f"{number(result.draws)}, with seed {result.seed}",
        }
        | conditions(plant, over_time="availability" in result.of),
        headline={"Mean": result.mean, "Point value": result.point}
        | {f"{level}%": value for level, value in result.percentiles.items()},
        tables=[
            Table("Requirements", ("Requirement", "Limit", "Chance that it is met"), chances),
            Table(title, columns, drivers, footer, digits),
        ][not chances :],
        chart=stacked(_charts(result, figure.capitalize(), len(shown), by)),
        band=result.interval,
    )


def _charts(
    result: Uncertainty, label: str, count: int, by: Grouping
) -> Iterator[Curves | Ranking]:
    low, high = np.quantile(result.figures, [0.001, 0.999]).tolist()
    if low >= high:
        return
    is_wide = 0 < 10 * low < high
    edges = np.geomspace(low, high, _BINS + 1) if is_wide else np.linspace(low, high, _BINS + 1)
    shares = 100 * np.histogram(result.figures, edges)[0] / result.draws
    series = Series("Draws", [low, *edges.tolist()], [0.0, *shares.tolist(), 0.0], "steps")
    marks = {
        "Point value": result.point,
        "5th percentile": result.percentiles["5"],
        "95th percentile": result.percentiles["95"],
    }
    yield Curves(
        f"Uncertainty of the {label.lower()}",
        label,
        "% of the draws",
        [series],
        is_wide,
        marks=marks,
    )
    widest = sorted(result.drivers, key=lambda row: -abs(row.high - row.low))[:count]
    yield Ranking(
        f"Each {'value' if by == 'value' else 'row'} alone, at its 5th and 95th percentile",
        label,
        {row.parameter: row.high for row in widest},
        [(row.low, row.high) for row in widest],
        around=result.point,
    )
