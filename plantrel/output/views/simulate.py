"""The view of `simulate`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from plantrel.analyses.loss_rows import Breakdown, Grouping
from plantrel.analyses.simulate.analysis import against
from plantrel.analyses.simulate.result import SimulatedLoss, Simulation
from plantrel.model.features import operation_in_words, restarting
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
from plantrel.output.views.common import conditions, time_text
from plantrel.output.views.production import (
    frequency_text,
    loss_chart,
    loss_table,
    products_table,
    volume_text,
    years_table,
)
from plantrel.simulation.simulator import Event
from plantrel.units import readable_unit, volume_unit

_MOST_EVENTS_DRAWN = 400


def view(
    plant: Plant,
    result: Simulation,
    top: int | None = None,
    by: Grouping | None = None,
    only: str | None = None,
) -> View:
    whole, breakdown = 1 - result.production_availability, Breakdown.of(plant, by, only)
    losses = loss_table(plant, result.losses, breakdown, top, _gains(result.losses), whole)
    tables = [_spread(result), losses]
    tables += [products_table(result.products)] * (len(result.products) > 1)
    tables += _operation(plant, result)
    tables += [years_table(plant, result.years)] * (len(result.years) > 1)
    headline: dict[str, Cell] = {"Production": result.production_availability}
    headline |= dict(zip(("95% from", "to"), result.interval, strict=True))

    def compared(first: View) -> View:
        assert isinstance(first.result, Simulation)
        paired = against(first.result, result)
        low, high = paired.difference_interval or (0, 0)
        figures = {"Gain": f"{paired.difference:.3g}", "+/-": f"{(high - low) / 2:.2g}"}
        gain: dict[str, Cell] = {name: float(text) for name, text in figures.items()}
        return replace(shown, result=paired, headline=headline | gain)

    shown = View(
        result=result,
        title=f"simulation of {time_text(plant, result.over)}",
        facts=dict(_facts(plant, result)) | conditions(plant, over_time=True),
        headline=headline,
        tables=tables,
        chart=stacked(_charts(plant, result, top, breakdown)),
        band=result.interval,
        compared=compared,
    )
    return shown


def _gains(losses: Sequence[SimulatedLoss]) -> dict[str, list[Cell]]:
    if all(row.gain is None for row in losses):
        return {}
    ends = (row.gain_interval for row in losses)
    margins = [float(f"{(each[1] - each[0]) / 2:.2g}") if each else None for each in ends]
    return {"Gain if perfect": [row.gain for row in losses], "+/-": [*margins]}


def _facts(plant: Plant, result: Simulation) -> Iterator[tuple[str, str]]:
    yield "Production availability", estimate(result.production_availability, result.interval)
    if result.exact_production_availability is not None:
        exact = number(result.exact_production_availability)
        yield "Exact, for comparison", f"{exact} without {operation_in_words(plant, 'or')}"
    yield "Availability", estimate(result.availability, result.availability_interval)
    if plant.shutdowns:
        yield "Planned loss", number(result.planned_loss, 4)
        yield "Unplanned loss", number(result.unplanned_loss, 4)
    if restarting(plant):
        yield "Loss while restarting", number(result.restart_loss, 4)
    yield from volume_text(plant, float(f"{result.lost_production:.4g}")).items()
    yield "Unplanned outages", frequency_text(plant, result.failure_frequency, None, digits=4)
    yield "Chance of none in a life", number(result.no_outage_probability, 3)
    yield "Histories", f"{number(result.histories)}, with seed {result.seed}"


def _spread(result: Simulation) -> Table:
    rows = [
        (f"{key}% do at least as well as", result.exceeded[key], result.annual_exceeded[key])
        for key in reversed([*result.exceeded])
    ]
    return Table(
        "Spread of the production availability", ("Of all", "lives", "years"), rows, digits=6
    )


def _operation(plant: Plant, result: Simulation) -> list[Table]:
    def wait(length: float | None) -> str:
        return time_text(plant, length and float(f"{length:.3g}"), digits=3)

    factor, unit = volume_unit(plant.flow_unit, plant.time_unit)
    tanks = [
        (t.id, t.quantity, wait(t.cover), factor * t.mean_level, t.empty, t.full, t.times_emptied)
        for t in result.storage
    ]
    sizes = labelled("Volume", unit), "Cover", "Mean level"
    called = ("Mobilisations",) * any(crew.mobilise.mean for crew in plant.crews.values())
    crews = [
        (c.id, c.size, c.load, c.repairs, c.wait_probability, wait(c.mean_wait))
        + (c.mobilisations,) * len(called)
        for c in result.crews
    ]
    parts = [(p.id, p.stock, p.used, p.stock_outs, wait(p.mean_wait)) for p in result.spare_parts]
    return [
        Table(
            "Tanks",
            ("Tank", *sizes, "Time empty", "Time full", "Emptied in a life"),
            tanks,
            digits=4,
        ),
        Table(
            "Crews",
            ("Crew", "Size", "Load", "Repairs in a life", "Share that wait", "Mean wait", *called),
            crews,
            digits=4,
        ),
        Table(
            "Spare parts",
            ("Part", "Stock", "Used in a life", "Stock-outs in a life", "Mean wait"),
            parts,
            digits=4,
        ),
    ]


def _charts(
    plant: Plant, result: Simulation, top: int | None, by: Breakdown
) -> Iterator[Curves | Ranking]:
    if result.events:
        yield from _history(plant, result.events)
    shares, lives, years = zip(*result.exceedance, strict=True)
    percent = [100 * share for share in shares]
    series = [Series("Lives", lives, percent), Series("Years", years, percent)]
    label = "% that do at least as well"
    yield Curves("Spread of the results", "Production availability", label, series)
    yield loss_chart(plant, result.losses, top, by)


def _window(events: Sequence[Event]) -> Sequence[Event]:
    """Return as many events as a chart can show, from just before the first unplanned outage."""
    short = (
        i for i, e in enumerate(events) if e.flow < e.demand and e.event in ("failed", "empty")
    )
    start = min(next(short, 0) - _MOST_EVENTS_DRAWN // 4, len(events) - _MOST_EVENTS_DRAWN)
    return events[max(start, 0) :][:_MOST_EVENTS_DRAWN]


def _history(plant: Plant, whole: Sequence[Event]) -> Iterator[Curves]:
    events = _window(whole)
    title = "One history" if len(events) == len(whole) else "Part of one history"
    factor, unit = readable_unit(events[-1].time, plant.time_unit)
    times, axis = [event.time * factor for event in events], labelled("Time", unit)
    flows, demands = [e.flow for e in events], [e.demand for e in events]
    spans = [(a, b) for a, b, e in zip(times, times[1:], events, strict=False) if e.flow < e.demand]
    series = [Series("Flow", times, flows, "steps"), Series("Demand", times, demands, "steps")]
    shaded: Mapping[str, Sequence[tuple[float, float]]] = {"Outage": spans} if spans else {}
    yield Curves(title, axis, labelled("Flow", plant.flow_unit), series, shaded=shaded)
    levels = [
        Series(name, times, [100 * event.level[name] / (tank.volume or 1) for event in events])
        for name, tank in plant.tanks.items()
    ]
    title = "Its tanks" if len(levels) != 1 else f"Its tank, {levels[0].label}"
    yield Curves(title, axis, "Level (% of the volume)", levels, shaded=shaded)
