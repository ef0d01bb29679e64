"""Which fragilities apply to which variables, and the damage that they imply.

Intensities are handled as their logarithms. A unit's log-capacity is that of its median, plus beta
times a standard normal score; ``correlation`` of that score's variance is shared by all units.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.events import from_tails, tails
from plantrel.model.plant import Plant
from plantrel.model.variables import Variable, build_variable
from plantrel.schema.entries import VariableSpec
from plantrel.schema.plant import FragilitySpec, HazardSpec

Fragilities: TypeAlias = tuple[FragilitySpec, ...]

_erfc = np.vectorize(math.erfc, otypes=[float])


@dataclass(frozen=True)
class Exposure:
    """A plant under a hazard. ``fragilities`` has an entry, perhaps empty, for each variable."""

    plant: Plant
    fragilities: Sequence[Fragilities]
    correlation: float

    def span(self, scores: float) -> tuple[float, float]:
        """Return the log-intensities this many standard deviations outside all the medians."""
        every = [f for each in self.fragilities for f in each] or [FragilitySpec(median=1, beta=1)]
        margins = [(math.log(f.median), max(scores * f.beta, 0.1)) for f in every]
        return min(m - margin for m, margin in margins), max(m + margin for m, margin in margins)

    def probabilities(self, intensities: Floats, shared: Floats) -> list[Floats]:
        """Return ``[state, case]`` probabilities, given the log-intensity and the shared score."""
        damages = {
            each: self._damage(each, intensities, shared) for each in set(self.fragilities) if each
        }
        known: dict[object, Floats] = {}
        result = []
        for variable, fragilities in zip(self.plant.variables, self.fragilities, strict=True):
            key = fragilities, variable.probabilities, variable.units
            if key not in known:
                ordinary = np.array(variable.probabilities)[:, None]
                known[key] = np.broadcast_to(ordinary, (len(ordinary), len(intensities)))
                if fragilities:
                    units = [
                        tails(np.array(unit))[:, None] for unit in unit_probabilities(variable)
                    ]
                    either = [own + (1 - own) * damages[fragilities] for own in units]
                    known[key] = from_tails(np.prod(either, axis=0))
            result.append(known[key])
        return result

    def _damage(self, fragilities: Fragilities, intensities: Floats, shared: Floats) -> Floats:
        """Return the probability of each damage state or a worse one."""
        rows = []
        for fragility in fragilities:
            margin = intensities - math.log(fragility.median)
            margin = margin - fragility.beta * math.sqrt(self.correlation) * shared
            spread = fragility.beta * math.sqrt(2 * (1 - self.correlation))
            rows.append(_erfc(-margin / spread) / 2 if spread else 1.0 * (margin >= 0))
        damage: Floats = np.maximum.accumulate(rows[::-1])[::-1]
        return damage


def unit_probabilities(variable: Variable) -> Sequence[Sequence[float]]:
    """Return the ordinary state probabilities of each installed unit."""
    return variable.units or [variable.probabilities or ()]


def expose(plant: Plant, name: str) -> Exposure:
    """Match a hazard's fragilities to variables. A fragile asset without one gets its own."""
    hazard = plant.spec.hazards[name]
    plant.probabilities()  # raises if any are missing, before other work is done
    assets, variables = dict(plant.assets), list(plant.variables)
    for asset in plant.assets.values():
        by_type = asset.variable is None and asset.spec.type in hazard.fragilities
        if (by_type or asset.id in hazard.fragilities) and asset.id not in plant.index:
            assets[asset.id] = replace(asset, variables=(asset.id, *asset.variables))
            variables.append(
                build_variable(
                    asset.id,
                    VariableSpec(type=asset.spec.type) if by_type else VariableSpec(),
                    asset.path,
                    None,
                )
            )
    plant = plant.with_assets(assets.values(), variables)
    fragilities = [_fragilities_of(plant, variable, name, hazard) for variable in variables]
    return Exposure(plant, fragilities, float(hazard.correlation))


def _fragilities_of(plant: Plant, variable: Variable, name: str, hazard: HazardSpec) -> Fragilities:
    given = hazard.fragilities
    types = sorted(given.keys() & {asset.spec.type or "" for asset in plant.sharers(variable)})
    subject = next((key for key in (variable.id, variable.spec.type, *types) if key in given), None)
    if subject is None or variable.is_fixed:
        return ()
    path = ("hazards", name, "fragilities", subject)
    if (
        subject in types
        and subject != variable.spec.type
        and len({given[each] for each in types}) > 1
    ):
        message = f"types {' and '.join(types)} share {variable.id}; give it a fragility by its id"
        raise plant.document.error(path, "conflict", message)
    if len(given[subject]) != len(variable.states) - 1:
        message = (
            f"{variable.id} has {len(variable.states) - 1} damage state(s) "
            f"({', '.join(variable.states[1:])}); give a list with one fragility for each"
        )
        raise plant.document.error(path, "conflict", message)
    return given[subject]


@dataclass(frozen=True)
class HazardCurve:
    """The annual rate of exceedance, straight between points on log-log axes."""

    intensities: Floats
    log_rates: Floats

    @classmethod
    def of(cls, points: Sequence[tuple[float, float]]) -> "HazardCurve":
        return cls(*np.log(points).T)

    def rates(self, intensities: Floats) -> Floats:
        """Return the rate at which these are exceeded; below the curve, its first rate."""
        rates: Floats = np.exp(np.interp(intensities, self.intensities, self.log_rates))
        return rates

    def density(self, intensities: Floats, within: Floats) -> Floats:
        """Return events per year and unit of log-intensity, on the segments around ``within``."""
        segment = (np.searchsorted(self.intensities, within) - 1).clip(0, len(self.log_rates) - 2)
        slope = (np.diff(self.log_rates) / np.diff(self.intensities))[segment]
        exponent = self.log_rates[segment] + slope * (intensities - self.intensities[segment])
        density: Floats = -slope * np.exp(exponent.clip(max=200))
        return density
