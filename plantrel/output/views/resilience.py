"""The views of `resilience`."""

from dataclasses import replace

from plantrel.analyses.resilience.curve import Measures
from plantrel.analyses.resilience.scenarios import Resilience, ScenarioRanking
from plantrel.model.plant import Plant
from plantrel.output.view import (
    TABLE_ROWS,
    Cell,
    Curves,
    Ranking,
    Series,
    Table,
    View,
    amount,
    duration,
    labelled,
    left_out,
    number,
)
from plantrel.output.views.common import conditions
from plantrel.output.views.ties import ties
from plantrel.units import readable_unit


def course_view(
    result: Resilience, unit: str, plant: Plant | None = None, source: str = ""
) -> View:
    """Show one disruption: of a plant, or of a recorded series."""
    facts = {
        "Resilience": number(result.resilience, 4)
        + (f" over {duration(result.horizon, unit, 5)}" if result.horizon else ""),
        "Absorption": number(result.absorption, 4),
        "Lowest performance": number(result.min_performance, 4),
        "Recovered at": "never"
        if result.recovery_time is None
        else duration(result.recovery_time, unit, 5),
        "Limit reached at": "never"
        if result.limit_time is None
        else duration(result.limit_time, unit, 5),
        "Centre of recovery": duration(result.center, unit, 4),
        "Bandwidth": duration(result.bandwidth, unit, 4),
    }
    if source:
        facts["Columns"] = source
    if plant:
        parameters = plant.parameters
        facts |= {
            f"Worst {n}": amount(x, parameters[n].unit, 5) for n, x in result.extremes.items()
        }
        facts |= conditions(plant)
    factor, axis_unit = readable_unit(result.curve[-1].time, unit)
    time = labelled("Time", axis_unit)
    times, heights = [p.time * factor for p in result.curve], [p.performance for p in result.curve]
    marks = {"Recovered": result.recovery_time, "Limit": result.limit_time}
    repairs = [(r.id, r.start * factor, r.end * factor) for r in result.repairs]
    return View(
        result=result,
        title=f"resilience to {result.scenario}" if result.scenario else "resilience",
        facts=facts,
        headline=_headline(result, unit) | {labelled("Over", unit): result.horizon},
        tables=[
            Table(
                "Repairs, in order",
                ("Asset", labelled("Start", axis_unit), "End"),
                repairs,
                digits=5,
            )
        ],
        chart=Curves(
            f"Performance in {result.scenario}" if result.scenario else "Performance",
            time,
            "Performance (1 is normal)",
            [Series("Performance", times, heights)],
            marks={k: x * factor for k, x in marks.items() if x and x * factor <= times[-1]},
        ),
        sketch=Series(f"Performance against {time.lower()[0]}{time[1:]}", times, heights),
    )


def ranking_view(plant: Plant, result: ScenarioRanking, top: int | None = None) -> View:
    """Show scenarios from the worst to the best."""
    unit, every = plant.time_unit, ties(plant, result.scenarios, lambda e: e.scenario, _figures)
    shown = [replace(tie.first, scenario=tie.label) for tie in every[: top or TABLE_ROWS]]
    longest = max(entry.recovery_time or entry.limit_time or 0 for entry in shown)
    factor, column_unit = readable_unit(longest, unit)
    rows = [
        (e.scenario, *_headline(e, column_unit, factor).values(), e.center and e.center * factor)
        for e in shown
    ]
    columns = "Scenario", *_headline(shown[0], column_unit), "Centre"
    horizons = {entry.horizon for entry in result.scenarios}
    facts = {"Scenarios": number(len(result.scenarios))}
    facts |= (
        {"Measured over": duration(shown[0].horizon, unit, 5)}
        if len(horizons) == 1 and shown[0].horizon
        else {}
    )
    return View(
        result=replace(result, scenarios=result.scenarios[:top]) if top else result,
        title="resilience",
        facts=facts | conditions(plant),
        headline={
            "Lowest resilience": shown[0].resilience,
            "Worst scenario": every[0].first.scenario,
        },
        tables=[
            Table(
                "Scenarios, worst first",
                columns,
                rows,
                left_out(len(shown), len(every), "scenarios"),
                4,
            )
        ],
        chart=Ranking(
            "Scenarios, worst first",
            "Resilience (1 is no loss)",
            {e.scenario: e.resilience for e in shown},
        ),
        rows="scenarios",
    )


def _figures(row: Measures) -> tuple[float | None, ...]:
    times = row.recovery_time, row.limit_time, row.center
    return 1 - row.resilience, row.absorption, row.min_performance, *times


def _headline(measures: Measures, unit: str, factor: float = 1.0) -> dict[str, Cell]:
    recovery, limit = measures.recovery_time, measures.limit_time
    return {
        "Resilience": measures.resilience,
        "Absorption": measures.absorption,
        "Lowest": measures.min_performance,
        labelled("Recovered", unit): recovery and recovery * factor,
        labelled("Limit", unit): limit and limit * factor,
    }
