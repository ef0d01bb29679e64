"""The plant's flow against its demand, at every point of an averaging rule.

A diagram gives the distribution of flow in each case, for all the demands that it has a part in.
The plant fails when some variable worsens at a moment when that is decisive. So the failure
frequency is the sum, over all events, of how often each begins times its Birnbaum measure.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from plantrel.analyses.availability.level_diagrams import DiagramPart, LevelDiagram, diagram_parts
from plantrel.analyses.averaging import Averaging
from plantrel.arrays import Array, Bools, Floats, Ints
from plantrel.diagram.folded import FoldedDiagram
from plantrel.model.operation.timeline import Timeline


class Batch(NamedTuple):
    """Some cases, with what each ``[outcome, case]`` of a diagram adds to two means."""

    diagram: FoldedDiagram
    times: Floats
    on: Bools
    """Whether each ``[outage, case]`` is under way."""
    unavailability: Floats
    loss: Floats
    """As a share of the demanded volume."""

    def at(self, cases: Ints) -> "Batch":
        """Return the batch of some of its cases, which may repeat."""
        sums = self.unavailability[:, cases], self.loss[:, cases]
        return Batch(self.diagram, self.times[cases], self.on[:, cases], *sums)


class Chances(NamedTuple):
    """At each ``[stretch, point]``: the chances of being up and down, and the mean flows."""

    up: Floats
    down: Floats
    delivered: Floats
    lost: Floats


class FlowAgainstDemand:
    """The diagrams of flows, a rule, and the demand in each of the rule's stretches."""

    def __init__(
        self,
        timeline: Timeline,
        diagrams: Sequence[LevelDiagram],
        averaging: Averaging,
        demands: Floats,
    ) -> None:
        self.timeline, self.averaging = timeline, averaging
        self._on = timeline.outages_on(averaging.times)
        self.mean_demand = float(averaging.weights.sum(axis=1) @ demands)
        self._points = [_Points(each, averaging) for each in diagram_parts(diagrams, demands)]

    def chances(self) -> Chances:
        found = np.zeros((4, self.averaging.cases.size))
        for points in self._points:
            for cases, part in points.parts(1):
                times = self.averaging.times[cases]
                probabilities = self.timeline.probabilities(times, self._on[:, cases])
                masses = points.diagram.distribution(probabilities)
                masses = np.broadcast_to(masses, (len(masses), len(times)))
                found[:, points.places[part]] += points.chances(masses, cases, part)
        return Chances(*found.reshape(4, *self.averaging.cases.shape))

    def batches(self, copies: int = 1) -> Iterator[Batch]:
        """Yield the cases in batches, of which a pass can hold this many copies."""
        for points in self._points:
            for cases, part in points.parts(copies):
                time, volume = points.shortfalls(cases, part)
                times, loss = self.averaging.times[cases], volume / (self.mean_demand or 1)
                yield Batch(points.diagram, times, self._on[:, cases], time, loss)

    def frequency(self) -> float:
        """Return how often a failure takes the flow below the demand."""
        total = 0.0
        for batch in self.batches():
            probabilities = self.timeline.probabilities(batch.times, batch.on)
            rates = self.timeline.onsets(batch.times, batch.on)
            for index, step in batch.diagram.slopes(probabilities, batch.unavailability).items():
                total += float(rates[index][step != 0] @ step[step != 0])
        return max(total, 0.0)


class _Points:
    """The points in which one diagram has a part.

    They are in the order of their cases, so that a batch of cases is a slice of them.
    """

    def __init__(self, piece: DiagramPart, averaging: Averaging) -> None:
        self.diagram, self._case_count = piece.diagram, len(averaging.times)
        width, cases = averaging.cases.shape[1], averaging.cases.ravel()
        own = np.flatnonzero(piece.of_volume.repeat(width))
        self.places = own[cases[own].argsort(kind="stable")]
        """Where each is among all the points of the rule."""
        stretches = self.places // width
        self._cases, self._weights = cases[self.places], averaging.weights.ravel()[self.places]
        self._demands, self._flows = piece.demands[stretches], self.diagram.values[:, None]
        self._of_time = piece.of_time[stretches]
        self._of_volume = piece.of_volume[stretches]
        self._short = np.searchsorted(self.diagram.values, self._demands)  # the outcomes below

    def parts(self, copies: int) -> Iterator[tuple[slice, slice]]:
        """Yield each batch of cases that has any of the points, with those."""
        for cases in self.diagram.batches(self._case_count, copies):
            start, stop = np.searchsorted(self._cases, [cases.start, cases.stop])
            if start < stop:
                yield cases, slice(start, stop)

    def chances(self, masses: Floats, cases: slice, part: slice) -> Chances:
        """Return what some points get from the probability of each ``[outcome, case]``."""
        at = self._short[part], self._cases[part] - cases.start
        down, partial = _sums_before(masses)[at], _sums_before(masses * self._flows)[at]
        up, demands = _sums_before(masses[::-1])[::-1][at], self._demands[part]
        of_time, of_volume = self._of_time[part], self._of_volume[part]
        delivered, lost = partial + demands * up, demands * down - partial
        return Chances(of_time * up, of_time * down, of_volume * delivered, of_volume * lost)

    def shortfalls(self, cases: slice, part: slice) -> tuple[Floats, Floats]:
        """Return what each ``[outcome, case]`` adds to the mean downtime, and to the lost flow."""
        shape = len(self._flows) + 1, cases.stop - cases.start
        cells = self._short[part] * shape[1] + self._cases[part] - cases.start

        def where_short(amounts: Floats) -> Floats:
            sums = np.bincount(cells, self._weights[part] * amounts, shape[0] * shape[1])
            return _sums_after(sums.reshape(shape))

        of_volume = self._of_volume[part]
        lost = where_short(of_volume * self._demands[part]) - self._flows * where_short(of_volume)
        return where_short(self._of_time[part]), lost


def _sums_before(rows: Floats) -> Floats:
    """Return the sum of the rows before each row, and then that of all."""
    return np.concatenate([np.zeros_like(rows[:1]), rows.cumsum(axis=0)])


def _sums_after(rows: Array) -> Floats:
    """Return the sum of the rows after each row but the last."""
    return rows[:0:-1].cumsum(axis=0)[::-1]
