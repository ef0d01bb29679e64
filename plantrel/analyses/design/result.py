"""What both kinds of design return."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from plantrel.analyses.design.objectives import Objective
from plantrel.analyses.result import INTERNAL, Result
from plantrel.model.plant import Plant
from plantrel.plantfile.load import loads


@dataclass(frozen=True, kw_only=True)
class Design(Result):
    """An improved plant. Its failure probability is exact, whether or not it is optimal."""

    failure_probability: float
    before: float
    """The failure probability of the plant as it was."""
    optimal: bool
    """Whether it is proven that no design within the limits is better."""
    bound: float
    """No design does better than this on what was minimised, which for production is its loss."""
    used: Mapping[str, float]
    limits: Mapping[str, float]
    plant_file: str = field(repr=False, metadata=INTERNAL)
    """The improved plant, as the text of a plant file that belongs in the original's folder."""
    objective: Objective = "reliability"
    production_availability: float | None = None
    production_before: float | None = None
    """Both are those of the steady state, and are given where production is the objective."""


def as_written(text: str, plant: Plant) -> Plant:
    """Return the plant of a design's file, with the same question put to it as to the original."""
    improved = loads(text, plant.source.name)
    if plant.product is not None:
        improved = improved.with_product(plant.product)
    return replace(improved, target=plant.target).with_failed(*plant.failed & improved.ids)


def search_notes(proven: bool) -> tuple[str, ...]:
    """Return what the reader must know of a search that stopped short."""
    if proven:
        return ()
    return ("This is the best design found, not a proven optimum; a longer --time-limit may help.",)
