"""The plant's flow against its demand, at every point of an averaging rule.

One diagram gives the distribution of flow in each case, whatever the demand. The plant fails when
some variable worsens at a moment when that is decisive. So the failure frequency is the sum, over
all events, of how often each begins times its Birnbaum measure.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from plantrel.analyses.averaging import Averaging
from plantrel.arrays import Array, Floats
from plantrel.diagram.layered import Diagram
from plantrel.model.timeline import Timeline


class Batch(NamedTuple):
    """Some cases, with what each ``[outcome, case]`` adds to two means."""

    times: Floats
    unavailability: Floats
    loss: Floats
    """As a share of the demanded volume."""


class Chances(NamedTuple):
    """At each ``[stretch, point]``: the chances of being up and down, and the mean flows."""

    up: Floats
    down: Floats
    delivered: Floats
    lost: Floats


class FlowAgainstDemand:
    """A diagram of flows, a rule, and the demand in each of the rule's stretches."""

    def __init__(
        self, timeline: Timeline, diagram: Diagram, averaging: Averaging, demands: Floats
    ) -> None:
        self.timeline, self.diagram, self.averaging = timeline, diagram, averaging
        self.mean_demand = float(averaging.weights.sum(axis=1) @ demands)
        self._flows = diagram.values[:, None]
        # Every point, in the order of its case, so that a batch of cases is a slice of them.
        self._order = averaging.cases.argsort(axis=None, kind="stable")
        self._cases = averaging.cases.ravel()[self._order]
        self._weights = averaging.weights.ravel()[self._order]
        self._demands = demands[self._order // averaging.cases.shape[1]]
        self._short = np.searchsorted(diagram.values, self._demands)  # outcomes below each demand

    def chances(self) -> Chances:
        found = np.empty((4, len(self._order)))
        for part, points in self._parts(1):
            times = self.averaging.times[part]
            masses = self.diagram.distribution(self.timeline.probabilities(times))
            masses = np.broadcast_to(masses.reshape(len(masses), -1), (len(masses), len(times)))
            at = self._short[points], self._cases[points] - part.start
            down, partial = _sums_before(masses)[at], _sums_before(masses * self._flows)[at]
            up, demands = _sums_before(masses[::-1])[::-1][at], self._demands[points]
            found[:, self._order[points]] = (
                up,
                down,
                partial + demands * up,
                demands * down - partial,
            )
        return Chances(*found.reshape(4, *self.averaging.cases.shape))

    def batches(self, copies: int = 1) -> Iterator[Batch]:
        """Yield the cases in batches, of which a pass can hold this many copies."""
        for part, points in self._parts(copies):
            shape = len(self._flows) + 1, part.stop - part.start
            cells = self._short[points] * shape[1] + self._cases[points] - part.start
            weights = self._weights[points]
            time, volume = (
                _sums_after(np.bincount(cells, each, shape[0] * shape[1]).reshape(shape))
                for each in (weights, weights * self._demands[points])
            )
            loss = (volume - self._flows * time) / (self.mean_demand or 1)
            yield Batch(self.averaging.times[part], time, loss)

    def frequency(self) -> float:
        """Return how often a failure takes the flow below the demand."""
        total = 0.0
        for batch in self.batches():
            probabilities = self.timeline.probabilities(batch.times)
            steps = self.diagram.steps(probabilities, batch.unavailability)[1]
            for onsets, step in zip(self.timeline.onsets(batch.times), steps, strict=True):
                total += float(onsets[step != 0] @ step[step != 0])
        return max(total, 0.0)

    def _parts(self, copies: int) -> Iterator[tuple[slice, slice]]:
        for part in self.diagram.batches(len(self.averaging.times), copies):
            yield part, slice(*np.searchsorted(self._cases, [part.start, part.stop]))


def _sums_before(rows: Floats) -> Floats:
    """Return the sum of the rows before each row, and then that of all."""
    return np.concatenate([np.zeros_like(rows[:1]), rows.cumsum(axis=0)])


def _sums_after(rows: Array) -> Floats:
    """Return the sum of the rows after each row but the last."""
    return rows[:0:-1].cumsum(axis=0)[::-1]
