"""Failure laws: how the state probabilities of a variable change with time."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.durations import NEVER, Duration
from plantrel.model.events import best_of, tails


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
    """An item that works for a ``lifetime``, and then stays failed or has a ``repair``."""

    lifetime: Duration
    repair: Duration | None = None

    @property
    def repairable(self) -> bool:
        return self.repair is not None or self.lifetime == NEVER

    def probabilities(self, times: Floats) -> Floats:
        if self.repair is None or self.lifetime == NEVER:
            exposure = self.lifetime.cumulative_hazard(times)
            return np.stack([np.exp(-exposure), -np.expm1(-exposure)])
        failure_rate, repair_rate = 1 / self.lifetime.mean, 1 / self.repair.mean
        total = failure_rate + repair_rate
        up = repair_rate + failure_rate * np.exp(-total * times)
        return np.stack([up, -failure_rate * np.expm1(-total * times)]) / total

    def onsets(self, times: Floats) -> Floats:
        up = self.probabilities(times)[:1]
        return up * np.where(up > 0, self.lifetime.hazard_rate(times), 0)

    def beyond_limits(self, times: Floats) -> str | None:
        return None

    def thinned(self, share: float) -> "TwoState":
        """Return the law of this share of its failures, each repaired as before."""
        return TwoState(self.lifetime.thinned(share), self.repair)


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
