"""How much of the time, and how much of its demand, each of two plants delivers."""

from collections.abc import Iterator
from dataclasses import dataclass

from plantrel.analyses.availability.analysis import answer
from plantrel.analyses.availability.notes import time_notes
from plantrel.analyses.availability.question import Question
from plantrel.analyses.reliability import Reliability
from plantrel.analyses.result import Engine
from plantrel.errors import InputError, reason
from plantrel.model.plant import Plant

_ROUNDING, _QUADRATURE = 1e-10, 1e-7
_LAST_DIGIT = 1e-15


@dataclass(frozen=True)
class Shortcoming:
    """A share of time or of volume that is lost, with its 95% interval if it was sampled."""

    value: float
    interval: tuple[float, float] | None = None
    precision: float = _ROUNDING

    def regression(self, old: "Shortcoming | None", worse: str, figure: str) -> Iterator[str]:
        """Yield how this is worse than the old one, if it is or may be."""
        if old is None:
            return
        least = old.interval[0] if old.interval else old.value
        most = self.interval[1] if self.interval else self.value
        if most > least * (1 + max(self.precision, old.precision)):
            yield (
                f"sampling cannot rule out a {worse} {figure}"
                if old.interval or self.interval
                else f"the {figure} is {worse}"
            )


@dataclass(frozen=True)
class Operation:
    """A plant's unavailability and its lost production, as far as they are known."""

    downtime: Shortcoming | None = None
    loss: Shortcoming | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def steady(cls, plant: Plant, result: Reliability, *, repaired: bool) -> "Operation":
        """Return the figures of a plant without a calendar, from its distribution of flow."""
        downtime = Shortcoming(result.failure_probability, result.interval) if repaired else None
        if not result.distribution or not (target := float(plant.target)):
            return cls(downtime)
        shares = (
            level.probability * max(1 - level.flow / target, 0) for level in result.distribution
        )
        return cls(downtime, Shortcoming(sum(shares)))

    @classmethod
    def over_time(cls, plant: Plant, engine: Engine) -> "Operation":
        """Return the figures that `availability` gives."""
        try:
            result = answer(plant, question := Question.of(plant, None, None, None), engine)
        except InputError as error:
            return cls(notes=(f"{plant.source.name} has no availability: {reason(error)}.",))
        loss = None
        if result.production_availability is not None:
            lost = 1 - result.production_availability
            precision = _QUADRATURE + _LAST_DIGIT / (lost or 1)
            loss = Shortcoming(lost, _flipped(result.production_interval), precision)
        downtime = Shortcoming(result.unavailability, _flipped(result.interval), _QUADRATURE)
        return cls(downtime, loss, tuple(time_notes(plant, question, has_curve=False)))

    @property
    def is_sampled(self) -> bool:
        return any(each and each.interval for each in (self.downtime, self.loss))

    def regressions(self, old: "Operation") -> Iterator[str]:
        if self.downtime:
            yield from self.downtime.regression(old.downtime, "lower", "availability")
        elif old.downtime:
            yield "the availability can no longer be worked out"
        if self.loss:
            yield from self.loss.regression(old.loss, "lower", "production availability")


def _flipped(interval: tuple[float, float] | None) -> tuple[float, float] | None:
    return interval and (1 - interval[1], 1 - interval[0])
