"""Likely mistakes in uncertain values, and in the factors of common causes."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from plantrel.analyses.lint.doubt import Doubt
from plantrel.errors import KeyPath
from plantrel.model.plant import Plant

if TYPE_CHECKING:
    from plantrel.model.failure.uncertainty import UncertainValue

_MOSTLY = Fraction(3, 4)


def uncertainty_doubts(plant: Plant) -> Iterator[Doubt]:
    """Yield each uncertain value that has no effect, or does not fit its stated one."""
    for value in plant.uncertainty:
        path = ("uncertainty", value.name)
        low, high = value.quantiles(np.array([0, 1 - 1e-9])).tolist()
        if not value.uses:
            message = f"nothing takes the value at {value.name}; remove it, or name the one in use"
            yield "unused-variable", path, message
        elif overruled := _beside_a_probability(plant, value):
            message = (
                f"{overruled[0]} has a probability beside its rates, so the failure probability "
                "ignores this; remove that probability, or make it the uncertain value"
            )
            yield "overruled", path, message
        elif not low * 0.99 - 1e-299 <= value.stated <= high * 1.01:
            message = (
                f"the stated value, {value.stated:.3g} in the plant's units, is outside this "
                "distribution; check the units"
            )
            yield "implausible", path, message


def _beside_a_probability(plant: Plant, value: "UncertainValue") -> list[str]:
    timed = (use for use in value.uses if use.role in ("lifetime", "repair", "delay"))
    return [name for use in timed for name in use.subjects if plant.position(name).is_stated]


def factor_doubts(plant: Plant) -> Iterator[Doubt]:
    """Yield each group whose factors seem to be in the wrong order."""
    shares = defaultdict[tuple[KeyPath, str], Fraction](Fraction)
    for cause in (each for each in plant.common_causes if each.group):
        for member in cause.members:
            shares[cause.path, member] += cause.beta
    for (path, member), share in shares.items():
        if share > _MOSTLY:
            message = (
                f"{float(share):.0%} of the failures of {member} strike others too; `alpha` "
                "starts with the share of single failures, and `mgl` with beta"
            )
            yield "implausible", path, message
