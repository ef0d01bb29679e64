"""A plant's fragility, and the annual rate at which a hazard stops it."""

import math

import numpy as np

from plantrel.analyses.hazard.exact import exact_hazard
from plantrel.analyses.hazard.exposure import HazardCurve, expose
from plantrel.analyses.hazard.result import Hazard
from plantrel.analyses.hazard.sampled import sampled_hazard
from plantrel.analyses.result import Method, chosen_name, exact_or_sampled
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
    """Analyse one of the plant's hazards; the name may be left out if there is only one."""
    name = chosen_name(plant, "hazard", name, plant.spec.hazards)
    if not 0 <= (intensity or 0) < math.inf or points < 2:
        raise PlantrelError(
            "the intensity must be finite and 0 or more, and a curve needs two points"
        )
    exposure, stated = expose(plant, name), plant.spec.hazards[name].curve
    curve = HazardCurve.of(stated) if stated else None
    grid = np.linspace(exposure.span(3.5)[0], exposure.span(2.5)[1], points)
    return exact_or_sampled(
        plant,
        method,
        lambda: exact_hazard(exposure, name, curve, intensity, grid, Budget(memory_mb)),
        lambda: sampled_hazard(exposure, name, curve, intensity, grid, sampling or Sampling()),
    )
