"""Hold a plant to the ``requirements`` of its file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, TypedDict

import numpy as np

from plantrel.analyses.availability.analysis import availability
from plantrel.analyses.cut_sets import single_points
from plantrel.analyses.importance import importance
from plantrel.analyses.max_flow import max_flow
from plantrel.analyses.reliability import reliability
from plantrel.analyses.result import Method, tie_rounded
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.errors import PlantrelError, TooLargeError, listing, reason
from plantrel.model.plant import Plant
from plantrel.sampling.settings import Sampling
from plantrel.solver.flow import intact_flow

_ROUNDING = 1 + 1e-12  # a figure equal to its limit meets it
_MOST_RESPONSIBLE = 8
_PROBABILITIES = _FAILURE, _AVAILABILITY = "the failure probability", "the availability"


@dataclass(frozen=True)
class Verdict:
    """One requirement. A sampled figure meets it only if its whole interval does."""

    file: str
    name: str
    limit: float
    met: bool
    actual: float | None
    method: Literal["exact", "sampled"]
    interval: tuple[float, float] | None
    responsible: tuple[str, ...]
    """Where it is not met, the variables or assets that matter most."""
    message: str


@dataclass(frozen=True)
class _Finding:
    subject: str
    met: bool
    actual: float | None
    interval: tuple[float, float] | None = None
    responsible: tuple[str, ...] = ()


class _Engine(TypedDict):
    method: Method
    memory_mb: float
    sampling: Sampling


def judge_requirements(
    plant: Plant, budget: Budget, sampling: Sampling, method: Method = "auto"
) -> list[Verdict]:
    """Return a verdict on each requirement. One that cannot be evaluated is not met."""
    worst = plant.at_interval_end(1)
    engine = _Engine(
        method=method, memory_mb=budget.megabytes, sampling=replace(sampling, partial=False)
    )
    tests: dict[str, Callable[[Fraction], _Finding]] = {
        "max_failure_probability": lambda limit: _failure(worst, limit, engine),
        "min_flow": lambda limit: _flow(plant, limit),
        "min_cut_order": lambda limit: _cut_order(plant, limit, budget),
        "min_availability": lambda limit: _availability(worst, limit, engine),
    }
    verdicts = []
    for name, test in tests.items():
        if (limit := getattr(plant.spec.requirements, name)) is None:
            continue
        try:
            found = test(limit)
            message = f"{name} is {float(limit):.15g}, and {_describe(plant, found)}"
        except PlantrelError as error:
            found = _Finding("", False, None)
            message = f"{name} cannot be checked: {reason(error)}"
        how: Literal["exact", "sampled"] = "sampled" if found.interval else "exact"
        figures = found.actual, how, found.interval, found.responsible
        verdicts.append(
            Verdict(plant.document.name, name, float(limit), found.met, *figures, message)
        )
    return verdicts


def _describe(plant: Plant, found: _Finding) -> str:
    digits = 6 if found.interval else 10
    text = (
        found.subject if found.actual is None else f"{found.subject} is {found.actual:.{digits}g}"
    )
    if found.interval:
        text += f" (sampled: 95% interval {found.interval[0]:.6g} to {found.interval[1]:.6g})"
    if plant.spec.joint_failures and found.subject in _PROBABILITIES:
        text += " (assuming independence; `plantrel bounds` uses the joint_failures)"
    names = listing(map(plant.described, found.responsible), _MOST_RESPONSIBLE)
    return f"{text}; look first at {names}" if names else text


def _failure(plant: Plant, limit: Fraction, engine: _Engine) -> _Finding:
    result = reliability(plant, **engine, distribution=False)
    highest = result.interval[1] if result.interval else result.failure_probability
    met, responsible = highest <= limit * _ROUNDING, tuple[str, ...]()
    if not met:
        rows = importance(plant, **engine).variables
        ranked = sorted(rows, key=lambda row: -tie_rounded(row.fussell_vesely or 0))
        responsible = tuple(row.id for row in ranked[:_MOST_RESPONSIBLE] if row.fussell_vesely)
        if result.intact_flow < float(plant.target):
            responsible = max_flow(plant).bottleneck
    return _Finding(_FAILURE, met, result.failure_probability, result.interval, responsible)


def _flow(plant: Plant, limit: Fraction) -> _Finding:
    flow = intact_flow(plant)
    responsible = () if flow >= limit else max_flow(plant).bottleneck
    return _Finding("the intact flow", flow >= limit, float(flow), None, responsible)


def _cut_order(plant: Plant, limit: Fraction, budget: Budget) -> _Finding:
    subject = "the order of the smallest cut set"
    if intact_flow(plant, plant.target) < plant.target:
        return _Finding(subject, False, 0, None, max_flow(plant).bottleneck)
    if singles := single_points(plant, budget):
        return _Finding(subject, limit <= 1, 1, None, singles if limit > 1 else ())
    try:
        cut = _smallest_cut(plant, budget)
    except TooLargeError:
        if limit > 2:
            raise
        return _Finding("there is no single point of failure", True, None)
    if not cut:
        return _Finding("the plant cannot fail", True, None)
    return _Finding(subject, len(cut) >= limit, len(cut), None, cut if len(cut) < limit else ())


def _smallest_cut(plant: Plant, budget: Budget) -> tuple[str, ...]:
    """Return a cut set of the lowest order, as a shortest path to failure."""
    diagram = failure_diagram(plant, budget)
    orders = [np.where(diagram.values == 1, 0.0, np.inf)]
    for level in reversed(diagram.children):
        orders.append(np.minimum(orders[-1][level[0]], orders[-1][level[-1]] + 1))
    cut, node = [], 0
    for depth, (level, variable, _) in enumerate(diagram.levels(), 1):
        needed = orders[-depth][node] < orders[-depth - 1][level[0, node]]
        cut += [plant.variables[variable].id] if needed else []
        node = level[-1 if needed else 0, node]
    return tuple(cut)


def _availability(plant: Plant, limit: Fraction, engine: _Engine) -> _Finding:
    result = availability(plant, **engine)
    most_down = 1 - result.interval[0] if result.interval else result.unavailability
    met = most_down <= (1 - limit) * _ROUNDING
    responsible = tuple(
        entry.id for entry in result.losses[:_MOST_RESPONSIBLE] if entry.gain and not met
    )
    return _Finding(_AVAILABILITY, met, result.availability, result.interval, responsible)
