"""A plant's fragility, and the annual rate at which a hazard stops it."""

import math

import numpy as np

from plantrel.analyses.hazard.exact import exact_hazard
from plantrel.analyses.hazard.exposure import Exposure, HazardCurve
from plantrel.analyses.hazard.result import Hazard
from plantrel.analyses.hazard.sampled import sampled_hazard
from plantrel.analyses.result import Engine, Method, chosen_name, exact_or_sampled, with_caveats
from plantrel.arrays import Floats
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.errors import PlantrelError
from plantrel.model.plant import Plant
from plantrel.sampling.settings import Sampling

DEFAULT_POINTS = 41


def hazard(
    plant: Plant,
    name: str | None = None,
    *,
    intensity: float | None = None,
    points: int = DEFAULT_POINTS,
    method: Method = "auto",
    memory_mb: float = DEFAULT_MEMORY_MB,
    sampling: Sampling | None = None,
) -> Hazard:
    """Return how likely an external event is to stop the plant, and how often it does.

    The plant's fragility follows from the lognormal fragilities of its assets. Its annual rate of
    failure is that fragility, integrated over the hazard curve.

    Parameters
    ----------
    plant : Plant
    name : str, optional
        Which of the plant's ``hazards``; needed only if it has several.
    intensity : float, optional
        An intensity at which to give the failure probability.
    points : int
        The number of points on the fragility curve.
    method : "auto", "exact" or "sampled"
        By default the result is exact, and sampled only if the diagram is over its budget.
    memory_mb : float
        The budget of the decision diagram.
    sampling : Sampling, optional
        How to sample, where that is done.

    Returns
    -------
    Hazard

    Examples
    --------
    >>> import plantrel
    >>> result = plantrel.hazard(plantrel.load("gas_supply_earthquake"), intensity=0.3)
    >>> round(result.failure_probability, 3), round(result.return_period, -2)
    (0.217, 7600.0)
    """
    name = chosen_name(plant, "hazard", name, plant.hazards)
    if not 0 <= (intensity or 0) < math.inf or points < 2:
        raise PlantrelError(
            "the intensity must be finite and 0 or more, and a curve needs two points"
        )
    exposure = Exposure.of(plant, plant.hazards[name])
    grid = np.linspace(exposure.span(3.5)[0], exposure.span(2.5)[1], points)
    engine = Engine(method=method, memory_mb=memory_mb, sampling=sampling or Sampling())
    return with_caveats(plant, "hazard", hazard_on_grid(exposure, name, intensity, grid, engine))


def hazard_on_grid(
    exposure: Exposure, name: str, intensity: float | None, grid: Floats, engine: Engine
) -> Hazard:
    """Analyse a hazard, with its fragility curve at these log-intensities."""
    points = exposure.plant.hazards[name].curve
    question = exposure, name, HazardCurve.of(points) if points else None, intensity, grid
    return exact_or_sampled(
        engine["method"],
        lambda: exact_hazard(*question, Budget(engine["memory_mb"])),
        lambda: sampled_hazard(*question, engine["sampling"]),
    )
