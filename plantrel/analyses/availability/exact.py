"""The exact figures of `availability`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from plantrel.analyses.availability.delivery import Chances, FlowAgainstDemand
from plantrel.analyses.availability.level_diagrams import (
    LevelDiagram,
    level_diagrams,
    threshold_diagrams,
)
from plantrel.analyses.availability.losses import losses
from plantrel.analyses.availability.question import Question, year_ends
from plantrel.analyses.availability.result import Availability, AvailabilityPoint, Year
from plantrel.analyses.averaging import Averaging
from plantrel.analyses.loss_rows import Breakdown
from plantrel.arrays import Floats
from plantrel.diagram.budget import Budget
from plantrel.diagram.folded import FoldedDiagram
from plantrel.errors import TooLargeError
from plantrel.model.operation.dates import edges
from plantrel.model.operation.timeline import Period, Timeline
from plantrel.model.plant import Plant

_COURSE_POINTS, _DRAWN_POINTS = 200_000, 3000
_BEFORE = 1e-7
_NO_PRODUCTION = (
    "Production is left out: it is over the memory budget (--memory). "
    "`--method sampled` estimates it."
)


def exact(plant: Plant, question: Question, budget: Budget, by: Breakdown | None) -> Availability:
    """Return the figures. Without a grouping, leave out the losses and the failure frequency."""
    timeline, period = question.timeline(plant), question.period
    diagrams, has_flows = _diagrams(timeline.plant, budget)
    averaging = _rule(plant, question, timeline, diagrams)
    delivery = _delivery(plant, timeline, diagrams, averaging)
    chances = delivery.chances()
    means = [float(np.vdot(averaging.weights, each)) for each in chances]
    (up, down), (made, lost) = _complements(*means[:2]), _complements(*means[2:])
    rows = losses(delivery, lost, by) if by and has_flows else ()
    result = Availability(
        notes=() if has_flows else (_NO_PRODUCTION,),
        availability=up,
        unavailability=down,
        production_availability=made if has_flows else None,
        failure_frequency=delivery.frequency() if by else None,
        mean_downtime=None,
        losses=rows,
        lost_share=lost if has_flows else None,
        planned_loss=sum(r.loss for r in rows if r.kind == "planned") + 0.0 if rows else None,
        unplanned_loss=sum(r.loss for r in rows if r.kind == "unplanned") + 0.0 if rows else None,
    )
    if period is None:
        return result
    volume = lost * delivery.mean_demand * period.length if has_flows else None
    result = replace(result, downtime=down * period.length, lost_production=volume)
    return _with_course(_with_years(result, plant, period, averaging, chances), averaging, chances)


class MeanShortfalls:
    """The shares of time and of volume that a plant loses, with any rates within some extremes.

    The dates never change. So one rule of integration serves, unless a law has bends of its own.
    """

    def __init__(
        self, plant: Plant, extremes: Sequence[Plant], diagrams: Sequence[LevelDiagram]
    ) -> None:
        self._question = question = Question.of(plant, None, None, None)
        self._diagrams, timeline = diagrams, question.timeline(plant)
        self._rule: Averaging | None = None
        if question.period and not timeline.landmarks(question.period):
            variants = [question.timeline(each) for each in extremes]
            self._rule = _rule(plant, question, timeline, diagrams, variants)

    def __call__(self, plant: Plant) -> tuple[float, float]:
        question = Question.of(plant, None, None, None)  # a slower repair may settle later
        timeline, rule = question.timeline(plant), self._rule
        bends = question.period and timeline.landmarks(question.period)
        if rule is None or bends or question != self._question:
            rule = _rule(plant, question, timeline, self._diagrams)
        chances = _delivery(plant, timeline, self._diagrams, rule).chances()
        means = [float(np.vdot(rule.weights, each)) for each in chances]
        return _complements(*means[:2])[1], _complements(*means[2:])[1]


def _rule(
    plant: Plant,
    question: Question,
    timeline: Timeline,
    diagrams: Sequence[LevelDiagram],
    variants: Sequence[Timeline] = (),
) -> Averaging:
    if (period := question.period) is None:
        timeline.check_limits(np.array([question.moment]))
        return Averaging.at(question.moment)
    diagram, weighed = _hardest_to_average(plant, timeline, period, diagrams)
    years = year_ends(plant, period)
    return Averaging.over(timeline, period, diagram, weighed, plant.demand, years, variants)


def _delivery(
    plant: Plant, timeline: Timeline, diagrams: Sequence[LevelDiagram], averaging: Averaging
) -> FlowAgainstDemand:
    middles = (averaging.bounds[:-1] + averaging.bounds[1:]) / 2
    return FlowAgainstDemand(timeline, diagrams, averaging, _demands(plant, middles))


def curve(plant: Plant, until: float, points: int, budget: Budget) -> tuple[AvailabilityPoint, ...]:
    """Return the plant at even times after starting as new, and on both sides of each date."""
    timeline, times = Timeline.from_new(plant), np.linspace(0, until, points)
    if 0 < sum(each.count(0, until) for each in timeline.recurrences) <= _DRAWN_POINTS:
        dates = edges(0, until, timeline.recurrences)[1:-1]
        times = np.unique([*times, *dates, *dates * (1 - _BEFORE)])
    timeline.check_limits(times)
    diagrams, has_flows = _diagrams(timeline.plant, budget)
    each = np.arange(len(times))[:, None]
    averaging = replace(Averaging.at(0), times=times, cases=each, weights=np.ones(each.shape))
    chances = FlowAgainstDemand(timeline, diagrams, averaging, _demands(plant, times)).chances()
    return tuple(
        AvailabilityPoint(
            time, _complements(up, down)[0], _complements(made, lost)[0] if has_flows else None
        )
        for time, up, down, made, lost in np.column_stack([times, *chances]).tolist()
    )


def _diagrams(plant: Plant, budget: Budget) -> tuple[list[LevelDiagram], bool]:
    """Return the diagrams of flows, or else one that only tells whether the target is met."""
    if plant.demand:
        return level_diagrams(plant, budget), True
    with suppress(TooLargeError):
        if plant.target:
            return level_diagrams(plant, budget), True
    return threshold_diagrams(plant, budget), not plant.target


def _demands(plant: Plant, times: Floats) -> Floats:
    return plant.demand.at(times) if plant.demand else np.full(len(times), float(plant.target))


def _hardest_to_average(
    plant: Plant, timeline: Timeline, period: Period, diagrams: Sequence[LevelDiagram]
) -> tuple[FoldedDiagram, Floats]:
    """Return the diagram that needs the finest rule, with the values that the rule should suit."""
    each = [(own.diagram, _shortfalls(plant, own)) for own in diagrams]
    if len(each) == 1:
        return each[0]
    return max(each, key=lambda pair: len(Averaging.over(timeline, period, *pair).cases))


def _shortfalls(plant: Plant, own: LevelDiagram) -> Floats:
    """Return how badly each flow misses the demand: a figure that moves as all the others do."""
    flows = own.diagram.values
    if own.level is not None:
        return (own.level - flows) / (own.level or 1)
    levels = np.sort(plant.demand.levels if plant.demand else [float(plant.target)])
    return 1 - np.searchsorted(levels, flows, "right") / len(levels)


def _complements(good: float, bad: float) -> tuple[float, float]:
    """Return two amounts as shares of their sum, keeping the digits of the smaller one."""
    good, bad = max(float(good), 0.0), max(float(bad), 0.0)
    smaller = min(good, bad) / ((good + bad) or 1)
    return (smaller, 1 - smaller) if good < bad else (1 - smaller, smaller)


def _with_years(
    result: Availability, plant: Plant, period: Period, averaging: Averaging, chances: Chances
) -> Availability:
    if not len(ends := year_ends(plant, period)):
        return result
    years = np.searchsorted(ends, averaging.bounds[:-1], "right")
    sums = (
        period.length * np.bincount(years, (averaging.weights * each).sum(axis=1), len(ends))
        for each in chances
    )
    has_flows = result.production_availability is not None
    rows = (
        Year(
            number,
            _complements(up, down)[0],
            _complements(made, lost)[0] if has_flows else None,
            max(down, 0.0),
            max(lost, 0.0) if has_flows else None,
        )
        for number, (up, down, made, lost) in enumerate(np.column_stack([*sums]).tolist(), 1)
    )
    return replace(result, years=tuple(rows))


def _with_course(result: Availability, averaging: Averaging, chances: Chances) -> Availability:
    """Add the peak, and the course of the unavailability in as many points as a chart can show."""
    count = min(max(_COURSE_POINTS // len(averaging.cases), 2), 17)
    times, down = averaging.course(chances.down, count)
    down = down.clip(0, 1)
    groups = np.array_split(np.arange(len(times)), min(len(times), _DRAWN_POINTS // 2))
    drawn = np.unique([[g[down[g].argmin()], g[down[g].argmax()]] for g in groups])
    course = zip((times[drawn] - times[0]).tolist(), down[drawn].tolist(), strict=True)
    peak = float(down.max())
    return replace(result, peak_unavailability=1.0 if peak > 1 - 1e-12 else peak, course=(*course,))
