"""Availability, production availability and failure frequency.

The plant fails when some variable worsens at a moment when that is decisive. So the failure
frequency is the sum, over all events, of how often each begins times its Birnbaum measure.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from plantrel.analyses.availability.products import ProductAvailability, listed_products
from plantrel.analyses.availability.states import States, check_data, lacks_rates, states_at
from plantrel.analyses.result import (
    ROWS,
    ROWS_ALONE,
    MaybeSampled,
    Method,
    exact_or_sampled,
    tie_rounded,
    with_caveats,
)
from plantrel.arrays import Floats
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.compile import failure_diagram, flow_diagram
from plantrel.diagram.layered import Diagram
from plantrel.errors import PlantrelError, TooLargeError, listing
from plantrel.model.events import event_probabilities, tails
from plantrel.model.laws import TwoState
from plantrel.model.plant import Plant
from plantrel.sampling.run import run_experiment
from plantrel.sampling.settings import Sampling

DEFAULT_POINTS = 101


@dataclass(frozen=True)
class LossShare:
    """A variable's part in lost production."""

    id: str
    assets: tuple[str, ...]
    share: float
    """Its ``gain`` as a share of the gains of all variables."""
    gain: float
    """The rise in production availability if it never failed."""


@dataclass(frozen=True)
class AvailabilityPoint:
    """The plant at one time."""

    time: float
    availability: float
    production_availability: float | None


@dataclass(frozen=True, kw_only=True)
class Availability(MaybeSampled):
    """The plant in the steady state, or at ``time`` after starting as new."""

    availability: float
    unavailability: float
    production_availability: float | None
    failure_frequency: float | None
    """Failures per unit of time; ``None`` if a variable has a probability but no rates."""
    mean_downtime: float | None
    """Unavailability over failure frequency: in the steady state, the mean length of an outage.

    ``None`` also if anything is never repaired.
    """
    time: float | None = None
    losses: tuple[LossShare, ...] = field(default=(), metadata=ROWS)
    curve: tuple[AvailabilityPoint, ...] = field(default=(), metadata=ROWS_ALONE)
    production_interval: tuple[float, float] | None = None
    frequency_interval: tuple[float, float] | None = None
    products: tuple[ProductAvailability, ...] = field(default=(), metadata=ROWS_ALONE)


def availability(
    plant: Plant,
    *,
    time: float | str | None = None,
    until: float | str | None = None,
    points: int = DEFAULT_POINTS,
    method: Method = "auto",
    memory_mb: float = DEFAULT_MEMORY_MB,
    sampling: Sampling | None = None,
) -> Availability:
    """Return how much of the time, and how much of its target, the plant delivers.

    Every asset starts as new, and is repaired independently of the others.

    Parameters
    ----------
    plant : Plant
    time : float or str, optional
        The time at which to look: a number in the plant's unit, or text such as ``"2 y"``.
        Without it, the steady state.
    until : float or str, optional
        Adds a curve from time 0 to this time. For a plant that has no steady state, the other
        figures are then those at its end.
    points : int
        The number of points on that curve.
    method : "auto", "exact" or "sampled"
        By default the result is exact, and sampled only if the diagram is over its budget.
    memory_mb : float
        The budget of the decision diagram.
    sampling : Sampling, optional
        How to sample, where that is done.

    Returns
    -------
    Availability

    Examples
    --------
    >>> import plantrel
    >>> result = plantrel.availability(plantrel.load("starter"))
    >>> round(result.availability, 4), round(result.mean_downtime, 1)
    (0.9885, 19.2)
    """
    time, until = (None if each is None else plant.duration(each) for each in (time, until))
    if any(not 0 <= value < math.inf for value in (time or 0, until or 0)) or points < 2:
        raise PlantrelError("times must be finite and 0 or more, and a curve needs two points")
    if time is None and any(v.law and not v.law.repairable for v in plant.variables):
        time = until
    check_data(plant, steady=time is None)
    if until is not None and method == "sampled":
        raise PlantrelError("a curve needs the exact method; leave out --until, or --method")
    states = states_at(plant, np.array([math.inf if time is None else time]))
    times = np.linspace(0, until, points) if until is not None else np.zeros(0)

    def analyse(subject: Plant, curve: Floats) -> Availability:
        return exact_or_sampled(
            "exact" if len(curve) else method,
            lambda: _exact(subject, states, curve, Budget(memory_mb)),
            lambda: _sampled(subject, states, sampling or Sampling()),
        )

    result = analyse(plant, times)
    result = _with_products(plant, result, lambda alone: analyse(alone, np.zeros(0)))
    if time is not None or until is not None:
        result = replace(result, time=time, notes=(*result.notes, *_taken_as_steady(plant)))
    return with_caveats(plant, "availability", _with_downtime(plant, result))


def _with_products(
    plant: Plant, result: Availability, analyse: Callable[[Plant], Availability]
) -> Availability:
    rows = []
    for name in listed_products(plant):
        if result.interrupted:
            break
        own = analyse(alone := plant.with_product(name))
        figures = (
            own.availability,
            own.production_availability,
            own.interval,
            own.production_interval,
        )
        rows.append(ProductAvailability(name, float(alone.target), *figures))
        result = replace(result, interrupted=True) if own.interrupted else result
    inexact = [row.id for row in rows if row.interval or row.production_availability is None]
    if inexact and result.method == "exact":
        note = f"The figures of {listing(inexact)} alone are sampled or left out; raise --memory."
        result = replace(result, notes=(*result.notes, note))
    return replace(result, products=tuple(rows))


