"""Switches: hidden variables by which an analysis takes assets out, though nothing has failed.

A shutdown, an idle standby and a scenario all work in this way, so no engine knows of them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id


def switch_id(purpose: str, subject: object) -> str:
    return hidden_id(f"{purpose} {subject}")


def with_switches(plant: Plant, switches: Mapping[str, Iterable[str]]) -> Plant:
    """Return the plant with a switch of each id, whose second state stops some assets."""
    assets = dict(plant.assets)
    for switch, names in switches.items():
        for name in names:
            assets[name] = replace(assets[name], variables=(*assets[name].variables, switch))
    return plant.extended(assets.values(), map(Variable, switches)) if switches else plant
