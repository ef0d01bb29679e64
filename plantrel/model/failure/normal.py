"""The standard normal distribution, for whole arrays and to 16 digits.

Its quantiles follow Wichura, "Algorithm AS 241: The Percentage Points of the Normal Distribution".
"""

import math

import numpy as np

from plantrel.arrays import Floats

_erfc = np.vectorize(math.erfc, otypes=[float])

# The numerator and denominator of three rational functions, from the highest power down.
_MIDDLE = (
    (
        2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987,
        13731.69376550946, 1971.5909503065513, 133.14166789178438, 3.3871328727963665,
    ),
    (
        5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597,
        5394.196021424751, 687.1870074920579, 42.31333070160091, 1.0,
    ),
)  # fmt: skip
_TAIL = (
    (
        0.0007745450142783414, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684,
        3.6478483247632045, 5.769497221460691, 4.630337846156546, 1.4234371107496835,
    ),
    (
        1.0507500716444169e-09, 0.0005475938084995345, 0.015198666563616457, 0.14810397642748008,
        0.6897673349851, 1.6763848301838038, 2.053191626637759, 1.0,
    ),
)  # fmt: skip
_FAR_TAIL = (
    (
        2.0103343992922881e-07, 2.7115555687434876e-05, 0.0012426609473880784, 0.026532189526576124,
        0.29656057182850487, 1.7848265399172913, 5.463784911164114, 6.657904643501103,
    ),
    (
        2.0442631033899397e-15, 1.421511758316446e-07, 1.8463183175100548e-05,
        0.0007868691311456133,
        0.014875361290850615, 0.1369298809227358, 0.599832206555888, 1.0,
    ),
)  # fmt: skip


def normal_tail(scores: Floats) -> Floats:
    """Return the chance that a standard normal variable is above each score."""
    chances: Floats = _erfc(scores / math.sqrt(2)) / 2
    return chances


def normal_scores(probabilities: Floats) -> Floats:
    """Return the value that a standard normal variable is below with each probability."""
    offsets = probabilities - 0.5
    scores = offsets * _ratio(_MIDDLE, 0.180625 - offsets.clip(-0.425, 0.425) ** 2)
    if (outer := np.abs(offsets) > 0.425).any():
        tails = np.minimum(probabilities, 1 - probabilities)[outer].clip(min=1e-300)
        depths = np.sqrt(-np.log(tails))
        sizes = _ratio(_TAIL, depths - 1.6)
        if (far := depths > 5).any():
            sizes[far] = _ratio(_FAR_TAIL, depths[far] - 5)
        scores[outer] = np.copysign(sizes, offsets[outer])
    return scores


def _ratio(polynomials: tuple[tuple[float, ...], ...], x: Floats) -> Floats:
    ratio: Floats = np.polyval(polynomials[0], x) / np.polyval(polynomials[1], x)
    return ratio
