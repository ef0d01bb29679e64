"""Random durations: how long an item lives, and how long its repair takes.

A new distribution is a class here, and the key that reads it in ``schema/failure_data.py``.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from plantrel.arrays import Floats


class Duration(Protocol):
    """The distribution of a length of time."""

    @property
    def mean(self) -> float: ...

    def quantile(self, probability: float) -> float:
        """Return the time by which it has ended, with this probability."""

    def cumulative_hazard(self, times: Floats) -> Floats:
        """Return minus the logarithm of the chance that it lasts beyond each time."""

    def hazard_rate(self, times: Floats) -> Floats:
        """Return the rate at which it ends, given that it has lasted until each time."""

    def thinned(self, share: float) -> "Duration":
        """Return the lifetime that has this share of the hazard rate at every age."""


@dataclass(frozen=True)
class Exponential:
    """A duration that ends at a constant rate. At rate 0 it never ends."""

    rate: float

    @property
    def mean(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def quantile(self, probability: float) -> float:
        return -math.log1p(-probability) * self.mean

    def cumulative_hazard(self, times: Floats) -> Floats:
        return self.rate * times if self.rate else np.zeros_like(times)

    def hazard_rate(self, times: Floats) -> Floats:
        return np.full_like(times, self.rate)

    def thinned(self, share: float) -> Duration:
        return Exponential(share * self.rate)


NEVER = Exponential(0.0)


@dataclass(frozen=True)
class Weibull:
    """A duration whose hazard rate is a power of its age: wear-out, for a shape above 1."""

    shape: float
    scale: float
    share: float = 1.0
    """Multiplies the hazard rate."""

    @property
    def mean(self) -> float:
        log_factor = math.lgamma(1 + 1 / self.shape) - math.log(self.share) / self.shape
        return self.scale * math.exp(min(log_factor, 400))

    def quantile(self, probability: float) -> float:
        return self.scale * math.pow(-math.log1p(-probability) / self.share, 1 / self.shape)

    def cumulative_hazard(self, times: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.share * (times / self.scale) ** self.shape

    def hazard_rate(self, times: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):  # below shape 1, it starts at infinity
            return self.share * self.shape / self.scale * (times / self.scale) ** (self.shape - 1)

    def thinned(self, share: float) -> Duration:
        return Weibull(self.shape, self.scale, share * self.share) if share else NEVER
