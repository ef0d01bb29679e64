"""What a run has counted, and the estimate and interval that follow from it."""

import math
from dataclasses import dataclass
from typing import Any

Z95 = 1.959963984540054
"""95% of a normal distribution lies within this many standard deviations of its mean."""


@dataclass(frozen=True)
class Tally:
    """Sums over samples. Each sample scores 0 if the plant survives, and else its weight."""

    samples: int = 0
    failures: int = 0
    total: float = 0.0
    """The sum of the scores."""
    squares: float = 0.0
    """The sum of their squares."""
    details: Any = None
    """Any further sums that the experiment keeps: an array, or whatever else adds up."""

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.samples + other.samples,
            self.failures + other.failures,
            self.total + other.total,
            self.squares + other.squares,
            other.details if self.details is None else self.details + other.details,
        )


@dataclass(frozen=True)
class Estimate:
    """A sampled value, with its standard error and 95% interval."""

    samples: int
    value: float
    std_error: float
    interval: tuple[float, float]

    @property
    def complement(self) -> tuple[float, float]:
        """The interval of one minus the value."""
        return 1 - self.interval[1], 1 - self.interval[0]


def proportion(hits: float, trials: float) -> Estimate:
    """Estimate a proportion, with Wilson's interval.

    The interval holds every proportion from which the observed share is within ``Z95`` standard
    errors. Unlike the normal interval, it does not shrink to nothing when no hit was seen (Wilson,
    "Probable Inference, the Law of Succession, and Statistical Inference").
    """
    if not trials:
        return Estimate(0, 0.0, 0.0, (0.0, 1.0))
    share, spread = hits / trials, Z95**2 / trials
    variance = share * (1 - share) / trials
    half = Z95 * math.sqrt(variance + spread / (4 * trials))
    middle = share + spread / 2
    low = 0.0 if hits == 0 else (middle - half) / (1 + spread)
    high = 1.0 if hits == trials else (middle + half) / (1 + spread)
    return Estimate(int(trials), share, math.sqrt(variance), (low, high))


def weighted_mean(tally: Tally, scale: float, heaviest: float, ceiling: float = 1.0) -> Estimate:
    """Estimate ``scale`` times the mean score, with the normal interval.

    The true value is known to be at most ``ceiling``, and ``scale`` times any one score at most
    ``heaviest``.
    """
    if tally.failures < 2:  # no variance can be estimated
        return bounded_mean(tally, scale, heaviest, ceiling)
    value, error = _mean_and_error(tally, scale, ceiling)
    interval = max(value - Z95 * error, 0.0), min(value + Z95 * error, ceiling)
    return Estimate(tally.samples, value, error, interval)


def bounded_mean(tally: Tally, scale: float, heaviest: float, ceiling: float = 1.0) -> Estimate:
    """Estimate as ``weighted_mean`` does, but with an interval that holds for any weights.

    For a given mean, scores vary most if each is either 0 or ``heaviest``. That case is a
    proportion, so its interval is Wilson's. It is far wider than the normal one.
    """
    value, error = _mean_and_error(tally, scale, ceiling)
    low, high = proportion(value * tally.samples / heaviest, tally.samples).interval
    interval = min(max(heaviest * low, 0.0), value), max(min(heaviest * high, ceiling), value)
    return Estimate(tally.samples, value, error, interval)


def _mean_and_error(tally: Tally, scale: float, ceiling: float) -> tuple[float, float]:
    mean = tally.total / tally.samples
    variance = max(tally.squares / tally.samples - mean**2, 0.0) / max(tally.samples - 1, 1)
    return min(scale * mean, ceiling), scale * math.sqrt(variance)


def difference_interval(first: Estimate, second: Estimate) -> tuple[float, float]:
    """Return the 95% interval for the difference of two independent proportions.

    The distances from each value to the ends of its own interval add as errors do, by their squares
    (Newcombe, "Interval Estimation for the Difference Between Independent Proportions").
    """
    difference = first.value - second.value
    down = math.hypot(first.value - first.interval[0], second.interval[1] - second.value)
    up = math.hypot(first.interval[1] - first.value, second.value - second.interval[0])
    return max(difference - down, -1.0), min(difference + up, 1.0)


def product(first: Estimate, second: Estimate) -> Estimate:
    """Return the product of two independent estimates from 0 to 1. Their errors add by squares."""
    a, b = first.value, second.value
    down = math.hypot(b * (a - first.interval[0]), a * (b - second.interval[0]))
    up_a, up_b = first.interval[1] - a, second.interval[1] - b
    up = math.hypot(b * up_a, a * up_b, up_a * up_b)
    error = math.hypot(b * first.std_error, a * second.std_error)
    return Estimate(first.samples, a * b, error, (max(a * b - down, 0.0), min(a * b + up, 1.0)))
