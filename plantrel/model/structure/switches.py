"""Switches: hidden variables by which an analysis takes assets out, though nothing has failed.

A shutdown, an idle standby and a scenario all work in this way, so no engine knows of them.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from plantrel.model.failure.variables import ALL_OR_NOTHING, Variable
from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id


def switch_id(purpose: str, subject: object) -> str:
    return hidden_id(f"{purpose} {subject}")


def with_switches(
    plant: Plant, switches: Mapping[str, Iterable[str]], ratios: Sequence[Fraction] = ALL_OR_NOTHING
) -> Plant:
    """Return the plant with a switch of each id, whose states leave some assets these ratios."""
    assets = dict(plant.assets)
    for switch, names in switches.items():
        for name in names:
            assets[name] = replace(assets[name], variables=(*assets[name].variables, switch))
    like = Variable("")
    if ratios != like.ratios:
        like = Variable("", states=tuple(map(str, ratios)), ratios=tuple(ratios))
    made = (replace(like, id=switch) for switch in switches)
    return plant.extended(assets.values(), made) if switches else plant
