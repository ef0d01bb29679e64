"""The view of `reliability`."""

from plantrel.analyses.reliability import Reliability
from plantrel.model.features import is_aged, is_steady, is_tested
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import ProcessGraph
from plantrel.output.view import Bar, Cell, Curves, Series, Table, View, estimate, labelled, number
from plantrel.output.views.common import conditions, flow_text, time_text

_MOST_LEVELS = 30
_FAINTEST = 1e-8  # of the failure probability, below which a flow is left off the chart


def view(plant: Plant, result: Reliability) -> View:
    facts = {
        "Failure probability": estimate(result.failure_probability, result.interval),
        "Reliability": number(result.reliability),
    }
    if basis := _basis(plant):
        facts["Taken at"] = basis
    headline: dict[str, Cell] = {"Failure probability": result.failure_probability}
    tables, chart = [], None
    flow_label = labelled("Maximum flow", plant.flow_unit)
    if levels := result.distribution:
        least = _FAINTEST * min(
            max(level.probability for level in levels), result.failure_probability or 1
        )
        drawn = [level for level in levels if level.probability >= least]
        flows, chances = [level.flow for level in drawn], [level.probability for level in drawn]
        series = [Series("Probability", flows, chances, "stems")]
        marks = {"Target": float(plant.target)}
        spread = max(chances) / min(chances) > 100
        chart = Curves("Flow distribution", flow_label, "Probability", series, False, spread, marks)
    if not isinstance(plant.system, ProcessGraph):
        facts["Intact flow"] = flow_text(plant, result.intact_flow)
        headline[labelled("Expected flow", plant.flow_unit)] = result.expected_flow
        if levels:
            mean = estimate(result.expected_flow, result.expected_flow_interval)
            facts["Expected flow"] = f"{mean} {plant.flow_unit}".rstrip()
            likeliest = sorted(levels, key=lambda level: -level.probability)[:_MOST_LEVELS]
            rows = [
                (
                    level.flow,
                    level.probability,
                    *(level.interval or ()),
                    Bar(level.probability),
                    "meets" if level.flow >= float(plant.target) else "misses",
                )
                for level in sorted(likeliest, key=lambda level: -level.flow)
            ]
            hidden = len(levels) - len(rows)
            footer = f"{hidden} less likely flows; --format json has them all." if hidden else ""
            ends = ("95% from", "to") if result.interval else ()
            columns = flow_label, "Probability", *ends, "", "Target"
            tables.append(Table("Flow distribution", columns, rows, footer))
    return View(
        result=result,
        title="reliability",
        facts=facts | conditions(plant, result.samples),
        headline=headline,
        tables=tables,
        chart=chart,
    )


def _basis(plant: Plant) -> str:
    """Say what moment the figures describe, where they come from rates."""
    steady, aged = (any(map(test, plant.positions)) for test in (is_steady, is_aged))
    age = f"age {time_text(plant, plant.mission_time)}"
    if any(map(is_tested, plant.positions)):
        return "the mean between proof tests (PFDavg)" + f", with the unrepaired at {age}" * aged
    if steady and aged:
        return f"{age}, with what is repaired in its steady state"
    return "the steady state: these are shares of time" if steady else age if aged else ""
