"""The figures whose uncertainty can be asked for. Each compiles its plant once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from plantrel.analyses.availability.exact import MeanShortfalls
from plantrel.analyses.availability.level_diagrams import level_diagrams, threshold_diagrams
from plantrel.analyses.availability.notes import time_notes
from plantrel.analyses.availability.question import Question, is_never_repaired
from plantrel.analyses.between_tests import between_tests
from plantrel.analyses.result import chosen_name
from plantrel.analyses.uncertainty.all_at_once import AllAtOnce
from plantrel.arrays import Floats
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.diagram.folded import FoldedDiagram
from plantrel.diagram.layered import Diagram
from plantrel.errors import PlantrelError
from plantrel.model.features import is_tested
from plantrel.model.plant import Plant
from plantrel.plantfile.redraw import Redraw

FigureName: TypeAlias = Literal[
    "failure_probability", "unavailability", "production_availability", "annual_rate"
]

_EXTREMES = np.array([1e-4, 1 - 1e-4])  # the quantiles between which nearly every draw falls


@dataclass(frozen=True)
class UncertainFigure:
    """An exact figure as a function of a plant's uncertain values."""

    at: Callable[[Floats], Floats]
    """From ``[value, draw]`` numbers to the figure in each draw."""
    is_quick: bool
    """Whether it takes all the draws at once."""
    notes: tuple[str, ...] = ()


def figure_of(
    plant: Plant, name: FigureName, hazard: str | None, budget: Budget
) -> UncertainFigure:
    """Compile a plant for one figure."""
    if name == "failure_probability":
        return _failure(plant, budget)
    if name == "annual_rate":
        return _annual_rate(plant, chosen_name(plant, "hazard", hazard, plant.hazards), budget)
    return _delivery(plant, budget, of_volume=name == "production_availability")


def _failure(plant: Plant, budget: Budget) -> UncertainFigure:
    def failure(drawn: Plant) -> float:
        if tests := between_tests(drawn):
            return float(tests.distribution(diagram, diagram.values) @ diagram.values)
        return diagram.probability(drawn.probabilities())

    plant.probabilities()  # raises if any are missing
    diagram, together = failure_diagram(plant, budget), AllAtOnce(plant, steady=False)
    if together.covers_all and not any(map(is_tested, plant.failures)):
        return _all_at_once(together, diagram, diagram.values)
    return _one_by_one(plant, failure)


def _delivery(plant: Plant, budget: Budget, *, of_volume: bool) -> UncertainFigure:
    def delivered(drawn: Plant) -> float:
        down, lost = shortfalls(drawn)
        return 1 - lost if of_volume else down

    question = Question.of(plant, None, None, None)
    if question.period is None and is_never_repaired(plant):
        raise PlantrelError("nothing is repaired, so there is no steady state; give it a `life`")
    switched, target = question.timeline(plant).plant, float(plant.target)
    if plant.demand or (of_volume and target):
        diagrams = level_diagrams(switched, budget)
    else:
        diagrams = threshold_diagrams(switched, budget)
    together = AllAtOnce(plant, steady=True)
    if question.period is None and together.covers_all and target:
        diagram = diagrams[0].diagram  # without a period there is no demand, and so no other
        shares = np.where(of_volume, diagram.values / target, diagram.values < target)
        return _all_at_once(together, diagram, shares)
    extremes = np.array([value.quantiles(_EXTREMES) for value in plant.uncertainty]).reshape(-1, 2)
    shortfalls = MeanShortfalls(plant, [*map(Redraw(plant), extremes.T.tolist())], diagrams)
    return _one_by_one(plant, delivered, tuple(time_notes(plant, question)))


def _annual_rate(plant: Plant, name: str, budget: Budget) -> UncertainFigure:
    from plantrel.analyses.hazard.exact import annual_rate
    from plantrel.analyses.hazard.exposure import Exposure, HazardCurve

    def rate(drawn: Plant) -> float:
        return annual_rate(Exposure.of(drawn, drawn.hazards[name]), diagram, curve, budget)

    if not plant.hazards[name].curve:
        raise PlantrelError(f"the hazard {name} has no annual rate; give it a `curve`")
    curve = HazardCurve.of(plant.hazards[name].curve)
    diagram = failure_diagram(Exposure.of(plant, plant.hazards[name]).plant, budget)
    return _one_by_one(plant, rate)


def _all_at_once(
    together: AllAtOnce, diagram: Diagram | FoldedDiagram, outcomes: Floats
) -> UncertainFigure:
    def at(values: Floats) -> Floats:
        return diagram.expectations(together.probabilities(values), outcomes, values.shape[1])

    return UncertainFigure(at, is_quick=True)


def _one_by_one(
    plant: Plant, of: Callable[[Plant], float], notes: tuple[str, ...] = ()
) -> UncertainFigure:
    redraw = Redraw(plant)
    return UncertainFigure(
        lambda values: np.array([of(redraw(v)) for v in values.T.tolist()]), False, notes
    )
