"""Means over a period, as weighted sums over a few moments.

Between two dates every probability is smooth, so each piece is integrated by adaptive quadrature.
Two things keep that cheap. Moments at which all probabilities agree, as in each year of a yearly
pattern, are one *case*, and cost one pass of the diagram. And a change of demand costs none: the
quadrature's own polynomial is integrated over each *stretch* of constant demand.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from plantrel.arrays import Floats, Ints, coarse
from plantrel.diagram.folded import FoldedDiagram
from plantrel.diagram.layered import Diagram
from plantrel.errors import PlantrelError
from plantrel.model.failure.events import event_probabilities
from plantrel.model.operation.calendar import Demand
from plantrel.model.operation.timeline import Period, Timeline
from plantrel.model.plant import Plant
from plantrel.model.quadrature import POINTS_PER_PANEL, from_within, integrate, interpolation

_TOLERANCE = 1e-6  # of the coarser rule; the error of the finer one, which is used, is far less
_TOLERANCE_AT_BENDS = 5e-8  # where a law bends, the finer rule is hardly better than the coarser
_MOST_DATES, _MOST_STEPS = 300_000, 2_000_000
_TIMES_AT_ONCE = 20_000
_MIX = np.int64(0x5851F42D4C957F2D)  # an odd multiplier that scatters bits well


@dataclass(frozen=True)
class Averaging:
    """A rule for the mean over a period. Each stretch has the points of the panel that holds it."""

    times: Floats
    """One time for each case."""
    cases: Ints
    weights: Floats
    """Both are indexed ``[stretch, point]``. The weights add up to 1."""
    bounds: Floats
    """The time at which each stretch starts, and then that at which the last ends."""
    places: Floats
    """Where each ``[stretch, end]`` lies, as a share of its panel."""

    @classmethod
    def at(cls, time: float) -> "Averaging":
        """Return the rule that looks at one moment alone."""
        one = np.ones((1, 1))
        return cls(np.array([time]), np.zeros((1, 1), np.intp), one, np.full(2, time), 0 * one)

    @classmethod
    def over(
        cls,
        timeline: Timeline,
        period: Period,
        diagram: Diagram | FoldedDiagram,
        values: Floats,
        demand: Demand | None = None,
        cuts: Floats | tuple[()] = (),
        variants: Sequence[Timeline] = (),
    ) -> "Averaging":
        """Return a rule that suits the mean of a diagram's ``values``.

        Stretches end at each of the ``cuts`` too. The rule also suits the ``variants``, which have
        the same dates and other rates.
        """
        _check_size(timeline, period, demand)
        timeline.check_limits(np.array([period.end]))
        tolerance = _TOLERANCE_AT_BENDS if timeline.landmarks(period) else _TOLERANCE
        timelines, edges = [timeline, *variants], timeline.edges(period)
        for each in timelines:
            rule = integrate(partial(_mean, each, diagram, values), edges, tolerance)
            points = rule.points.reshape(-1, POINTS_PER_PANEL)
            points = points[points[:, 0].argsort()]
            edges = np.append(points[:, 0], period.end)
        times, cases = _distinct(
            timelines, from_within(points, period.end).ravel(), with_onsets=True
        )
        # A batch of cases then has few shutdowns, so most assets in it stay alike.
        order = np.lexsort([times, *np.packbits(timeline.outages_on(times), axis=0)])
        times, cases = times[order], order.argsort()[cases]

        steps = [demand.changes(period.start, period.end)] if demand else []
        bounds = np.unique(np.concatenate([points[:, 0], [period.end], *steps, cuts]))
        panels = np.searchsorted(points[:, 0], bounds[:-1], "right") - 1
        widths = np.diff(points[:, 0], append=period.end)[panels, None]
        places = (np.stack([bounds[:-1], bounds[1:]], axis=1) - points[panels, :1]) / widths
        from_start, to_end = (interpolation(each)[1] for each in places.T)
        weights = (to_end - from_start) * widths / period.length
        return cls(times, cases.reshape(points.shape)[panels], weights, bounds, places)

    @property
    def shares(self) -> Floats:
        """The weight of each case in all."""
        return np.bincount(self.cases.ravel(), self.weights.ravel()).astype(float)

    def course(self, values: Floats, count: int) -> tuple[Floats, Floats]:
        """Return ``count`` times in each stretch, and what ``[stretch, point]`` values are then."""
        spread = np.linspace(0, 1, count)
        places = self.places[:, :1] + np.diff(self.places) * spread
        basis = interpolation(places.ravel())[0].reshape(*places.shape, -1)
        times = self.bounds[:-1, None] + np.diff(self.bounds)[:, None] * spread
        # In a panel too short to matter to the mean, the polynomial may swing beyond its points.
        limits = values.min(axis=1, keepdims=True), values.max(axis=1, keepdims=True)
        return times.ravel(), (basis * values[:, None]).sum(axis=2).clip(*limits).ravel()


@dataclass(frozen=True)
class ChancesOver:
    """The probability of each ``[event, sample]``, where each sample falls at its own time."""

    timeline: Timeline
    period: Period

    def __call__(self, shares: Floats) -> Floats:
        times = self.period.start + shares * self.period.length
        return event_probabilities(self.timeline.probabilities(times)).reshape(-1, len(times))


def cut_short(plant: Plant, period: Period) -> str:
    """Return the note for a cycle that is too long to follow."""
    return (
        "The intervals have no common cycle short enough to follow, so these are the means over "
        f"{period.length:.6g} {plant.time_unit or 'h'} of the long run."
    )


def _check_size(timeline: Timeline, period: Period, demand: Demand | None) -> None:
    dates = sum(each.count(period.start, period.end) for each in timeline.recurrences)
    steps = len(demand.levels) * period.length / demand.cycle if demand else 0
    for count, most, what in (
        (dates, _MOST_DATES, "tests and shutdown dates"),
        (steps, _MOST_STEPS, "steps of demand"),
    ):
        if count > most:
            raise PlantrelError(
                f"this period holds {count:,.0f} {what}, and the limit is {most:,}; check the "
                "units of the intervals, or give a shorter --over"
            )


def _mean(
    timeline: Timeline, diagram: Diagram | FoldedDiagram, values: Floats, times: Floats
) -> Floats:
    distinct, cases = _distinct([timeline], times, with_onsets=False)
    parts = (distinct[part] for part in diagram.batches(len(distinct)))
    means = [diagram.expectations(timeline.probabilities(t), values, len(t)) for t in parts]
    return np.concatenate(means)[cases]


def _distinct(
    timelines: Sequence[Timeline], times: Floats, *, with_onsets: bool
) -> tuple[Floats, Ints]:
    """Return one time for each case, and the case of each time. Cases go by a 64-bit hash."""
    keys = np.zeros(len(times), np.int64)
    for start in range(0, len(times), _TIMES_AT_ONCE):
        part = slice(start, start + _TIMES_AT_ONCE)
        marks = (each.marks(times[part], with_onsets=with_onsets) for each in timelines)
        for mark in chain.from_iterable(marks):
            mixed = (keys[part] ^ coarse(mark)) * _MIX
            keys[part] = mixed ^ (mixed >> 29 & (1 << 35) - 1)
    _, kept, cases = np.unique(keys, return_index=True, return_inverse=True)
    return times[kept], cases
