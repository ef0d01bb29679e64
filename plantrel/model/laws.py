"""Failure laws: how the state probabilities of a variable change with time."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.durations import NEVER, Duration, Exponential
from plantrel.model.events import best_of, tails
from plantrel.model.repairs import Downtime


class Law(Hashable, Protocol):
    """A variable's behaviour from new. A time of infinity stands for the steady state."""

    @property
    def repairable(self) -> bool:
        """Whether it keeps returning to service, so that its steady state is of interest."""

    def probabilities(self, times: Floats) -> Floats:
        """Return the probability of each state, indexed ``[state, time]``."""

    def onsets(self, times: Floats) -> Floats:
        """Return how often per unit of time each event begins, indexed ``[event, time]``."""

    def beyond_limits(self, times: Floats) -> str | None:
        """Return why it is too much work to follow it to these times, if it is."""


@dataclass(frozen=True)
class TwoState:
    """An item that works for a ``lifetime``, and then stays failed or is repaired as good as new.

    In the long run, only the means of the two durations matter. The way there is followed where
    both are exponential; any other repaired item is taken to be in its steady state from the start.
    """

    lifetime: Duration
    downtime: Downtime | None = None
    share: float = 1.0
    """The part of its failure rate that counts here, where a common cause takes the rest."""

    @property
    def repairable(self) -> bool:
        return self.downtime is not None or self._never_fails

    @property
    def is_steady_only(self) -> bool:
        """Whether its steady state stands in for every time."""
        if self.downtime is None or self._never_fails:
            return False
        return not (isinstance(self.lifetime, Exponential) and self.downtime.is_exponential)

    def probabilities(self, times: Floats) -> Floats:
        if self._never_fails:
            return np.stack([np.ones_like(times), np.zeros_like(times)])
        if self.downtime is None:
            exposure = self.share * self.lifetime.cumulative_hazard(times)
            return np.stack([np.exp(-exposure), -np.expm1(-exposure)])
        failure_rate, repair_rate = self.share / self.lifetime.mean, 1 / self.downtime.mean
        total = failure_rate + repair_rate
        settling = np.full_like(times, np.inf) if self.is_steady_only else total * times
        up = repair_rate + failure_rate * np.exp(-settling)
        return np.stack([up, -failure_rate * np.expm1(-settling)]) / total

    def onsets(self, times: Floats) -> Floats:
        up = self.probabilities(times)[:1]
        if self.repairable:
            return up * self.share / self.lifetime.mean
        return up * self.share * np.where(up > 0, self.lifetime.hazard_rate(times), 0)

    def beyond_limits(self, times: Floats) -> str | None:
        return None

    def thinned(self, share: float) -> "TwoState":
        """Return the law of this share of its failures, each repaired as before."""
        return replace(self, share=share * self.share)

    @property
    def _never_fails(self) -> bool:
        return self.lifetime == NEVER or not self.share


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

    def beyond_limits(self, times: Floats) -> str | None:
        return self.unit.beyond_limits(times)
