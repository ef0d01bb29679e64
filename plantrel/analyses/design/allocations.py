"""The ways to fill one position with units.

Allocations grow one unit at a time. Among those of equal size, one that uses no less of anything
and is no more reliable than another is dropped, since nothing grown from it can do better either.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.analyses.design import resources
from plantrel.analyses.design.cause_levels import level_uses
from plantrel.analyses.design.problem import TIE, Uses, undominated
from plantrel.analyses.design.resources import RISK, SPARES
from plantrel.arrays import Floats, Ints
from plantrel.errors import PlantrelError
from plantrel.model.failure.events import from_tails, tails
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant

MOST_UNITS = 100
"""In a position without ``max_units``."""

_MOST_ALLOCATIONS = 20_000


@dataclass(frozen=True)
class Allocations:
    """The options of a position: its probabilities, its uses, and the units of each model."""

    probabilities: Floats
    uses: Sequence[Uses]
    counts: Sequence[tuple[int, ...]]


def max_units(plant: Plant, variable: Variable) -> int | None:
    """Return the most units that a variable, and the assets that share it, allow."""
    designs = variable.design, *(asset.design for asset in plant.sharers(variable))
    return min(filter(None, (design.max_units for design in designs)), default=None)


def allocations(
    plant: Plant, members: Sequence[Variable], most: int, room: Uses, tracked: Sequence[str]
) -> Allocations:
    """Return the allocations of up to ``most`` units that fit ``room``, and that no other beats.

    The first is the position as it is. ``tracked`` names what matters besides reliability.
    Several ``members`` are alike, and all take the same allocation.
    """
    variable, present = members[0], members[0].installed
    each_own = (resources.model_uses(member, plant.sharers(member)) for member in members)
    uses = [resources.total(model) for model in zip(*each_own, strict=True)]

    def levels_of(counts: Sequence[int]) -> Uses:
        return resources.total(level_uses(plant, member.id, counts) for member in members)

    def risk_of(counts: Sequence[int]) -> float:
        return sum(sum(resources.risk(plant, member, counts)) for member in members)

    priced = [name for name in tracked if name not in (RISK, SPARES)]
    prices = np.array([[float(each.get(name, 0)) for name in priced] for each in uses])
    affordable = np.array([float(room.get(name, np.inf)) * (1 + TIE) for name in priced])
    chances = np.array([tails(np.array(model)) for model in variable.model_probabilities])
    is_tied = bool(levels_of(present))

    def events(counts: Ints) -> Floats:
        """Return the chance that all units are in each state or worse, as ``[row, event]``."""
        product: Floats = (chances[None] ** counts[:, :, None]).prod(axis=1)
        return product

    def unbeaten(counts: Ints, more: Floats) -> Ints:
        """Return the rows that no other beats in prices, in reliability and in ``more``."""
        criteria = np.hstack([counts @ prices, more, events(counts)])
        if is_tied and len(counts):
            levels = [[*levels_of(row).values()] for row in counts]
            criteria = np.hstack([criteria, np.array(levels, float)])
        order = np.lexsort(criteria.T[::-1]) if criteria.size else np.arange(len(counts))
        return counts[np.sort(order[undominated(criteria[order])])]

    one_more = np.eye(len(uses), dtype=np.intp)
    layer = np.array([present]) if variable.is_stocked else one_more
    layers = []
    while len(layer) and layer[0].sum() <= most:
        layer = layer[(layer @ prices <= affordable).all(axis=1)]
        layer = unbeaten(layer, layer @ chances if RISK in tracked else np.zeros((len(layer), 0)))
        layers.append(layer)
        if sum(map(len, layers)) > _MOST_ALLOCATIONS:
            raise PlantrelError(
                f"{variable.id} has too many mixes of its choices; give it `max_units`"
            )
        if len(layer) and not events(layer).any():
            break
        layer = np.unique((layer[:, None] + one_more).reshape(-1, len(uses)), axis=0)
    found = np.vstack([np.array([present]), *layers])
    units = found.sum(axis=1, keepdims=True) * (SPARES in tracked)
    risks = [[risk_of(row) if RISK in tracked else 0] for row in found]
    best = unbeaten(found, np.hstack([units, risks])).tolist()
    counts = list(dict.fromkeys([present, *map(tuple, best)]))
    probabilities = from_tails(events(np.array(counts)).T).T
    probabilities[0] = variable.probabilities
    options = [
        {
            **resources.total(map(resources.times, row, uses)),
            **levels_of(row),
            SPARES: len(members) * (sum(row) - sum(present)),
            RISK: risk_of(row),
        }
        for row in counts
    ]
    return Allocations(probabilities, options, counts)
