"""How the state probabilities of a variable change with time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from plantrel.arrays import Floats
from plantrel.model import markov
from plantrel.model.events import best_of, tails


class Law(Protocol):
    """A variable's behaviour over time. A time of infinity stands for the steady state."""

    @property
    def repairable(self) -> bool:
        """Whether it keeps returning to service, so that its steady state is of interest."""

    def probabilities(self, times: Floats) -> Floats:
        """Return the probability of each state, indexed ``[state, time]``."""

    def onsets(self, times: Floats) -> Floats:
        """Return how often per unit of time each event begins, indexed ``[event, time]``."""


@dataclass(frozen=True)
class Exponential:
    """Two states, with constant rates of failure and repair. It starts out working."""

    failure_rate: float
    repair_rate: float = 0.0

    @property
    def repairable(self) -> bool:
        return self.repair_rate > 0 or self.failure_rate == 0

    def probabilities(self, times: Floats) -> Floats:
        if self.failure_rate == 0:
            return np.stack([np.ones_like(times), np.zeros_like(times)])
        total = self.failure_rate + self.repair_rate
        up = self.repair_rate + self.failure_rate * np.exp(-total * times)
        return np.stack([up, -self.failure_rate * np.expm1(-total * times)]) / total

    def onsets(self, times: Floats) -> Floats:
        return self.failure_rate * self.probabilities(times)[:1]


@dataclass(frozen=True)
class Weibull:
    """Two states, with a Weibull lifetime and no repair."""

    shape: float
    scale: float

    @property
    def repairable(self) -> bool:
        return False

    def probabilities(self, times: Floats) -> Floats:
        with np.errstate(over="ignore"):
            exposure = (times / self.scale) ** self.shape
        return np.stack([np.exp(-exposure), -np.expm1(-exposure)])

    def onsets(self, times: Floats) -> Floats:
        up = self.probabilities(times)[0]
        density = np.zeros((1, len(times)))
        with np.errstate(divide="ignore"):  # below shape 1, the density at time 0 is infinite
            hazard = self.shape / self.scale * (times[up > 0] / self.scale) ** (self.shape - 1)
        density[0, up > 0] = hazard * up[up > 0]
        return density


@dataclass(frozen=True)
class Chain:
    """A continuous-time Markov chain, with ``rates[i][j]`` from state ``i`` to state ``j``."""

    rates: tuple[tuple[float, ...], ...]
    start: int

    @property
    def repairable(self) -> bool:
        reaches = markov.reachability(np.array(self.rates))
        return bool(reaches[reaches[self.start], self.start].all())

    def probabilities(self, times: Floats) -> Floats:
        return markov.state_probabilities(np.array(self.rates), self.start, times)

    def onsets(self, times: Floats) -> Floats:
        rates, occupied = np.array(self.rates), self.probabilities(times)
        crossings = [rates[:s, s:].sum(axis=1) @ occupied[:s] for s in range(1, len(rates))]
        return np.array(crossings).reshape(-1, len(times))


@dataclass(frozen=True)
class Share:
    """The part of a two-state law's failures that a beta factor assigns to one cause."""

    whole: Law
    share: float

    @property
    def repairable(self) -> bool:
        return self.whole.repairable

    def probabilities(self, times: Floats) -> Floats:
        up, down = self.whole.probabilities(times)
        return np.stack([up + (1 - self.share) * down, self.share * down])

    def onsets(self, times: Floats) -> Floats:
        return self.share * self.whole.onsets(times)


@dataclass(frozen=True)
class Parallel:
    """Equal independent units, the best of which does the work."""

    unit: Law
    count: int

    @property
    def repairable(self) -> bool:
        return self.unit.repairable

    def probabilities(self, times: Floats) -> Floats:
        return best_of([self.unit.probabilities(times)] * self.count)

    def onsets(self, times: Floats) -> Floats:
        others = tails(self.unit.probabilities(times)) ** (self.count - 1)
        return self.count * others * np.where(others > 0, self.unit.onsets(times), 0)
