"""The superstructure: a plant that holds every possible layout, so one diagram scores them all.

Each piece of equipment gets a *switch*: a variable whose state says whether the original is kept,
and what state each of its possible copies is in. A layout is a choice of probabilities for those.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import TooLargeError
from plantrel.model.failure.variables import EquipmentModel, Variable
from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id
from plantrel.model.structure.assets import Asset, Part
from plantrel.model.structure.equipment import Equipment
from plantrel.model.structure.switches import switch_id

_ON, _OFF = Fraction(1), Fraction(0)
_MOST_PARTS = 30_000  # in all the possible copies


class Superstructure:
    """Collects the switches, and the copies that they turn on."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._assets = dict(plant.assets)
        self._variables = dict[str, Variable]()
        self._causes = {cause.id: cause for cause in plant.common_causes}
        self._causes_of = defaultdict[str, list[str]](list)
        for cause in plant.common_causes:
            for member in cause.members:
                self._causes_of[member].append(cause.id)

    def add_piece(self, piece: Equipment, copies: int) -> tuple[str, Floats]:
        """Return a piece's switch, and its probabilities with 0, 1, ... copies and when removed.

        The switch holds the state of each copy's own ``variable``. Its parts have their own.
        """
        chances: dict[Fraction, float] = defaultdict(float)
        ratios = piece.variable.ratios if piece.variable else (_ON,)
        for ratio, chance in zip(
            ratios, (piece.variable and piece.variable.probabilities) or (1.0,), strict=True
        ):
            chances[ratio] += chance
        # A state is the ratio of each copy, best first; an absent copy is like a failed one.
        levels = sorted({*chances, _OFF}, reverse=True)
        states = list(combinations_with_replacement(levels, copies))
        switch = switch_id("copies of", piece.id)
        for asset in piece.assets:
            if not piece.bank:
                self._add(self._assets[asset.id], switch, (*[_ON] * len(states), _OFF))
            for number in range(copies):
                copy = self._copy(asset, piece, hidden_id(f"{number} {piece.id}"))
                self._add(copy, switch, (*(state[number] for state in states), _OFF))
                self._place_beside(asset, self._assets[copy.id])
        rows = [
            [*(_chance(state, count, chances) for state in states), 0.0]
            for count in range(copies + 1)
        ]
        return self._switch(switch, len(states) + 1), np.array([*rows, [0.0] * len(states) + [1.0]])

    def add_candidate(self, name: str, assets: Sequence[Asset]) -> tuple[str, Floats]:
        """Return a candidate's switch, and its probabilities when left out and when built."""
        switch = switch_id("candidate", name)
        for asset in (asset for asset in assets if not isinstance(asset, Part)):
            self._add(self._assets[asset.id], switch, (_ON, _OFF))
        return self._switch(switch, 2), np.array([[0.0, 1.0], [1.0, 0.0]])

    def build(self) -> Plant:
        """Return the plant with all its copies and switches."""
        if not self._variables:
            return self._plant
        return self._plant.extended(self._assets.values(), self._variables.values())

    def _copy(self, asset: Asset, piece: Equipment, suffix: str) -> Asset:
        """Return a copy of an asset as the file has it, and enter those of its parts."""
        if len(self._assets) > len(self._plant.assets) + _MOST_PARTS:
            raise TooLargeError(
                f"the possible copies have over {_MOST_PARTS:,} parts; allow fewer, or use --only"
            )
        banks = [[self._copy(self._plant.assets[n], piece, suffix) for n in b] for b in asset.parts]
        name = asset.id + suffix
        for part in (part for bank in banks for part in bank):
            assert isinstance(part, Part)
            self._assets[part.id] = replace(part, holder=name)
        parts = tuple(tuple(part.id for part in bank) for bank in banks)
        variables = tuple(dict.fromkeys(self._governing(asset, piece, suffix)))
        return replace(asset, id=name, parts=parts, variables=variables)

    def _governing(self, asset: Asset, piece: Equipment, suffix: str) -> Iterator[str]:
        """Yield the variables of a copy: its own, and those that it shares with the original."""
        is_in_switch = piece.variable and asset in piece.assets
        own = (
            [asset.variable]
            if asset.variable and (is_in_switch or asset.variable == asset.id)
            else []
        )
        needed = {*self._variables_of(asset.needs), *self._causes_striking(asset.needs)}
        apart, causes = self._variables_of(own), self._causes_striking(own)
        apart |= {name for name in causes if not self._is_joined(name, piece)}
        for name in asset.variables:
            if name in needed or name not in apart:
                yield name
            if name in apart and (name in causes or not is_in_switch):
                yield self._twin(name, suffix)

    def _is_joined(self, cause: str, piece: Equipment) -> bool:
        """Whether a copy is struck by a cause of its original, and not by a like one of its own."""
        found = self._causes[cause]
        return found.name in piece.bank.causes if piece.bank else found.path[0] == "common_causes"

    def _variables_of(self, names: Iterable[str]) -> set[str]:
        plant = self._plant
        return {plant.variable_id(failure) for name in names for failure in plant.failures_of(name)}

    def _causes_striking(self, names: Iterable[str]) -> set[str]:
        failures = (failure.id for name in names for failure in self._plant.failures_of(name))
        return {cause for failure in failures for cause in self._causes_of.get(failure, ())}

    def _twin(self, name: str, suffix: str) -> str:
        """Enter a variable that is independent of another, but has its probabilities."""
        like = self._plant.variable(name)
        models = (EquipmentModel(like.probabilities),)
        twin = Variable(name + suffix, states=like.states, ratios=like.ratios, models=models)
        return self._variables.setdefault(twin.id, twin).id

    def _place_beside(self, original: Asset, copy: Asset) -> None:
        if isinstance(original, Part) and original.holder:
            holder = self._assets[original.holder]
            banks = ((copy.id, *bank) if original.id in bank else bank for bank in holder.parts)
            self._assets[holder.id] = replace(holder, parts=tuple(banks))
        else:
            self._assets[copy.id] = replace(copy, parallel_to=original.site)

    def _add(self, asset: Asset, switch: str, ratios: tuple[Fraction, ...]) -> None:
        # The switch comes first, so the diagram decides it before it shows the asset's own state.
        variables = (switch, *asset.variables)
        self._assets[asset.id] = replace(asset, variables=variables, switches=((switch, ratios),))

    def _switch(self, name: str, count: int) -> str:
        unset = (1.0,) + (0.0,) * (count - 1)
        states, ratios = tuple(map(str, range(count))), (_ON,) * count
        models = (EquipmentModel(unset),)
        self._variables[name] = Variable(name, states=states, ratios=ratios, models=models)
        return name


def _chance(state: Sequence[Fraction], copies: int, chances: Mapping[Fraction, float]) -> float:
    """Return the probability that this many copies, and no others, have these ratios."""
    if any(state[copies:]):
        return 0.0
    counts = Counter(state[:copies])
    orders = math.factorial(copies) // math.prod(map(math.factorial, counts.values()))
    return orders * math.prod(chances.get(ratio, 0.0) ** count for ratio, count in counts.items())