def _taken_as_steady(plant: Plant) -> tuple[str, ...]:
    """Return the note for items whose way to the steady state is not followed."""
    laws = ((variable.id, variable.unit_law) for variable in plant.positions)
    if names := [name for name, law in laws if isinstance(law, TwoState) and law.is_steady_only]:
        return (
            f"At every time, this takes {listing(names)} in the steady state and not as new: the "
            "way there is followed only for exponential lives and repairs without a delay.",
        )
    return ()


def _with_downtime(plant: Plant, result: Availability) -> Availability:
    """Add the mean downtime, or the reason why there is none."""
    in_use = [failure for failure in plant.failures if plant.dependants(failure.id)]
    if lacking := [variable.id for variable in in_use if lacks_rates(variable)]:
        result = replace(result, failure_frequency=None, frequency_interval=None)
        note = (
            f"There are no rates for {listing(lacking)}. Each counts as a constant unavailability, "
            "and the failure frequency and mean downtime are unknown."
        )
    elif lost := [v.id for v in in_use if v.law and not v.law.repairable]:
        note = f"There is no mean downtime, since nothing repairs {listing(lost)}."
    elif result.failure_frequency:
        return replace(result, mean_downtime=result.unavailability / result.failure_frequency)
    else:
        return result
    return replace(result, notes=(*result.notes, note))


def _exact(plant: Plant, states: States, times: Floats, budget: Budget) -> Availability:
    now = [probabilities[:, 0] for probabilities in states.probabilities]
    diagram = failure_diagram(plant, budget)
    steps = diagram.steps(now, diagram.values)[1]
    terms = (
        onsets[step > 0, 0] @ step[step > 0]
        for onsets, step in zip(states.onsets, steps, strict=True)
    )
    losing, loss = diagram, diagram.values
    known = plant.target == 0
    with suppress(TooLargeError):
        if not known:
            losing, known = flow_diagram(plant, plant.target, budget), True
            loss = np.array([float(1 - flow / plant.target) for flow in losing.outcomes])
    curve: list[AvailabilityPoint] = []
    if len(times):
        later = states_at(plant, times).probabilities
        up = diagram.expectations(later, 1 - diagram.values, len(times)).clip(max=1).tolist()
        made = (
            losing.expectations(later, 1 - loss, len(times)).clip(max=1).tolist()
            if known
            else [None] * len(up)
        )
        curve += map(AvailabilityPoint, times.tolist(), up, made)
    return Availability(
        notes=()
        if known
        else ("Production is left out: it is over the memory budget (--memory).",),
        availability=min(diagram.expectation(now, 1 - diagram.values), 1.0),
        unavailability=diagram.probability(now),
        production_availability=min(losing.expectation(now, 1 - loss), 1.0) if known else None,
        failure_frequency=float(sum(terms)),
        mean_downtime=None,
        losses=_losses(plant, losing, loss, now) if known else (),
        curve=tuple(curve),
    )


def _losses(
    plant: Plant, diagram: Diagram, loss: Floats, now: list[Floats]
) -> tuple[LossShare, ...]:
    steps = diagram.steps(now, loss)[1]
    gains = [max(float(tails(states) @ step), 0.0) for states, step in zip(now, steps, strict=True)]
    total = math.fsum(gains) or 1.0
    shares = (
        LossShare(variable.id, plant.governed[variable.id], gain / total, gain)
        for variable, gain in zip(plant.variables, gains, strict=True)
    )
    return tuple(sorted(shares, key=lambda entry: -tie_rounded(entry.gain)))


def _sampled(plant: Plant, states: States, sampling: Sampling) -> Availability:
    from plantrel.analyses.availability.sampled import AvailabilitySampling
    from plantrel.analyses.monte_carlo import run_notes

    chances = event_probabilities([probabilities[:, 0] for probabilities in states.probabilities])
    onsets = np.concatenate([np.zeros(0), *(onsets[:, 0] for onsets in states.onsets)])
    if not np.isfinite(onsets).all():
        raise PlantrelError("a failure rate is infinite at this time; ask for a later --time")
    experiment = AvailabilitySampling.of(plant, chances, onsets)
    run = run_experiment(experiment, sampling)
    production, production_interval = experiment.production(run.tally)
    frequency, frequency_interval = experiment.frequency(run.tally)
    return Availability(
        method="sampled",
        notes=(*run_notes(run, sampling), "Shares of lost production need the exact method."),
        availability=1 - run.estimate.value,
        unavailability=run.estimate.value,
        production_availability=production,
        failure_frequency=frequency,
        mean_downtime=None,
        std_error=run.estimate.std_error,
        interval=(1 - run.estimate.interval[1], 1 - run.estimate.interval[0]),
        production_interval=production_interval,
        frequency_interval=frequency_interval,
        samples=run.tally.samples,
        interrupted=run.stopped == "interrupted",
    )
