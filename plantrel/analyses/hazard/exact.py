"""A hazard on the diagram: one pass gives the plant at many intensities."""

import math
from contextlib import suppress

import numpy as np

from plantrel.analyses.hazard.exposure import Exposure, HazardCurve
from plantrel.analyses.hazard.result import Contributor, Hazard, HazardPoint, range_notes
from plantrel.analyses.result import tie_rounded
from plantrel.arrays import Floats, Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram, flow_diagram
from plantrel.diagram.layered import Diagram
from plantrel.errors import TooLargeError
from plantrel.model.events import tails
from plantrel.model.quadrature import Rule, adapt
from plantrel.solver.flow import intact_flow

_SCORE_EDGES = np.array([-13.0, -8, -5, -3, -1.5, 0, 1.5, 3, 5, 9])
_DECADES_BELOW = 2
_CASES = 4096
# Memory stands in for work here: the bytes that a node is charged for all the passes over it.
_BYTES_PER_NODE, _BYTES_PER_NODE_CORRELATED = 400, 20_000


class _Response:
    """How far the hazard raises the mean of some values, given to a diagram's outcomes."""

    def __init__(
        self, exposure: Exposure, diagram: Diagram, values: Floats, budget: Budget
    ) -> None:
        charge = _BYTES_PER_NODE_CORRELATED if exposure.correlation else _BYTES_PER_NODE
        budget.require(diagram.size * charge, "hazard integral")
        self._exposure, self._diagram, self._values = exposure, diagram, values
        self.baseline = diagram.expectation(exposure.plant.probabilities(), values)
        self.noise = 1e-13 * abs(self.baseline)

    def __call__(self, intensities: Floats) -> Floats:
        return self.rule(intensities).integrals(len(intensities)).clip(min=0)

    def rule(self, intensities: Floats) -> Rule:
        """Return the rule that integrates out the shared score, at each log-intensity."""

        def rise(owners: Ints, shared: Floats) -> Floats:
            means = []
            for start in range(0, len(owners), _CASES):
                part = slice(start, start + _CASES)
                probabilities = self._exposure.probabilities(
                    intensities[owners[part]], shared[part]
                )
                means.append(
                    self._diagram.expectations(probabilities, self._values, len(shared[part]))
                )
            return np.concatenate(means) - self.baseline

        count = len(intensities)
        if self._exposure.correlation:
            return adapt(rise, _normal_density, _SCORE_EDGES, count, 1e-5, self.noise)
        each, zeros = np.arange(count), np.zeros(count)
        return Rule(each, zeros, np.ones(count), rise(each, zeros))

    def reaching(self, level: float) -> float | None:
        """Return the lowest intensity at which the rise reaches a level."""
        low, high = self._exposure.span(9)
        if not self(np.array([high]))[0] >= level > 0:
            return None
        while high - low > 1e-7:
            grid = np.linspace(low, high, 6 if self._exposure.correlation else 10)
            first = 1 + int(np.count_nonzero(self(grid[1:-1]) < level))
            low, high = grid[first - 1], grid[first]
        return math.exp(high)

    def removable(self, intensities: Floats, weights: Floats) -> Floats:
        """Return the weighted rise that each variable's withstanding the hazard would remove."""
        rule = self.rule(intensities)
        weights = weights[rule.owners] * rule.weights
        matters = weights * rule.values > 1e-7 * (weights @ rule.values)
        at, shared, weights = (
            intensities[rule.owners][matters],
            rule.points[matters],
            weights[matters],
        )
        ordinary = [tails(states)[:, None] for states in self._exposure.plant.probabilities()]
        sums = np.zeros(len(ordinary))
        for part in self._diagram.batches(len(at)):
            probabilities = self._exposure.probabilities(at[part], shared[part])
            steps = self._diagram.steps(probabilities, self._values)[1]
            for index, states in enumerate(probabilities):
                sums[index] += ((tails(states) - ordinary[index]) * steps[index]).sum(
                    axis=0
                ) @ weights[part]
        return sums.clip(min=0)


