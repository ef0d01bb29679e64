"""Adaptive integration of many functions at once, so that each round is one pass of the diagram.

The rule includes the ends of each panel. The integrands here are a smooth weight times a monotone
function, so no step, however sharp, can hide between its points.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.errors import SolverError

_MOST_ROUNDS = 60


def _clenshaw_curtis(count: int) -> tuple[Floats, Floats]:
    points = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    powers = np.arange(count)
    return points, np.linalg.solve(points ** powers[:, None], 1 / (powers + 1)).astype(float)


_POINTS, _WEIGHTS = _clenshaw_curtis(9)
_COARSE_WEIGHTS = _clenshaw_curtis(5)[1]


@dataclass(frozen=True)
class Rule:
    """Points and weights that integrate each function, and its values there."""

    owners: Ints
    points: Floats
    weights: Floats
    values: Floats

    def integrals(self, count: int) -> Floats:
        return np.bincount(self.owners, self.weights * self.values, count).astype(float)


def adapt(
    function: Callable[[Ints, Floats], Floats],
    density: Callable[[Floats, Floats], Floats],
    edges: Floats,
    count: int,
    tolerance: float,
    noise: float,
) -> Rule:
    """Return a rule for ``function(k, x) * density(x, middle of its panel)``, for each ``k``.

    ``noise`` is the absolute error in the function's values.
    """
    owners = np.repeat(np.arange(count), len(edges) - 1)
    starts, widths = np.tile(edges[:-1], count), np.tile(np.diff(edges), count)
    settled, parts = np.zeros(count), []
    for _ in range(_MOST_ROUNDS):
        points = starts[:, None] + widths[:, None] * _POINTS
        everyone = np.repeat(owners[:, None], len(_POINTS), axis=1)
        values = function(everyone.ravel(), points.ravel()).reshape(points.shape)
        masses = widths[:, None] * density(points, (starts + widths / 2)[:, None])
        fine, coarse = (values * masses) @ _WEIGHTS, (values * masses)[:, ::2] @ _COARSE_WEIGHTS
        totals = np.abs(settled + np.bincount(owners, fine, count))
        allowed = tolerance * totals[owners] + noise * (masses @ _WEIGHTS) + 1e-300
        done = (np.abs(fine - coarse) <= allowed) | (widths < 1e-12)
        settled += np.bincount(owners[done], fine[done], count)
        parts.append(
            [array[done].ravel() for array in (everyone, points, masses * _WEIGHTS, values)]
        )
        if done.all():
            return Rule(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
        halves = widths[~done] / 2
        owners, widths = np.tile(owners[~done], 2), np.tile(halves, 2)
        starts = np.concatenate([starts[~done], starts[~done] + halves])
    raise SolverError("an integral did not converge, so there is no result")
