"""What the gates take from a simulation, where an exact figure would ignore something."""

from dataclasses import replace

from plantrel.analyses.result import Engine
from plantrel.analyses.simulate.runs import Played, play
from plantrel.diagram.budget import Budget
from plantrel.errors import PlantrelError
from plantrel.model.features import is_aged
from plantrel.model.plant import Plant
from plantrel.sampling.tally import Estimate
from plantrel.simulation.experiment import DOWN_AT_END, DOWNTIME


def simulated(
    plant: Plant, engine: Engine, over: float | None = None, *, blames: bool = False
) -> Played:
    """Simulate for a gate, which ``--method exact`` forbids."""
    if engine["method"] == "exact":
        raise PlantrelError("no exact figure covers all of this plant; leave out --method exact")
    return play([plant], over, engine["sampling"], Budget(engine["memory_mb"]), blames=blames)


def simulated_failure(plant: Plant, engine: Engine) -> Estimate:
    """Return the failure probability as `reliability` means it, but with the operation.

    That is the chance of being down at the mission time if something is not repaired, and otherwise
    the share of time. Neither follows the shutdowns or the demand.
    """
    plant = replace(plant, shutdowns=(), demand=None)
    plant.probabilities()  # raises if the mission time is missing
    if plant.mission_time and any(map(is_aged, plant.positions)):
        return simulated(plant, engine, plant.mission_time).estimate(DOWN_AT_END)
    return simulated(plant, engine).estimate(DOWNTIME)
