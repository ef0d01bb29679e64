"""The view of `availability`."""

from plantrel.analyses.availability.analysis import Availability
from plantrel.model.plant import Plant
from plantrel.output.view import (
    TABLE_ROWS,
    Bar,
    Chart,
    Curves,
    Ranking,
    Series,
    Table,
    View,
    estimate,
    labelled,
    left_out,
)
from plantrel.output.views.common import assets_text, conditions, thinned, time_text
from plantrel.units import HOURS, hours_in, readable_unit


def view(plant: Plant, result: Availability, top: int | None = None) -> View:
    unit = plant.time_unit
    losses = [entry for entry in result.losses if entry.gain]
    shown = losses[: top or TABLE_ROWS]
    rows = [
        (e.id, assets_text(plant, e.id), e.share, Bar(e.share / shown[0].share), e.gain)
        for e in shown
    ]
    columns = "Variable", "Assets", "Share", "", "Gain if perfect"
    tables = [
        Table("Lost production", columns, rows, left_out(len(shown), len(losses), "variables"), 3)
    ]
    if len(result.products) > 1:
        tables.insert(0, _products(result))
    chart: Chart = Ranking(
        "Lost production", "Share of lost production", {e.id: e.share for e in shown}
    )
    if result.curve:
        factor, axis_unit = readable_unit(result.curve[-1].time, unit)
        times = [point.time * factor for point in result.curve]
        series = [Series("Availability", times, [point.availability for point in result.curve])]
        if made := [
            p.production_availability for p in result.curve if p.production_availability is not None
        ]:
            series.append(Series("Production availability", times, made))
        chart = Curves(
            "Availability", labelled("Time", axis_unit), "Share of time, or of the target", series
        )
        points = [
            (p.time * factor, p.availability, p.production_availability) for p in result.curve
        ]
        tables.append(
            thinned(
                "Over time", (labelled("Time", axis_unit), "Availability", "Production"), points
            )
        )
    # Only in the steady state is this ratio the mean length of an outage.
    downtime = (
        "Unavailability / frequency" if result.time and result.mean_downtime else "Mean downtime"
    )
    return View(
        result=result,
        title="steady-state availability"
        if result.time is None
        else f"availability at {time_text(plant, result.time)}",
        facts={
            "Availability": estimate(result.availability, result.interval),
            "Production availability": estimate(
                result.production_availability, result.production_interval
            ),
            "Failure frequency": _frequency(result, unit),
            downtime: time_text(plant, result.mean_downtime),
        }
        | conditions(plant, result.samples),
        headline={
            "Availability": result.availability,
            "Production": result.production_availability,
            labelled("Frequency", unit and f"1/{unit}"): result.failure_frequency,
            labelled("Downtime", unit): result.mean_downtime,
        },
        tables=tables,
        chart=chart,
        rows="curve" if result.curve else "summary",
    )


def _products(result: Availability) -> Table:
    rows = [
        (
            product.id,
            product.demand,
            estimate(product.availability, product.interval),
            estimate(product.production_availability, product.production_interval),
        )
        for product in result.products
    ]
    columns = "Product", "Demand", "Availability", "Production availability"
    return Table("Each product, if it has first call", columns, rows)


def _frequency(result: Availability, unit: str) -> str:
    """Format the failure frequency: by the year, if the plant's unit of time is a known one."""
    if result.failure_frequency is None:
        return "-"
    hours, ends = hours_in(unit), result.frequency_interval
    factor, per = (float(HOURS["y"] / hours), " a year") if hours else (1, unit and f" per {unit}")
    interval = ends and (factor * ends[0], factor * ends[1])
    return estimate(factor * result.failure_frequency, interval) + per
