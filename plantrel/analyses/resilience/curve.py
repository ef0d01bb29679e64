"""Performance over time, and the measures of resilience that are taken from it.

Performance runs from 0 to 1. Between two events it is constant, changes at a steady rate, or
approaches a level exponentially. One formula covers all three, and its integrals are known, so no
measure depends on a time step.

The measures and the equation numbers are those of Sun and others, "A Simulation-Based Approach for
Resilience Assessment of Process System: A Case of LNG Terminal System".
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Floats

NEARLY_WHOLE = 0.999
"""The performance that counts as recovered, where 1 is only ever approached."""

_MOST_POINTS = 1000  # corners in a drawing
_SMOOTH_POINTS = 101  # further points, if any segment is curved
_VISIBLE_JUMP = 1e-9
_ROUNDING = 1e-12
_SETTLING = 5  # time constants, after which under 1% of an exponential's change remains
_SERIES_BELOW = 1e-3  # for smaller exponents the closed forms lose digits, and a series is used


class Segment(NamedTuple):
    """Performance from ``start`` on: it sets off at ``slope``, which dies away as exp(-decay t)."""

    start: float
    value: float
    slope: float = 0.0
    decay: float = 0.0

    def at(self, time: float) -> float:
        """Return the performance at a time, which may be infinity."""
        elapsed = time - self.start
        if not self.slope:
            return self.value
        if not self.decay:
            return self.value + self.slope * elapsed
        return self.value + self.slope * (-math.expm1(-self.decay * elapsed) / self.decay)

    def from_time(self, time: float) -> "Segment":
        """Return the same curve, as a segment that starts at a later time."""
        slope = self.slope * math.exp(-self.decay * (time - self.start))
        return Segment(time, self.at(time), slope, self.decay)

    def reaches(self, level: float) -> float:
        """Return when it arrives at a level that it is moving towards, or infinity."""
        if not self.slope:
            return math.inf
        straight_time = (level - self.value) / self.slope  # were the slope to last
        share = self.decay * straight_time  # of all the change that the segment ever makes
        if straight_time < 0 or share >= 1 - _ROUNDING:
            return math.inf
        return self.start + (-math.log1p(-share) / self.decay if self.decay else straight_time)


@dataclass(frozen=True, kw_only=True)
class Measures:
    """How a disruption went. Times count from its start."""

    resilience: float
    """The mean performance up to ``horizon`` (Eq. 10)."""
    absorption: float
    """The mean performance until the lowest point is first reached (Eq. 11)."""
    min_performance: float
    recovery_time: float | None
    limit_time: float | None
    center: float | None
    """The mean time of recovery after the lowest point (Eq. 14)."""
    bandwidth: float | None
    """The spread of recovery around its centre (Eq. 16)."""
    horizon: float | None
    """The time measured over; ``None`` where there is no recovery, and so no end."""


@dataclass(frozen=True)
class Course:
    """Segments in order of time, as rows of an array. The last goes on for ever."""

    segments: Floats
    recovery_time: float | None
    limit_time: float | None
    recorded: bool = False
    """Whether each segment starts at a reading, which counts even if the next has the same time."""

    @property
    def settled(self) -> float:
        """A time after which the performance hardly changes."""
        start, _, slope, decay = self.segments[-1].tolist()
        return float(start + (_SETTLING / decay if slope and decay else 0))

    def values(self, times: Floats, side: str = "right") -> Floats:
        """Return the performance just after these times, or with ``left`` just before them."""
        found = np.searchsorted(self.segments[:, 0], times, "right" if side == "right" else "left")
        start, value, slope, decay = self.segments[(found - 1).clip(min=0)].T
        result: Floats = value + slope * (times - start) * _shape(decay * (times - start), 0)
        return result.clip(0, 1)

    def measures(self, horizon: float | None) -> Measures:
        """Measure up to the horizon, or without one to recovery."""
        window = horizon or self.recovery_time
        end = self.settled if window is None else window
        corners, heights = self._corners(end)
        lowest = float(heights.min())
        trough = float(corners[(heights <= lowest + _ROUNDING).argmax()])
        final = float(self.values(corners[-1:])[0])
        center = bandwidth = None
        if final > 0:
            # Eqs. 14 and 16 are moments of the rate of recovery. Integrating by parts gives them
            # from the performance itself, which also copes with jumps.
            span, (area, moment) = end - trough, self._integrals(trough, end)
            center = max(span - area / final, 0.0)
            bandwidth = math.sqrt(max(span**2 - 2 * moment / final - center**2, 0.0))
        if window is None:  # the mean over all time is the performance that it ends up at
            resilience = max(Segment(*self.segments[-1].tolist()).at(math.inf), 0.0)
        else:
            resilience = self._integrals(0, end)[0] / end if end else final
        return Measures(
            resilience=min(resilience, 1.0),
            absorption=min(self._integrals(0, trough)[0] / trough, 1.0) if trough else lowest,
            min_performance=lowest,
            recovery_time=self.recovery_time,
            limit_time=self.limit_time,
            center=center,
            bandwidth=bandwidth,
            horizon=window,
        )

    def points(self, end: float) -> list[tuple[float, float]]:
        """Return times and performances that draw the course, with both sides of each jump."""
        corners, heights = self._corners(end)
        if len(corners) > _MOST_POINTS:  # keep the lowest point of each stretch
            stretches = np.array_split(np.arange(len(corners)), _MOST_POINTS)
            kept = [0, *(part[heights[part].argmin()] for part in stretches), -1]
            corners, heights = corners[kept], heights[kept]
        lowest = dict(sorted(zip(corners.tolist(), heights.tolist(), strict=True), reverse=True))
        decays = self.segments[:, 3]
        smooth = np.linspace(0, end, _SMOOTH_POINTS) if decays.any() else np.zeros(0)
        times = np.unique(np.concatenate([corners, smooth]))
        points = []
        for time, before, after in zip(
            times.tolist(),
            self.values(times, "left").tolist(),
            self.values(times).tolist(),
            strict=True,
        ):
            if lowest.get(time, 1) < min(before, after) - _VISIBLE_JUMP:
                points += [(time, before), (time, lowest[time])]
            elif abs(before - after) > _VISIBLE_JUMP:
                points.append((time, before))
            points.append((time, after))
        return points

    def _corners(self, end: float) -> tuple[Floats, Floats]:
        """Return the times up to ``end`` at which performance may be lowest, and its values."""
        starts, last = self.segments[:, 0], self.values(np.array([end]), "left")
        if self.recorded:
            times, heights = starts[starts <= end], self.segments[starts <= end, 1].clip(0, 1)
        else:
            times = starts[starts < end]
            heights = self.values(times)
        return np.append(times, end), np.append(heights, last)

    def _integrals(self, since: float, until: float) -> tuple[float, float]:
        """Return the area under the course, and its moment about ``since``."""
        start, value, slope, decay = self.segments.T
        inside = (since <= start) & (start < until)  # ``since`` is always the start of a segment
        width = (np.minimum(np.append(start[1:], until), until) - start)[inside]
        value, slope, exponent = value[inside], slope[inside], decay[inside] * width
        areas = value * width + slope * width**2 * _shape(exponent, 1)
        moments = value * width**2 / 2 + slope * width**3 * _shape(exponent, 2)
        return float(areas.sum()), float((moments + (start[inside] - since) * areas).sum())


def _shape(exponent: Floats, order: int) -> Floats:
    """Return the factor that gives a segment's rise (order 0), its area (1) or its moment (2).

    Over a width ``w``, each of those is ``slope * w**(order + 1)`` times this factor, leaving aside
    the starting value. ``exponent`` is ``decay * w``.
    """
    x = exponent.clip(min=_SERIES_BELOW)
    if order == 0:
        exact, series = -np.expm1(-x) / x, (1.0, -1 / 2, 1 / 6, -1 / 24)
    elif order == 1:
        exact, series = (x + np.expm1(-x)) / x**2, (1 / 2, -1 / 6, 1 / 24, -1 / 120)
    else:
        exact, series = (
            (x**2 / 2 + x + (1 + x) * np.expm1(-x)) / x**3,
            (1 / 3, -1 / 8, 1 / 30, -1 / 144),
        )
    return np.where(exponent < _SERIES_BELOW, np.polyval(series[::-1], exponent), exact)
