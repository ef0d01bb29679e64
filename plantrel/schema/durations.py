"""The ways to write a random duration, each with the distribution that it stands for."""

import math
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from plantrel.errors import BadValueError
from plantrel.model.failure.durations import (
    AT_ONCE,
    Duration,
    Exponential,
    Fixed,
    GammaDuration,
    Lognormal,
    Normal,
    Shifted,
    Triangular,
    Uniform,
    Weibull,
)
from plantrel.schema.base import Maybe, Rare, Spec, key
from plantrel.schema.scalars import Positive
from plantrel.schema.times import PositiveTime, Time

_SCORE_OF_95_PERCENT = 1.6448536269514722
_MOST_SIGMA = 10
_LEAST_GAMMA_SHAPE, _MOST_GAMMA_SHAPE = 0.05, 1000


def exponential(mean: float) -> Duration:
    """Return the exponential duration with this mean, which may be 0."""
    return Exponential(1 / mean) if mean else AT_ONCE


class WeibullSpec(Spec):
    """A Weibull distribution."""

    shape: Positive = key("Above 1 for wear-out, and below 1 for early failures.", ...)
    scale: PositiveTime = key("The characteristic life, by which 63% have ended.", ...)
    location: Maybe[Time] = key("A time before which none ends. The `scale` counts from then.")

    def duration(self) -> Duration:
        rest = exponential(self.scale) if self.shape == 1 else Weibull(self.shape, self.scale)
        return Shifted(self.location, rest) if self.location else rest


class NormalSpec(Spec):
    """A normal duration, cut off at 0."""

    mean: PositiveTime = key("Its mean before the cut, which raises it if `sd` is large.", ...)
    sd: PositiveTime = key("Its standard deviation before the cut.", ...)

    def duration(self) -> Duration:
        return Normal(self.mean, self.sd)


class GammaDurationSpec(Spec):
    """A gamma duration, by its `shape` and its `mean` or `scale`."""

    shape: Positive = key("The square of its mean over its standard deviation.", ...)
    mean: Maybe[PositiveTime] = key("Its mean.")
    scale: Maybe[PositiveTime] = key("Its mean over its shape.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_either(self, "mean", "scale")
        if self.shape < _LEAST_GAMMA_SHAPE:
            message = f"a gamma `shape` is at least {_LEAST_GAMMA_SHAPE}; raise it"
            raise BadValueError("out-of-range", message)
        if self.shape > _MOST_GAMMA_SHAPE:
            message = f"a gamma `shape` is at most {_MOST_GAMMA_SHAPE}; beyond that, use `normal`"
            raise BadValueError("out-of-range", message)
        return self

    def duration(self) -> Duration:
        scale = self.scale or (self.mean or 0) / self.shape
        return exponential(scale) if self.shape == 1 else GammaDuration(self.shape, scale)


class LogSpreadSpec(Spec):
    """The spread of a lognormal distribution: its `sigma`, or its `error_factor`."""

    _SPREADS: ClassVar[tuple[str, ...]] = ("sigma", "error_factor")

    sigma: Maybe[Positive] = key("The standard deviation of its natural logarithm, such as 0.6.")
    error_factor: Maybe[Positive] = key("Its 95th percentile over its median.")

    @model_validator(mode="after")
    def _check_spread(self) -> Self:
        _check_either(self, *self._SPREADS)
        if self.error_factor is not None and self.error_factor <= 1:
            raise BadValueError("out-of-range", "`error_factor` is a ratio above 1; raise it")
        if self._stated_spread > _MOST_SIGMA:
            message = "`sigma` is that of the logarithm, and seldom above 2; it is no time"
            raise BadValueError("out-of-range", message)
        return self

    @property
    def spread(self) -> float:
        """The standard deviation of the logarithm."""
        return self._stated_spread

    @property
    def _stated_spread(self) -> float:
        return self.sigma or math.log(self.error_factor or 1) / _SCORE_OF_95_PERCENT


class LognormalSpec(LogSpreadSpec):
    """A lognormal duration, by its `mean` or `median`."""

    _SPREADS = ("sd", "sigma", "error_factor")

    mean: Maybe[PositiveTime] = key("Its mean.")
    median: Maybe[PositiveTime] = key("The length that half exceed.")
    sd: Maybe[PositiveTime] = key("The standard deviation of the duration itself, such as `24 h`.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_either(self, "mean", "median")
        if not 0 < self.spread <= _MOST_SIGMA:
            raise BadValueError("out-of-range", "`sd` is out of all proportion; check its unit")
        return self

    @property
    def spread(self) -> float:
        if self.sd is None:
            return super().spread
        ratio = self.sd / (self.mean or self.median or math.inf)
        excess = ratio * ratio  # of the mean square over the square of the mean
        if self.median:
            excess /= 0.5 + math.hypot(0.5, ratio)
        return math.sqrt(math.log1p(excess))

    def duration(self) -> Duration:
        median = self.median or (self.mean or 0) * math.exp(-(self.spread**2) / 2)
        return Lognormal(median, self.spread)


def _check_either(spec: Spec, *names: str) -> None:
    if sum(getattr(spec, name) is not None for name in names) != 1:
        raise BadValueError("conflict", "give either " + " or ".join(f"`{n}`" for n in names))


class DurationSpec(Spec):
    """A random duration: one of these keys. A plain duration, such as `24 h`, is `fixed`."""

    fixed: Maybe[Time] = key("Always this long.")
    exponential: Maybe[PositiveTime] = key("Exponential, with this mean.")
    lognormal: Maybe[LognormalSpec] = key("Lognormal, as repair times often are.")
    weibull: Maybe[WeibullSpec] = key("Weibull, as lifetimes often are.")
    normal: Maybe[NormalSpec] = key("Normal, cut off at 0.")
    gamma: Maybe[GammaDurationSpec] = key("Gamma, as a sum of exponential steps is.")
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
        if shaped := self.lognormal or self.weibull or self.normal or self.gamma:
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
