"""Random durations: how long an item lives, and how long its repair takes.

A new distribution is a class here, and the key that reads it in ``schema/durations.py``.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.failure.gamma import gamma_quantiles, log_density, log_tails
from plantrel.model.failure.normal import normal_scores, normal_tail


class Duration(ABC):
    """The distribution of a length of time. Its methods take and return arrays."""

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def quantiles(self, probabilities: Floats) -> Floats:
        """Return the times by which it has ended, with these probabilities.

        The simulation calls this with arrays for the duration's own parameters too.
        """

    @abstractmethod
    def cumulative_hazard(self, times: Floats) -> Floats:
        """Return minus the logarithm of the chance that it lasts beyond each time."""

    @abstractmethod
    def hazard_rate(self, times: Floats) -> Floats:
        """Return the rate at which it ends, given that it has lasted until each time."""

    @cached_property
    def spread(self) -> float:
        """The distance between its quartiles."""
        low, high = self.quantiles(np.array([0.25, 0.75])).tolist()
        return high - low if low < high else 0.0

    @property
    def shortest(self) -> float:
        """The time before which it cannot end."""
        return 0.0

    @cached_property
    def has_spike(self) -> bool:
        """Whether its density grows without bound towards its shortest length."""
        return self.spread > 0 and self.hazard_rate(np.array([self.shortest]))[0] == math.inf

    @property
    def corners(self) -> tuple[float, ...]:
        """The times between its shortest and its longest length at which its density bends."""
        return ()

    def density(self, times: Floats) -> Floats:
        """Return the chance per unit of time that it ends at each time."""
        lasting = np.exp(-self.cumulative_hazard(times))
        return lasting * np.where(lasting > 0, self.hazard_rate(times), 0)

    def thinned(self, share: float) -> "Duration | None":
        """Return the duration with this share of its hazard rate, if that is of the same kind."""
        return self if share == 1 else None

    def ended_by(self, times: Floats) -> Floats:
        """Return the chance that it has ended by each time, which may be negative."""
        return np.where(times < 0, 0.0, -np.expm1(-self.cumulative_hazard(times.clip(min=0))))


@dataclass(frozen=True)
class Exponential(Duration):
    """A duration that ends at a constant rate. At rate 0 it never ends."""

    rate: float

    @property
    def mean(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def quantiles(self, probabilities: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log1p(-probabilities) / self.rate

    def thinned(self, share: float) -> Duration:
        return Exponential(share * self.rate)

    def cumulative_hazard(self, times: Floats) -> Floats:
        return self.rate * times if self.rate else np.zeros_like(times)

    def hazard_rate(self, times: Floats) -> Floats:
        return np.full_like(times, self.rate)


@dataclass(frozen=True)
class Weibull(Duration):
    """A duration whose hazard rate is a power of its age: wear-out, for a shape above 1."""

    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.scale * math.exp(min(math.lgamma(1 + 1 / self.shape), 400))

    def quantiles(self, probabilities: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.scale * (-np.log1p(-probabilities)) ** (1 / self.shape)

    def thinned(self, share: float) -> Duration:
        return Weibull(self.shape, self.scale * math.exp(min(-math.log(share) / self.shape, 400)))

    def cumulative_hazard(self, times: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (times / self.scale) ** self.shape

    def hazard_rate(self, times: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):  # below shape 1, it starts at infinity
            return self.shape / self.scale * (times / self.scale) ** (self.shape - 1)


@dataclass(frozen=True)
class GammaDuration(Duration):
    """For a whole ``shape``, the sum of so many exponential steps, each of mean ``scale``."""

    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    def quantiles(self, probabilities: Floats) -> Floats:
        return self.scale * gamma_quantiles(self.shape, probabilities)

    def cumulative_hazard(self, times: Floats) -> Floats:
        hazards = -log_tails(self.shape, self._logs(times, 1e300))[1]
        return np.where(times > 0, hazards, 0.0)

    def hazard_rate(self, times: Floats) -> Floats:
        logs = self._logs(times, 1e8)  # by when the rate has levelled out
        rates = np.exp(log_density(self.shape, logs) - logs - log_tails(self.shape, logs)[1])
        at_first = math.inf if self.shape < 1 else float(self.shape == 1)
        return np.where(times > 0, rates, at_first) / self.scale

    def _logs(self, times: Floats, most: float) -> Floats:
        logs: Floats = np.log((times / self.scale).clip(1e-300, most))
        return logs


@dataclass(frozen=True)
class Shifted(Duration):
    """A duration that cannot end before its ``location``, and then lasts for the ``rest``."""

    location: float
    rest: Duration

    @property
    def mean(self) -> float:
        return self.location + self.rest.mean

    @property
    def shortest(self) -> float:
        return self.location + self.rest.shortest

    def quantiles(self, probabilities: Floats) -> Floats:
        return self.location + self.rest.quantiles(probabilities)

    def cumulative_hazard(self, times: Floats) -> Floats:
        return self.rest.cumulative_hazard((times - self.location).clip(min=0))

    def hazard_rate(self, times: Floats) -> Floats:
        rates = self.rest.hazard_rate((times - self.location).clip(min=0))
        return np.where(times < self.location, 0.0, rates)


@dataclass(frozen=True)
class Fixed(Duration):
    """A duration that is always the same."""

    length: float

    @property
    def mean(self) -> float:
        return self.length

    @property
    def shortest(self) -> float:
        return self.length

    def quantiles(self, probabilities: Floats) -> Floats:
        return np.full_like(probabilities, self.length)

    def cumulative_hazard(self, times: Floats) -> Floats:
        return np.where(times < self.length, 0.0, np.inf)

    def hazard_rate(self, times: Floats) -> Floats:
        return np.where(times == self.length, np.inf, 0.0)


class _ByDensity(Duration):
    """A duration that is easiest to give by its density and its two tails."""

    @abstractmethod
    def _tails(self, times: Floats) -> tuple[Floats, Floats]:
        """Return the chances that it has ended, and that it has not."""

    @abstractmethod
    def density(self, times: Floats) -> Floats: ...

    def cumulative_hazard(self, times: Floats) -> Floats:
        ended, lasting = self._tails(times)
        with np.errstate(divide="ignore"):  # the smaller tail has the digits
            return np.where(ended < 0.5, -np.log1p(-ended), -np.log(lasting))

    def hazard_rate(self, times: Floats) -> Floats:
        lasting = self._tails(times)[1]
        return self.density(times) / np.where(lasting > 0, lasting, np.inf)


@dataclass(frozen=True)
class Lognormal(_ByDensity):
    """A duration whose logarithm is normal, with standard deviation ``sigma``."""

    median: float
    sigma: float

    @property
    def mean(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)

    def quantiles(self, probabilities: Floats) -> Floats:
        lengths: Floats = self.median * np.exp(self.sigma * normal_scores(probabilities))
        return lengths

    def _scores(self, times: Floats) -> Floats:
        scores: Floats = np.log((times / self.median).clip(min=1e-300)) / self.sigma
        return scores

    def _tails(self, times: Floats) -> tuple[Floats, Floats]:
        scores = self._scores(times)
        return normal_tail(-scores), normal_tail(scores)

    def density(self, times: Floats) -> Floats:
        height = np.exp(-(self._scores(times) ** 2) / 2) / (self.sigma * math.sqrt(2 * math.pi))
        return height / np.where(times > 0, times, np.inf)


@dataclass(frozen=True)
class Normal(_ByDensity):
    """A normal duration, given that it is above 0. That puts its mean above its ``centre``."""

    centre: float
    sd: float

    @property
    def mean(self) -> float:
        return self.centre + self.sd**2 * float(self.density(np.zeros(1))[0])

    def quantiles(self, probabilities: Floats) -> Floats:
        below, above = self._cut + probabilities * self._kept, (1 - probabilities) * self._kept
        scores = np.copysign(normal_scores(np.minimum(below, above)), below - above)
        lengths: Floats = (self.centre + self.sd * scores).clip(min=0)
        return lengths

    @cached_property
    def _cut(self) -> float:
        return float(normal_tail(np.array([self.centre / self.sd]))[0])

    @property
    def _kept(self) -> float:
        return 1 - self._cut

    def _tails(self, times: Floats) -> tuple[Floats, Floats]:
        scores = (times - self.centre) / self.sd
        ended = (normal_tail(-scores) - self._cut) / self._kept
        # Close to 0 that difference has no digits left, but Simpson's rule has them all.
        if (is_early := times < 1e-4 * self.sd).any():
            early = times[is_early]
            ended[is_early] = early * (self.density(early[:, None] * [0, 0.5, 1]) @ [1, 4, 1]) / 6
        return ended, normal_tail(scores) / self._kept

    def density(self, times: Floats) -> Floats:
        scores = ((times - self.centre) / self.sd).clip(-100, 100)
        heights: Floats = np.exp(-(scores**2) / 2) / (self.sd * math.sqrt(2 * math.pi))
        return heights / self._kept


@dataclass(frozen=True)
class Uniform(_ByDensity):
    """A duration that is equally likely to have any length between two."""

    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def shortest(self) -> float:
        return self.low

    def quantiles(self, probabilities: Floats) -> Floats:
        return self.low + probabilities * (self.high - self.low)

    def _tails(self, times: Floats) -> tuple[Floats, Floats]:
        inside, width = times.clip(self.low, self.high), self.high - self.low
        return (inside - self.low) / width, (self.high - inside) / width

    def density(self, times: Floats) -> Floats:
        return np.where((self.low <= times) & (times < self.high), 1 / (self.high - self.low), 0.0)


@dataclass(frozen=True)
class Triangular(_ByDensity):
    """A duration given by its shortest, most likely and longest length."""

    low: float
    mode: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3

    @property
    def shortest(self) -> float:
        return self.low

    def quantiles(self, probabilities: Floats) -> Floats:
        rising, falling = self._spreads
        early = self.low + np.sqrt(probabilities * rising)
        return np.where(
            early < self.mode, early, self.high - np.sqrt((1 - probabilities) * falling)
        )

    @property
    def corners(self) -> tuple[float, ...]:
        return (self.mode,)

    @property
    def _spreads(self) -> tuple[float, float]:
        """What the squared distance from each end is divided by, to give the tail at that end."""
        width = self.high - self.low
        return width * (self.mode - self.low), width * (self.high - self.mode)

    def _tails(self, times: Floats) -> tuple[Floats, Floats]:
        inside, (rising, falling) = times.clip(self.low, self.high), self._spreads
        ended = (inside - self.low) ** 2 / (rising or np.inf)
        lasting = (self.high - inside) ** 2 / (falling or np.inf)
        early = inside < self.mode
        return np.where(early, ended, 1 - lasting), np.where(early, 1 - ended, lasting)

    def density(self, times: Floats) -> Floats:
        rising, falling = self._spreads
        early = (times - self.low) / (rising or np.inf)
        late = (self.high - times.clip(max=self.high)) / (falling or np.inf)
        density: Floats = 2 * np.where(times < self.mode, early, late).clip(min=0)
        return density


NEVER, AT_ONCE = Exponential(0.0), Fixed(0.0)
