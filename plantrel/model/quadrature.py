"""Adaptive integration of many functions at once, so that each round is one pass of the diagram.

The range is cut into panels. Each is integrated with nine points, and again with five of those
nine. Where the two results disagree, the panel is halved for the next round. The points are those
of Clenshaw and Curtis, "A Method for Numerical Integration on an Automatic Computer".

They include both ends of the panel. So a step, however sharp, or the quick settling that follows a
date, shows as a difference between two points and cannot be missed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.errors import SolverError
from plantrel.model.operation.dates import JUST_BEFORE

_MOST_ROUNDS = 60
_NARROWEST_PANEL = 1e-12  # a jump never converges, so stop halving here
_NEGLIGIBLE = 1e-300  # an error that is allowed even where the integral is 0


def _clenshaw_curtis(count: int) -> tuple[Floats, Floats]:
    """Return points on [0, 1], and weights that are exact for every power below ``count``."""
    points = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    powers = np.arange(count)
    return points, np.linalg.solve(points ** powers[:, None], 1 / (powers + 1)).astype(float)


POINTS_PER_PANEL = 9

_POINTS, _WEIGHTS = _clenshaw_curtis(POINTS_PER_PANEL)
_COARSE_WEIGHTS = _clenshaw_curtis(5)[1]


@dataclass(frozen=True)
class Rule:
    """Each integral is a weighted sum of values. The points come panel by panel."""

    owners: Ints
    """The function that each point belongs to."""
    points: Floats
    weights: Floats
    """These include the density."""
    values: Floats

    def integrals(self, count: int) -> Floats:
        """Return the integral of each of the ``count`` functions."""
        return np.bincount(self.owners, self.weights * self.values, count).astype(float)


def adapt(
    function: Callable[[Ints, Floats], Floats],
    density: Callable[[Floats, Floats], Floats],
    edges: Floats,
    count: int,
    tolerance: float,
    noise: float,
) -> Rule:
    """Return a rule that integrates each of ``count`` functions against a density.

    Args:
        function: ``function(k, x)`` gives the value of function ``k[i]`` at each point ``x[i]``.
        density: ``density(x, middle)`` gives the density at ``x``. It may jump at an edge, and the
            middle of the point's panel says which side is meant.
        edges: The ends of the first panels, in rising order.
        count: The number of functions.
        tolerance: The error allowed in one panel, as a share of the whole integral.
        noise: The absolute error in the functions' values, which no halving can remove.
    """
    owners = np.repeat(np.arange(count), len(edges) - 1)
    starts, widths = np.tile(edges[:-1], count), np.tile(np.diff(edges), count)
    settled, parts = np.zeros(count), []
    for _ in range(_MOST_ROUNDS):
        points = starts[:, None] + widths[:, None] * _POINTS
        point_owners = np.repeat(owners[:, None], len(_POINTS), axis=1)
        values = function(point_owners.ravel(), points.ravel()).reshape(points.shape)
        masses = widths[:, None] * density(points, (starts + widths / 2)[:, None])
        integrand = values * masses
        fine, coarse = integrand @ _WEIGHTS, integrand[:, ::2] @ _COARSE_WEIGHTS
        totals = np.abs(settled + np.bincount(owners, fine, count))
        allowed = tolerance * totals[owners] + noise * (masses @ _WEIGHTS) + _NEGLIGIBLE
        done = (np.abs(fine - coarse) <= allowed) | (widths < _NARROWEST_PANEL)
        settled += np.bincount(owners[done], fine[done], count)
        parts.append(
            [array[done].ravel() for array in (point_owners, points, masses * _WEIGHTS, values)]
        )
        if done.all():
            return Rule(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
        halves = widths[~done] / 2
        owners, widths = np.tile(owners[~done], 2), np.tile(halves, 2)
        starts = np.concatenate([starts[~done], starts[~done] + halves])
    raise SolverError("an integral did not converge, so there is no result")


def integrate(function: Callable[[Floats], Floats], dates: Floats, tolerance: float) -> Rule:
    """Return a rule for a function of time that may jump at each of some dates.

    ``tolerance`` is the error allowed in all, as a share of the integral.
    """

    def of_panels(_: Ints, points: Floats) -> Floats:
        return function(from_within(points.reshape(-1, POINTS_PER_PANEL), dates[-1]).ravel())

    return adapt(of_panels, lambda x, _: np.ones_like(x), dates, 1, tolerance / len(dates), 0.0)


def from_within(points: Floats, end: float) -> Floats:
    """Return ``[panel, point]`` times, with the last of each panel just before any jump there."""
    latest = np.maximum(points[:, -1:] - JUST_BEFORE * end, points[:, :1])
    return np.minimum(points, latest)


def interpolation(places: Floats) -> tuple[Floats, Floats]:
    """Return the weights of a panel's points in the value at each place, and in the integral to it.

    Places are shares of the panel's width. Both results are indexed ``[place, point]``.
    """
    powers = np.arange(POINTS_PER_PANEL)
    to_coefficients = np.linalg.inv((2 * _POINTS[:, None] - 1) ** powers)
    terms = np.vander(2 * places - 1, POINTS_PER_PANEL + 1, increasing=True)
    integrals = (terms[:, 1:] + (-1.0) ** powers) / (2 * powers + 2)
    return terms[:, :-1] @ to_coefficients, integrals @ to_coefficients
