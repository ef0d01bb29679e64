"""What a design is chosen for: the least failure probability, or the least lost production.

Either is the mean outcome of one diagram, so the searches are the same for both.
"""

from typing import Literal, TypeAlias, get_args

from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram, loss_diagram
from plantrel.diagram.layered import Diagram
from plantrel.errors import PlantrelError
from plantrel.model.plant import Plant

Objective: TypeAlias = Literal["reliability", "production"]


def as_scored(plant: Plant, objective: Objective) -> Plant:
    """Return the plant with the probabilities that count: for production, the steady state."""
    if objective not in get_args(Objective):
        raise PlantrelError(
            f"there is no objective {objective!r}; choose reliability or production"
        )
    return plant.by_its_rates() if objective == "production" else plant


def objective_diagram(plant: Plant, objective: Objective, budget: Budget) -> Diagram:
    """Return the diagram whose mean outcome is to be made least."""
    return (loss_diagram if objective == "production" else failure_diagram)(plant, budget)


def score(plant: Plant, objective: Objective, budget: Budget) -> float:
    """Return a plant's failure probability, or the share of its target that it loses."""
    probabilities = as_scored(plant, objective).probabilities()
    return objective_diagram(plant, objective, budget).probability(probabilities)


def production(plant: Plant, objective: Objective, budget: Budget) -> float | None:
    """Return the production availability, if that is the objective."""
    return 1 - score(plant, objective, budget) if objective == "production" else None
