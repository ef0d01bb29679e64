"""The view of `hazard`."""

from plantrel.analyses.hazard.result import Hazard
from plantrel.model.plant import Plant
from plantrel.output.view import (
    Bar,
    Cell,
    Curves,
    Series,
    Table,
    View,
    amount,
    estimate,
    labelled,
    left_out,
    number,
)
from plantrel.output.views.common import assets_text, conditions, thinned
from plantrel.output.views.ties import ties

_CONTRIBUTORS = 10


def view(plant: Plant, result: Hazard, top: int | None = None) -> View:
    measure = plant.hazards[result.hazard].intensity
    digits = 3 if result.method == "sampled" else 15
    facts: dict[str, str] = {}
    headline: dict[str, Cell] = {}
    focus = "at the median capacity" if result.annual_rate is None else "over the hazard curve"
    if result.intensity is not None:
        focus = f"at {measure} {number(result.intensity)}"
        facts["Failure probability"] = (
            f"{estimate(result.failure_probability, result.interval)} {focus}"
        )
        headline["Failure probability"] = result.failure_probability
    if result.annual_rate is not None:
        facts["Annual rate of failure"] = estimate(result.annual_rate, result.annual_rate_interval)
        period = result.return_period and float(f"{result.return_period:.{digits}g}")
        facts["Return period"] = amount(period, "years")
        headline["Annual rate"] = result.annual_rate
    for label, capacity in ("Median", result.median_capacity), ("1%", result.one_percent_capacity):
        facts[f"{label} capacity"] = f"{measure} {number(capacity, 4)}" if capacity else "none"
    facts["Failure without the hazard"] = number(result.baseline, min(digits, 6))
    every = ties(plant, result.contributors, lambda c: c.id, lambda c: [c.share])
    shown = {tie.label: tie.first for tie in every[: top or _CONTRIBUTORS]}
    longest = max((c.share for c in shown.values()), default=0) or 1
    ends = ("95% from", "to") if result.method == "sampled" else ()
    rows: list[tuple[Cell, ...]] = [
        (label, assets_text(plant, c.id), c.share, *(c.interval or ()), Bar(c.share / longest))
        for label, c in shown.items()
    ]
    footer = left_out(len(shown), len(every), "variables")
    points = [
        (p.intensity, p.fragility, p.failure_probability, p.expected_flow) for p in result.curve
    ]
    columns = (
        measure,
        "Fragility",
        "Failure probability",
        labelled("Expected flow", plant.flow_unit),
    )
    intensities = [point.intensity for point in result.curve]
    band = [point.interval for point in result.curve if point.interval] or None
    series = [
        Series(
            "With ordinary failures",
            intensities,
            [p.failure_probability for p in result.curve],
            band=band,
        ),
        Series(
            "Caused by the hazard, if it was working",
            intensities,
            [p.fragility for p in result.curve],
        ),
    ]
    marks = {"1%": result.one_percent_capacity, "Median": result.median_capacity}
    return View(
        result=result,
        title=result.hazard,
        facts=facts | conditions(plant, result.samples),
        headline=headline | {"Median capacity": result.median_capacity},
        tables=[
            thinned("Fragility curve", columns, points, 4),
            Table(
                f"Contributors {focus}", ("Variable", "Assets", "Share", *ends, ""), rows, footer, 3
            ),
        ],
        chart=Curves(
            "Fragility",
            measure,
            "Failure probability",
            series,
            log_x=True,
            marks={k: x for k, x in marks.items() if x},
        ),
        rows="curve" if result.intensity is None else "summary",
    )
