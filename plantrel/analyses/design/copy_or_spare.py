"""Whether a parallel copy, which adds capacity, would beat a standby unit, which does not."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from plantrel.analyses.design.layout import layout
from plantrel.analyses.design.objectives import Objective
from plantrel.analyses.design.positions import OpenPositions
from plantrel.analyses.design.resources import RISK
from plantrel.diagram.budget import Budget
from plantrel.errors import PlantrelError
from plantrel.model.failure.events import tails
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, Balance, ProcessGraph
from plantrel.model.structure.equipment import pieces_of_equipment

_SECONDS, _BUDGET_SHARE = 3.0, 0.05  # a note is not worth a long wait
_CLEARLY = 1 - 1e-6


def copy_notes(
    plant: Plant,
    scored: Plant,
    positions: OpenPositions,
    objective: Objective,
    limits: Mapping[str, float | str],
    budget: Budget,
) -> Iterator[str]:
    """Yield a note if one copy of some open position does better than the best single spare.

    ``scored`` is the plant as the search for spares saw it.
    """
    open_ids = set(positions.ids)
    pieces = (p for p in pieces_of_equipment(plant) if p.variable and p.variable.id in open_ids)
    pieces = (piece for piece in pieces if not piece.assets[0].parts)  # which it does weigh
    partial = [p.id for p in pieces if any(_may_fall_short(plant, asset) for asset in p.assets)]
    with suppress(PlantrelError):  # then there is no copy to recommend
        if partial:
            best = layout(
                plant,
                add=1,
                only=partial,
                limits={name: limit for name, limit in limits.items() if name != RISK},
                objective=objective,
                time_limit=_SECONDS,
                memory_mb=_BUDGET_SHARE * budget.megabytes,
            )
            made = best.production_availability
            copy = best.failure_probability if made is None else 1 - made
            if best.added and copy < _CLEARLY * (spare := _with_best_spare(scored, positions)):
                yield _note(best.added, copy, spare, objective)


def _may_fall_short(plant: Plant, asset: Asset) -> bool:
    """Whether one unit may be unable to do the whole job. If it can, a copy is just a spare."""
    if isinstance(plant.system, Balance):
        return True
    if isinstance(plant.system, ProcessGraph) and any(n > 1 for _, n in plant.system.at_least):
        return True
    ratios = (ratio for name in asset.variables for ratio in plant.ratios(asset, name) if ratio)
    return asset.capacity is not None and asset.capacity * min(ratios, default=1) < plant.target


def _with_best_spare(plant: Plant, positions: OpenPositions) -> float:
    probabilities, diagram = positions.probabilities(plant), positions.diagram
    steps = diagram.steps(probabilities, diagram.values)[1]
    single = {
        name: positions.index[name] for name, *twins in positions.members.values() if not twins
    }
    gains = (
        steps[index] @ (tails(probabilities[index]) * (1 - tails(np.array(model))))
        for name, index in single.items()
        for model in plant.variable(name).model_probabilities
    )
    return diagram.probability(probabilities) - float(max(gains, default=0.0))


def _note(added: Sequence[str], copy: float, spare: float, objective: Objective) -> str:
    figure, option = "a failure probability", ""
    if objective == "production":
        figure, option = "a production availability", " --objective production"
        copy, spare = 1 - copy, 1 - spare
    return (
        f"A parallel copy of {added[0]} adds capacity, and beats the best single standby unit: it "
        f"gives {figure} of {copy:.6g}, against {spare:.6g}. "
        f"`plantrel layout --add 1{option}` chooses among copies."
    )
