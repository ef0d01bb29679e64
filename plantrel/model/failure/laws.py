"""Failure laws: how the state probabilities of a variable change with time."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.failure.durations import NEVER, Duration, Exponential
from plantrel.model.failure.events import best_of, tails
from plantrel.model.failure.repairs import Downtime

if TYPE_CHECKING:  # few plants need it, and it is slow to load
    from plantrel.model.failure.renewal import Clockwork, Renewal

_HALVINGS = 24


class Law(Hashable, Protocol):
    """A variable's behaviour from new. A time of infinity stands for the steady state."""

    @property
    def repairable(self) -> bool:
        """Whether it keeps returning to service, so that its steady state is of interest."""

    def probabilities(self, times: Floats) -> Floats:
        """Return the probability of each state, indexed ``[state, time]``."""

    def onsets(self, times: Floats) -> Floats:
        """Return how often per unit of time each event begins, indexed ``[event, time]``."""

    def landmarks(self, until: float) -> Floats:
        """Return the times of any peak that is too narrow for an integral to find by itself."""

    def beyond_limits(self, times: Floats) -> str | None:
        """Return why it is too much work to follow it to these times, if it is."""


@dataclass(frozen=True)
class TwoState:
    """An item that works for a ``lifetime``, and then stays failed or is repaired as good as new.

    In the long run, only the means of the two durations matter. The way there has a formula where
    both are exponential, and otherwise solves the renewal equation.
    """

    lifetime: Duration
    downtime: Downtime | None = None
    share: float = 1.0
    """The part of its failures that counts here, where a common cause takes the rest.

    That share of its lives end in this failure, and the rest are followed at once by a new life.
    An item that is never mended has only one life, so there it is a share of the hazard rate.
    """

    @property
    def repairable(self) -> bool:
        return self.downtime is not None or self._never_fails

    def probabilities(self, times: Floats) -> Floats:
        if self._never_fails or self._is_mended_at_once:
            return np.stack([np.ones_like(times), np.zeros_like(times)])
        if self.downtime is None:
            exposure = self.share * self.lifetime.cumulative_hazard(times)
            return np.stack([np.exp(-exposure), -np.expm1(-exposure)])
        failure_rate, repair_rate = self.share / self.lifetime.mean, 1 / self.downtime.mean
        total = failure_rate + repair_rate
        up = repair_rate + failure_rate * np.exp(-total * times)
        states = np.stack([up, -failure_rate * np.expm1(-total * times)]) / total
        if (finite := np.isfinite(times)).any() and self._course:
            down = self._course.down(times[finite])
            states[:, finite] = 1 - down, down
        return states

    def onsets(self, times: Floats) -> Floats:
        up = self.probabilities(times)[:1]
        if not self.repairable:
            return up * self.share * np.where(up > 0, self.lifetime.hazard_rate(times), 0)
        rates = up * self.share / self.lifetime.mean
        if (finite := np.isfinite(times)).any() and self._course and not self.is_ageless:
            first = self.share * _bounded_density(self.lifetime, times[finite])
            rates[0, finite] = first + self._course.later_failures(times[finite])
        return rates

    def landmarks(self, until: float) -> Floats:
        if self._course is None:
            return np.zeros(0)
        marks = [_early_ages(self.lifetime), self._course.peaks(until)]
        if self._is_mended_at_once:  # an integral follows the downtime, and so would see nothing
            marks.append(self._course.waypoints(until))
        return np.concatenate(marks)

    def beyond_limits(self, times: Floats) -> str | None:
        if self._course is None:
            return None
        from plantrel.model.failure.renewal import TooRegularError

        try:
            self.landmarks(float(times.max(initial=0, where=np.isfinite(times))))
        except TooRegularError as error:
            return f"{error.reason}; use `plantrel simulate`, or a shorter period"
        return None

    def thinned(self, share: float) -> "TwoState":
        """Return the law of this share of its failures, each repaired as before."""
        return replace(self, share=share * self.share)

    @property
    def is_ageless(self) -> bool:
        """Whether its age does not matter while it works."""
        return isinstance(self.lifetime, Exponential)

    @property
    def _never_fails(self) -> bool:
        return self.lifetime == NEVER or not self.share

    @property
    def _is_mended_at_once(self) -> bool:
        return self.downtime is not None and not self.downtime.mean

    @cached_property
    def _course(self) -> "Renewal | Clockwork | None":
        """What follows it through its repairs, unless a formula does."""
        if self.downtime is None or self._never_fails:
            return None
        if self.is_ageless and (self.downtime.is_exponential or self._is_mended_at_once):
            return None
        from plantrel.model.failure.renewal import course_of

        return course_of(self.lifetime, self.downtime, self.share)


def _early_ages(lifetime: Duration) -> Floats:
    """Return ages that close in on the shortest life and end with it, if that has a spike."""
    if not lifetime.has_spike:
        return np.zeros(0)
    typical = float(lifetime.quantiles(np.array([0.75]))[0]) - lifetime.shortest
    gaps = np.ldexp(1.0, math.floor(math.log2(typical)) - np.arange(_HALVINGS)).astype(float)
    ages: Floats = lifetime.shortest + np.append(gaps, 0)
    return ages


def _bounded_density(lifetime: Duration, ages: Floats) -> Floats:
    """Return a density in which a straight line of the same area stands in for a spike."""
    if not lifetime.has_spike:
        return lifetime.density(ages)
    early, start = _early_ages(lifetime)[-2:-1], lifetime.shortest
    excess = lifetime.ended_by(early) / (early - start) - lifetime.density(early)
    ramp = 2 * excess * ((early - ages) / (early - start)).clip(min=0)
    return np.where(ages < start, 0.0, lifetime.density(np.maximum(ages, early)) + ramp)


@dataclass(frozen=True)
class Parallel:
    """Equal independent units, the best of which does the work. All of them age, idle or not."""

    unit: Law
    count: int

    @property
    def repairable(self) -> bool:
        return self.unit.repairable

    def probabilities(self, times: Floats) -> Floats:
        return best_of([self.unit.probabilities(times)] * self.count)

    def onsets(self, times: Floats) -> Floats:
        # An event of the group begins when it begins for one unit, and holds for all the others.
        others = tails(self.unit.probabilities(times)) ** (self.count - 1)
        return self.count * others * np.where(others > 0, self.unit.onsets(times), 0)

    def landmarks(self, until: float) -> Floats:
        return self.unit.landmarks(until)

    def beyond_limits(self, times: Floats) -> str | None:
        return self.unit.beyond_limits(times)
