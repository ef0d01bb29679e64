"""What a run has counted, and the estimate and interval that follow from it."""

import math
from dataclasses import dataclass, field

import numpy as np

from plantrel.arrays import Floats

Z95 = 1.959963984540054


@dataclass(frozen=True)
class Tally:
    """Sums over samples. Each sample scores 0 if the plant survives, and else its weight."""

    samples: int = 0
    failures: int = 0
    total: float = 0.0
    squares: float = 0.0
    solves: int = 0
    details: Floats = field(default_factory=lambda: np.zeros(()))
    """Any further sums that the experiment keeps."""

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.samples + other.samples,
            self.failures + other.failures,
            self.total + other.total,
            self.squares + other.squares,
            self.solves + other.solves,
            self.details + other.details,
        )


@dataclass(frozen=True)
class Estimate:
    """A sampled value, with its standard error and 95% interval."""

    samples: int
    value: float
    std_error: float
    interval: tuple[float, float]


def proportion(hits: float, trials: float) -> Estimate:
    """Estimate a proportion, with Wilson's interval: it stays honest when no hit was seen."""
    if not trials:
        return Estimate(0, 0.0, 0.0, (0.0, 1.0))
    share, spread = hits / trials, Z95**2 / trials
    variance = share * (1 - share) / trials
    half = Z95 * math.sqrt(variance + spread / (4 * trials))
    low = 0.0 if hits == 0 else (share + spread / 2 - half) / (1 + spread)
    high = 1.0 if hits == trials else (share + spread / 2 + half) / (1 + spread)
    return Estimate(int(trials), share, math.sqrt(variance), (low, high))


def weighted_mean(tally: Tally, scale: float, heaviest: float, ceiling: float = 1.0) -> Estimate:
    """Estimate ``scale`` times the mean score, which is at most ``ceiling``.

    No single sample can count for more than ``heaviest``.
    """
    count = tally.samples
    mean = tally.total / max(count, 1)
    value = min(scale * mean, ceiling)
    if tally.failures < 2:  # no variance can be estimated
        high = heaviest * proportion(tally.failures, count).interval[1]
        return Estimate(count, value, value, (0.0, max(value, min(high, ceiling))))
    error = scale * math.sqrt(max(tally.squares / count - mean**2, 0.0) / (count - 1))
    interval = max(value - Z95 * error, 0.0), min(value + Z95 * error, ceiling)
    return Estimate(count, value, error, interval)


def difference_interval(first: Estimate, second: Estimate) -> tuple[float, float]:
    """Return Newcombe's interval for the difference of two proportions."""
    difference = first.value - second.value
    down = math.hypot(first.value - first.interval[0], second.interval[1] - second.value)
    up = math.hypot(first.interval[1] - first.value, second.value - second.interval[0])
    return max(difference - down, -1.0), min(difference + up, 1.0)
