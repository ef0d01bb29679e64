"""The view of `availability`."""

from collections.abc import Iterator, Sequence

from plantrel.analyses.availability.result import Availability
from plantrel.analyses.loss_rows import Breakdown, Grouping
from plantrel.model.features import is_tested
from plantrel.model.plant import Plant
from plantrel.output.view import (
    Cell,
    Curves,
    Ranking,
    Series,
    Table,
    View,
    estimate,
    labelled,
    number,
    stacked,
)
from plantrel.output.views.common import conditions, thinned, time_text
from plantrel.output.views.production import (
    frequency_text,
    loss_chart,
    loss_table,
    products_table,
    volume_text,
    years_chart,
    years_table,
)
from plantrel.units import readable_unit


def view(
    plant: Plant,
    result: Availability,
    top: int | None = None,
    by: Grouping | None = None,
    only: str | None = None,
) -> View:
    unit, breakdown = plant.time_unit, Breakdown.of(plant, by, only)
    gains = [row.gain if row.kind != "shortfall" else None for row in result.losses]
    more: dict[str, Sequence[Cell]] = {"Gain if perfect": gains}
    if result.production_interval:
        ends = [row.interval or (None, None) for row in result.losses]
        more = {"95% from": [low for low, _ in ends], "to": [high for _, high in ends]}
    tables = [loss_table(plant, result.losses, breakdown, top, more, _whole_loss(result))]
    if len(result.products) > 1:
        tables.insert(0, products_table(result.products))
    if len(result.years) > 1:
        tables.append(years_table(plant, result.years))
    if result.curve:
        tables.append(_curve_table(plant, result))
    return View(
        result=result,
        title=_title(plant, result),
        facts=dict(_facts(plant, result)) | conditions(plant, result.samples, over_time=True),
        headline={
            "Availability": result.availability,
            "Production": result.production_availability,
            labelled("Frequency", unit and f"1/{unit}"): result.failure_frequency,
            labelled("Downtime", unit): result.downtime or result.mean_downtime,
        },
        tables=tables,
        chart=_curve_chart(plant, result)
        if result.curve
        else stacked(_charts(plant, result, top, breakdown))
        or loss_chart(plant, (), top, breakdown),
        rows="curve" if result.curve else "summary",
    )


def _whole_loss(result: Availability) -> float:
    return result.lost_share or 1 - (result.production_availability or 0.0)


def _title(plant: Plant, result: Availability) -> str:
    if result.time is not None:
        return f"availability at {time_text(plant, result.time)}"
    if result.over is None:
        return "steady-state availability"
    period = time_text(plant, result.over)
    return (
        f"long-run availability over a cycle of {period}"
        if result.long_run
        else f"availability over {period}"
    )


def _facts(plant: Plant, result: Availability) -> Iterator[tuple[str, str]]:
    if result.mttf is not None:
        yield "Mean time to failure", time_text(plant, result.mttf)
    yield "Availability", estimate(result.availability, result.interval)
    made = estimate(result.production_availability, result.production_interval)
    yield "Production availability", made
    if plant.shutdowns and result.planned_loss is not None:
        yield "Planned loss", number(result.planned_loss)
        yield "Unplanned loss", number(result.unplanned_loss)
    if _is_tested(plant):
        label = "Unavailability" if result.over is None else "Unavailability (PFDavg)"
        ends = result.interval and (1 - result.interval[1], 1 - result.interval[0])
        yield label, estimate(result.unavailability, ends)
    if result.over is not None:
        yield "Peak unavailability", number(result.peak_unavailability)
        yield "Expected downtime", time_text(plant, result.downtime)
        yield from volume_text(plant, result.lost_production).items()
    frequency = frequency_text(plant, result.failure_frequency, result.frequency_interval)
    yield "Failure frequency", frequency
    # Only in the steady state is this ratio the mean length of an outage.
    if result.time and result.mean_downtime:
        yield "Unavailability / frequency", time_text(plant, result.mean_downtime)
    elif result.over is None or result.mean_downtime:
        yield "Mean downtime", time_text(plant, result.mean_downtime, 2 if result.interval else 6)


def _is_tested(plant: Plant) -> bool:
    return any(is_tested(variable.by_its_law()) for variable in plant.positions)


def _charts(
    plant: Plant, result: Availability, top: int | None, by: Breakdown
) -> Iterator[Curves | Ranking]:
    if result.course and _is_tested(plant):
        factor, unit = readable_unit(result.course[-1][0], plant.time_unit)
        times = [time * factor for time, _ in result.course]
        series = [
            Series("Unavailability", times, [down for _, down in result.course]),
            Series("Its mean (PFDavg)", [times[0], times[-1]], [result.unavailability] * 2),
        ]
        yield Curves("Between proof tests", labelled("Time", unit), "Unavailability", series)
    yield loss_chart(plant, result.losses, top, by)
    if len(result.years) > 1:
        yield years_chart(result.years)


def _curve_chart(plant: Plant, result: Availability) -> Curves:
    factor, unit = readable_unit(result.curve[-1].time, plant.time_unit)
    times = [point.time * factor for point in result.curve]
    series = [Series("Availability", times, [point.availability for point in result.curve])]
    shares = (point.production_availability for point in result.curve)
    if made := [share for share in shares if share is not None]:
        series.insert(0, Series("Production availability", times, made))
    return Curves("Availability", labelled("Time", unit), "Share of time, or of the target", series)


def _curve_table(plant: Plant, result: Availability) -> Table:
    factor, unit = readable_unit(result.curve[-1].time, plant.time_unit)
    points = [(p.time * factor, p.availability, p.production_availability) for p in result.curve]
    return thinned("Over time", (labelled("Time", unit), "Availability", "Production"), points)
