"""Tell, from the original conditions behind a new one, that it cannot bound the region.

A condition that is the sum of some originals holds with equality only where they all do. If they
are of rank r and k of their variables have been eliminated, that pins down at least r - k
directions among the variables that remain. A face of the region pins down just one. So with more,
the new condition touches an edge at most, and follows from the faces. This is Chernikov's rule,
with the rank in place of the count so that it stays true when other conditions are dropped too.

It needs a region with an inside. A rank found in floating point is never too high.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from plantrel.arrays import Floats
from plantrel.solver.simplex import normalised

_CLEARLY_NONZERO = 1e-9  # a singular value, of rows whose largest entry is 1


class Ancestry:
    """The original conditions, by number, and the variables eliminated so far."""

    def __init__(self, sizes: Sequence[Fraction]) -> None:
        self._sizes, self._rows = sizes, list[Floats]()
        self._variables: list[frozenset[int]] = []
        self.eliminated: set[int] = set()

    def original(self, terms: Mapping[int, Fraction]) -> frozenset[int]:
        """Record an original condition, and return its ancestry, which is itself."""
        row = np.zeros(len(self._sizes))
        for variable, coefficient in normalised(terms, self._sizes):
            row[variable] = coefficient
        self._rows.append(row)
        self._variables.append(frozenset(terms))
        return frozenset([len(self._rows) - 1])

    def may_be_a_face(self, ancestors: frozenset[int]) -> bool:
        variables = frozenset[int]().union(*(self._variables[number] for number in ancestors))
        most = len(variables & self.eliminated) + 1
        if min(len(ancestors), len(variables)) <= most:
            return True
        matrix = np.array([self._rows[number] for number in ancestors])[:, list(variables)]
        return bool(np.linalg.svd(matrix, compute_uv=False)[most] < _CLEARLY_NONZERO)
