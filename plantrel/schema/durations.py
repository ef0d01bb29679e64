"""The ways to write a random duration, each with the distribution that it stands for."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from plantrel.errors import BadValueError
from plantrel.model.failure.durations import (
    Duration,
    Exponential,
    Fixed,
    Lognormal,
    Triangular,
    Uniform,
    Weibull,
)
from plantrel.schema.base import Maybe, Rare, Spec, key
from plantrel.schema.scalars import Positive
from plantrel.schema.times import PositiveTime, Time

_SCORE_OF_95_PERCENT = 1.6448536269514722
_MOST_SIGMA = 10


def exponential(mean: float) -> Duration:
    """Return the exponential duration with this mean."""
    return Exponential(1 / mean)


class WeibullSpec(Spec):
    """A Weibull distribution."""

    shape: Positive = key("Above 1 for wear-out, and below 1 for early failures.", ...)
    scale: PositiveTime = key("The characteristic life, by which 63% have ended.", ...)

    def duration(self) -> Duration:
        return exponential(self.scale) if self.shape == 1 else Weibull(self.shape, self.scale)


class LogSpreadSpec(Spec):
    """The spread of a lognormal distribution: its `sigma`, or its `error_factor`."""

    sigma: Maybe[Positive] = key("The standard deviation of its natural logarithm, such as 0.6.")
    error_factor: Maybe[Positive] = key("Its 95th percentile over its median.")

    @model_validator(mode="after")
    def _check_spread(self) -> Self:
        _check_either(self, "sigma", "error_factor")
        if self.error_factor is not None and self.error_factor <= 1:
            raise BadValueError("out-of-range", "`error_factor` is a ratio above 1; raise it")
        if self.spread > _MOST_SIGMA:
            message = "`sigma` is that of the logarithm, and seldom above 2; it is no time"
            raise BadValueError("out-of-range", message)
        return self

    @property
    def spread(self) -> float:
        return self.sigma or math.log(self.error_factor or 1) / _SCORE_OF_95_PERCENT


class LognormalSpec(LogSpreadSpec):
    """A lognormal duration, by its `mean` or `median`."""

    mean: Maybe[PositiveTime] = key("Its mean.")
    median: Maybe[PositiveTime] = key("The length that half exceed.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_either(self, "mean", "median")
        return self

    def duration(self) -> Duration:
        median = self.median or (self.mean or 0) * math.exp(-(self.spread**2) / 2)
        return Lognormal(median, self.spread)


def _check_either(spec: Spec, one: str, other: str) -> None:
    if (getattr(spec, one) is None) == (getattr(spec, other) is None):
        raise BadValueError("conflict", f"give either `{one}` or `{other}`")


class DurationSpec(Spec):
    """A random duration: one of these keys. A plain duration, such as `24 h`, is `fixed`."""

    fixed: Maybe[Time] = key("Always this long.")
    exponential: Maybe[PositiveTime] = key("Exponential, with this mean.")
    lognormal: Maybe[LognormalSpec] = key("Lognormal, as repair times often are.")
    weibull: Maybe[WeibullSpec] = key("Weibull, as lifetimes often are.")
    uniform: Maybe[tuple[Time, Time]] = key("`[shortest, longest]`, all equally likely.")
    triangular: Maybe[tuple[Time, Time, Time]] = key("`[shortest, most likely, longest]`.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.model_fields_set) != 1:
            names = ", ".join(type(self).model_fields)
            raise BadValueError("conflict", f"give a duration, or just one of {names}")
        ends = self.uniform or self.triangular
        if ends and list(ends) != sorted(ends):
            raise BadValueError("out-of-range", "list its lengths from the shortest to the longest")
        return self

    def duration(self) -> Duration:
        if self.exponential:
            return exponential(self.exponential)
        if shaped := self.lognormal or self.weibull:
            return shaped.duration()
        ends = self.uniform or self.triangular or (self.fixed or 0.0,)
        if ends[0] == ends[-1]:
            return Fixed(ends[0])
        return Triangular(*self.triangular) if self.triangular else Uniform(ends[0], ends[-1])


def _plain_is_fixed(value: Any) -> Any:
    return value if isinstance(value, dict) else {"fixed": value}


RandomDuration = Annotated[
    Rare[DurationSpec],
    BeforeValidator(_plain_is_fixed, json_schema_input_type=Time | Rare[DurationSpec]),
]
