"""Alpha factors and multiple Greek letters: common causes that strike only some of a group.

Both give the share of a member's failures in which exactly k of the m members fail. That share is
spread evenly over the combinations of k that hold the member, and each combination is then a common
cause of its own (Mosleh, Rasmuson and Marshall, "Guidelines on Modeling Common-Cause Failures in
Probabilistic Risk Assessment").
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

MOST_MEMBERS = 10
"""Such a group has 1,013 combinations."""


def shares_by_alpha(alphas: Sequence[Fraction], *, staggered: bool) -> list[Fraction]:
    """Return the share of each size from 1 on. Without staggered tests, an event counts once."""
    weights = [alpha * (1 if staggered else size) for size, alpha in enumerate(alphas, 1)]
    return [weight / sum(weights) for weight in weights]


def shares_by_greek_letters(letters: Sequence[Fraction]) -> list[Fraction]:
    """Each letter is the chance that a failure which has spread so far spreads to one more."""
    spreading = [*letters, Fraction(0)]
    return [math.prod(letters[:size]) * (1 - more) for size, more in enumerate(spreading)]


def causes_of(
    members: Sequence[str], shares: Sequence[Fraction]
) -> Iterator[tuple[tuple[str, ...], Fraction]]:
    """Yield each combination of two or more members that can fail together, with its beta."""
    for size, share in enumerate(shares[1:], 2):
        for some in combinations(members, size) if share else ():
            yield some, share / math.comb(len(members) - 1, size - 1)
