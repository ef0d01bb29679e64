"""How long an item is down: a delay before its repair can start, and then the repair."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial

import numpy as np

from plantrel.arrays import Floats, coarse
from plantrel.model.failure.durations import AT_ONCE, Duration, Exponential, Fixed

_REACH = 3.0  # of the tanh-sinh rule, whose ends then lie 1e-13 from 0 and 1
_FINE, _QUICK = 4001, 61  # its points, for a single answer and for many
_POINTS_AT_ONCE = 10**6


@dataclass(frozen=True)
class Downtime:
    """The sum of two independent durations."""

    repair: Duration
    delay: Duration = AT_ONCE

    @property
    def mean(self) -> float:
        return self.delay.mean + self.repair.mean

    @property
    def is_exponential(self) -> bool:
        return isinstance(self.repair, Exponential) and self.delay == AT_ONCE

    @property
    def random_parts(self) -> int:
        """How many of the two durations are not fixed. Each takes an integral of its own."""
        return sum(not isinstance(part, Fixed) for part in (self.delay, self.repair))

    @property
    def narrow_and_wide(self) -> list[Duration]:
        """The two durations, of which the one that varies less comes first."""
        return sorted((self.delay, self.repair), key=lambda part: part.spread)

    def quantile(self, probability: float, factor: float = 1.0) -> float:
        """Return the time by which it is over, with the repair ``factor`` times as quick."""
        return _quantile(self, probability, factor)

    def ended_by(self, times: Floats) -> Floats:
        """Return the chance that it is over by each time."""
        # Averaging over the narrower part leaves the smoother function to integrate.
        narrow, wide = self.narrow_and_wide
        return _in_batches(
            partial(_mean_after, narrow, wide.ended_by, wide.shortest), times, _QUICK
        )

    def mean_after(
        self, function: Callable[[Floats], Floats], start: float, times: Floats
    ) -> Floats:
        """Return the mean of a function of how long it has been over, which is 0 before a start."""
        after_repair = partial(_mean_after, self.repair, function, start)
        after_both = partial(_mean_after, self.delay, after_repair, start + self.repair.shortest)
        return _in_batches(after_both, times, _QUICK**self.random_parts)


def _in_batches(function: Callable[[Floats], Floats], times: Floats, points: int) -> Floats:
    """Apply a function that holds so many ``points`` for each time, once to each distinct time."""
    _, kept, place = np.unique(coarse(times.ravel()), return_index=True, return_inverse=True)
    batches = np.array_split(times.ravel()[kept], len(kept) * points // _POINTS_AT_ONCE + 1)
    return np.concatenate([*map(function, batches)])[place].reshape(times.shape)


def _mean_after(
    part: Duration, function: Callable[[Floats], Floats], start: float, times: Floats
) -> Floats:
    """Convolve a function with one duration, by averaging over the quantiles that have ended.

    The function is 0 before its ``start``. The average stops there, so as to span no corner.
    """
    if isinstance(part, Fixed):
        left = times - part.length
        return np.where(left >= 0, function(left.clip(min=0)), 0.0)
    (levels, weights), ended = _tanh_sinh(_QUICK), part.ended_by(times - start)
    lengths = part.quantiles((ended[..., None] * levels).clip(min=1e-300))
    left = (times[..., None] - lengths).clip(min=start * (1 + 1e-15) + 1e-300)
    means: Floats = ended * (function(left) @ weights)
    return means


@lru_cache(maxsize=1024)
def _quantile(downtime: Downtime, probability: float, factor: float) -> float:
    """Find the quantile by bisection, on the convolution of the two distributions."""
    parts = [(downtime.delay, 1.0), (downtime.repair, factor)]

    def each_at(level: float) -> list[float]:
        return [float(part.quantiles(np.array([level]))[0]) / pace for part, pace in parts]

    if any(isinstance(part, Fixed) for part, _ in parts):
        return sum(each_at(probability))
    (narrow, narrow_pace), (wide, wide_pace) = sorted(parts, key=lambda p: p[0].spread / p[1])
    levels, weights = _tanh_sinh(_FINE)
    lengths = narrow.quantiles(levels) / narrow_pace
    low, high = max(each_at(probability)), sum(each_at((1 + probability) / 2))
    while high - low > 1e-10 * high:
        middle = (low + high) / 2
        ended = weights @ wide.ended_by((middle - lengths) * wide_pace)
        low, high = (middle, high) if ended < probability else (low, middle)
    return high


@cache
def _tanh_sinh(points: int) -> tuple[Floats, Floats]:
    """Return points and weights that average over (0, 1), crowding in towards both ends."""
    steps = np.linspace(-_REACH, _REACH, points)
    angles = np.pi / 2 * np.sinh(steps)
    weights = np.cosh(steps) / np.cosh(angles) ** 2
    return 1 / (1 + np.exp(-2 * angles)), weights / weights.sum()