def _normal_density(scores: Floats, _: Floats) -> Floats:
    return np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)


def exact_hazard(
    exposure: Exposure,
    name: str,
    curve: HazardCurve | None,
    intensity: float | None,
    grid: Floats,
    budget: Budget,
) -> Hazard:
    """Analyse a hazard on the diagram. ``grid`` holds the log-intensities to tabulate."""
    diagram = failure_diagram(exposure.plant, budget)
    caused = _Response(exposure, diagram, diagram.values, budget)
    working = diagram.expectation(exposure.plant.probabilities(), 1 - diagram.values)
    median, rate, notes = caused.reaching(working / 2), None, tuple[str, ...]()
    focus = np.log([median] if median else []), np.ones(1)
    if curve:
        events = _events(caused, curve, curve.intensities)
        last, last_rate = curve.intensities[-1:], curve.rates(curve.intensities[-1:])
        at_last, at_most = caused(np.array([*last, exposure.span(9)[1]])).tolist()
        rate = float(events.integrals(1)[0] + last_rate[0] * at_last)
        weaker = _events(
            caused, curve, curve.intensities[0] - np.array([_DECADES_BELOW * math.log(10), 0])
        )
        notes = range_notes(rate, float(weaker.integrals(1)[0]), last_rate[0] * (at_most - at_last))
        focus = np.append(events.points, last), np.append(events.weights, last_rate)
    if not working:
        notes += ("The plant is down without the hazard, so it has no capacity to speak of.",)
    failure = None
    if intensity is not None:
        focus = np.array([math.log(intensity) if intensity else -math.inf]), np.ones(1)
        failure = min(caused.baseline + float(caused(focus[0])[0]), 1.0)
    rises = caused(grid).tolist()
    return Hazard(
        notes=notes,
        hazard=name,
        intensity=intensity,
        failure_probability=failure,
        baseline=caused.baseline,
        annual_rate=rate,
        return_period=1 / rate if rate else None,
        median_capacity=median,
        one_percent_capacity=caused.reaching(working / 100),
        curve=tuple(
            HazardPoint(x, min(caused.baseline + rise, 1.0), min(rise / (working or 1), 1.0), flow)
            for x, rise, flow in zip(
                np.exp(grid).tolist(), rises, _flows(exposure, grid, budget), strict=True
            )
        ),
        contributors=_contributors(exposure, caused, *focus),
    )


def annual_rate(exposure: Exposure, diagram: Diagram, curve: HazardCurve, budget: Budget) -> float:
    """Return that one figure, given the exposed plant's diagram of failure."""
    caused, last = _Response(exposure, diagram, diagram.values, budget), curve.intensities[-1:]
    within = _events(caused, curve, curve.intensities).integrals(1)
    return float((within + curve.rates(last) * caused(last))[0])


def _events(caused: _Response, curve: HazardCurve, edges: Floats) -> Rule:
    return adapt(lambda _, at: caused(at), curve.density, edges, 1, 2e-5, 10 * caused.noise)


def _flows(exposure: Exposure, grid: Floats, budget: Budget) -> list[float | None]:
    with suppress(TooLargeError):
        diagram = flow_diagram(exposure.plant, intact_flow(exposure.plant), budget)
        lost = _Response(exposure, diagram, -diagram.values, budget)
        return [*(-lost.baseline - lost(grid)).clip(min=0).tolist()]
    return [None] * len(grid)


def _contributors(
    exposure: Exposure, caused: _Response, intensities: Floats, weights: Floats
) -> tuple[Contributor, ...]:
    total = float(caused(intensities) @ weights) if len(intensities) else 0.0
    if total <= caused.noise * weights.sum():
        return ()
    shares = (caused.removable(intensities, weights) / total).clip(max=1).tolist()
    plant = exposure.plant
    rows = (
        Contributor(variable.id, plant.governed[variable.id], share)
        for variable, fragilities, share in zip(
            plant.variables, exposure.fragilities, shares, strict=True
        )
        if fragilities
    )
    return tuple(sorted(rows, key=lambda row: -tie_rounded(row.share)))
