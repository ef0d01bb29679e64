"""Array types that the layers share, and a way to compare floats."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[np.integer[Any]]]
Bools: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]

Probabilities: TypeAlias = Sequence[Floats]
"""For each variable, the probability of each state. A second axis holds many cases at once."""

NOISY_BITS = 18


def coarse(values: Floats) -> Ints:
    """Return integers that are mostly equal where floats agree to ten significant digits.

    They are the bits of each float, rounded to drop the last few.
    """
    bits = np.ascontiguousarray(values).view(np.int64)
    return (bits + (1 << NOISY_BITS - 1)) >> NOISY_BITS
