"""How the state probabilities of a variable change with time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from plantrel.arrays import Floats
from plantrel.model import markov


class Law(Protocol):
    """A variable's behaviour over time. A time of infinity stands for the steady state."""

    @property
    def repairable(self) -> bool:
        """Whether it keeps returning to service, so that its steady state is of interest."""

    def probabilities(self, times: Floats) -> Floats:
        """Return the probability of each state, indexed ``[state, time]``."""

    def frequencies(self, times: Floats) -> Floats:
        """Return the expected transitions per unit of time, indexed ``[from, to, time]``."""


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

    def frequencies(self, times: Floats) -> Floats:
        rates = np.array([[0, self.failure_rate], [self.repair_rate, 0]])
        return rates[:, :, None] * self.probabilities(times)[:, None, :]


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

    def frequencies(self, times: Floats) -> Floats:
        up = self.probabilities(times)[0]
        frequencies = np.zeros((2, 2, len(times)))
        with np.errstate(divide="ignore"):  # below shape 1, the density at time 0 is infinite
            hazard = self.shape / self.scale * (times[up > 0] / self.scale) ** (self.shape - 1)
        frequencies[0, 1, up > 0] = hazard * up[up > 0]
        return frequencies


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

    def frequencies(self, times: Floats) -> Floats:
        return np.array(self.rates)[:, :, None] * self.probabilities(times)[:, None, :]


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

    def frequencies(self, times: Floats) -> Floats:
        return self.share * self.whole.frequencies(times)
