"""Values of a plant file that are known only by a distribution."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, Protocol, TypeAlias

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import KeyPath
from plantrel.model.failure.durations import Triangular, Uniform

Role: TypeAlias = Literal["failure", "reliability", "lifetime", "repair", "delay", "beta"]

_STEPS, _REACH = 20_001, 7.5  # of a table, whose ends lie sinh(7.5) = 900 widths from the mode


class Distribution(Protocol):
    """A distribution of numbers from 0 up. Every random duration is one too."""

    def quantiles(self, probabilities: Floats) -> Floats:
        """Return the values that it is below with these probabilities."""

    def ended_by(self, times: Floats) -> Floats:
        """Return the probability that it is at most each of these values."""


@dataclass(frozen=True)
class Use:
    """One place at which an uncertain value counts."""

    holder: KeyPath
    """The asset, variable, common cause or hazard."""
    keys: KeyPath
    """The way from there to the value, once all that is inherited has been filled in."""
    stated: float
    subjects: tuple[str, ...] = ()
    """The positions or causes that it governs."""
    role: Role | None = None
    """What it is to those, if it is one of the few things that can be drawn all at once."""
    is_rate: bool = False


@dataclass(frozen=True)
class UncertainValue:
    """One draw serves all its uses, each in proportion to its own stated value."""

    name: str
    stated: float
    spread: Distribution
    highest: float
    """The end of its valid range, at which the distribution is cut off."""
    uses: tuple[Use, ...] = field(repr=False)

    @property
    def has_fixed_ends(self) -> bool:
        """Whether it is given by its ends, and so does not follow the stated value."""
        return isinstance(self.spread, Uniform | Triangular)

    @property
    def kept(self) -> float:
        """The share of the distribution that lies in the valid range."""
        if math.isinf(self.highest):
            return 1.0
        return float(self.spread.ended_by(np.array([self.highest]))[0])

    def quantiles(self, probabilities: Floats) -> Floats:
        return self.spread.quantiles(probabilities * self.kept).clip(1e-300, self.highest)

    def at(self, use: Use, values: Floats) -> Floats:
        """Return what some draws are at one of its uses."""
        return values if use.stated == self.stated else values * (use.stated / self.stated)


class _Tabulated(ABC):
    """A distribution whose density is smooth, with one peak, once its values are stretched out."""

    @abstractmethod
    def _peak(self) -> tuple[float, float]:
        """Return the place and the width of the peak."""

    @abstractmethod
    def _log_density(self, stretched: Floats) -> Floats: ...

    @abstractmethod
    def _value(self, stretched: Floats) -> Floats: ...

    def quantiles(self, probabilities: Floats) -> Floats:
        return self._value(np.interp(probabilities, *_table(self)))

    def ended_by(self, times: Floats) -> Floats:
        chances, stretched = _table(self)
        return np.interp(times, self._value(stretched), chances)


@lru_cache(maxsize=64)
def _table(spread: _Tabulated) -> tuple[Floats, Floats]:
    """Return rising probabilities, with the stretched value at which each is reached."""
    (peak, width), steps = spread._peak(), np.linspace(-_REACH, _REACH, _STEPS)
    stretched = peak + min(width, 1) * np.sinh(steps)
    heights = spread._log_density(stretched)
    masses = np.exp(heights - heights.max()) * np.cosh(steps)
    sums = np.concatenate([[0], np.cumsum(masses[1:] + masses[:-1])])
    return sums / sums[-1], stretched


@dataclass(frozen=True)
class Gamma(_Tabulated):
    shape: float
    scale: float

    def _peak(self) -> tuple[float, float]:
        return math.log(self.shape), self.shape**-0.5

    def _log_density(self, stretched: Floats) -> Floats:
        heights: Floats = self.shape * stretched - np.exp(stretched.clip(max=200))
        return heights

    def _value(self, stretched: Floats) -> Floats:
        return self.scale * np.exp(np.minimum(stretched, 200))


@dataclass(frozen=True)
class Beta(_Tabulated):
    alpha: float
    beta: float

    def _peak(self) -> tuple[float, float]:
        return math.log(self.alpha / self.beta), math.sqrt(1 / self.alpha + 1 / self.beta)

    def _log_density(self, stretched: Floats) -> Floats:
        heights: Floats = self.alpha * stretched
        heights -= (self.alpha + self.beta) * np.logaddexp(0, stretched)
        return heights

    def _value(self, stretched: Floats) -> Floats:
        return np.exp(np.negative(np.logaddexp(0.0, -stretched)))
