"""What one level of its demand asks of a plant.

A network is asked for that flow. A balance is asked for the same share of each product's demand as
the level is of its target, so that a surplus of one product never makes up for a lack of another.
"""

from dataclasses import replace
from fractions import Fraction

from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance


def at_level(plant: Plant, level: Fraction) -> Plant:
    """Return the plant that is held to one level of its demand at all times."""
    system = plant.system
    if isinstance(system, Balance) and plant.target:
        share = level / plant.target
        materials = tuple(replace(m, demand=m.demand * share) for m in system.materials)
        system = replace(system, materials=materials)
    return replace(plant, system=system, target=level, demand=None)


def at_peak(plant: Plant) -> Plant:
    """Return the plant that is held to the most that is ever demanded of it."""
    return at_level(plant, plant.demand.peak) if plant.demand else plant


def level_shapes_flow(plant: Plant) -> bool:
    """Whether a level of demand does more than cap the flow that the plant has at its peak.

    It does where a balance has several products, since it then caps each of them.
    """
    has_several = isinstance(plant.system, Balance) and len(plant.system.products) > 1
    return has_several and bool(plant.demand and plant.target)
