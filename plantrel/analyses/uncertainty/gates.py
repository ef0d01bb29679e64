"""Requirements on figures whose data are uncertain."""

from collections.abc import Mapping
from fractions import Fraction

from plantrel.analyses.availability.notes import needs_simulation
from plantrel.analyses.bounds.independence import contradicts_independence
from plantrel.analyses.uncertainty.draws import Draws
from plantrel.analyses.uncertainty.figures import FigureName
from plantrel.errors import PlantrelError
from plantrel.model.features import has_operation
from plantrel.model.plant import Plant

FIGURES: Mapping[str, FigureName] = {
    "max_failure_probability": "failure_probability",
    "min_availability": "unavailability",
    "min_production_availability": "production_availability",
}
"""What each requirement limits. The others do not depend on any uncertain value."""

_ROUNDING = 1 + 1e-12


def check_is_exact(plant: Plant, requirement: str) -> None:
    """Raise an error if the exact figure of a draw would ignore something."""
    is_static = FIGURES[requirement] == "failure_probability"
    if has_operation(plant) if is_static else needs_simulation(plant):
        raise PlantrelError("its figure needs a simulation, which takes no uncertain values")
    if contradicts_independence(plant):
        raise PlantrelError("the `joint_failures` rule out independence, which each draw assumes")


def chance_met(draws: Draws, requirement: str, limit: Fraction) -> float:
    """Return the share of the draws that meet a requirement."""
    if requirement == "min_production_availability":
        return float((1 - draws.figures <= float(1 - limit) * _ROUNDING).mean())
    allowed = float(1 - limit if requirement == "min_availability" else limit)
    return float((draws.figures <= allowed * _ROUNDING).mean())


def at_confidence(
    draws: Draws, requirement: str, confidence: float
) -> tuple[float, tuple[float, float]]:
    """Return what a requirement limits, at its worst with this confidence, and the 95% interval."""
    level = 1 - confidence if requirement == "min_production_availability" else confidence
    if (ends := draws.quantile_interval(level)) is None:
        raise PlantrelError("too few draws lie beyond that percentile; raise --draws")
    if requirement == "min_availability":
        return 1 - draws.quantile(level), (1 - ends[1], 1 - ends[0])
    return draws.quantile(level), ends
