"""The superstructure: a plant that holds every possible layout, so one diagram scores them all.

Each piece of equipment gets a *switch*: a variable whose state says whether the original is kept,
and what state each of its possible copies is in. A layout is a choice of probabilities for those.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.failure.variables import EquipmentModel, Variable
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset
from plantrel.model.structure.equipment import Equipment

_ON, _OFF = Fraction(1), Fraction(0)


class Superstructure:
    """Collects the switches. Their ids hold a control character, which no user's id can."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._assets = dict(plant.assets)
        self._variables = list[Variable]()

    def add_piece(self, piece: Equipment, copies: int) -> tuple[str, Floats]:
        """Return a piece's switch, and its probabilities with 0, 1, ... copies and when removed."""
        chances: dict[Fraction, float] = defaultdict(float)
        ratios = piece.variable.ratios if piece.variable else (_ON,)
        for ratio, chance in zip(
            ratios, (piece.variable and piece.variable.probabilities) or (1.0,), strict=True
        ):
            chances[ratio] += chance
        # A state is the ratio of each copy, best first; an absent copy is like a failed one.
        levels = sorted({*chances, _OFF}, reverse=True)
        states = list(combinations_with_replacement(levels, copies))
        switch = f"\0{piece.id}"
        for asset in piece.assets:
            self._add(asset, switch, (*[_ON] * len(states), _OFF))
            own = self._variables_of([asset.variable or ""]) - self._variables_of(asset.needs)
            needs = tuple(name for name in asset.variables if name not in own)
            for number in range(copies):
                copy = replace(
                    asset, id=f"{asset.id}\0{number}", variables=needs, parallel_to=asset.site
                )
                self._add(copy, switch, (*(state[number] for state in states), _OFF))
        rows = [
            [*(_chance(state, count, chances) for state in states), 0.0]
            for count in range(copies + 1)
        ]
        return self._switch(switch, len(states) + 1), np.array([*rows, [0.0] * len(states) + [1.0]])

    def add_candidate(self, name: str, assets: Sequence[str]) -> tuple[str, Floats]:
        """Return a candidate's switch, and its probabilities when left out and when built."""
        for asset in assets:
            self._add(self._assets[asset], f"\0{name}", (_ON, _OFF))
        return self._switch(f"\0{name}", 2), np.array([[0.0, 1.0], [1.0, 0.0]])

    def build(self) -> Plant:
        """Return the plant with all its copies and switches."""
        return self._plant.extended(self._assets.values(), self._variables)

    def _variables_of(self, names: Sequence[str]) -> set[str]:
        plant = self._plant
        return {plant.variable_id(failure) for name in names for failure in plant.failures_of(name)}

    def _add(self, asset: Asset, switch: str, ratios: tuple[Fraction, ...]) -> None:
        # The switch comes first, so the diagram decides it before it shows the asset's own state.
        variables = (switch, *asset.variables)
        self._assets[asset.id] = replace(asset, variables=variables, switches=((switch, ratios),))

    def _switch(self, name: str, count: int) -> str:
        unset = (1.0,) + (0.0,) * (count - 1)
        states, ratios = tuple(map(str, range(count))), (_ON,) * count
        models = (EquipmentModel(unset),)
        self._variables.append(Variable(name, states=states, ratios=ratios, models=models))
        return name


def _chance(state: Sequence[Fraction], copies: int, chances: Mapping[Fraction, float]) -> float:
    """Return the probability that this many copies, and no others, have these ratios."""
    if any(state[copies:]):
        return 0.0
    counts = Counter(state[:copies])
    orders = math.factorial(copies) // math.prod(map(math.factorial, counts.values()))
    return orders * math.prod(chances.get(ratio, 0.0) ** count for ratio, count in counts.items())
