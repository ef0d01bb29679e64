"""Whether a plant stands up to a hazard less well than before."""

from dataclasses import dataclass

import numpy as np

from plantrel.analyses.hazard.analysis import hazard_on_grid
from plantrel.analyses.hazard.exposure import Exposure
from plantrel.analyses.hazard.result import Hazard
from plantrel.analyses.result import Engine
from plantrel.errors import PlantrelError, reason
from plantrel.model.plant import Plant

_POINTS = 41
_QUADRATURE = 1 + 1e-4  # differences within this may come from the integration alone


@dataclass(frozen=True)
class HazardPair:
    """One hazard that both plants have. In place of a result stands why there is none."""

    name: str
    before: Hazard | str
    after: Hazard | str

    @classmethod
    def of(cls, name: str, before: Plant, after: Plant, engine: Engine) -> "HazardPair":
        """Analyse both plants at the same intensities."""
        exposures = [_exposure(plant, name) for plant in (before, after)]
        ends = [end for each in exposures if isinstance(each, Exposure) for end in each.span(3.5)]
        grid = np.linspace(min(ends, default=0), max(ends, default=0), _POINTS)
        old, new = (
            each if isinstance(each, str) else hazard_on_grid(each, name, None, grid, engine)
            for each in exposures
        )
        return cls(name, old, new)

    def regression(self) -> str | None:
        """Return how the second plant is worse, if it is."""
        old, new = self.before, self.after
        if isinstance(old, str):
            return None
        if isinstance(new, str):
            return f"the hazard {self.name} can no longer be analysed"
        if "sampled" in (old.method, new.method):
            doubt = f"sampling cannot rule out more failures by {self.name}"
            return None if _is_clearly_rarer(old, new) else doubt
        # A plant that is up more often is stopped more often. That alone is not worse.
        pairs = zip(old.curve, new.curve, strict=True)
        if all(b.failure_probability <= a.failure_probability * _QUADRATURE for a, b in pairs):
            return None
        if old.annual_rate is not None and new.annual_rate is not None:
            higher = new.annual_rate > old.annual_rate * _QUADRATURE
            return f"the annual rate of failure by {self.name} is higher" if higher else None
        capacities = (
            (old.median_capacity, new.median_capacity),
            (old.one_percent_capacity, new.one_percent_capacity),
        )
        lower = any((now or np.inf) * _QUADRATURE < (was or np.inf) for was, now in capacities)
        return f"the capacity to withstand {self.name} is lower" if lower else None


def _exposure(plant: Plant, name: str) -> Exposure | str:
    try:
        return Exposure.of(plant, plant.hazards[name])
    except PlantrelError as error:
        return reason(error)


def _is_clearly_rarer(old: Hazard, new: Hazard) -> bool:
    if old.annual_rate is None or new.annual_rate is None:
        return False
    least = old.annual_rate_interval[0] if old.annual_rate_interval else old.annual_rate
    return (new.annual_rate_interval[1] if new.annual_rate_interval else new.annual_rate) <= least
