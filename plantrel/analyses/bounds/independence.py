"""Whether a plant's joint statements leave room for independence, which gates must not assume."""

import math

from plantrel.analyses.bounds.sharp import bounds
from plantrel.diagram.budget import Budget
from plantrel.model.plant import Plant

_ROUNDING = 1 + 1e-9


def contradicts_independence(plant: Plant) -> bool:
    """Return whether any stated joint probability differs from the product of its parts."""
    if not plant.joint_failures:
        return False
    stated = plant.without_held_failures()
    ends = [stated.at_interval_end(end).probabilities() for end in (0, 1)]
    for joint in plant.joint_failures:
        members = [(stated.index[name], stated.variable(name).worst) for name in joint.variables]
        least, most = (math.prod(end[i][worst:].sum() for i, worst in members) for end in ends)
        if joint.probability[0] > most * _ROUNDING or least > joint.probability[1] * _ROUNDING:
            return True
    return False


def bound_under_dependence(plant: Plant, budget: Budget) -> float | None:
    """Return the highest failure probability that the data allow, if they rule out independence."""
    if not contradicts_independence(plant):
        return None
    return bounds(plant, memory_mb=budget.megabytes).upper
