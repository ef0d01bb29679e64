"""The mean time to failure of a plant in which nothing is repaired."""

import math

import numpy as np

from plantrel.arrays import Floats
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.model.operation.timeline import Timeline
from plantrel.model.plant import Plant
from plantrel.model.quadrature import adapt

_SURVEYED = np.arange(-60.0, 240.0, 2.0)  # the logarithms of some times, which span any life
_NEGLIGIBLE = 1e-14


def mean_time_to_failure(plant: Plant, budget: Budget) -> float:
    """Return the integral of the reliability over all time. It is infinite if that never ends.

    The integral is taken over the logarithm of time, since lives may differ by many decades.
    """
    timeline = Timeline(plant, (), lambda variable: variable)
    diagram = failure_diagram(plant, budget)

    def reliability(times: Floats) -> Floats:
        return diagram.expectations(timeline.probabilities(times), 1 - diagram.values, len(times))

    def integrand(logarithms: Floats) -> Floats:
        return reliability(times := np.exp(logarithms)) * times

    timeline.check_limits(np.exp(_SURVEYED))
    if reliability(np.array([np.inf]))[0] > 0:
        return math.inf
    heights = integrand(_SURVEYED)
    matters = np.flatnonzero(heights >= _NEGLIGIBLE * heights.max())
    span = _SURVEYED[max(matters[0] - 1, 0) : matters[-1] + 2]
    rule = adapt(lambda _, x: integrand(x), lambda x, _: np.ones_like(x), span, 1, 1e-9, 0.0)
    return float(rule.integrals(1)[0])
