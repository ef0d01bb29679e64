"""From a material balance to its diagrams."""

from fractions import Fraction

from plantrel.diagram.budget import Budget
from plantrel.diagram.elimination import ceilings
from plantrel.diagram.layered import Diagram
from plantrel.diagram.least_ceiling import least_ceiling
from plantrel.diagram.series import are_apart
from plantrel.model.plant import Plant
from plantrel.model.structure.activities import blocks_in_series


def balance_diagrams(
    plant: Plant, limit: Fraction, budget: Budget, *, threshold: bool
) -> list[Diagram]:
    """Return a diagram for each block in series, or a single one if blocks share a variable."""
    blocks = blocks_in_series(plant, limit, threshold=threshold)
    parts = [ceilings(block, budget) for block in blocks]
    units = ([u for a in block for u in a.units] for block in blocks)
    if not are_apart([{name for unit in each for name in unit.variables} for each in units]):
        parts = [[ceiling for part in parts for ceiling in part]]
    return [least_ceiling(plant, part, budget, limit * threshold) for part in parts]
