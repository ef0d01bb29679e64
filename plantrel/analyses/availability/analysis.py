"""Availability, production availability and failure frequency, at a moment or over a period."""

import math
from contextlib import suppress
from dataclasses import replace

from plantrel.analyses.availability.exact import curve, exact
from plantrel.analyses.availability.lifetime import mean_time_to_failure
from plantrel.analyses.availability.notes import lifetime_notes, time_notes, with_downtime
from plantrel.analyses.availability.products import (
    MOST_CONSUMERS,
    ProductAvailability,
    listed_products,
)
from plantrel.analyses.availability.question import Question, is_never_repaired
from plantrel.analyses.availability.result import Availability
from plantrel.analyses.loss_rows import Breakdown, Grouping
from plantrel.analyses.result import OVERLAP, Engine, Method, exact_or_sampled, with_caveats
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.errors import PlantrelError, TooLargeError, listing
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork
from plantrel.sampling.settings import Sampling, aside, for_a_share

DEFAULT_POINTS = 101
_OF_PRODUCTION = (
    *("production_availability", "production_interval", "lost_share", "lost_production"),
    *("losses", "planned_loss", "unplanned_loss", "interrupted"),
)


def availability(
    plant: Plant,
    *,
    time: float | str | None = None,
    until: float | str | None = None,
    points: int = DEFAULT_POINTS,
    over: float | str | None = None,
    by: Grouping | None = None,
    only: str | None = None,
    method: Method = "auto",
    memory_mb: float = DEFAULT_MEMORY_MB,
    sampling: Sampling | None = None,
) -> Availability:
    """Return how much of the time, and how much of its demand, the plant delivers.

    Every asset starts as new, and is repaired independently of the others. The figures are means
    over the plant's ``life``. Without one they are those of the long run: the steady state, or the
    means over one common cycle of the shutdowns, the tests and the demand.

    Parameters
    ----------
    plant : Plant
    time : float or str, optional
        Look at this moment alone: a number in the plant's unit, or text such as ``"2 y"``.
    until : float or str, optional
        Adds a curve from time 0 to this time. For a plant that has neither a period nor a steady
        state, the other figures are then those at its end.
    points : int
        The number of evenly spaced points on that curve. The dates of the calendar are added.
    over : float or str, optional
        The period, in place of the ``life``.
    by : "variable", "asset", "type", "mode", "stage" or "level:N", optional
        What each row of the unplanned losses stands for. By default that is a variable, and in a
        nested plant a top system, or a part of ``only``.
    only : str, optional
        Keep the losses under this path, such as ``"train/lean"``. All figures stay the plant's.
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
    time, until, over = (None if x is None else plant.duration(x) for x in (time, until, over))
    if any(not 0 <= (x or 0) < math.inf for x in (time, until, over)) or over == 0 or points < 2:
        raise PlantrelError(
            "times must be finite and 0 or more, a period above 0, and a curve needs two points"
        )
    if until is not None and method == "sampled":
        raise PlantrelError("a curve needs the exact method; leave out --until, or --method")
    breakdown = Breakdown.of(plant, by, only)
    question, budget = Question.of(plant, time, until, over), Budget(memory_mb)
    engine = Engine(method=method, memory_mb=memory_mb, sampling=sampling or Sampling())
    course = () if until is None else curve(plant, until, points, budget)
    result = answer(plant, question, engine, breakdown)
    if result.production_availability is None and method == "auto":
        result = _with_sampled_production(plant, question, engine["sampling"], breakdown, result)
    result = _under_its_path(result, breakdown)
    result = _with_products(plant, result, question, engine)
    notes = [*result.notes, *time_notes(plant, question)]
    if is_never_repaired(plant):
        with suppress(TooLargeError):
            if method != "sampled":
                result = replace(result, mttf=mean_time_to_failure(plant, budget))
        notes += lifetime_notes(result)
    result = with_downtime(plant, question, replace(result, curve=course, notes=tuple(notes)))
    return with_caveats(plant, "availability", result)


def answer(
    plant: Plant, question: Question, engine: Engine, by: Breakdown | None = None
) -> Availability:
    """Return the bare figures. Without a grouping, there are no losses or failure frequency."""

    def by_sampling() -> Availability:
        from plantrel.analyses.availability.sampled import sampled

        return sampled(plant, question, engine["sampling"], by)

    result = exact_or_sampled(
        engine["method"],
        lambda: exact(plant, question, Budget(engine["memory_mb"]), by),
        by_sampling,
    )
    over = question.period.length if question.period else None
    return replace(result, time=question.time, over=over, long_run=question.long_run)


def _under_its_path(result: Availability, breakdown: Breakdown) -> Availability:
    kept = breakdown.kept(result.losses)
    if breakdown.only and result.losses and not any(row.loss for row in kept):
        result = replace(
            result, notes=(*result.notes, f"No loss lies under {breakdown.only.path}.")
        )
    return replace(result, losses=kept)


def _with_sampled_production(
    plant: Plant, question: Question, sampling: Sampling, by: Breakdown, result: Availability
) -> Availability:
    """Fill in the production where the availability is exact, but the flows are too many."""
    from plantrel.analyses.availability.sampled import sampled

    found = sampled(plant, question, aside(sampling), by)
    note = f"Production is over the memory budget, so it comes from {found.samples:,} samples."
    taken = {name: getattr(found, name) for name in _OF_PRODUCTION}
    return replace(result, notes=(note, *(OVERLAP,) * bool(found.losses)), **taken)


def _with_products(
    plant: Plant, result: Availability, question: Question, engine: Engine
) -> Availability:
    rows, inexact, names = [], [], listed_products(plant)
    if len(names) > MOST_CONSUMERS and isinstance(plant.system, FlowNetwork):
        note = f"With {len(names)} consumers, they are not listed; --product asks about one."
        return replace(result, notes=(*result.notes, note))
    engine = engine | {"sampling": for_a_share(engine["sampling"], 0.5 / max(len(names), 1))}
    for name in names:
        if result.interrupted:
            break
        alone = plant.with_product(name)
        method: Method = "exact" if alone.demand and question.period else engine["method"]
        try:  # a demand cannot be sampled over a period
            is_known = result.production_interval is None and _asks_the_same(alone, plant)
            own = result if is_known else answer(alone, question, engine | {"method": method})
        except TooLargeError:
            inexact.append(name)
            continue
        if own.interval or own.production_availability is None:
            inexact.append(name)
        figures = (
            own.availability,
            own.production_availability,
            own.interval,
            own.production_interval,
        )
        rows.append(ProductAvailability(name, float(alone.target), *figures))
        result = replace(result, interrupted=True) if own.interrupted else result
    if len(rows) > 1 and plant.with_product(names[0]).demand_is_replaced and plant.demand:
        note = "Each product alone is held to its own full demand, and not to the `demand` profile."
        result = replace(result, notes=(*result.notes, note))
    if inexact and result.method == "exact":
        note = f"The figures of {listing(inexact)} alone are sampled or left out; raise --memory."
        result = replace(result, notes=(*result.notes, note))
    return replace(result, products=tuple(rows))


def _asks_the_same(alone: Plant, plant: Plant) -> bool:
    """Whether a product is all that the plant delivers, and counts in the same unit."""
    if not isinstance(system := plant.system, Balance) or len(system.products) > 1:
        return False
    is_held_alike = (alone.target, alone.demand) == (plant.target, plant.demand)
    return is_held_alike and system.material(system.products[0]).value == 1
