"""The view of `mc`."""

from plantrel.analyses.monte_carlo import MonteCarlo
from plantrel.model.plant import Plant
from plantrel.output.view import Curves, Series, View, estimate, number
from plantrel.output.views.common import conditions


def view(plant: Plant, result: MonteCarlo) -> View:
    error = number(result.std_error, 3)
    if result.failure_probability:
        error += f" ({number(100 * result.std_error / result.failure_probability, 2)}% of it)"
    points = result.convergence
    series = Series(
        "Estimate, with its 95% interval",
        [point.samples for point in points],
        [point.failure_probability for point in points],
        band=[(point.low, point.high) for point in points],
    )
    return View(
        result=result,
        title="importance sampling" if result.rare else "Monte Carlo",
        facts={
            "Failure probability": estimate(result.failure_probability, result.interval),
            "Standard error": error,
            "Samples": f"{number(result.samples)}, of which {number(result.failures)} failed",
            "Seed": str(result.seed),
        }
        | conditions(plant),
        headline={
            "Failure probability": result.failure_probability,
            "95% from": result.interval[0],
            "to": result.interval[1],
        },
        chart=Curves("Convergence", "Samples", "Failure probability", [series], log_x=True),
    )
