"""Durations on evenly spaced points, where the sum of two is a plain convolution.

Each bit of probability is shared among the four nearest points, with the weights of cubic
interpolation. That keeps its first three moments, so a repair of an hour is still right on points
that are a week apart, and the error of a smooth result falls with the fourth power of the step.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.model.failure.durations import Duration

STENCIL = 4
_OFFSETS = np.arange(STENCIL)[:, None]
_CUBICS = np.linalg.inv(np.vander(np.arange(float(STENCIL)))).T
"""Row k is the polynomial that is 1 at point k and 0 at the other three."""
_SLOPES = np.array([np.polyder(cubic) for cubic in _CUBICS])

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)
_LEVELS = 1 / (1 + np.exp(-np.arange(-36, 36, 0.25)))
"""Between the quantiles at these levels, any distribution is smooth."""


class OnLattice(NamedTuple):
    """What one duration gives to each point."""

    ending: Floats
    """The chance that it ends there."""
    lasting: Floats
    """The mean time for which it lasts there. These add up to its mean."""


def on_lattice(duration: Duration, step: float, count: int, wait: float = 0.0) -> OnLattice:
    """Return a duration, after a fixed ``wait``, on the first ``count`` multiples of a step."""
    marks = np.append(wait, wait + _marks(duration)) / step
    last = math.ceil(min(marks.max() + 1, count + STENCIL))
    edges = np.union1d(np.arange(last + 1.0), marks[marks < last])
    halves = np.diff(edges)[:, None] / 2
    places = (edges[:-1, None] + halves * (1 + _GAUSS_POINTS)).ravel()
    weights = (halves * _GAUSS_WEIGHTS).ravel()
    exposure = duration.cumulative_hazard((places * step - wait).clip(min=0))
    (points, powers), size = _stencils(places), max(last, count) + STENCIL

    def shared_out(polynomials: Floats, amounts: Floats) -> Floats:
        shares = polynomials @ powers[-polynomials.shape[1] :] * amounts
        return np.bincount(points.ravel(), shares.ravel(), size).astype(float, copy=False)

    # Integrating by parts needs no density, which a fixed duration lacks.
    ending = shared_out(_SLOPES, weights * np.expm1(-exposure))
    ending[last] += duration.ended_by(np.array([last * step - wait]))[0]
    lasting = shared_out(_CUBICS, weights * step * np.exp(-exposure))
    return OnLattice(ending[:count], lasting[:count])


def interpolated(values: Floats, places: Floats, starts: Ints | int = 0) -> Floats:
    """Return the values between the points, at places that count in steps.

    The values may be those of several lattices, end to end. Each place's own then ``starts`` there.
    """
    points, powers = _stencils(places)
    total: Floats = (_CUBICS @ powers * values[starts + points]).sum(axis=0)
    return total


def _stencils(places: Floats) -> tuple[Ints, Floats]:
    """Return the four points near each place, and the falling powers of its way past the first."""
    first = np.maximum(places.astype(np.intp) - 1, 0)
    way = places - first
    square = way * way
    return first + _OFFSETS, np.array([square * way, square, way, np.ones(len(way))])


@lru_cache(maxsize=256)
def _marks(duration: Duration) -> Floats:
    return np.append(duration.quantiles(_LEVELS), duration.corners)
