"""What drives the variance of a figure: each uncertain value, or those of one system together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.analyses.loss_rows import Breakdown
from plantrel.analyses.result import tie_rounded
from plantrel.analyses.uncertainty.draws import Draws
from plantrel.model.failure.uncertainty import UncertainValue
from plantrel.model.paths import CopyNumbers, name_at_level
from plantrel.model.plant import Plant

GROUPINGS = ("value",)


@dataclass(frozen=True)
class Driver:
    """One uncertain value, or all those that count in one system alone."""

    parameter: str
    share: float
    """The estimated share of the figure's variance that knowing this value would remove."""
    low: float
    """The figure with this value at its 5th percentile, and all others as they are stated.

    For a system, each of its values is at that end of its range which lowers the figure.
    """
    high: float
    """The same at its 95th, or at the ends that raise the figure."""


def drivers_of(plant: Plant, draws: Draws) -> list[Driver]:
    """Return a row for each uncertain value, in the order of the file."""
    swings = draws.swings()
    shares = np.where(swings[:, 0] == swings[:, 1], 0.0, draws.shares_of_variance())
    if np.count_nonzero(matters := swings[:, 0] != swings[:, 1]) == 1:
        shares = np.where(matters, 1.0, 0.0)
    columns = zip(plant.uncertainty, shares.tolist(), swings.tolist(), strict=True)
    return [Driver(value.name, share, *swing) for value, share, swing in columns]


def ranked_drivers(
    plant: Plant, draws: Draws, each: Sequence[Driver], breakdown: Breakdown
) -> tuple[Driver, ...]:
    """Return the rows asked for. A value that counts in several systems keeps a row of its own."""
    systems, rows, numbers = defaultdict[str, list[int]](list), list[Driver](), CopyNumbers(plant)
    for place, value in enumerate(plant.uncertainty):
        subjects, level = _subjects(plant, value), breakdown.level
        if breakdown.only and breakdown.only.ids.isdisjoint(subjects):
            continue
        names = {numbers.left_out(name_at_level(plant, s, level)) for s in subjects if level}
        if len(names) == 1:
            systems[names.pop()].append(place)
        else:
            rows.append(each[place])
    for name, places in systems.items():
        share = min(sum(each[place].share for place in places), 1.0)
        falling = {place for place in places if each[place].high < each[place].low}
        rows.append(Driver(name, share, *draws.joint_swing(places, falling)))
    return tuple(sorted(rows, key=lambda row: (-row.share, -tie_rounded(abs(row.high - row.low)))))


def _subjects(plant: Plant, value: UncertainValue) -> list[str]:
    """Return the ids in which a value counts."""
    subjects = [name for use in value.uses for name in use.subjects]
    for use in value.uses:
        if use.holder[0] == "hazards":
            named = str(use.keys[1])
            subjects += plant.groups.get(named, [named] if named in plant.ids else ())
            subjects += (asset.id for asset in plant.assets.values() if asset.type == named)
    return [name for name in subjects if name in plant.ids]
