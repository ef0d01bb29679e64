"""Fold the events of probability 0 or 1 into a tree's logic, so that its diagram is smaller.

Large trees switch whole branches on and off with such events. A folded plant has the same
variables as the real one, but those that are folded no longer have any effect. Its diagram is
therefore right only while they stay in their certain states. Time, a hazard or an uncertain value
can move them, so nothing is folded unless an analysis asks for it.
"""

from collections.abc import Mapping
from dataclasses import replace

from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, ProcessGraph


def certain_states(plant: Plant) -> dict[str, int]:
    """Return the state of each variable that static analyses find in one of its states only."""
    if not isinstance(plant.system, ProcessGraph):
        return {}
    return {
        variable.id: int(chances.argmax())
        for variable, chances in zip(plant.variables, plant.probabilities(), strict=True)
        if not variable.is_fixed and (chances > 0).sum() == 1
    }


def with_states_folded(plant: Plant, states: Mapping[str, int]) -> Plant:
    """Return the plant whose assets see some variables in the given states, whatever they are."""

    def folded(asset: Asset) -> Asset:
        switches = dict(asset.switches)
        for name in filter(states.__contains__, asset.variables):
            ratios = plant.ratios(asset, name)
            switches[name] = (ratios[states[name]],) * len(ratios)
        return replace(asset, switches=tuple(switches.items()))

    return plant.extended(map(folded, plant.assets.values()), ()) if states else plant
