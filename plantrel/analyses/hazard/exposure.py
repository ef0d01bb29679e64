"""The damage that a hazard does to a plant's variables, and how often it strikes.

Intensities are handled as their logarithms. A unit's log-capacity is that of its median, plus beta
times a standard normal score; ``correlation`` of that score's variance is shared by all units.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.failure.events import from_tails, tails
from plantrel.model.failure.fragilities import DamageStates, fragilities_of, with_fragile_assets
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.model.study import ExternalEvent, Fragility

_erfc = np.vectorize(math.erfc, otypes=[float])


class Struck(NamedTuple):
    """A variable under the hazard. However small a probability is, it has all its digits."""

    probabilities: Floats
    """As ``[state, case]``."""
    rises: Floats
    """What the hazard adds to the probability of each ``[event, case]``."""


class _Damage(NamedTuple):
    """The chances of each ``[damage state or a worse one, case]``, and of the opposite."""

    done: Floats
    withstood: Floats


@dataclass(frozen=True)
class Exposure:
    """A plant under a hazard, with the fragilities that strike each of its variables."""

    plant: Plant
    fragilities: Sequence[tuple[DamageStates, ...]]
    correlation: float

    @classmethod
    def of(cls, plant: Plant, hazard: ExternalEvent) -> "Exposure":
        plant.probabilities()  # raises if any are missing, before other work is done
        plant = with_fragile_assets(plant, hazard)
        fragilities = [fragilities_of(plant, hazard, variable) for variable in plant.variables]
        return cls(plant, fragilities, hazard.correlation)

    def span(self, scores: float) -> tuple[float, float]:
        """Return the log-intensities this many standard deviations outside all the medians."""
        every = [f for states in self._distinct for f in states] or [Fragility(1, 1)]
        margins = [(math.log(f.median), max(scores * f.beta, 0.1)) for f in every]
        return min(m - margin for m, margin in margins), max(m + margin for m, margin in margins)

    def struck(self, intensities: Floats, shared: Floats) -> list[Struck]:
        """Return each variable in many cases, given the log-intensity and the shared score."""
        damages = {states: self._damage(states, intensities, shared) for states in self._distinct}
        known: dict[object, Struck] = {}
        result = []
        for variable, fragilities in zip(self.plant.variables, self.fragilities, strict=True):
            key = fragilities, *variable.unit_probabilities
            if key not in known:
                own = [damages[states] for states in fragilities]
                known[key] = _struck(variable, own, len(intensities))
            result.append(known[key])
        return result

    @property
    def _distinct(self) -> set[DamageStates]:
        return {states for each in self.fragilities for states in each}

    def _damage(self, fragilities: DamageStates, intensities: Floats, shared: Floats) -> _Damage:
        scores = []
        for fragility in fragilities:
            margin = intensities - math.log(fragility.median)
            margin = margin - fragility.beta * math.sqrt(self.correlation) * shared
            spread = fragility.beta * math.sqrt(2 * (1 - self.correlation))
            scores.append(margin / spread if spread else np.where(margin >= 0, np.inf, -np.inf))
        or_worse = np.maximum.accumulate(scores[::-1])[::-1]
        smaller = _erfc(np.abs(or_worse)) / 2
        return _Damage(
            done=np.where(or_worse < 0, smaller, 1 - smaller),
            withstood=np.where(or_worse < 0, 1 - smaller, smaller),
        )


def _struck(variable: Variable, damages: Sequence[_Damage], cases: int) -> Struck:
    """Return a variable under these causes of damage. An event holds if it does for every unit."""
    shape = len(variable.states) - 1, cases
    done, withstood = np.zeros(shape), np.ones(shape)
    for damage in damages:
        reached = slice(len(damage.done))
        done[reached] += withstood[reached] * damage.done
        withstood[reached] *= damage.withstood
    ordinary, rises, clear = np.ones((shape[0], 1)), np.zeros(shape), np.zeros(shape)
    for unit in map(np.array, variable.unit_probabilities):
        down, up = tails(unit)[:, None], np.cumsum(unit[:-1])[:, None]
        clear += (ordinary + rises) * up * withstood
        rises = rises * down + (ordinary + rises) * up * done
        ordinary *= down
    # A state is the difference of two events. Subtract whichever pair of chances is the smaller.
    holds = ordinary + rises
    states = from_tails(holds)
    states[:-1] = np.where(clear < holds, np.diff(clear, axis=0, prepend=0), states[:-1])
    return Struck(states, rises)


@dataclass(frozen=True)
class HazardCurve:
    """The annual rate of exceedance, straight between its points on log-log axes.

    No such line reaches a rate of 0, so towards one it falls in proportion to the log-intensity.
    """

    intensities: Floats
    exceedances: Floats
    """Only the last can be 0."""

    @classmethod
    def of(cls, points: Sequence[tuple[float, float]]) -> "HazardCurve":
        positive = sum(rate > 0 for _, rate in points)
        intensities, rates = np.array(points[: positive + 1]).T
        return cls(np.log(intensities), rates)

    def rates(self, intensities: Floats) -> Floats:
        """Return the rate at which these are exceeded; outside the curve, that of its ends."""
        inside = intensities.clip(self.intensities[0], self.intensities[-1])
        return self._on_segments(inside, inside)[0]

    def failure_rates(self, capacities: Floats) -> Floats:
        """Return how often the hazard stops plants of these capacities, unless they are down."""
        counts = (capacities > -np.inf) & (capacities <= self.intensities[-1])
        return np.where(counts, self.rates(capacities), 0.0)

    def density(self, intensities: Floats, within: Floats) -> Floats:
        """Return events per year and unit of log-intensity, on the segments around ``within``."""
        return self._on_segments(intensities, within)[1]

    def _on_segments(self, intensities: Floats, within: Floats) -> tuple[Floats, Floats]:
        """Return the rate and how fast it falls. The first segment goes on below the curve."""
        index = (np.searchsorted(self.intensities, within) - 1).clip(0, len(self.intensities) - 2)
        first, last = self.exceedances[index], self.exceedances[index + 1]
        width = np.diff(self.intensities)[index]
        share = (intensities - self.intensities[index]) / width
        decay = np.log(first / np.where(last > 0, last, first))
        power_law = first * np.exp((-decay * share).clip(max=200))
        rate = np.where(last > 0, power_law, first * (1 - share))
        return rate, np.where(last > 0, decay * power_law, first) / width
