"""Which moment or period `availability` looks at, and whether the plant's data allow it."""

import math
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import InputError, PlantrelError
from plantrel.model.failure.chains import Chain
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import Variable
from plantrel.model.operation.timeline import Period, Timeline
from plantrel.model.plant import Plant
from plantrel.units import HOURS, hours_in

_MOST_NAMED = 10
_MOST_YEARS = 1000


@dataclass(frozen=True)
class Question:
    """A period, or else a ``time`` after starting as new, or else the steady state."""

    time: float | None = None
    period: Period | None = None
    long_run: bool = False

    @classmethod
    def of(
        cls, plant: Plant, time: float | None, until: float | None, over: float | None
    ) -> "Question":
        """Return what is meant by the options that were given, and by those left out."""
        if time is not None and over is not None:
            raise PlantrelError("--time asks for one moment, and --over for a mean; give just one")
        if lacking := [v for v in plant.failures if v.law is None and v.probabilities is None]:
            raise InputError(map(plant.lack_of_probability, lacking[:_MOST_NAMED]))
        if time is not None:
            return cls(time)
        if length := over or plant.life:
            return cls(period=Period(0.0, length))
        timeline = Timeline.in_the_long_run(plant)
        if mortal := [v for v in timeline.failures if v.law and not v.law.repairable]:
            if until is not None:
                return cls(until)
            if not is_never_repaired(plant) or plant.shutdowns or plant.demand:
                remedy = "give it `mttr` or `repair_rate`, or ask for a --time or for --over"
                raise InputError(
                    plant.source.problem(
                        v.path,
                        "no-repair",
                        f"{v.id} is never repaired, so the plant has no steady state; {remedy}",
                    )
                    for v in mortal[:_MOST_NAMED]
                )
        cycle = timeline.cycle(*[plant.demand.cycle] if plant.demand else [])
        return cls(period=cycle, long_run=cycle is not None)

    @property
    def moment(self) -> float:
        """The time to look at, where there is no period."""
        return math.inf if self.time is None else self.time

    def timeline(self, plant: Plant) -> Timeline:
        return Timeline.in_the_long_run(plant) if self.long_run else Timeline.from_new(plant)


def year_ends(plant: Plant, period: Period) -> Floats:
    """Return the end of each year of a period; none, if the plant's unit of time is unknown."""
    hours = hours_in(plant.time_unit or "h")
    year = float(HOURS["y"] / hours) if hours else 0
    if period.length > _MOST_YEARS * year:
        return np.zeros(0)
    whole = np.arange(1, math.ceil(period.length / year * (1 - 1e-9)))
    return np.append(period.start + year * whole, period.end)


def is_never_repaired(plant: Plant) -> bool:
    """Whether some of the plant fails over time, and nothing in it ever gets better."""
    renewed = any(shutdown.renews for shutdown in plant.shutdowns)
    if renewed or any(map(_improves, plant.failures)):
        return False
    return any(variable.law and not variable.law.repairable for variable in plant.failures)


def _improves(variable: Variable) -> bool:
    law = variable.unit_law
    if isinstance(law, Chain):
        return any(t.rate and law.ratios[t.head] > law.ratios[t.tail] for t in law.transitions)
    return variable.downtime is not None or isinstance(law, ProofTested)
