"""What all histories share of the flows: every value of a gauge, and every case, met so far.

A gauge's *key* is the sum of one number for the state of each of its variables, so a change of
state moves the key by a known amount. A small gauge's numbers simply count its states. A large
one's are random (Zobrist, "A New Hashing Method with Application for Game Playing"), and so are a
case's.
"""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from plantrel.arrays import Array, Floats, Ints
from plantrel.model.plant import Plant
from plantrel.quantities import as_decimal, recurring
from plantrel.simulation.dispatch import Dispatch
from plantrel.simulation.streams import Keys, scrambled
from plantrel.simulation.tables import Lists, Memo, repeating, where

_GAUGE_BITS, _CASE_BITS, _CASES_KEPT = 18, 17, 100_000
_SMALL_GAUGE = 1024  # states


class FlowTables:
    """A *case* is a row of numbers: the segments, the demand, and the limits that tanks are at."""

    def __init__(self, plant: Plant, dispatch: Dispatch) -> None:
        self.dispatch = dispatch
        self.gauges = [gauge for segment in dispatch.segments for gauge in segment]
        sizes = [len(segment) for segment in dispatch.segments]
        self.segment_of = np.repeat(np.arange(len(sizes)), sizes)
        self.members = repeating([where(self.segment_of == s).tolist() for s in range(len(sizes))])
        self.variable_count = len(plant.variables)
        self.most_states = max((len(variable.states) for variable in plant.variables), default=1)

        self._random = np.random.default_rng(0).bit_generator.random_raw
        self._give_keys([len(variable.states) for variable in plant.variables])
        self._column_keys: Keys = self._random(len(sizes) + 1 + 2 * len(dispatch.tanks))
        self._values, self._cases = Memo(1, _GAUGE_BITS), Memo(dispatch.width, _CASE_BITS)
        self._exact: dict[float, Fraction] = {}
        self._solved = lru_cache(_CASES_KEPT)(self._solve)

    def values(self, keys: Keys, gauges: Ints, states: Array, rows: Ints) -> Floats:
        """Return the value of a gauge in each of some histories."""

        def read(places: Ints) -> Floats:
            found = np.empty((len(places), 1))
            for gauge in np.unique(gauges[places]).tolist():
                own = where(gauges[places] == gauge)
                exact, which = self.gauges[gauge].read(states[rows[places[own]]])
                self._exact |= {float(value): value for value in exact}
                found[own, 0] = np.array(exact, float)[which]
            return found

        return self._values.get(keys, read)[:, 0]

    def case_keys(self, columns: Ints, values: Floats) -> Keys:
        """Return what these values in these columns add to the key of a case."""
        return scrambled(values.view(np.uint64) + self._column_keys.take(columns))

    def rates(self, keys: Keys, cases: Floats, rows: Ints) -> Floats:
        """Return the rates in the case of each of some histories."""

        def solve(places: Ints) -> Floats:
            return np.array([self._solved(*case) for case in cases[rows[places]].tolist()])

        return self._cases.get(keys, solve)

    def _give_keys(self, sizes: list[int]) -> None:
        """Give each gauge its key when intact, and each state of its variables a number."""
        readers: list[list[int]] = [[] for _ in sizes]
        numbers: list[list[Keys]] = [[] for _ in sizes]
        self.gauge_keys: Keys = self._random(len(self.gauges))
        slot, taken = 1 << 64 - _GAUGE_BITS, 1
        for place, gauge in enumerate(self.gauges):
            count, stride = math.prod(sizes[variable] for variable in gauge.variables), slot
            if is_small := count <= min(_SMALL_GAUGE, (1 << _GAUGE_BITS - 1) - taken):
                self.gauge_keys[place], taken = taken * slot, taken + count
            for variable in gauge.variables:
                own = self._random(self.most_states)
                if is_small:
                    own = np.arange(self.most_states, dtype=np.uint64) * np.uint64(stride)
                    stride *= sizes[variable]
                readers[variable].append(place)
                numbers[variable].append(own)
        self.readers = Lists(readers)
        self.state_keys = np.array([each for own in numbers for each in own], np.uint64).ravel()
        """Indexed by the entry of ``readers``, and then the state."""

    def _solve(self, *case: float) -> list[float]:
        count, tanks = len(self.members), len(self.dispatch.tanks)
        capacities, flags = [self._exact[value] for value in case[:count]], case[count + 1 :]
        empty, full = [*map(bool, flags[:tanks])], [*map(bool, flags[tanks:])]
        return self.dispatch.solve(capacities, recurring(as_decimal(case[count])), empty, full)
