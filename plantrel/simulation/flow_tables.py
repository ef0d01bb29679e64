"""What all histories share of the flows: every value of a gauge, and every case, met so far.

A gauge's *key* is a weighted sum of the states of its variables, so a change of state moves the key
by a known amount. A small gauge's weights simply count its states. A large one's are random, and so
is what each part of a case adds to the key of that (Zobrist, "A New Hashing Method with Application
for Game Playing").
"""

import math
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np

from plantrel.arrays import Array, Floats, Ints
from plantrel.model.operation.calendar import exact_level
from plantrel.model.plant import Plant
from plantrel.simulation.dispatch import Dispatch
from plantrel.simulation.items import state_type
from plantrel.simulation.streams import Keys, scrambled
from plantrel.simulation.tables import Lists, Memo, repeating, where

_GAUGE_BITS, _CASE_BITS, _CASES_KEPT = 18, 17, 100_000
_SMALL_GAUGE = 1024  # states


class FlowTables:
    """A *case* is a list of numbers: the segments, the demand, and the limits that tanks are at."""

    def __init__(self, plant: Plant, dispatch: Dispatch) -> None:
        self.dispatch = dispatch
        self.gauges = [gauge for segment in dispatch.segments for gauge in segment]
        sizes = [len(segment) for segment in dispatch.segments]
        self.segment_of = np.repeat(np.arange(len(sizes)), sizes)
        members = [where(self.segment_of == s).tolist() for s in range(len(sizes))]
        self.members = repeating(members).T.copy()
        """The gauges of each segment, which is a column."""
        self.variable_count, self.state_type = len(plant.variables), state_type(plant.variables)

        self._random = np.random.default_rng(0).bit_generator.random_raw
        self._give_keys([len(variable.states) for variable in plant.variables])
        self._place_keys: Keys = self._random(len(sizes) + 1 + 2 * len(dispatch.tanks))
        self._values, self._cases = Memo(1, _GAUGE_BITS), Memo(dispatch.width, _CASE_BITS)
        self._exact: dict[float, Fraction] = {}
        self._solved = lru_cache(_CASES_KEPT)(partial(_solve, dispatch, self._exact))
        every, best = (
            np.arange(len(self.gauges)),
            np.zeros((1, self.variable_count), self.state_type),
        )
        self.intact = self.values(self.gauge_keys, every, best, 0 * every)
        """The value of each gauge with every variable in its best state."""

    def first_case(self) -> Floats:
        """Return the case of the intact plant, with no demand and no tank at a limit."""
        segments = self.intact[self.members].min(axis=0)
        return np.append(segments, np.zeros(1 + 2 * len(self.dispatch.tanks)))

    def values(self, keys: Ints, gauges: Ints, states: Array, rows: Ints) -> Floats:
        """Return the value of a gauge in each of some histories."""

        def read(places: Ints) -> Floats:
            found = np.empty((len(places), 1))
            for gauge in dict.fromkeys(gauges[places].tolist()):
                own = where(gauges[places] == gauge)
                exact, which = self.gauges[gauge].read(states[rows[places[own]]])
                self._exact |= {float(value): value for value in exact}
                found[own, 0] = np.array(exact, float)[which]
            return found

        return self._values.get(keys.view(np.uint64), read)[:, 0]

    def case_keys(self, places: Ints, values: Floats) -> Keys:
        """Return what these values in these places add to the key of a case."""
        return scrambled(values.view(np.uint64) + self._place_keys[places])

    def rates(self, keys: Keys, cases: Floats, rows: Ints) -> Floats:
        """Return the rates in the case of each of some histories, which is a column."""

        def solve(places: Ints) -> Floats:
            return np.array([self._solved(*case) for case in cases.T[rows[places]].tolist()])

        return self._cases.get(keys, solve)

    def _give_keys(self, sizes: list[int]) -> None:
        """Give each gauge its key when intact, and each of its variables a weight."""
        readers: list[list[int]] = [[] for _ in sizes]
        weights: list[list[int]] = [[] for _ in sizes]
        keys, slot, taken = self._random(len(self.gauges)), 1 << 64 - _GAUGE_BITS, 1
        for place, gauge in enumerate(self.gauges):
            count, stride = math.prod(sizes[variable] for variable in gauge.variables), slot
            if is_small := count <= min(_SMALL_GAUGE, (1 << _GAUGE_BITS - 1) - taken):
                keys[place], taken = taken * slot, taken + count
            for variable in gauge.variables:
                readers[variable].append(place)
                weights[variable].append(stride if is_small else int(self._random()))
                stride *= sizes[variable] if is_small else 1
        # Signed, since a state moves both ways. Sums wrap round.
        self.gauge_keys, self.readers = keys.view(np.int64), Lists(readers)
        self.weights = np.array([each for own in weights for each in own], np.uint64).view(np.int64)
        """That of each entry of ``readers``."""


def _solve(dispatch: Dispatch, exact: dict[float, Fraction], *case: float) -> list[float]:
    count, tanks = len(dispatch.segments), len(dispatch.tanks)
    capacities, flags = [exact[value] for value in case[:count]], case[count + 1 :]
    empty, full = [*map(bool, flags[:tanks])], [*map(bool, flags[tanks:])]
    return dispatch.solve(capacities, exact_level(case[count]), empty, full)
