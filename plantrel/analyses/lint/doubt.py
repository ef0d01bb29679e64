"""What the checks for likely mistakes have in common."""

from collections.abc import Iterable
from typing import TypeAlias

from plantrel.errors import KeyPath
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset

Doubt: TypeAlias = tuple[str, KeyPath, str] | tuple[str, KeyPath, str, str]
"""A warning's code, its place and its message, and then its subject's id if that may be a path."""


def for_a_shortfall(plant: Plant, assets: Iterable[Asset]) -> str | None:
    """Return the remedy where spare units were probably meant to add capacity."""
    for asset in assets:
        if asset.variable and (units := plant.equipment[asset.variable].unit_count) > 1:
            return (
                f"the `installed` units of {asset.path[-1]} only back each other up, so if they "
                f"add capacity, write `count: {units}`"
            )
    return None
