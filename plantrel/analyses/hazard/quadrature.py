"""Adaptive integration of many functions at once, so that each round is one pass of the diagram.

The range is cut into panels. Each is integrated with nine points, and again with five of those
nine. Where the two results disagree, the panel is halved for the next round. The points are those
of Clenshaw and Curtis, "A Method for Numerical Integration on an Automatic Computer".

They include both ends of the panel. The integrands here are a smooth density times a monotone
function, so a step, however sharp, shows as a difference between two points and cannot be missed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.errors import SolverError

_MOST_ROUNDS = 60
_NARROWEST_PANEL = 1e-12  # a jump never converges, so stop halving here
_NEGLIGIBLE = 1e-300  # an error that is allowed even where the integral is 0


def _clenshaw_curtis(count: int) -> tuple[Floats, Floats]:
    """Return points on [0, 1], and weights that are exact for every power below ``count``."""
    points = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    powers = np.arange(count)
    return points, np.linalg.solve(points ** powers[:, None], 1 / (powers + 1)).astype(float)


_POINTS, _WEIGHTS = _clenshaw_curtis(9)
_COARSE_WEIGHTS = _clenshaw_curtis(5)[1]


@dataclass(frozen=True)
class Rule:
    """A quadrature rule for several functions: each integral is a weighted sum of values."""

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
