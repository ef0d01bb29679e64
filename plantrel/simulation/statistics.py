"""Sums over histories, whose size does not grow with their number, and what follows from them."""

import math
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Floats
from plantrel.sampling.tally import Z95, Estimate
from plantrel.simulation.streams import Keys

_BINS_PER_FACTOR_OF_E, _SMALLEST = 1000, 1e-10
_BINS = 3 + int(-_BINS_PER_FACTOR_OF_E * math.log(_SMALLEST))
_BUCKETS = 4096
_NOISE = 1e-9
_UNSEEN = 8  # how many times the usual loss the next may be, after seeing just one


@dataclass(frozen=True)
class Spread:
    """Some shares from 0 to 1, such as each year's loss, over a number of histories."""

    count: int
    total: Floats
    squares: Floats
    least: Floats

    @classmethod
    def of(cls, shares: Floats) -> "Spread":
        """Sum ``[history, share]`` values."""
        return cls(len(shares), shares.sum(axis=0), (shares**2).sum(axis=0), shares.min(axis=0))

    @classmethod
    def of_buckets(cls, sums: Floats) -> "Spread":
        """Return the spread of one share that scatters as much as its ``buckets`` do."""
        counts, totals = sums[:, sums[0] > 0]
        count, total = int(counts.sum()), totals.sum()
        squares = total**2 / count + _error(counts, totals) ** 2 * count * (count - 1)
        return cls(count, *np.array([[total], [squares], [(totals / counts).min()]]))

    def __add__(self, other: "Spread") -> "Spread":
        sums = self.total + other.total, self.squares + other.squares
        return Spread(self.count + other.count, *sums, np.minimum(self.least, other.least))

    def estimate(self, place: int = 0, *, is_random: bool = True) -> Estimate:
        """Return the mean of one of the shares, with a 95% interval that allows for rare losses.

        What exceeds the least value is taken to be gamma distributed, and the upper end allows for
        one more loss (Fay and Feuer, "Confidence Intervals for Directly Standardized Rates"). The
        fewer have been seen, the larger that one may be. With none, it may be the whole.
        """
        count, least = self.count, float(self.least[place])
        mean = min(float(self.total[place]) / count, 1.0)
        excess = mean - least
        if excess <= _NOISE * mean:
            unseen = is_random * _chance_of_another(count)
            return Estimate(count, mean, 0.0, (mean * (1 - unseen), mean + (1 - mean) * unseen))
        spread = max(float(self.squares[place]) / count - mean**2, (_NOISE * mean) ** 2)
        variance, usual = spread / (count - 1), excess + spread / excess
        seen = count * excess / usual  # the number of equal losses that would vary as much
        one_more = min(usual * (1 + _UNSEEN / seen**1.5), 1 - least) / count
        low = least + _gamma_quantile(excess, variance, -Z95)
        high = least + _gamma_quantile(excess + one_more, variance + one_more**2, Z95)
        return Estimate(count, mean, math.sqrt(variance), (max(low, 0.0), min(high, 1.0)))


def _chance_of_another(count: int) -> float:
    """Return how likely an outcome may be that none of so many histories had."""
    return float(1 - 0.025 ** (1 / count))


def _gamma_quantile(mean: float, variance: float, score: float) -> float:
    """The cube root of a gamma variable is nearly normal, as Wilson and Hilferty found."""
    ninth = variance / mean**2 / 9
    return mean * max(1 - ninth + score * math.sqrt(ninth), 0.0) ** 3


def histogram(shares: Floats) -> Floats:
    """Return the count and the sum of the shares in each of some bins, each 0.1% wide."""
    logarithms = np.log(shares.ravel().clip(_SMALLEST, 1) / _SMALLEST)
    bins = np.ceil(_BINS_PER_FACTOR_OF_E * logarithms).astype(np.intp) + (shares.ravel() >= 1)
    return np.array([np.bincount(bins, each, _BINS) for each in (None, shares.ravel())], float)


def quantiles(bins: Floats, probabilities: Floats) -> Floats:
    """Return the shares that these parts of all do not exceed: each the mean of its bin."""
    counts, sums = bins[:, bins[0] > 0]
    places = np.searchsorted(counts.cumsum(), probabilities * counts.sum() * (1 - _NOISE))
    means: Floats = sums[places] / counts[places]
    return means


def buckets(histories: Keys, *shares: Floats) -> Floats:
    """Count the histories in each of some buckets, and sum each share there.

    A history has the same bucket in every design, so the buckets of two designs can be paired.
    """
    places = (histories % np.uint64(_BUCKETS)).astype(np.intp)
    return np.array([np.bincount(places, each, _BUCKETS) for each in (None, *shares)], float)


def after_warm_up(whole: Floats, early: Floats, part: float) -> Floats:
    """Return the buckets of a share over the rest of the histories, given those of a first part."""
    rest = whole[1] - part * early[1]
    rest[rest <= _NOISE * whole[1]] = 0
    return np.array([whole[0], rest / (1 - part)])


def difference(first: Floats, second: Floats, *, may_differ: bool = False) -> Estimate:
    """Return how much higher the mean of a share is in the second buckets than in the first.

    If no history saw a difference where there ``may`` be one, the interval allows for that.
    """
    counts, count = first[0], int(first[0].sum())
    if np.array_equal(counts, second[0]):
        changes = second[1] - first[1]
        changes[np.abs(changes) <= _NOISE * first[1]] = 0
        mean, error, seen = (
            changes.sum() / count,
            _error(counts, changes),
            np.count_nonzero(changes),
        )
    else:  # a time limit gave them different histories
        mean = second[1].sum() / second[0].sum() - first[1].sum() / count
        error = math.hypot(_error(counts, first[1]), _error(second[0], second[1]))
        seen = np.count_nonzero(first[1] + second[1])
    half = error * (Z95 + _UNSEEN / seen) if seen else may_differ * _chance_of_another(count)
    return Estimate(count, float(mean), error, (float(mean - half), float(mean + half)))


def _error(counts: Floats, sums: Floats) -> float:
    """Return the standard error of a mean, from how the sums of its buckets scatter."""
    total, used = counts.sum(), np.count_nonzero(counts)
    residuals = sums - counts * sums.sum() / total
    return float(np.sqrt(residuals @ residuals * used / max(used - 1, 1)) / total)
