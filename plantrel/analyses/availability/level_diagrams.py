"""The diagrams that give a plant's flow at every level of its demand.

For most plants one does: that of the peak, whose flow a lower level only caps. A balance with
several products has another flow at each level. In any one state, that flow is a concave function
of the level, made of straight pieces. So diagrams are needed only where some state has a bend, and
between two of them every flow can be interpolated exactly.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Floats
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import folded_diagram, threshold_diagram
from plantrel.diagram.folded import FoldedDiagram
from plantrel.model.operation.calendar import exact_level
from plantrel.model.operation.demand_levels import at_level, at_peak, level_shapes_flow
from plantrel.model.plant import Plant

_BYTES_PER_NODE = 16


class LevelDiagram(NamedTuple):
    """A diagram of flows, and the level that it holds for. One without holds for every level."""

    diagram: FoldedDiagram
    level: float | None = None


class DiagramPart(NamedTuple):
    """One diagram's part in some demands. Each array has an entry for each of those."""

    diagram: FoldedDiagram
    demands: Floats
    """What its flow is compared with."""
    of_time: Floats
    """1 where it decides whether the demand is met, and else 0."""
    of_volume: Floats
    """Its weight in the volumes that are delivered and lost."""


def level_diagrams(plant: Plant, budget: Budget) -> list[LevelDiagram]:
    """Return the diagrams that a plant's demand or target needs, by rising level."""
    if not plant.demand or not level_shapes_flow(plant):
        peak = at_peak(plant)
        return [LevelDiagram(folded_diagram(peak, peak.target, budget))]
    sizes = list[int]()

    @cache
    def compiled(level: Fraction) -> FoldedDiagram:
        diagram = folded_diagram(at_level(plant, level), level, budget)
        sizes.append(diagram.size)
        budget.require(_BYTES_PER_NODE * sum(sizes))
        return diagram

    # A sum of concave functions is straight only where each of them is.
    total = cache(lambda level: _mean_over_states(compiled(level)))
    levels = [*map(exact_level, sorted(set(plant.demand.levels)))]
    return [LevelDiagram(compiled(level), float(level)) for level in _corners(total, levels)]


def threshold_diagrams(plant: Plant, budget: Budget) -> list[LevelDiagram]:
    """Return the one diagram that only tells whether the target is met."""
    return [LevelDiagram(FoldedDiagram.of(threshold_diagram(plant, budget), len(plant.variables)))]


def diagram_parts(diagrams: Sequence[LevelDiagram], demands: Floats) -> Iterator[DiagramPart]:
    """Yield each diagram's part in some demands.

    A demand between two levels takes its volumes from both. What a state lacks is then a straight
    line that never falls, so it meets that demand exactly if it meets the higher level.
    """
    if diagrams[0].level is None:
        yield DiagramPart(diagrams[0].diagram, demands, *np.ones((2, len(demands))))
        return
    levels = np.array([level for _, level in diagrams], float)
    deciding = np.searchsorted(levels, demands)
    for place, (diagram, level) in enumerate(diagrams):
        of_volume = np.interp(demands, levels, np.arange(len(levels)) == place)
        yield DiagramPart(
            diagram, np.full(len(demands), level), 1.0 * (deciding == place), of_volume
        )


def _mean_over_states(diagram: FoldedDiagram) -> Fraction:
    """Average the flow over all states of the core's inputs, which are the same at every level."""
    below = np.array(diagram.outcomes, object)
    for level in reversed(diagram.top.diagram.children):
        below = below[level].sum(axis=0) / len(level)
    return Fraction(below[0])


def _corners(concave: Callable[[Fraction], Fraction], points: Sequence[Fraction]) -> list[Fraction]:
    """Return the first and last of some rising points, and those at which a function bends.

    The search cuts each stretch where the lines through its two ends cross. That is the bend itself
    if there is just one, so the work grows with the bends, and not with the points.
    """
    if len(points) < 3:
        return list(points)

    def slope(low: int, high: int) -> Fraction:
        return (concave(points[high]) - concave(points[low])) / (points[high] - points[low])

    corners, stretches = {0, len(points) - 1}, [(0, len(points) - 1)]
    while stretches:
        low, high = stretches.pop()
        first, mean, last = slope(low, low + 1), slope(low, high), slope(high - 1, high)
        if first != last:
            crossing = points[low] + (points[high] - points[low]) * (mean - last) / (first - last)
            cut = bisect_left(points, crossing, low + 1, high - 1)
            corners.add(cut)
            stretches += [(low, cut), (cut, high)]
    bends = (k for k in sorted(corners)[1:-1] if slope(k - 1, k) != slope(k, k + 1))
    return [points[k] for k in (0, *bends, len(points) - 1)]
