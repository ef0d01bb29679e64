"""Dates that recur, such as those of a test or of a shutdown.

At a date itself, what happens there has happened: an item is as its test left it.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from plantrel.arrays import Floats

ROUNDING = 1e-13
"""A time that is short of a date by less than this share of itself has reached it."""

JUST_BEFORE = 10 * ROUNDING
"""How far to step back from a date, as a share of the period, to see the plant before it."""

_SAME_DATE = 10 * JUST_BEFORE
_FINEST_PERIOD = 10**6  # periods count in this many parts of the shortest, at most


@dataclass(frozen=True, order=True)
class Recurrence:
    """The dates ``first``, ``first + every``, and so on for ever."""

    first: float
    every: float

    def later_by(self, offset: float) -> "Recurrence":
        return replace(self, first=self.first + offset)

    def since(self, times: Floats) -> Floats:
        """Return how long ago the last date was, or infinity before the first."""
        passed = np.floor((times * (1 + ROUNDING) - self.first) / self.every)
        elapsed = times - (self.first + passed * self.every)
        return np.where(passed < 0, np.inf, np.where(elapsed > ROUNDING * times, elapsed, 0.0))

    def count(self, start: float, end: float) -> float:
        """Return about how many dates lie between two times."""
        return max(end - max(start, self.first), 0) / self.every

    def between(self, start: float, end: float) -> Floats:
        """Return the dates from ``start`` to ``end``."""
        low, high = ((time - self.first) / self.every for time in (start, end * (1 + ROUNDING)))
        return self.first + self.every * np.arange(max(math.ceil(low), 0), math.floor(high) + 1)


def edges(
    start: float, end: float, recurrences: Iterable[Recurrence], others: Iterable[Floats] = ()
) -> Floats:
    """Return ``start``, every date after it, and ``end``. Dates equal but for rounding are one."""
    recurring = (each.between(start, end) for each in set(recurrences))
    dates = np.sort(np.concatenate([[start], *recurring, *(each[each > start] for each in others)]))
    is_new = np.diff(dates, prepend=-np.inf) > _SAME_DATE * end
    is_new[1:] &= dates[1:] < end * (1 - _SAME_DATE)
    return np.append(dates[is_new], end)


def common_cycle(periods: Collection[float]) -> float:
    """Return the shortest time that is a whole number of each period. It may be infinite."""
    unit = min(periods)
    ratios = [Fraction(period / unit).limit_denominator(_FINEST_PERIOD) for period in periods]
    count = math.lcm(*(ratio.numerator for ratio in ratios))
    return unit * count if count < 1 / ROUNDING else math.inf
