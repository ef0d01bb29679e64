"""A hazard on the diagram: one pass gives the plant at many intensities."""

import math
from contextlib import suppress

import numpy as np

from plantrel.analyses.hazard.exposure import Exposure, HazardCurve
from plantrel.analyses.hazard.response import HazardResponse
from plantrel.analyses.hazard.result import Contributor, Hazard, HazardPoint, range_notes
from plantrel.analyses.result import tie_rounded
from plantrel.arrays import Floats
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram, flow_diagram
from plantrel.diagram.layered import Diagram
from plantrel.errors import TooLargeError
from plantrel.model.quadrature import Rule, adapt
from plantrel.solver.flow import intact_flow

_DECADES_BELOW = 2
_LITTLE_LEFT = 0.1
"""Below this share, what the hazard leaves is summed by itself: a difference would lose digits."""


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
    caused = HazardResponse(exposure, diagram, diagram.values, budget)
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

    def failures_and_fragilities(at: Floats) -> tuple[list[float], list[float]]:
        rises = caused(at)
        failures, are_severe = caused.baseline + rises, working - rises < _LITTLE_LEFT * working
        left = caused.mean(1 - diagram.values, at[are_severe])
        failures[are_severe], rises[are_severe] = 1 - left, working - left
        return failures.clip(max=1).tolist(), (rises / (working or 1)).tolist()

    failure = None
    if intensity is not None:
        focus = np.array([math.log(intensity) if intensity else -math.inf]), np.ones(1)
        failure = failures_and_fragilities(focus[0])[0][0]
    flows = _flows(exposure, grid, budget)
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
            map(HazardPoint, np.exp(grid).tolist(), *failures_and_fragilities(grid), flows)
        ),
        contributors=_contributors(exposure, caused, *focus),
    )


def annual_rate(exposure: Exposure, diagram: Diagram, curve: HazardCurve, budget: Budget) -> float:
    """Return that one figure, given the exposed plant's diagram of failure."""
    caused, last = HazardResponse(exposure, diagram, diagram.values, budget), curve.intensities[-1:]
    within = _events(caused, curve, curve.intensities).integrals(1)
    return float((within + curve.rates(last) * caused(last))[0])


def _events(caused: HazardResponse, curve: HazardCurve, edges: Floats) -> Rule:
    return adapt(lambda _, at: caused(at), curve.density, edges, 1, 2e-5, 0.0)


def _flows(exposure: Exposure, grid: Floats, budget: Budget) -> list[float | None]:
    with suppress(TooLargeError):
        diagram = flow_diagram(exposure.plant, intact_flow(exposure.plant), budget)
        lost = HazardResponse(exposure, diagram, -diagram.values, budget)
        flows = -lost.baseline - lost(grid)
        are_severe = flows < _LITTLE_LEFT * -lost.baseline
        flows[are_severe] = lost.mean(diagram.values, grid[are_severe])
        return [*flows.tolist()]
    return [None] * len(grid)


def _contributors(
    exposure: Exposure, caused: HazardResponse, intensities: Floats, weights: Floats
) -> tuple[Contributor, ...]:
    total = float(caused(intensities) @ weights) if len(intensities) else 0.0
    if not total:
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
